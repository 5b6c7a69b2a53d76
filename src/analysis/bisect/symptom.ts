import type { Surface } from '../../images/surface.js';
import { InputError } from '../../io/errors.js';
import type { Moment, Replayer } from '../../replay/replayer.js';
import { isShared, readPlace, type Output, type SharedOutput } from '../diff/outputs.js';
import type { Scan } from '../diff/scan.js';
import { namedOutputs, resultOutputs } from '../diff/results.js';
import { compareTexels, type Leniency, type TexelDifferences } from '../diff/texels.js';
import type { Outcome } from './search.js';

export interface SymptomOptions extends Leniency {
  /** Explains the final contents of this resource, given by debug name or id. */
  readonly resource?: string;
  /** Explains the picture that this frame presents. */
  readonly frame?: number;
}

/** An output in which the bad run is, or may be, wrong. */
export interface Symptom {
  readonly output: SharedOutput;
  readonly surfaces: readonly [good: Surface, bad: Surface];
  readonly found: TexelDifferences;
}

export interface Diagnosis {
  /** The outputs that one repair must mend together. Empty if none differs for certain. */
  readonly symptoms: readonly Symptom[];
  /** Where unknown texels could hide a difference. */
  readonly unknown: Symptom | null;
  /** An output that only one run has in its size and format. */
  readonly unmatched: Output | null;
  /** How many outputs both runs have, of those that were looked at. */
  readonly compared: number;
}

/** Groups of outputs, in the order to try them: what is shown or read last, and failing any, what is left at the end. */
function candidates({ tandem, outputs: all }: Scan, { resource, frame }: SymptomOptions): Output[][] {
  if (resource !== undefined) return [namedOutputs(tandem, resource)];
  const presented = all.filter(({ via }) => via === 'present');
  if (frame !== undefined) {
    const outputs = presented.filter((output) => output.frame === frame);
    if (outputs.length === 0) throw new InputError(`Neither trace presents a frame ${frame}.`);
    return [outputs];
  }
  const shown = [...all.filter(({ via }) => via === 'readback'), ...presented];
  const lastWrite = ({ b }: Output): number => b?.version.step?.event ?? -1;
  const outputs =
    shown.length > 0 ? shown : resultOutputs(tandem).outputs.toSorted((x, y) => lastWrite(x) - lastWrite(y));
  return outputs.reverse().map((output) => [output]);
}

/** Each batch of groups takes a reading of both runs, so each is this many times as large as the one before. */
const BATCH_GROWTH = 4;

const mayDiffer = (output: Output): output is SharedOutput => isShared(output) && !output.mustBeEqual;

/** Of some groups, the first that differs, and the first output before or in it that is unknown. */
function examine(scan: Scan, groups: readonly Output[][], leniency: Leniency): Pick<Diagnosis, 'symptoms' | 'unknown'> {
  const ranks = new Map(
    groups.flatMap((group, rank) => group.filter(mayDiffer).map((output) => [output, rank] as const)),
  );
  const rankOf = (symptom: Symptom | null | undefined): number => (symptom ? ranks.get(symptom.output)! : Infinity);
  let [symptoms, unknown]: [Symptom[], Symptom | null] = [[], null];
  for (const [output, surfaces] of scan.read([...ranks.keys()])) {
    const symptom = {
      output,
      surfaces,
      found: compareTexels(...scan.comparison.addresses.reconcile(surfaces), leniency),
    };
    if (symptom.found.unknown > 0 && rankOf(symptom) < rankOf(unknown)) unknown = symptom;
    // A group of several outputs is always the only one.
    if (groups.length === 1) symptoms.push(symptom);
    else if (symptom.found.count > 0 && rankOf(symptom) < rankOf(symptoms[0])) symptoms = [symptom];
  }
  if (!symptoms.some(({ found }) => found.count > 0)) return { symptoms: [], unknown };
  return {
    symptoms: symptoms.sort((x, y) => y.found.count - x.found.count),
    unknown: rankOf(unknown) <= rankOf(symptoms[0]) ? unknown : null,
  };
}

/** The outputs that `diagnose` looks at first. */
export function likeliest(scan: Scan, options: SymptomOptions): SharedOutput[] {
  return (
    candidates(scan, options)
      .find((group) => group.some(mayDiffer))
      ?.filter(mayDiffer) ?? []
  );
}

/** Outputs that must be equal are not replayed. */
export function diagnose(scan: Scan, options: SymptomOptions): Diagnosis {
  const groups = candidates(scan, options);
  const open = groups.filter((group) => group.some(mayDiffer));
  let { symptoms, unknown }: Pick<Diagnosis, 'symptoms' | 'unknown'> = { symptoms: [], unknown: null };
  for (let size = 1; open.length > 0 && symptoms.length === 0; size *= BATCH_GROWTH) {
    const found = examine(scan, open.splice(0, size), options);
    symptoms = found.symptoms;
    unknown ??= found.unknown;
  }
  const last = groups.findIndex((group) => group.includes(symptoms[0]?.output));
  const seen = (last < 0 ? groups : groups.slice(0, last + 1)).flat();
  return {
    symptoms,
    unknown,
    unmatched: seen.find((output) => !isShared(output)) ?? null,
    compared: seen.filter(isShared).length,
  };
}

/** How the symptoms stand at a moment of another replay or, without one, in BAD. */
export function outcomeAt(
  symptoms: readonly Symptom[],
  replay: { readonly replayer: Replayer; readonly moment: Moment } | null,
  leniency: Leniency,
): Outcome {
  const tally = { distance: 0, digest: 0 };
  let mends = true;
  for (const {
    output,
    surfaces: [good, bad],
    found,
  } of symptoms) {
    const left = compareTexels(
      good,
      replay ? readPlace(replay.replayer, replay.moment, output.b) : bad,
      leniency,
      tally,
    );
    // A difference that has only become unknown is not mended.
    const hidden = Math.max(0, left.unknown - found.unknown);
    mends &&= left.count + hidden === 0;
    tally.distance += hidden;
    tally.digest = (Math.imul(tally.digest, 31) + hidden + left.count) | 0;
  }
  return { mends, ...tally };
}
