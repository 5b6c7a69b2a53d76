import type { Shader } from '../../shader/shader.js';
import { UnsupportedError } from '../unsupported.js';
import type { Described } from './descriptors.js';
import type { Plan } from './plan.js';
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

/** The most kinds of descriptor that one dynamically indexed array may hold, as each gets code of its own. */
const MAX_KINDS = 64;

const known = new WeakMap<Plan, { last: Variant | null; byKey: Map<string, Variant> }>();

/** One descriptor of each kind, in an order that does not depend on where in the array they are. */
function kindsIn(entries: readonly Described[]): readonly Described[] {
  const kinds = [...new Map(entries.map((entry) => [entry.key, entry])).values()];
  if (kinds.length > MAX_KINDS) throw new UnsupportedError(`more than ${MAX_KINDS} kinds of descriptor in one array`);
  return kinds.sort((a, b) => (a.key < b.key ? -1 : 1));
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
  cache.last = byKey.get(`${blockBytes} ${key}`) ?? {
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
