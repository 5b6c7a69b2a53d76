import type { Reference } from '../../shader/ir/program.js';
import type { Shader } from '../../shader/shader.js';
import { UnsupportedError } from '../unsupported.js';
import type { Described } from './descriptors.js';
import { MAX_WEIGHT, weightOf, type Plan } from './plan.js';
import { scratchLayout } from './scratch.js';

/** For each slot, its descriptors. An array ends with the entry that indices beyond it get. */
export type Entries = readonly (readonly Described[])[];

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
  readonly kinds: readonly (readonly Pick<Described, 'key' | 'traits'>[])[];
}

const known = new WeakMap<Plan, { last: Variant | null; byKey: Map<string, Variant> }>();

/** One descriptor of each kind, in an order that does not depend on where in the array they are. */
function kindsIn(entries: readonly Described[]): readonly Described[] {
  const kinds = [...new Map(entries.map((entry) => [entry.key, entry])).values()];
  return kinds.sort((a, b) => (a.key < b.key ? -1 : 1));
}

/** An access to an array of descriptors has code for each kind in it. */
function checkSize(plan: Plan, kinds: Entries): void {
  const choices = (reference: Reference): number => kinds[plan.slots.indexOf(plan.slotOf(reference))].length;
  let weight = 0;
  for (const statement of plan.statements) {
    const copies = 'resource' in statement ? choices(statement.resource) : 1;
    weight += weightOf([statement]) * copies * (statement.op === 'sample' ? choices(statement.sampler) : 1);
  }
  if (weight > MAX_WEIGHT) throw new UnsupportedError('too many kinds of descriptor in one array');
}

function blockBytesOf(plan: Plan, slots: Entries): number {
  let words = plan.fixedBytes / 4;
  for (const entries of slots) for (const { record } of entries) words += record.length + 1;
  return Math.ceil(words / 4) * 16;
}

function hasSameKinds({ kinds }: Variant, slots: Entries): boolean {
  return slots.every(
    (entries, i) => entries.length === 1 && kinds[i].length === 1 && entries[0].key === kinds[i][0].key,
  );
}

/** The same object for as long as nothing that it says differs. */
export function variantOf(plan: Plan, slots: Entries, tracking: boolean): Variant {
  const blockBytes = blockBytesOf(plan, slots);
  let cache = known.get(plan);
  if (!cache) known.set(plan, (cache = { last: null, byKey: new Map() }));
  const { last, byKey } = cache;
  if (last?.tracking === tracking && last.blockBytes === blockBytes && hasSameKinds(last, slots)) return last;

  const kinds = slots.map(kindsIn);
  const key = [plan.shader.hash, tracking, ...kinds.map((slot) => slot.map((kind) => kind.key).join(' '))].join(';');
  const earlier = byKey.get(`${blockBytes} ${key}`);
  if (!earlier) checkSize(plan, kinds);
  cache.last = earlier ?? {
    key,
    shader: plan.shader,
    tracking,
    ordered: plan.writes,
    needsFinish: plan.loops || (plan.writes && tracking),
    scratchBytes: scratchLayout(plan, tracking).bytes,
    blockBytes,
    kinds,
  };
  byKey.set(`${blockBytes} ${key}`, cache.last);
  return cache.last;
}
