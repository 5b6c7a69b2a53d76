import type { BitSet } from '../../io/bit-set.js';
import { counted } from '../../io/text.js';
import type { Replayer } from '../../replay/replayer.js';
import type { Event } from '../../runtime/event.js';
import type { Change } from '../changes/change.js';
import { CLOCK_HINT } from '../changes/clock.js';
import type { RunComparison } from '../diff/comparison.js';
import { writeOutputImages } from '../diff/output-images.js';
import { outputText, reportOutput, type OutputReport } from '../diff/output-report.js';
import type { SharedOutput } from '../diff/outputs.js';
import { SIDES } from '../diff/pairs.js';
import { regionOfPlace } from '../diff/scan.js';
import { NO_DIFFERENCES } from '../diff/texels.js';
import { unrelatedText } from '../diff/unrelated.js';
import { ChangeSet, type Scope } from './change-set.js';
import { culpritImages } from './culprit-images.js';
import { CulpritWriter, type Culprit } from './culprit.js';
import { PairScan } from './pair-scan.js';
import { Search, type Finding, type SearchResult } from './search.js';
import { diagnose, likeliest, outcomeAt, type Diagnosis, type Symptom, type SymptomOptions } from './symptom.js';
import { Undoer } from './undo.js';

export const DEFAULT_MAX_REPLAYS = 32;

export interface BisectOptions extends SymptomOptions {
  /** A folder for images of the culprits and of the output. */
  readonly images?: string;
  /** The search stops after so many replays, with what it has by then. */
  readonly maxReplays?: number;
  /** Gets the share of the frames in which outputs have been looked for. */
  readonly progress?: (share: number) => void;
  /** Called before each replay with a change undone. */
  readonly onReplay?: (replays: number) => void;
}

export interface BisectResult {
  readonly verdict: 'found' | 'same' | 'unknown' | 'unexplained';
  /** The first of `culprits`. */
  readonly culprit: Culprit | null;
  /** The largest share first, but what follows the clock last. Undoing all of them mends the output, and none can be left out. */
  readonly culprits: readonly Culprit[];
  /** Changes that the output depends on, where unknown texels or the end of the replays leave no proof. */
  readonly suspects: readonly Culprit[];
  /** The difference that is explained. */
  readonly output: OutputReport | null;
  readonly sentence: string;
  /** How many changes the output depends on, and how often BAD was replayed with some undone. */
  readonly candidates: number;
  readonly replays: number;
  /** False where the search stopped at `maxReplays`. Each culprit then has an effect, but others may too. */
  readonly complete: boolean;
  /** Advice on how to get a better answer. */
  readonly hints: readonly string[];
}

const NOTHING_FOUND = {
  culprit: null,
  culprits: [],
  suspects: [],
  output: null,
  candidates: 0,
  replays: 0,
  complete: true,
  hints: [],
};
const MOST_SUSPECTS = 10;

class PairBisect {
  private readonly comparison: RunComparison;

  constructor(
    private readonly scan: PairScan,
    private readonly options: BisectOptions,
  ) {
    this.comparison = scan.comparison;
  }

