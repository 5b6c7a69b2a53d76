import type { Surface } from '../../images/surface.js';
import { remove } from '../../io/file-system.js';
import { SpooledList } from '../../io/spooled-list.js';
import type { Replayer } from '../../replay/replayer.js';
import { sightings } from '../changes/changes.js';
import { CLOCK_HINT } from '../changes/clock.js';
import { Context } from '../changes/context.js';
import { ChangeLister, type EventChange } from './call-changes.js';
import type { RunComparison, PairedFrame } from './comparison.js';
import { writeOutputImages } from './output-images.js';
import { reportOutput, type OutputReport } from './output-report.js';
import { isShared, readOutput, repeatFinder, type Output } from './outputs.js';
import { namedOutputs, resultOutputs } from './results.js';
import { Scan } from './scan.js';
import { Tandem } from './tandem.js';
import { compareTexels, NO_DIFFERENCES, type Leniency } from './texels.js';
import { CallTally, unrelatedText } from './unrelated.js';

export interface DiffOptions extends Leniency {
  /** Compares only the final contents of this resource, given by debug name or id. */
  readonly resource?: string;
  /** Calls that differ count too, even where the contents do not. */
  readonly strict?: boolean;
  /** A folder for images of what differs. */
  readonly images?: string;
  readonly progress?: (share: number) => void;
}

/** The lists of changes grow with the traces, so a command keeps them on disk. */
export interface DiffResult<List = readonly EventChange[]> {
  /** False for "unknown" too. */
  readonly same: boolean;
  readonly verdict: 'same' | 'different' | 'unknown';
  readonly calls: List;
  readonly states: List;
  /** The subresources that differ or hold unknown texels. */
  readonly resources: readonly OutputReport[];
  /** How many subresources were compared, over all presents and readbacks and the end. */
  readonly compared: number;
  /** Values that the driver is free to choose. */
  readonly leftOut: number;
  /** The resources that only one run has, which count only through their effects. */
  readonly extras: readonly string[];
  /** The traces seem to be of different programs, in words. */
  readonly unrelated: string | null;
  /** Advice on how to get a better answer. */
  readonly hints: readonly string[];
}

export const MOST_IMAGES = 24;

const ORDER: readonly Output['via'][] = ['present', 'readback', 'end'];

/** Compares outputs as they come, and reports them with the presented ones first. */
class OutputJudge {
  compared = 0;
  leftOut = 0;
  private readonly reports: OutputReport[] = [];
  private readonly pictured = { present: 0, readback: 0, end: 0 };

  constructor(
    private readonly comparison: RunComparison,
    private readonly options: DiffOptions,
  ) {}

  /** Says whether some texels differ. An output that only one run has comes with no surfaces. */
  judge(output: Output, surfaces: readonly [Surface, Surface] | null): boolean {
    const { comparison, options, pictured } = this;
    this.compared++;
    const found = surfaces ? compareTexels(...comparison.addresses.reconcile(surfaces), options) : NO_DIFFERENCES;
    this.leftOut += found.leftOut;
    if (surfaces && found.count + found.unknown === 0) return false;
    const report = reportOutput(comparison, output, found);
    const ahead = ORDER.slice(0, ORDER.indexOf(output.via) + 1).reduce((sum, via) => sum + pictured[via], 0);
    const folder = surfaces && ahead < MOST_IMAGES ? options.images : undefined;
    if (folder !== undefined) pictured[output.via]++;
    this.reports.push(
      folder === undefined ? report : { ...report, images: writeOutputImages(folder, report, surfaces!, ['a', 'b']) },
    );
    return found.count > 0;
  }

  /** Later frames may have pushed some readbacks out of the first few, whose images are then removed. */
  finish(): OutputReport[] {
    const kept = new Set<string>();
    let count = 0;
    return ORDER.flatMap((via) => this.reports.filter((report) => report.via === via)).map((report) => {
      const { images, ...bare } = report;
      const isKept = images !== undefined && count++ < MOST_IMAGES;
      for (const path of Object.values(images ?? {})) {
        if (isKept) kept.add(path);
        else if (!kept.has(path)) remove(path);
      }
      return isKept ? report : bare;
    });
  }
}

