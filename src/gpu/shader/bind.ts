import { stageAccesses } from '../../ops/accesses.js';
import type { Descriptor, Stage } from '../../ops/bindings.js';
import { descriptorAt } from '../../ops/descriptor-table.js';
import { markOf } from '../../ops/mark.js';
import type { Value } from '../../shader/ir/program.js';
import type { Gpu } from '../gpu.js';
import { UnsupportedError } from '../unsupported.js';
import { BUDGET_EXPONENT } from './control.js';
import { describe, writeRecord, type Described } from './descriptors.js';
import { Directory } from './directory.js';
import { BlockOffset, knownPlan, planOf, type Plan, type DescriptorSlot, type Uniforms } from './plan.js';
import { extentOf, type ViewExtent } from './touches.js';
import { copyUniforms, markOffsetsOf, wordOf } from './uniforms.js';
import { variantOf, type Variant } from './variant.js';
import { Watcher } from './watch/watcher.js';
import { waveWidthOf } from './waves.js';

export { inputsRead } from './plan.js';
export type { Variant };

export interface BindOptions {
  /** The inputs that the host gives have marks. */
  readonly tracking?: boolean;
}

const ZEROS: number[] = [];

/** Several times as fast as `fill`. */
function zeros(length: number): number[] {
  while (ZEROS.length < length) ZEROS.push(0);
  return ZEROS.slice(0, length);
}

/** A stage whose resources are mapped. This runs for every draw, and so allocates little. */
export class BoundStage {
  readonly variant: Variant;
  /** The descriptors that running the shader has fetched from arrays. */
  readonly fetched: Descriptor[] = [];
  /** What is in each slot. */
  readonly descriptors: readonly Descriptor[];
  private readonly plan: Plan;
  /** The words of the block before its records. */
  private readonly fixed: number[];
  private readonly slots: readonly Described[];
  /** `Memory.changes`, when it was bound. */
  private readonly changes: number;
  private evaluate?: (value: Value) => number | null;
  private directory: Directory | null = null;
  private address = 0;
  private indexesPastEnd = false;

  constructor(
    private readonly gpu: Gpu,
    private readonly stage: Stage,
    tracking: boolean,
    before?: BoundStage,
  ) {
    const watches = gpu.unit(Watcher).stages;
    this.changes = gpu.memory.changes;
    if (before && !tracking && watches.size === 0 && before.standsFor(stage)) {
      this.plan = before.plan;
      this.descriptors = before.descriptors;
      this.slots = before.slots;
      this.variant = before.variant;
      this.fixed = before.fixedFor(stage);
      return;
    }
    const watch = watches.size > 0 ? watches.get(stage) : undefined;
    const plan = (this.plan = planOf(watch?.shader ?? stage.shader));
    if (plan.watching?.marks || plan.strandsHelpers) tracking = true;
    if (plan.sites.size > 0) {
      // Any descriptor may be asked for, so no earlier work may still be writing, and any may turn out to have marks.
      gpu.flush();
      tracking = true;
    }
    this.fixed = zeros(plan.fixedBytes / 4);
    if (watch) this.fixed[plan.watchOffset / 4] = watch.address;
    if (plan.sites.size > 0 || plan.strandsHelpers) {
      for (const { binding, offset } of plan.arrays.values())
        this.fixed[offset / 4] = stage.descriptors[binding]?.length ?? 0;
      this.fixed[BlockOffset.undefinedMark / 4] = markOf('undefined', gpu.event);
    }
    for (const uniforms of plan.uniforms) {
      tracking = copyUniforms(gpu.memory, uniforms, this.descriptorOf(uniforms), this.fixed) || tracking;
    }
    const descriptors = (this.descriptors = plan.slots.map((slot) => this.descriptorOf(slot)));
    tracking ||= this.indexesPastEnd;
    const describeSlots = (): Described[] => plan.slots.map((slot, i) => describe(gpu, slot, descriptors[i], tracking));
    this.slots = describeSlots();
    if (!tracking && this.slots.some(({ marked }) => marked)) {
      tracking = true;
      if (plan.writes) this.slots = describeSlots();
    }
    this.variant = variantOf(plan, this.slots, tracking, waveWidthOf(stage));
  }

