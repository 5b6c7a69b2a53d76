import type { Shader } from '../../shader/shader.js';
import type { Described } from './descriptors.js';
import type { Plan } from './plan.js';
import { scratchLayout } from './scratch.js';

/** A shader, with all that its code is specialised on. */
export interface Variant {
  readonly key: string;
  readonly shader: Shader;
  /** Some input may have marks, so they are carried to the outputs. */
  readonly tracking: boolean;
  /** It writes UAVs, so it must run in a fixed order, and be finished before the op ends. */
  readonly ordered: boolean;
  /** It is a twin that tells the host what it does, so it must run on one thread. */
  readonly asksHost: boolean;
  readonly needsFinish: boolean;
  readonly scratchBytes: number;
  readonly blockBytes: number;
  readonly waveWidth: number;
  /** What is in each slot. */
  readonly kinds: readonly Pick<Described, 'key' | 'traits'>[];
}

const known = new WeakMap<Plan, { last: Variant | null; byKey: Map<string, Variant> }>();

function blockBytesOf(plan: Plan, slots: readonly Described[]): number {
  let words = plan.fixedBytes / 4;
  for (const { record } of slots) words += record.length;
  return Math.ceil(words / 4) * 16;
}

/** The same object for as long as nothing that it says differs. */
export function variantOf(plan: Plan, kinds: readonly Described[], tracking: boolean, waveWidth: number): Variant {
  const blockBytes = blockBytesOf(plan, kinds);
  let cache = known.get(plan);
  if (!cache) known.set(plan, (cache = { last: null, byKey: new Map() }));
  const { last, byKey } = cache;
  const isAlike = last?.tracking === tracking && last.blockBytes === blockBytes && last.waveWidth === waveWidth;
  if (isAlike && kinds.every(({ key }, i) => key === last.kinds[i].key)) return last;

  const key = [plan.identity, tracking, waveWidth, ...kinds.map((kind) => kind.key)].join(';');
  cache.last = byKey.get(`${blockBytes} ${key}`) ?? {
    key,
    shader: plan.shader,
    tracking,
    ordered: plan.writes,
    asksHost: plan.watching?.asksHost ?? false,
    needsFinish: plan.needsBudget || plan.sites.size > 0 || (plan.writes && tracking),
    scratchBytes: scratchLayout(plan, tracking).bytes,
    blockBytes,
    waveWidth,
    kinds,
  };
  byKey.set(`${blockBytes} ${key}`, cache.last);
  return cache.last;
}
