import type { Op } from '../../ops/op.js';
import type { Step } from '../../replay/dataflow.js';
import type { Timeline } from '../../replay/timeline.js';
import { ownOps } from '../diff/op-comparer.js';
import { minimize } from './minimize.js';
import type { Rewrites } from './rerun.js';

const MOST_PAIRS = 300;

const isClear = ({ kind }: Op): boolean => kind === 'clear';

export function withoutClears({ events }: Timeline, ids: readonly number[]): Rewrites {
  return new Map(ids.map((id) => [id, ownOps(events[id]).filter((op) => !isClear(op))]));
}

function* pairsOf(clears: readonly number[]): Generator<number[]> {
  for (let second = 1; second < clears.length; second++)
    for (let first = 0; first < second; first++) yield [clears[first], clears[second]];
}

/** Taking out every clear mends nothing, so sets are tried from small to large, and late clears first. */
function* attempts({ events }: Timeline, clears: readonly number[]): Generator<readonly number[]> {
  for (const clear of clears) yield [clear];
  let tried = 0;
  for (const pair of pairsOf(clears)) {
    if (tried++ === MOST_PAIRS) break;
    yield pair;
  }
  // One stray line of code often runs many times.
  const alike = new Map<string, number[]>();
  for (const id of clears) {
    const { method, args } = events[id].call;
    const key = method + JSON.stringify(args, (_, value) => (typeof value === 'bigint' ? String(value) : value));
    alike.set(key, [...(alike.get(key) ?? []), id]);
  }
  yield* [...alike.values()].filter((group) => group.length > 2);
  for (let count = 3; count <= clears.length; count++) yield clears.slice(0, count);
}

/** Some of the clears among these steps whose removal `mends`, none of them needless. Empty if it finds none. */
export function findRemoval(
  timeline: Timeline,
  steps: Iterable<Step>,
  mends: (events: readonly number[]) => boolean,
): number[] {
  const clears = [...steps].filter(
    ({ ops, event }) => ops.some(isClear) && ['clear', 'pass'].includes(timeline.events[event].kind),
  );
  for (const attempt of attempts(
    timeline,
    clears.map(({ event }) => event).sort((a, b) => b - a),
  )) {
    if (mends(attempt)) return (attempt.length > 2 ? minimize(attempt, mends) : attempt).toSorted((a, b) => a - b);
  }
  return [];
}
