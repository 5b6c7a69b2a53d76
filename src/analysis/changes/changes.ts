import { specimenOf } from '../../ops/specimen.js';
import type { RunComparison } from '../diff/comparison.js';
import { leftOutBy } from '../diff/left-out.js';
import { effectOf, ownOps } from '../diff/op-comparer.js';
import { callDiffers, type Pair } from '../diff/pairs.js';
import type { ArraySighting } from './bindings.js';
import { argumentCause, callSighting, eventSighting } from './calls.js';
import type { Sighting } from './change.js';
import { siteAt, type Context, type Works } from './context.js';
import { drawSightings } from './fixed-state.js';
import { argumentsOf, withArguments } from '../../ops/work.js';
import { stageSightings } from './stages.js';

export type AnySighting = Sighting | ArraySighting;

/** The draws and dispatches of two events, or null if the events differ in anything else. */
function worksOf({ ops }: RunComparison, pair: Pair): Works[] | null {
  const [good, bad] = [ownOps(pair.a!), ownOps(pair.b!)];
  if (good.length !== bad.length) return null;
  const works: Works[] = [];
  for (const [op, second] of bad.entries()) {
    const first = good[op];
    if (first.kind !== second.kind) return null;
    if (
      first.kind === 'indirect' &&
      second.kind === 'indirect' &&
      (callDiffers(pair) || !ops.same(first.inputs, second.inputs))
    )
      return null;
    const [a, b] = [specimenOf(first), specimenOf(second)];
    if (a && b?.kind === a.kind) works.push({ pair, op, a, b });
    else if (second.kind === 'indirect' || !ops.same(effectOf(first), effectOf(second))) return null;
  }
  return works;
}

function workSightings(context: Context, works: Works): AnySighting[] {
  const { comparison } = context;
  const { pair, a, b } = works;
  const { sightings, withCounts } =
    a.kind === 'draw' && b.kind === 'draw'
      ? drawSightings(context, { ...works, a, b })
      : { sightings: [], withCounts: false };
  if (!withCounts && !comparison.ops.same(argumentsOf(a), argumentsOf(b))) {
    const sighting = callSighting(
      context,
      siteAt(works, (work) => withArguments(work, a)),
    );
    // Indirect arguments differ with no difference in the call.
    const cause = callDiffers(pair) ? null : argumentCause(comparison, pair);
    sightings.push(cause ? { ...sighting, source: 'upload', cause } : sighting);
  }
  return [...sightings, ...stageSightings(context, works)];
}

const isIndirect = ({ b }: Pair): boolean => b?.ops.some(({ kind }) => kind === 'indirect') ?? false;

function sightingsAt(context: Context, pair: Pair, hidden: boolean): AnySighting[] {
  const { comparison } = context;
  const differs = comparison.effectDiffers(pair);
  if ((!differs && !isIndirect(pair)) || leftOutBy(comparison, pair)) return [];
  if (!pair.a || !pair.b || pair.within) return [callSighting(context, { pair, edit: null })];
  const works = hidden && isIndirect(pair) ? null : worksOf(comparison, pair);
  if (works) return works.flatMap((both) => workSightings(context, both));
  const mayDiffer = differs || hidden || callDiffers(pair) || comparison.stateDifferences(pair).length > 0;
  return mayDiffer ? [eventSighting(context, pair)] : [];
}

/**
 * Every change at some pairs of the frame that the context is at, once for each site. An indirect op may hide what it
 * will do, so with `hidden` each counts as changed.
 */
export function* sightings(context: Context, pairs: readonly Pair[], hidden: boolean = false): Generator<AnySighting> {
  // A call that moved is taken out where it is, and put back where it was.
  const all = new Set(pairs.flatMap((pair) => (pair.moved ? [pair, pair.moved] : [pair])));
  for (const pair of all) yield* sightingsAt(context, pair, hidden);
}
