import { codecOf } from '../../formats/codec.js';
import { Format, formatInfo, type FormatName } from '../../formats/table.js';
import type { Op } from '../../ops/op.js';
import type { Step } from '../../replay/dataflow.js';
import type { Timeline } from '../../replay/timeline.js';
import { ownOps } from '../diff/op-comparer.js';
import { minimize } from './minimize.js';
import type { Rewrites } from './rerun.js';

const MOST_PAIRS = 300;

const isClear = ({ kind }: Op): boolean => kind === 'clear';

export function withoutClears(timeline: Timeline, ids: readonly number[]): Rewrites {
  return new Map(ids.map((id) => [id, ownOps(timeline.event(id)).filter((op) => !isClear(op))]));
}

/** The clear with another colour, as it is shown. Null for any other event, and where the format has no such colour. */
export function withColor(timeline: Timeline, id: number, color: readonly number[]): Rewrites | null {
  const [op, ...others] = ownOps(timeline.event(id));
  if (op?.kind !== 'clear' || others.length > 0 || !op.fills.every(({ format }) => formatInfo(format).kind === 'plain'))
    return null;
  const fills = op.fills.map((fill) => {
    const { srgb, name } = formatInfo(fill.format);
    const codec = codecOf(srgb ? Format[name.replace('_SRGB', '') as FormatName] : fill.format);
    const [values, element] = [new Float64Array(4), fill.element.slice()];
    codec.decode(element, 0, values, 0);
    values.set(color);
    codec.encode(values, 0, element, 0);
    return { region: fill.region, format: fill.format, element };
  });
  return new Map([[id, [{ ...op, fills }]]]);
}

function* pairsOf(clears: readonly number[]): Generator<number[]> {
  for (let second = 1; second < clears.length; second++)
    for (let first = 0; first < second; first++) yield [clears[first], clears[second]];
}

/** Taking out every clear mends nothing, so sets are tried from small to large, and late clears first. */
function* attempts(timeline: Timeline, clears: readonly number[]): Generator<readonly number[]> {
  for (const clear of clears) yield [clear];
  let tried = 0;
  for (const pair of pairsOf(clears)) {
    if (tried++ === MOST_PAIRS) break;
    yield pair;
  }
  // One stray line of code often runs many times.
  const alike = new Map<string, number[]>();
  for (const id of clears) {
    const { method, args } = timeline.event(id).call;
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
    ({ ops, event }) => ops.some(isClear) && ['clear', 'pass'].includes(timeline.event(event).kind),
  );
  for (const attempt of attempts(
    timeline,
    clears.map(({ event }) => event).sort((a, b) => b - a),
  )) {
    if (mends(attempt)) return (attempt.length > 2 ? minimize(attempt, mends) : attempt).toSorted((a, b) => a - b);
  }
  return [];
}