  run(): BisectResult {
    const { comparison, scan, options } = this;
    // Gathering the changes takes a reading of long runs, which also finds the events that replay those outputs.
    const likely = comparison.isHeld ? [] : likeliest(scan, options);
    const gathered = likely.length === 1 && likely[0].frame !== null ? this.candidates(likely) : null;
    const diagnosis = diagnose(scan, options);
    const { symptoms, unknown, unmatched } = diagnosis;
    const unrelated = (symptoms.length > 0 || unknown || unmatched) && unrelatedText(comparison, scan.calls);
    if (unrelated) return { ...NOTHING_FOUND, verdict: 'unexplained', sentence: `No culprit. ${unrelated}` };
    if (symptoms.length === 0) return this.withoutSymptom(diagnosis);

    const outputs = symptoms.map(({ output }) => output);
    const candidates = gathered && outputs[0] === likely[0] ? gathered : this.candidates(outputs);
    const attemptWith = (set: ChangeSet): { set: ChangeSet; undoer: Undoer } => ({
      set,
      undoer: new Undoer(scan, set, symptoms[0].output.b.position),
    });
    const narrow = attemptWith(candidates);
    let attempt = narrow;
    const search = new Search({
      budget: options.maxReplays ?? DEFAULT_MAX_REPLAYS,
      start: outcomeAt(symptoms, null, options),
      replay: (undone) => {
        options.onReplay?.(search.replays);
        return outcomeAt(symptoms, { replayer: scan.replayer, moment: attempt.undoer.replay(undone) }, options);
      },
      identitiesOf: (changes) => new CulpritWriter(comparison, attempt.set).identitiesOf(changes),
    });
    if (!search.outcome(candidates.changes)?.mends) {
      // What the dependencies do not show, such as the arguments of an indirect op, takes a wider search.
      const { reaching } = candidates.scope;
      attempt = attemptWith(
        new ChangeSet(comparison, {
          ...candidates.scope,
          includes: ({ place }) => reaching?.has(place) ?? true,
          hidden: true,
        }),
      );
      if (!search.outcome(attempt.set.changes)?.mends) attempt = narrow;
    }
    const result = search.run(attempt.set.changes);
    return this.answer(attempt.set, symptoms[0], result, {
      candidates: candidates.changes.length,
      replays: search.replays,
    });
  }

  /** The changes that the outputs depend on in either run. */
  private candidates(outputs: readonly SharedOutput[]): ChangeSet {
    const { comparison, scan } = this;
    const [good, bad] = SIDES.map((side): BitSet =>
      scan.cone(
        side,
        outputs.map(({ [side]: place }) => ({ regions: [regionOfPlace(place)], position: place.position })),
      ),
    );
    const reaching = scan.reaching(outputs);
    const scope: Scope = {
      reaching,
      includes: ({ a, b }) => (a !== null && good.has(a.id)) || (b !== null && bad.has(b.id)),
      hidden: false,
      lastFrame: outputs[0].frame ?? comparison.frameCount - 1,
      isHeld: !reaching || reaching.size <= scan.budget,
    };
    const atHand = (scan.atHand = { a: new Map<number, Event>(), b: new Map<number, Event>() });
    return new ChangeSet(comparison, scope, ({ events }) => {
      for (const side of reaching && scope.isHeld ? SIDES : [])
        for (const event of events[side])
          if ((side === 'a' ? good : bad).has(event.id)) atHand[side].set(event.id, event);
    });
  }

  private answer(
    set: ChangeSet,
    worst: Symptom,
    { findings, isProved, isCut }: SearchResult,
    counts: Pick<BisectResult, 'candidates' | 'replays'>,
  ): BisectResult {
    const { comparison } = this;
    const { images } = this.options;
    const report = reportOutput(comparison, worst.output, worst.found);
    const output =
      images === undefined
        ? report
        : { ...report, images: writeOutputImages(images, report, worst.surfaces, ['good', 'bad']) };
    const subject = outputText(comparison, worst.output);
    const settled = isProved || isCut ? findings.filter(({ isSettled }) => isSettled) : [];
    const total = findings.reduce((sum, { weight }) => sum + weight, 0);
    new CulpritWriter(comparison, set).prepare(findings.map(({ changes }) => changes));
    const culprits = this.ranked(set, settled, (weight) => (total > 0 ? weight / total : 1 / findings.length));
    const open = findings.filter((finding) => !settled.includes(finding));
    const suspects = this.ranked(set, open, () => null).slice(0, MOST_SUSPECTS);
    const hints = [
      ...([...culprits, ...suspects].some(({ followsClock }) => followsClock) ? [CLOCK_HINT] : []),
      ...(isCut ? ['--max-replays lets the search go on, and --region or --resource gives it less to explain.'] : []),
    ];
    const common = { ...counts, output, culprit: culprits[0] ?? null, culprits, suspects, complete: !isCut, hints };

    if (isCut && (open.length > 0 || !isProved)) {
      const left = open.reduce((sum, { changes }) => sum + changes.length, 0);
      const sentence =
        `The search stopped at its budget of ${counted(counts.replays, 'replay')}` +
        (left > 0 ? `, with ${counted(left, 'change')} not yet told apart` : '') +
        (culprits.length > 0 ? `. Each culprit alters ${subject}, but others may too.` : '.');
      return { ...common, verdict: culprits.length > 0 ? 'found' : 'unexplained', sentence };
    }
    if (!isProved) {
      const sentence = `No culprit: no change to an event explains ${subject}. Compare how the resources are created.`;
      return { ...common, verdict: 'unexplained', sentence };
    }
    const undone = culprits.length === 1 ? 'this change' : `these ${counted(culprits.length, 'change')}`;
    const caveat = worst.found.unknown > 0 ? ', wherever it is known' : '';
    const budget = isCut ? ' The search stopped at its budget before it had shown that each is needed.' : '';
    return {
      ...common,
      verdict: 'found',
      sentence: `With ${undone} undone, ${subject} is as in GOOD${caveat}.${budget}`,
    };
  }

