import type { BitSet } from '../../io/bit-set.js';
import { groupBy } from '../../io/group-by.js';
import type { Op } from '../../ops/op.js';
import { LedgerWriter } from '../../replay/long/ledger.js';
import { slice } from '../../replay/long/slice.js';
import type { PairedFrame } from '../diff/comparison.js';
import { ownOps } from '../diff/op-comparer.js';
import type { SharedOutput } from '../diff/outputs.js';
import { regionOfPlace, Scan } from '../diff/scan.js';
import { CallTally } from '../diff/unrelated.js';

/** A scan that also learns what the bad run's outputs could depend on, whichever changes are undone. */
export class PairScan extends Scan {
  readonly calls = new CallTally();
  hasDifferingEffects = false;
  /**
   * The bad run's swap effects, by the place of the pair that follows their Present. They wait for their buffer's next
   * use, but an undone change may use it sooner, so in a replay they come at once.
   */
  readonly swapEffects = new Map<number, readonly Op[]>();
  private readonly byNextEvent = new Map(
    groupBy(this.comparison.b.survey.swapEffects, ({ op }) => op.cause).map((all) => [
      all[0].op.cause! + 1,
      all.map(({ op }) => op),
    ]),
  );
  /** By the places of pairs, in the resources of the bad run. */
  private readonly either = new LedgerWriter((resource) => this.comparison.matches.get(resource) ?? resource);

  override add(frame: PairedFrame): void {
    super.add(frame);
    const { comparison } = this;
    this.calls.add(frame);
    for (const pair of frame.pairs) {
      const { a, b, place, nextInB } = pair;
      this.hasDifferingEffects ||= comparison.effectDiffers(pair);
      const early = this.byNextEvent.get(nextInB) ?? [];
      if (this.byNextEvent.delete(nextInB)) this.swapEffects.set(place, early);
      if (comparison.isHeld || !(early.length || a?.ops.length || b?.ops.length)) continue;
      this.either.addEither(place, [...early, ...(a ? ownOps(a) : [])], [...early, ...(b ? ownOps(b) : [])]);
    }
  }

  /** The places of the pairs that may reach some outputs. Null for all, where the runs are short. */
  reaching(outputs: readonly SharedOutput[]): BitSet | null {
    const goals = outputs.map(({ b, pairsBefore }) => ({ regions: [regionOfPlace(b)], position: pairsBefore }));
    return this.comparison.isHeld ? null : slice(this.either.finish(), { goals }).events;
  }

  override close(): void {
    super.close();
    this.either.finish().blocks.close();
  }
}