  /** Fills `variant.blockBytes` at an address that is aligned to 4 bytes. */
  write(address: number): void {
    const { gpu, plan, fixed, slots } = this;
    if (plan.sites.size > 0) {
      this.directory ??= new Directory(gpu, this.stage, plan, this.fetched);
      fixed[BlockOffset.directory / 4] = this.directory.address;
    }
    const { u32 } = gpu.memory.arena;
    this.address = address;
    const at = address >>> 2;
    for (let i = 0; i < fixed.length; i++) u32[at + i] = fixed[i];
    let next = address + plan.fixedBytes;
    for (let i = 0; i < slots.length; i++) {
      u32[(address + plan.slots[i].offset) / 4] = next;
      next = writeRecord(u32, next, slots[i]);
    }
  }

  /** Null where nothing usable is bound. */
  extentOf(slot: DescriptorSlot): ViewExtent | null {
    return extentOf(slot, this.slots[this.plan.slots.indexOf(slot)]);
  }

  /** Some invocation has run out of its budget. */
  get isExhausted(): boolean {
    return this.gpu.memory.arena.u32[(this.address + BlockOffset.exhausted) / 4] !== 0;
  }

  /** Acts on what the code left in the block. Call it when all invocations have run. */
  finish(): void {
    const { directory } = this;
    const { memory } = this.gpu;
    const { u32 } = memory.arena;
    this.directory = null;
    directory?.close();
    if (this.isExhausted) {
      throw new UnsupportedError(`a shader that did not end within its budget of 2^${BUDGET_EXPONENT} operations`);
    }
    const mark = u32[(this.address + BlockOffset.spoiled) / 4];
    if (mark === 0) return;
    for (const { region, mode } of stageAccesses(this.stage)) if (mode !== 'read') memory.mark(region, mark, true);
  }

  /** Whether another stage differs at most in root constants, as from draw to draw it often does. */
  private standsFor({ shader, descriptors }: Stage): boolean {
    if (shader !== this.stage.shader || this.changes !== this.gpu.memory.changes) return false;
    if (this.variant.tracking || this.evaluate || this.plan.watching || shader.declarations.waves) return false;
    const { slots } = this.plan;
    for (let i = 0; i < descriptors.length; i++) {
      // Root constants may be what picks a descriptor from an array.
      if (shader.bindings[i].count !== 1) return false;
      if (descriptors[i] !== this.stage.descriptors[i] && descriptorAt(descriptors[i], 0)?.kind !== 'constants')
        return false;
    }
    for (let i = 0; i < slots.length; i++)
      if (descriptorAt(descriptors[slots[i].binding], 0) !== this.descriptors[i]) return false;
    return true;
  }

  private fixedFor({ descriptors }: Stage): number[] {
    let { fixed } = this;
    for (const uniforms of this.plan.uniforms) {
      const { binding } = uniforms;
      if (descriptors[binding] === this.stage.descriptors[binding]) continue;
      if (fixed === this.fixed) fixed = fixed.slice();
      copyUniforms(this.gpu.memory, uniforms, descriptorAt(descriptors[binding], 0), fixed);
    }
    return fixed;
  }

  private descriptorOf(known: DescriptorSlot | Uniforms): Descriptor {
    const { gpu, stage } = this;
    const { binding, handle, isCertain } = known;
    const { fixed } = this.plan;
    const index = fixed.constantOf(fixed.producers.get(handle)!.args[0]) ?? this.indexOf(handle);
    const descriptor = descriptorAt(stage.descriptors[binding], index);
    if (stage.shader.bindings[binding].count === 1) return descriptor;
    gpu.onFetch?.({ event: gpu.event, stage, binding, index, descriptor, isCertain });
    if (index >= (stage.descriptors[binding]?.length ?? 0)) {
      this.indexesPastEnd = true;
      for (const offset of 'markOffset' in known ? [known.markOffset!] : markOffsetsOf(known))
        this.fixed[offset / 4] = markOf('undefined', gpu.event);
    }
    return descriptor;
  }

  private indexOf(handle: Value): number {
    this.evaluate ??= this.plan.fixed.evaluator((binding, index, offset) =>
      wordOf(this.gpu.memory, descriptorAt(this.stage.descriptors[binding], index), offset),
    );
    return this.evaluate(handle)!;
  }
}

/** `before` is the same stage of the last draw, if nothing has been flushed since. Throws UnsupportedError. */
export function bindStage(gpu: Gpu, stage: Stage, options?: BindOptions, before?: BoundStage): BoundStage {
  return new BoundStage(gpu, stage, options?.tracking ?? false, before);
}

/** Whether a stage that has been bound picks descriptors by values that only its invocations know. */
export function fetchesAsItRuns({ shader }: Stage): boolean {
  return shader.bindings.some(({ count }) => count > 1) && (knownPlan(shader)?.sites.size ?? 0) > 0;
}