  private ranked(set: ChangeSet, findings: readonly Finding[], shareOf: (weight: number) => number | null): Culprit[] {
    const { images: folder } = this.options;
    const writer = new CulpritWriter(this.comparison, set);
    const ranked = findings
      .map(({ changes, weight }) => ({ lead: changes[0], weight, culprit: writer.culprit(changes, shareOf(weight)) }))
      .sort(
        (x, y) =>
          +x.culprit.followsClock - +y.culprit.followsClock || y.weight - x.weight || x.culprit.event - y.culprit.event,
      );
    const pictured = ranked
      .slice(0, MOST_SUSPECTS)
      .flatMap(({ lead, culprit }): Change[] => (culprit.share === null ? [] : [lead]));
    const pairs = set.explain(pictured).map(({ first }) => first.site.pair);
    const images = folder === undefined ? [] : culpritImages(this.scan, pairs, folder);
    return ranked.map(({ culprit }, rank) => (images[rank] ? { ...culprit, images: images[rank] } : culprit));
  }

  private withoutSymptom({ unknown, unmatched, compared }: Diagnosis): BisectResult {
    const { comparison } = this;
    if (unknown) {
      const set = this.candidates([unknown.output]);
      const candidates = set.changes.toSorted((x, y) => +x.followsClock - +y.followsClock);
      const identities = new CulpritWriter(comparison, set).identitiesOf(candidates.slice(0, MOST_SUSPECTS));
      const distinct = new Map(identities.map((identity, i) => [identity, candidates[i]]));
      return {
        ...NOTHING_FOUND,
        verdict: 'unknown',
        suspects: this.ranked(
          set,
          [...distinct.values()].map((change) => ({ changes: [change], weight: 0, isSettled: false })),
          () => null,
        ),
        output: reportOutput(comparison, unknown.output, unknown.found),
        candidates: candidates.length,
        sentence: `No culprit can be proved: ${outputText(comparison, unknown.output)} depends on work that cannot be executed.`,
      };
    }
    if (unmatched) {
      const sentence = `No culprit: ${compared > 0 ? 'the outputs that both traces have in one size and format are the same' : 'the traces have no output in one size and format'}.`;
      return {
        ...NOTHING_FOUND,
        verdict: 'unexplained',
        output: reportOutput(comparison, unmatched, NO_DIFFERENCES),
        sentence,
      };
    }
    if (compared === 0) {
      const sentence =
        'No answer: there is nothing to compare, since the traces present, read back and write nothing in common.';
      return { ...NOTHING_FOUND, verdict: 'unknown', sentence };
    }
    const mayDifferElsewhere = this.options.resource === undefined && this.scan.hasDifferingEffects;
    const hint = mayDifferElsewhere ? ' Other resources may differ: diff lists them, and --resource explains one.' : '';
    const sentence = `No culprit: no difference between the traces reaches the output.${hint}`;
    return { ...NOTHING_FOUND, verdict: 'same', sentence };
  }
}

/** Finds the changes from a good run (`a`) to a bad one (`b`) that cause the difference in their output. */
export function bisectPair(comparison: RunComparison, replayer: Replayer, options: BisectOptions = {}): BisectResult {
  const scan = new PairScan(comparison, replayer);
  try {
    for (const frame of comparison.frames()) {
      options.progress?.(frame.index / comparison.frameCount);
      scan.add(frame);
    }
    return new PairBisect(scan, options).run();
  } finally {
    scan.close();
  }
}
