import type { Shader } from '../../shader/shader.js';
import type { RunComparison, PairedFrame } from './comparison.js';
import type { Pair } from './pairs.js';

/** Two builds of one program share far more of their calls than this, even with every shader compiled anew. */
const LEAST_SHARED = 0.6;
/** A handful of calls tells nothing. */
const FEWEST_CALLS = 8;

/** What a changed line of code mostly leaves as it is. */
function interfaceOf({ stage, inputs, outputs, bindings }: Shader): string {
  const semantics = [inputs, outputs].map((all) => all.map(({ semanticName, mask }) => semanticName + mask));
  return JSON.stringify([stage, semantics, bindings.map(({ kind, register, shape }) => [kind, register, shape])]);
}

const isAlike = ({ a, b, differences }: Pair): boolean =>
  a !== null && b !== null && differences.every(({ lines }) => lines !== undefined);

/** Counts the calls that match, in the frames that both runs have. */
export class CallTally {
  readonly counts = [0, 0];
  alike = 0;

  add({ events, pairs }: PairedFrame): void {
    for (const pair of events.a.length > 0 && events.b.length > 0 ? pairs : []) {
      if (!['state', 'draw', 'dispatch', 'clear', 'copy'].includes((pair.b ?? pair.a)!.kind)) continue;
      if (pair.a) this.counts[0]++;
      if (pair.b) this.counts[1]++;
      if (isAlike(pair)) this.alike++;
    }
  }
}

/** A sentence if the traces seem to be of different programs, whose changes it would be pointless to list. */
export function unrelatedText({ a, b }: RunComparison, calls: CallTally): string | null {
  const { counts } = calls;
  const shared = calls.alike / Math.max(...counts);
  if (Math.min(...counts) < FEWEST_CALLS || shared >= LEAST_SHARED) return null;

  const [few, many] = [a, b].map(({ objects }) => [...objects.shaders.values()]).sort((x, y) => x.length - y.length);
  // Small programs have shaders that look alike, so where hardly a call matches, only the same bytes count.
  const keyOf = shared < LEAST_SHARED / 2 ? ({ hash }: Shader): string => hash : interfaceOf;
  const keys = new Set(few.map(keyOf));
  const alike = many.filter((shader) => keys.has(keyOf(shader))).length;
  if (shared > 0 && alike >= LEAST_SHARED * many.length) return null;
  return `The traces seem to be of different programs: ${Math.round(100 * shared)}% of their calls match, and ${alike} of ${many.length} shaders.`;
}
