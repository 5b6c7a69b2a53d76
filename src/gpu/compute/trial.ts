// A run of a dispatch on all threads that may have to be undone. Each thread takes its groups in rising order, so the
// result is that of running all in order unless one thread wrote an element that another touched.
import type { Gpu, KernelBody } from '../gpu.js';
import type { BoundStage } from '../shader/bind.js';
import { planOf, type DescriptorSlot } from '../shader/plan.js';
import { FIRST_ELEMENT, Touch } from '../shader/touches.js';
import { i32, i32x4, v128 } from '../wasm/index.js';

/** The argument of the kernel that compares the threads' maps points to these words. */
const SEARCH = { maps: 0, bytesEach: 4, end: 8, found: 12, size: 16 } as const;
const BYTES_PER_ITEM = 2 ** 18;
const CACHE_LINE = 64;

const findMeetings: KernelBody = (fn, search, item) => {
  const [maps, bytesEach, end] = [SEARCH.maps, SEARCH.bytesEach, SEARCH.end].map((at) => fn.let(i32.load(search, at)));
  const first = fn.let(i32.mul(item, BYTES_PER_ITEM));
  const meetings = fn.let(i32x4.const(0));
  fn.for(first, i32.add(first, BYTES_PER_ITEM), 16, (offset, _, exit) => {
    fn.brIf(exit, i32.ge_u(offset, bytesEach));
    const seen = fn.let(i32x4.const(0));
    fn.for(i32.add(maps, offset), end, bytesEach, (at) => {
      const touches = fn.let(v128.load(at));
      const either = v128.or(v128.and(i32x4.shr_u(touches, 1), seen), v128.and(i32x4.shr_u(seen, 1), touches));
      fn.set(meetings, v128.or(meetings, either));
      fn.set(seen, v128.or(seen, touches));
    });
  });
  fn.if(v128.any_true(v128.and(meetings, Touch.any * 0x01010101)), () => fn.emit(i32.store(search, 1, SEARCH.found)));
};

export class Trial {
  /** For each checked slot, where its map starts among the maps of one thread. */
  readonly mapOffsets: number[] = [];
  readonly bytesPerThread: number = 0;
  /** The addresses and lengths of what a second run would not simply write again. */
  private readonly kept: (readonly [address: number, bytes: number])[];

  constructor(
    private readonly gpu: Gpu,
    bound: BoundStage,
    checked: readonly DescriptorSlot[],
  ) {
    const { slots, sites } = planOf(bound.variant.shader);
    for (const slot of checked) {
      this.mapOffsets.push(this.bytesPerThread);
      const bytes = FIRST_ELEMENT + bound.extentOf(slot)!.elements;
      this.bytesPerThread += Math.ceil(bytes / CACHE_LINE) * CACHE_LINE;
    }
    // A group that read what it should not have may then have written anywhere.
    const mayStray = sites.size > 0 || checked.some(({ read }) => read);
    const changed = slots.filter(({ written, read }) => written && (read || mayStray));
    this.kept = changed.flatMap((slot) => bound.extentOf(slot)?.spans ?? []);
  }

  /** The memory that it takes, which is also a measure of its cost. */
  get bytes(): number {
    return this.kept.reduce((sum, [, bytes]) => sum + bytes, this.bytesPerThread * this.gpu.pool.threads);
  }

  /** `work` takes the address of the first thread's maps, and says whether all went well. Gives false once undone. */
  run(work: (maps: number) => boolean): boolean {
    const { arena } = this.gpu.memory;
    const search = arena.allocate(CACHE_LINE + this.bytes);
    const maps = search + CACHE_LINE;
    const end = maps + this.bytesPerThread * this.gpu.pool.threads;
    const forEachCopy = (copy: (original: number, kept: number, bytes: number) => void): void => {
      let at = end;
      for (const [address, bytes] of this.kept) {
        copy(address, at, bytes);
        at += bytes;
      }
    };
    try {
      arena.u8.fill(0, search, end);
      forEachCopy((original, kept, bytes) => arena.u8.copyWithin(kept, original, original + bytes));
      if (work(maps) && !this.threadsMet(search, maps, end)) return true;
      forEachCopy((original, kept, bytes) => arena.u8.copyWithin(original, kept, kept + bytes));
      return false;
    } finally {
      arena.free(search);
    }
  }

  private threadsMet(search: number, maps: number, end: number): boolean {
    const { gpu, bytesPerThread } = this;
    if (bytesPerThread === 0) return false;
    const kernel = gpu.kernel('meetings', findMeetings);
    const { u8, u32 } = gpu.memory.arena;
    for (let own = maps; own < end; own += bytesPerThread) for (const offset of this.mapOffsets) u8[own + offset] = 0;
    u32.set([maps, bytesPerThread, end], search / 4);
    gpu.pool.run(kernel, search, Math.ceil(bytesPerThread / BYTES_PER_ITEM));
    return u32[(search + SEARCH.found) / 4] !== 0;
  }
}
