// Descriptors that a shader picks while it runs. Compiled code looks each up in a hash table, and asks the main thread
// for one that is not there yet. So only those that it reads are mapped, and only their kinds are compiled.
import type { Descriptor, Stage } from '../../ops/bindings.js';
import { descriptorAt } from '../../ops/descriptor-table.js';
import type { Gpu } from '../gpu.js';
import { atomic, i32, type FunctionBuilder, type I32 } from '../wasm/index.js';
import { describe, NOTHING, writeRecord, type Described } from './descriptors.js';
import { accessFunction, shapeOf } from './frames.js';
import type { DescriptorUse, Plan, Site } from './plan.js';

const BUCKET_BITS = 12;
const BUCKETS = 2 ** BUCKET_BITS;
/** 2^32 over the golden ratio. The top bits of a product with it spread indices of any stride. */
const SPREADER = 0x9e3779b1 | 0;
const [SITE_FACTOR, SAMPLER_FACTOR] = [101, 37];

/** The words of an entry. `kernel` takes a frame and the two records. */
const ENTRY = { next: 0, site: 4, index: 8, samplerIndex: 12, kernel: 16, view: 20, sampler: 24, size: 28 } as const;

interface Fetched {
  readonly described: Described;
  readonly record: number;
}

/** The descriptors that one stage of one op has asked for. */
export class Directory {
  readonly address: number;
  private readonly sites: readonly Site[];
  private readonly entries = new Map<string, number>();
  private readonly records = new Map<string, Fetched>();
  private readonly allocations: number[] = [];
  /** Compiled code cannot be unwound, so it goes on with a null descriptor. */
  private failure: unknown = null;

  constructor(
    private readonly gpu: Gpu,
    private readonly stage: Stage,
    private readonly plan: Plan,
    private readonly fetched: Descriptor[],
  ) {
    this.sites = [...plan.sites.values()];
    this.address = this.allocate(4 * BUCKETS);
    gpu.memory.arena.u8.fill(0, this.address, this.address + 4 * BUCKETS);
    gpu.servers.set(this.address, (site, index, samplerIndex) => this.entryFor(site, index, samplerIndex));
  }

  /** Throws what went wrong while the shader ran. */
  close(): void {
    this.gpu.servers.delete(this.address);
    for (const address of this.allocations) this.gpu.memory.arena.free(address);
    if (this.failure) throw this.failure;
  }

  private allocate(bytes: number): number {
    this.allocations.push(this.gpu.memory.arena.allocate(bytes));
    return this.allocations.at(-1)!;
  }

  private entryFor(number: number, index: number, samplerIndex: number): number {
    const name = `${number} ${index} ${samplerIndex}`;
    if (this.entries.has(name)) return this.entries.get(name)!;
    const { statement, arrays } = this.sites[number];
    const [view, sampler] = arrays.map((array, i) => this.fetch(array, i === 0 ? index : samplerIndex));
    const shape = shapeOf(this.plan, statement, true);
    const key = `access ${JSON.stringify(shape)} ${view.described.key} ${sampler?.described.key}`;
    const kernel = this.gpu.kernel(
      key,
      accessFunction(shape, view.described.traits, sampler?.described.traits ?? null),
    );

    const entry = this.allocate(ENTRY.size);
    const { u32 } = this.gpu.memory.arena;
    const hash = Math.imul(index + SITE_FACTOR * number + SAMPLER_FACTOR * samplerIndex, SPREADER);
    const bucket = this.address / 4 + (hash >>> (32 - BUCKET_BITS));
    u32.set([u32[bucket], number, index, samplerIndex, kernel.index, view.record, sampler?.record ?? 0], entry / 4);
    Atomics.store(u32, bucket, entry);
    this.entries.set(name, entry);
    return entry;
  }

  private fetch(array: DescriptorUse, index: number): Fetched {
    const name = `${array.binding} ${index}`;
    if (this.records.has(name)) return this.records.get(name)!;
    const { gpu, stage } = this;
    const descriptor = descriptorAt(stage.descriptors[array.binding], index);
    this.fetched.push(descriptor);
    gpu.onFetch?.({ event: gpu.event, stage, binding: array.binding, index, descriptor, isCertain: true });
    let described = NOTHING;
    try {
      described = describe(gpu, array, descriptor, true);
    } catch (error) {
      this.failure ??= error;
    }
    const record = this.allocate(4 * described.record.length);
    writeRecord(gpu.memory.arena.u32, record, described);
    this.records.set(name, { described, record });
    return { described, record };
  }
}

/** Emits the search for a site's entry, and the call of its kernel on a frame. */
export function callEntry(fn: FunctionBuilder, directory: I32, site: Site, indices: readonly I32[], frame: I32): void {
  const { module } = fn;
  const call = module.once('call entry', () =>
    module.function(
      ['i32', 'i32', 'i32', 'i32', 'i32'],
      'void',
      (fn, directory, number, index, samplerIndex, frame) => {
        const sum = i32.add(index, i32.add(i32.mul(number, SITE_FACTOR), i32.mul(samplerIndex, SAMPLER_FACTOR)));
        const bucket = i32.shr_u(i32.mul(sum, SPREADER), 32 - BUCKET_BITS);
        const entry = fn.let(atomic.load(i32.add(directory, i32.shl(bucket, 2))));
        const field = (name: keyof typeof ENTRY): I32 => i32.load(entry, ENTRY[name]);
        fn.block((found) => {
          fn.while(entry, () => {
            const isSame = i32.and(i32.eq(field('index'), index), i32.eq(field('samplerIndex'), samplerIndex));
            // Another thread's request may have added a kernel that this one does not have yet.
            const isCallable = i32.lt_u(field('kernel'), module.kernelCount());
            fn.brIf(found, i32.and(i32.and(isSame, i32.eq(field('site'), number)), isCallable));
            fn.set(entry, field('next'));
          });
          fn.set(entry, module.request(directory, number, index, samplerIndex));
        });
        fn.emit(module.callKernel(field('kernel'), frame, field('view'), field('sampler')));
      },
    ),
  );
  fn.emit(call(directory, i32.const(site.number), indices[0], indices[1] ?? i32.const(0), frame));
}
