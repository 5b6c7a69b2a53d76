import { writeEventImages } from '../../images/event-images.js';
import { counted } from '../../io/text.js';
import type { Replayer } from '../../replay/replayer.js';
import type { Comparison } from '../diff/comparison.js';
import { ownOps } from '../diff/op-comparer.js';
import { writeOutputImages } from '../diff/output-images.js';
import { outputText, reportOutput, type OutputReport } from '../diff/output-report.js';
import { readPlace } from '../diff/outputs.js';
import { compareTexels, NO_DIFFERENCES } from '../diff/texels.js';
import { blame } from './blame.js';
import { changesAt, type Change } from './changes.js';
import { coneOf } from '../../replay/cone.js';
import { describeCulprit, type Culprit } from './culprit.js';
import { minimize } from './minimize.js';
import { rerun } from './rerun.js';
import { diagnose, type Diagnosis, type Symptom, type SymptomOptions } from './symptom.js';
import { Undoer } from './undo.js';

export interface BisectOptions extends SymptomOptions {
  /** A folder for images of the culprits and of the output. */
  readonly images?: string;
  /** Called before each replay with a change undone. */
  readonly onReplay?: (replays: number) => void;
}

export interface BisectResult {
  readonly verdict: 'found' | 'same' | 'unknown' | 'unexplained';
  /** The first of `culprits`. */
  readonly culprit: Culprit | null;
  /** Undoing all of them mends the output, and none can be left out. */
  readonly culprits: readonly Culprit[];
  /** Where unknown texels leave no proof: the changes that the output depends on. */
  readonly suspects: readonly Culprit[];
  /** The difference that is explained. */
  readonly output: OutputReport | null;
  readonly sentence: string;
  /** How many changes the output depends on, and how often BAD was replayed with some undone. */
  readonly candidates: number;
  readonly replays: number;
}

const NOTHING_FOUND = { culprit: null, culprits: [], suspects: [], output: null, candidates: 0, replays: 0 };
const MOST_SUSPECTS = 10;
/** Where undoing all changes does not mend the output, this many are tried one by one. */
const FEW = 16;

class Search {
  replays = 0;
  private readonly undoer: Undoer;
  private readonly ids = new Map<Change, number>();
  private readonly verdicts = new Map<string, boolean>();

  constructor(
    private readonly comparison: Comparison,
    private readonly replayer: Replayer,
    private readonly symptoms: readonly Symptom[],
    private readonly options: BisectOptions,
  ) {
    this.undoer = new Undoer(comparison);
  }

  /** The changes that the outputs depend on in either run. */
  candidates(): Change[] {
    const [good, bad] = (['a', 'b'] as const).map((side) => {
      const { timeline } = this.comparison[side];
      const versions = this.symptoms.map(({ output }) =>
        timeline.before(output[side].position).versionOf(output[side].subresource),
      );
      return new Set([...coneOf(versions)].map(({ event }) => event));
    });
    const pairs = this.comparison.pairs.filter(({ a, b }) => (a && good.has(a.id)) || (b && bad.has(b.id)));
    return changesAt(this.comparison, pairs, false);
  }

  /** Null if no set of changes mends the outputs. */
  cause(candidates: readonly Change[]): readonly Change[] | null {
    const mends = (changes: readonly Change[]): boolean => this.mends(changes);
    const pool = mends(candidates) ? candidates : changesAt(this.comparison, this.comparison.pairs, true);
    if (!mends(pool)) {
      const single = candidates.slice(0, FEW).find((change) => mends([change]));
      return single ? [single] : null;
    }
    return minimize(pool, mends);
  }

  culprits(changes: readonly Change[], images?: string): Culprit[] {
    const { comparison, undoer } = this;
    const culprits = new Map<object, Culprit>();
    for (const change of changes) {
      const blamed = blame(comparison, change, (pair) => undoer.indexOf(pair));
      // A list that runs several times repeats its mistake, which is still one call to mend.
      const { call } = (blamed.b ?? blamed.a)!;
      if (culprits.has(call)) continue;
      const culprit = describeCulprit(
        comparison,
        blamed,
        undoer.badEventOf(blamed),
        undoer.badEventOf(change.pairs[0]),
      );
      const pictured = images !== undefined && culprits.size < MOST_SUSPECTS;
      culprits.set(call, pictured ? { ...culprit, images: this.picture(change, images) } : culprit);
    }
    return [...culprits.values()].sort((x, y) => x.event - y.event);
  }

