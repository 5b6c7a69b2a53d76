import { bisectCondition, type ConditionOptions, type ConditionResult } from '../analysis/bisect/bisect-condition.js';
import { bisectPair, type BisectResult } from '../analysis/bisect/bisect-pair.js';
import { chooseCondition, type ConditionChoice } from '../analysis/bisect/choose-condition.js';
import { RunComparison } from '../analysis/diff/comparison.js';
import { diff as diffComparison, type DiffResult } from '../analysis/diff/diff.js';
import { loadSubject } from '../analysis/diff/subject.js';
import type { Leniency } from '../analysis/diff/texels.js';
import { withRun } from '../replay/long/run-cache.js';
import { withReplayer, type Replayer } from '../replay/replayer.js';
import { withReader } from '../trace/reader.js';
import { settingsOf, type ReplayOptions, type Trace } from './trace.js';

/** `skip` and `set` change the second trace. */
interface CompareOptions extends ReplayOptions, Leniency {
  /** Judges only the final contents of this resource, given by debug name or as "#id". */
  readonly resource?: string;
  /** A folder to write images to. */
  readonly images?: string;
}

export interface DiffOptions extends CompareOptions {
  /** Calls and state that differ count too, even where the contents do not. */
  readonly strict?: boolean;
}

export interface BisectOptions extends CompareOptions {
  /** Judges what this frame presents. */
  readonly frame?: number;
  /** The search stops after so many replays, with what it has by then. */
  readonly maxReplays?: number;
}

/** For a bisect of one trace. */
export interface BisectCondition extends ReplayOptions, ConditionChoice, Omit<ConditionOptions, 'onReplay'> {}

function comparing<T>(
  a: Trace,
  b: Trace,
  options: ReplayOptions,
  use: (comparison: RunComparison, replayer: Replayer) => T,
): T {
  return withReader(a.path, (first) =>
    withReader(b.path, (second) => {
      const comparison = new RunComparison(
        loadSubject(first, { quirks: options.quirks }),
        loadSubject(second, settingsOf(options)),
      );
      return withReplayer(options, (replayer) => use(comparison, replayer));
    }),
  );
}

/** As `clearcut diff --json`. */
export function diff(a: Trace, b: Trace, options: DiffOptions = {}): DiffResult {
  return comparing(a, b, options, (comparison, replayer) => diffComparison(comparison, replayer, options));
}

/** As `clearcut bisect GOOD BAD --json`. */
export function bisect(good: Trace, bad: Trace, options?: BisectOptions): BisectResult;
/** As `clearcut bisect TRACE CONDITION --json`. */
export function bisect(trace: Trace, condition: BisectCondition): ConditionResult;
export function bisect(
  first: Trace,
  second: Trace | BisectCondition = {},
  options: BisectOptions = {},
): BisectResult | ConditionResult {
  if ('path' in second)
    return comparing(first, second, options, (comparison, replayer) => bisectPair(comparison, replayer, options));
  const condition = chooseCondition(second, (option) => option);
  return withReader(first.path, (reader) =>
    withRun(reader, settingsOf(second), (run) =>
      withReplayer(second, (replayer) => bisectCondition(run, replayer, condition, second)),
    ),
  );
}
