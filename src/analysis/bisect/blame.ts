// A change of state shows at a draw, but it was made by an earlier call. This finds that call.
import type { Op } from '../../ops/op.js';
import { streamEvents } from '../../runtime/runtime.js';
import type { Comparison } from '../diff/comparison.js';
import { isWitness } from '../diff/call-changes.js';
import type { UploadRead } from '../diff/inline-uploads.js';
import { fingerprint, ownOps } from '../diff/op-comparer.js';
import { callDiffers, type Pair } from '../diff/pairs.js';
import type { Subject } from '../diff/subject.js';
import { differingUpload } from '../diff/uploads.js';
import { valueAt, type Change } from './changes.js';

/** Each costs one more pass over the calls. */
const MOST_SUSPECTS = 16;

/** The state calls before a pair that differ, nearest first, those that differ in the same way together. */
function suspects({ pairs }: Comparison, before: number): Pair[][] {
  const groups = new Map<string, Pair[]>();
  for (let index = before - 1; index >= 0; index--) {
    const pair = pairs[index];
    const { kind, call } = (pair.b ?? pair.a)!;
    if (!callDiffers(pair) || isWitness(pair) || !['state', 'pass', 'query'].includes(kind)) continue;
    const key = JSON.stringify([call.method, !pair.a, !pair.b, pair.differences]);
    if (!groups.get(key)?.push(pair) && groups.size < MOST_SUSPECTS) groups.set(key, [pair]);
  }
  return [...groups.values()];
}

/** What an event would do if some before it were left out. No pixel is touched. */
function opsWithout({ source, options }: Subject, skipped: ReadonlySet<number>, event: number): readonly Op[] {
  const edits: typeof options.edits = (id) => (skipped.has(id) ? { skip: true } : options.edits?.(id));
  for (const candidate of streamEvents(source.calls(), { ...options, edits }))
    if (candidate.id === event) return ownOps(candidate);
  return [];
}

function leaves(value: unknown): string[] {
  return fingerprint(value, ({ id }) => id).split(',');
}

/** 0 if the calls do not govern the change. Else more, the more else they govern. */
function reach(
  comparison: Comparison,
  group: readonly Pair[],
  { pairs: [victim], paths }: Change,
  side: 'a' | 'b',
): number {
  const skipped = new Set(group.flatMap((pair) => pair[side]?.id ?? []));
  const event = victim[side];
  if (skipped.size === 0 || !event) return 0;
  const [actual, ablated] = [
    ownOps(comparison[side].inlined?.events[event.id] ?? event),
    opsWithout(comparison[side], skipped, event.id),
  ];
  const part = (ops: readonly Op[]): string => leaves(paths ? valueAt(ops.at(-1), paths[0]) : ops).join();
  if (part(actual) === part(ablated)) return 0;
  const kept = new Set(leaves(ablated));
  return 1 + leaves(actual).filter((leaf) => !kept.has(leaf)).length;
}

/** Constants are a part of the state. Other uploaded bytes change the arguments, or all that an event does. */
function isPartOf({ pairs: [victim], paths }: Change, { constants }: UploadRead): boolean {
  if (!paths) return true;
  if (!constants) return paths[0].length === 1;
  return [valueAt(ownOps(victim.b!).at(-1), paths[0])].flat().includes(constants);
}

/**
 * The pair to blame for a change: the differing call that governs it most narrowly, as leaving the call out shows.
 * Where there is none, as for a descriptor that was filled differently, it is the event that found the change.
 */
export function blame(comparison: Comparison, change: Change, indexOf: (pair: Pair) => number): Pair {
  const [victim] = change.pairs;
  if (change.inCall) return victim;
  const upload = differingUpload(comparison, victim, (read) => isPartOf(change, read));
  if (upload) return upload;
  let best = { pair: victim, reach: Infinity };
  for (const group of suspects(comparison, indexOf(victim))) {
    const governed = reach(comparison, group, change, 'b') || reach(comparison, group, change, 'a');
    if (governed > 0 && governed < best.reach) best = { pair: group[0], reach: governed };
  }
  return best.pair;
}