/** Gives a test of whether some change in the frame that the context is at follows the clock. */
function clockTest(context: Context, { pairs }: PairedFrame): () => boolean {
  const still = context.frozen();
  return () => {
    for (const one of sightings(
      still,
      pairs.filter(({ b }) => b),
    ))
      if ('followsClock' in one && one.followsClock) return true;
    return false;
  };
}

/** Like `diff`, with the lists of changes on disk where they are long. Close both after use. */
export function diffSpooled(
  comparison: RunComparison,
  replayer: Replayer,
  options: DiffOptions = {},
): DiffResult<SpooledList<EventChange>> {
  const { resource } = options;
  const context = new Context(comparison);
  const lister = new ChangeLister(context, new SpooledList(), new SpooledList());
  const [judge, tally, isRepeat] = [new OutputJudge(comparison, options), new CallTally(), repeatFinder()];
  const examine = (output: Output): boolean =>
    !isRepeat(output) && judge.judge(output, isShared(output) ? readOutput(replayer, output) : null);
  // One resource is worked out afterwards, from just the events that it depends on.
  const scan = resource === undefined ? null : new Scan(comparison, replayer);
  const tandem = scan?.tandem ?? new Tandem(comparison, replayer);
  // A clock differs in every frame, so the last that differs is enough to look at.
  const clockTests: Partial<Record<'lastPresented' | 'lastDiffering', () => boolean>> = {};
  let extras: readonly Output[] = [];
  try {
    for (const frame of context.frames()) {
      options.progress?.(frame.index / comparison.frameCount);
      if (frame.events.b.at(-1)?.kind === 'present') clockTests.lastPresented = clockTest(context, frame);
      if (scan) scan.add(frame);
      else
        for (const output of tandem.advance(frame))
          if (examine(output) && output.via === 'present') clockTests.lastDiffering = clockTests.lastPresented;
      lister.add(frame.pairs);
      tally.add(frame);
    }
    if (scan) {
      const outputs = namedOutputs(tandem, resource!);
      for (const output of outputs) if (!isShared(output)) judge.judge(output, null);
      for (const [output, surfaces] of scan.read(outputs.filter(isShared))) judge.judge(output, surfaces);
    } else {
      const results = resultOutputs(tandem);
      results.outputs.forEach(examine);
      extras = results.extras;
    }
  } catch (error) {
    for (const list of [lister.calls, lister.states]) list.close();
    throw error;
  } finally {
    scan?.close();
  }

  const [{ calls, states }, resources] = [lister, judge.finish()];
  const differs =
    resources.some(({ count, a, b }) => count > 0 || a === null || b === null) ||
    (options.strict && calls.length + states.length > 0);
  const verdict = differs ? 'different' : resources.length > 0 || judge.compared === 0 ? 'unknown' : 'same';
  const unrelated = differs ? unrelatedText(comparison, tally) : null;
  const mayFollowClock = !unrelated && resources.some(({ count }) => count > 0);
  return {
    same: verdict === 'same',
    verdict,
    calls,
    states,
    resources,
    compared: judge.compared,
    leftOut: judge.leftOut,
    extras: extras.map(({ a, b }) => comparison.label((a ?? b)!.subresource.resource)),
    unrelated,
    hints: mayFollowClock && (clockTests.lastDiffering ?? clockTests.lastPresented)?.() ? [CLOCK_HINT] : [],
  };
}

/** Compares what two runs present and read back, and what they leave in the resources that they wrote. */
export function diff(comparison: RunComparison, replayer: Replayer, options: DiffOptions = {}): DiffResult {
  const result = diffSpooled(comparison, replayer, options);
  return { ...result, calls: result.calls.drain(), states: result.states.drain() };
}

/** The first so many of each list of `diff`, with no replay, and how many more there are in all. */
export function listChanges(
  comparison: RunComparison,
  most: number,
): Pick<DiffResult, 'calls' | 'states'> & { readonly omitted: number } {
  const context = new Context(comparison);
  const lister = new ChangeLister(context, new SpooledList(), new SpooledList());
  for (const { pairs } of context.frames()) lister.add(pairs);
  const [calls, states] = [lister.calls.drain(most), lister.states.drain(most)];
  return { calls, states, omitted: lister.calls.length + lister.states.length - calls.length - states.length };
}
