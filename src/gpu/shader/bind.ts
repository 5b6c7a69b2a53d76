import { stageAccesses } from '../../ops/accesses.js';
import type { Stage } from '../../ops/bindings.js';
import type { Shader } from '../../shader/shader.js';
import type { Gpu } from '../gpu.js';
import { VIEW_WORDS } from '../sampling/view.js';
import { UnsupportedError } from '../unsupported.js';
import { BUDGET_EXPONENT } from './control.js';
import { describe, type Described, type Traits } from './descriptors.js';
import { BlockOffset, planOf, type Plan, type Slot } from './plan.js';
import { scratchLayout } from './scratch.js';
import { copyUniforms } from './uniforms.js';

export { inputsRead } from './plan.js';

/** A shader, with all that its code is specialised on. */
export interface Variant {
  readonly key: string;
  readonly shader: Shader;
  /** Some input has marks, so they are carried to the outputs. */
  readonly tracking: boolean;
  /** It writes UAVs, so it must run in a fixed order, and be finished before the op ends. */
  readonly ordered: boolean;
  readonly needsFinish: boolean;
  readonly scratchBytes: number;
  readonly blockBytes: number;
  /** For each slot, the different kinds of descriptor in it. A record starts with its index in this list. */
  readonly traits: ReadonlyMap<Slot, readonly Traits[]>;
}

export interface BindOptions {
  /** The inputs that the host gives have marks. */
  readonly tracking?: boolean;
}

/** The most kinds of descriptor that one dynamically indexed array may hold, as each gets code of its own. */
const MAX_TRAITS = 64;

const variants = new WeakMap<Plan, Map<string, Variant>>();

/** One descriptor of each kind, in an order that does not depend on where in the array they are. */
function kindsIn(entries: readonly Described[]): readonly Described[] {
  if (entries.length === 1) return entries;
  const kinds = [...new Map(entries.map((entry) => [entry.key, entry])).values()];
  if (kinds.length > MAX_TRAITS) throw new UnsupportedError(`more than ${MAX_TRAITS} kinds of descriptor in one array`);
  return kinds.sort((a, b) => (a.key < b.key ? -1 : 1));
}

/** A stage whose resources are mapped. */
export class BoundStage {
  readonly variant: Variant;
  private readonly plan: Plan;
  private readonly fixed: Uint32Array;
  /** For each slot. An array ends with the entry that indices beyond it get. */
  private entries: Described[][];
  private readonly kinds: (readonly Described[])[];
  private address = 0;

  constructor(
    private readonly gpu: Gpu,
    private readonly stage: Stage,
    options: BindOptions,
  ) {
    const plan = (this.plan = planOf(stage.shader));
    this.fixed = new Uint32Array(plan.fixedBytes / 4);
    let tracking = options.tracking ?? false;
    for (const uniforms of plan.uniforms) {
      const descriptor = stage.descriptors[uniforms.binding]?.[uniforms.index] ?? null;
      tracking = copyUniforms(gpu.memory, uniforms, descriptor, this.fixed) || tracking;
    }
    this.entries = this.describeSlots(tracking);
    if (!tracking && this.entries.some((entries) => entries.some(({ marked }) => marked))) {
      tracking = true;
      // The second time, what is read also sees the marks that the first gave to what is written.
      if (plan.writes) this.entries = (this.describeSlots(true), this.describeSlots(true));
    }
    this.kinds = this.entries.map(kindsIn);
    this.variant = this.findVariant(tracking);
  }

  /** Fills `variant.blockBytes` at an address that is aligned to 4 bytes. */
  write(address: number): void {
    const { u32 } = this.gpu.memory.arena;
    this.address = address;
    u32.set(this.fixed, address / 4);
    let next = address + this.plan.fixedBytes;
    this.plan.slots.forEach((slot, i) => {
      const entries = this.entries[i];
      let pointer = address + slot.offset;
      if (slot.index === null) {
        u32[pointer / 4] = next;
        u32[pointer / 4 + 1] = entries.length - 1;
        pointer = next;
        next += 4 * entries.length;
      }
      entries.forEach(({ record, key, inline }, n) => {
        u32[pointer / 4 + n] = next;
        u32.set(record, next / 4);
        if (entries.length > 1) u32[next / 4] = this.kinds[i].findIndex((kind) => kind.key === key);
        if (inline) u32[next / 4 + VIEW_WORDS] += next;
        next += 4 * record.length;
      });
    });
  }

  /** Acts on what the code left in the block. Call it when all invocations have run. */
  finish(): void {
    const { memory } = this.gpu;
    const { u32 } = memory.arena;
    if (u32[(this.address + BlockOffset.exhausted) / 4] !== 0) {
      throw new UnsupportedError(`a shader that did not end within its budget of 2^${BUDGET_EXPONENT} operations`);
    }
    const mark = u32[(this.address + BlockOffset.spoiled) / 4];
    if (mark === 0) return;
    for (const { region, mode } of stageAccesses(this.stage)) if (mode !== 'read') memory.mark(region, mark, true);
  }

  private describeSlots(tracking: boolean): Described[][] {
    return this.plan.slots.map((slot) => {
      const descriptors = this.stage.descriptors[slot.binding] ?? [];
      const chosen = slot.index === null ? [...descriptors, null] : [descriptors[slot.index] ?? null];
      return chosen.map((descriptor) => describe(this.gpu.memory, slot, descriptor, tracking));
    });
  }

  private findVariant(tracking: boolean): Variant {
    const { plan, kinds } = this;
    let words = 0;
    let key = tracking ? 't' : '';
    this.entries.forEach((entries, i) => {
      for (const { record } of entries) words += record.length + 1;
      for (const kind of kinds[i]) key += ` ${kind.key}`;
      key += ';';
    });
    const blockBytes = Math.ceil((plan.fixedBytes + 4 * words) / 16) * 16;
    const known = variants.get(plan) ?? new Map<string, Variant>();
    let variant = known.get(key + blockBytes);
    if (!variant) {
      variant = {
        key: `${plan.shader.hash}${key}`,
        shader: plan.shader,
        tracking,
        ordered: plan.writes,
        needsFinish: plan.loops || (plan.writes && tracking),
        scratchBytes: scratchLayout(plan, tracking).bytes,
        blockBytes,
        traits: new Map(plan.slots.map((slot, i) => [slot, kinds[i].map(({ traits }) => traits)])),
      };
      variants.set(plan, known.set(key + blockBytes, variant));
    }
    return variant;
  }
}

/** Throws UnsupportedError. */
export function bindStage(gpu: Gpu, stage: Stage, options: BindOptions = {}): BoundStage {
  return new BoundStage(gpu, stage, options);
}
