// A capture from mid-run leaves out the contents that its frames overwrite. That is no difference between two programs.
import { remembering } from '../../io/remembering.js';
import type { Region } from '../../ops/resource.js';
import type { RunComparison } from './comparison.js';
import { SIDES, type Pair, type SideName } from './pairs.js';
import { startingContents } from './survey.js';

const planeOf = (comparison: RunComparison, region: Region): string =>
  `${comparison.label(region.resource)} ${region.plane}`;

const lackingPlanes = remembering(
  (comparison: RunComparison) =>
    new Map(
      SIDES.flatMap((side) =>
        comparison[side].survey.leftOut.map((region) => [planeOf(comparison, region), side] as const),
      ),
    ),
);

/** For a pair about starting contents that a run has left out, that run. */
export function leftOutBy(comparison: RunComparison, { a, b }: Pair): SideName | undefined {
  const lacking = lackingPlanes(comparison);
  if (lacking.size === 0) return undefined;
  const [ofB, ofA] = [b, a].map((event) => {
    const region = event && startingContents(event);
    return region ? lacking.get(planeOf(comparison, region)) : undefined;
  });
  return ofB ?? ofA;
}