  private picture({ pairs: [pair] }: Change, folder: string): Culprit['images'] {
    const { timeline } = this.comparison.b;
    const id = this.undoer.badEventOf(pair);
    const acts = pair.b !== null && ownOps(pair.b).length > 0;
    const event = acts ? pair.b! : { ...pair.a!, id, ops: this.comparison.ops.translate(ownOps(pair.a!)) };
    const after = acts
      ? timeline.after(id)
      : rerun(timeline, new Map([[id, event.ops]]), Math.min(id + 1, timeline.events.length));
    const position = { catalog: timeline.catalog, event, before: timeline.before(id), after, resource: null };
    return writeEventImages(folder, position, this.replayer).images;
  }

  private mends(changes: readonly Change[]): boolean {
    if (changes.length === 0) return false;
    for (const change of changes) if (!this.ids.has(change)) this.ids.set(change, this.ids.size);
    const key = changes.map((change) => this.ids.get(change)).join();
    if (!this.verdicts.has(key)) this.verdicts.set(key, this.replay(changes));
    return this.verdicts.get(key)!;
  }

  private replay(changes: readonly Change[]): boolean {
    this.replays++;
    this.options.onReplay?.(this.replays);
    const moment = rerun(this.comparison.b.timeline, this.undoer.rewrites(changes), this.symptoms[0].output.b.position);
    return this.symptoms.every(({ output, surfaces: [good], found }) => {
      const left = compareTexels(good, readPlace(this.replayer, moment, output.b), this.options);
      // A difference that has only become unknown is not mended.
      return left.count === 0 && left.unknown <= found.unknown;
    });
  }
}

function withoutSymptom(
  comparison: Comparison,
  replayer: Replayer,
  { unknown, unmatched }: Diagnosis,
  options: BisectOptions,
): BisectResult {
  if (unknown) {
    const search = new Search(comparison, replayer, [unknown], options);
    const candidates = search.candidates();
    return {
      ...NOTHING_FOUND,
      verdict: 'unknown',
      suspects: search.culprits(candidates.slice(0, MOST_SUSPECTS)),
      output: reportOutput(comparison, unknown.output, unknown.found),
      candidates: candidates.length,
      sentence: `No culprit can be proved: ${outputText(comparison, unknown.output)} depends on work that cannot be executed.`,
    };
  }
  const mayDifferElsewhere =
    options.resource === undefined && comparison.pairs.some((pair) => comparison.effectDiffers(pair));
  const hint = mayDifferElsewhere ? ' Other resources may differ: diff lists them, and --resource explains one.' : '';
  if (!unmatched)
    return {
      ...NOTHING_FOUND,
      verdict: 'same',
      sentence: `No culprit: no difference between the traces reaches the output.${hint}`,
    };
  const output = reportOutput(comparison, unmatched, NO_DIFFERENCES);
  return {
    ...NOTHING_FOUND,
    verdict: 'unexplained',
    output,
    sentence: 'No culprit: the outputs that both traces have in one size and format are the same.',
  };
}

/** Finds the changes from a good run (`a`) to a bad one (`b`) that cause the difference in their output. */
export function bisectPair(comparison: Comparison, replayer: Replayer, options: BisectOptions = {}): BisectResult {
  const diagnosis = diagnose(comparison, replayer, options);
  const [worst] = diagnosis.symptoms;
  if (!worst) return withoutSymptom(comparison, replayer, diagnosis, options);

  const search = new Search(comparison, replayer, diagnosis.symptoms, options);
  const candidates = search.candidates();
  const cause = search.cause(candidates);
  const report = reportOutput(comparison, worst.output, worst.found);
  const output =
    options.images === undefined
      ? report
      : { ...report, images: writeOutputImages(options.images, report, worst.surfaces, ['good', 'bad']) };
  const counts = { output, candidates: candidates.length, replays: search.replays };
  const subject = outputText(comparison, worst.output);
  if (!cause) {
    const sentence = `No culprit: no change to an event explains ${subject}. Compare how the resources are created.`;
    return { ...NOTHING_FOUND, ...counts, verdict: 'unexplained', sentence };
  }
  const culprits = search.culprits(cause, options.images);
  const undone = culprits.length === 1 ? 'this change' : `these ${counted(culprits.length, 'change')}`;
  const caveat = worst.found.unknown > 0 ? ', wherever it is known' : '';
  const sentence = `With ${undone} undone, ${subject} is as in GOOD${caveat}.`;
  return { verdict: 'found', culprit: culprits[0], culprits, suspects: [], sentence, ...counts };
}
