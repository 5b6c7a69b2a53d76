import { bisectPair, type BisectResult } from '../analysis/bisect/bisect-pair.js';
import { Comparison } from '../analysis/diff/comparison.js';
import { diff as diffComparison, type DiffResult } from '../analysis/diff/diff.js';
import { loadSubject } from '../analysis/diff/subject.js';
import type { Leniency } from '../analysis/diff/texels.js';
import { withReplayer, type Replayer } from '../replay/replayer.js';
import { settingsOf, withReader, type ReplayOptions, type Trace } from './trace.js';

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
}

function comparing<T>(
  a: Trace,
  b: Trace,
  options: ReplayOptions,
  use: (comparison: Comparison, replayer: Replayer) => T,
): T {
  return withReader(a.path, (first) =>
    withReader(b.path, (second) => {
      const comparison = new Comparison(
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
export function bisect(good: Trace, bad: Trace, options: BisectOptions = {}): BisectResult {
  return comparing(good, bad, options, (comparison, replayer) => bisectPair(comparison, replayer, options));
}
