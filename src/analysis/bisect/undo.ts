import { accessesOf } from '../../ops/accesses.js';
import type { Op } from '../../ops/op.js';
import { isWork } from '../../ops/work.js';
import { Dataflow, type Moment, type Step } from '../../replay/dataflow.js';
import { RollingDataflow } from '../../replay/long/rolling-dataflow.js';
import type { Change, Edit } from '../changes/change.js';
import { leftOutBy } from '../diff/left-out.js';
import { isSwapEffect, ownOps } from '../diff/op-comparer.js';
import type { Pair } from '../diff/pairs.js';
import type { ChangeSet } from './change-set.js';
import type { PairScan } from './pair-scan.js';

/** `good` is the same op of the good run, in the resources of the bad one. */
function edited(op: Op, edits: readonly Edit[], good: () => Op): Op {
  if (isWork(op)) return edits.reduce((work, { undo }) => undo(work), op);
  if (op.kind !== 'indirect') return op;
  return {
    ...op,
    accesses: [...op.accesses, ...accessesOf(good())],
    expand: (inputs) => op.expand(inputs).map((inner) => edited(inner, edits, good)),
  };
}

/** What one event of the bad run does in a replay. */
interface Deed {
  readonly event: number;
  readonly ops: Op[];
  /** It does what it did in the trace, but for when swap effects come. */
  isAsBefore: boolean;
}

/** Turns changes back, by giving the bad run what the good one did there. */
export class Undoer {
  /** The steps with no change undone, if they may be held. A replay shares all that its changes do not reach. */
  private readonly unchanged = new Map<number, Step>();

  /** Replays end after `position` events of the bad run. */
  constructor(
    private readonly scan: PairScan,
    private readonly set: ChangeSet,
    private readonly position: number,
  ) {
    const dataflow = new Dataflow();
    for (const { event, ops, isAsBefore } of set.scope.isHeld ? this.deeds([]) : []) {
      const known = scan.steps.b.get(event);
      // A step of the trace holds its swap effects where they were.
      const isSame = isAsBefore && known && ![...known.ops, ...ops].some(isSwapEffect);
      const step = isSame ? dataflow.repeat(known) : dataflow.add(event, ops);
      if (step && isAsBefore) this.unchanged.set(event, step);
    }
  }

  /** The contents of the bad run with some changes undone. */
  replay(undone: readonly Change[]): Moment {
    if (!this.set.scope.isHeld) return this.stream(undone);
    const dataflow = new Dataflow();
    for (const { event, ops, isAsBefore } of this.deeds(undone)) {
      const step = isAsBefore && this.unchanged.get(event);
      if (step) dataflow.repeat(step);
      else dataflow.add(event, ops);
    }
    return dataflow;
  }

  private stream(undone: readonly Change[]): Moment {
    const dataflow = new RollingDataflow(this.scan.replayer);
    for (const { event, ops } of this.deeds(undone)) {
      dataflow.add(event, ops);
      if (dataflow.backlog > this.scan.backlog) dataflow.settle();
    }
    dataflow.settle();
    return dataflow;
  }

  /** What is put back before an event becomes part of it. The last may be one past the last event. */
  private *deeds(undone: readonly Change[]): Generator<Deed> {
    const { comparison, swapEffects } = this.scan;
    const end = this.position === comparison.b.run.eventCount ? Infinity : this.position;
    const find = this.set.finder(undone);
    let deed = null as Deed | null;
    for (const excerpt of this.set.excerpts()) {
      const edits = new Map<Pair, (Edit | null)[]>();
      for (const [, { site }] of find(excerpt))
        if (!edits.get(site.pair)?.push(site.edit)) edits.set(site.pair, [site.edit]);
      for (const pair of excerpt.pairs) {
        if (pair.nextInB >= end) break;
        // With an overwrite undone, the bad run needs the contents that its capture left out.
        const own = leftOutBy(comparison, pair) === 'b' && comparison.effectDiffers(pair) ? [null] : edits.get(pair);
        const early = swapEffects.get(pair.place);
        if (!own && !early && !pair.b?.ops.length) continue;
        if (deed && deed.event !== pair.nextInB) yield deed;
        if (deed?.event !== pair.nextInB) deed = { event: pair.nextInB, ops: [], isAsBefore: true };
        deed.ops.push(...(early ?? []), ...(own ? this.opsOf(pair, own) : pair.b ? ownOps(pair.b) : []));
        deed.isAsBefore &&= !own;
      }
    }
    if (deed) yield deed;
  }

  private opsOf({ a, b }: Pair, all: readonly (Edit | null)[]): readonly Op[] {
    const { ops } = this.scan.comparison;
    const good = a ? ownOps(a) : [];
    const edits = all.filter((edit) => edit !== null);
    if (edits.length < all.length) return ops.translate(good);
    edits.sort((x, y) => Number(x.replacesShader) - Number(y.replacesShader));
    const byOp = new Map<number, Edit[]>();
    for (const edit of edits) if (!byOp.get(edit.op)?.push(edit)) byOp.set(edit.op, [edit]);
    return ownOps(b!).map((op, i) => (byOp.has(i) ? edited(op, byOp.get(i)!, () => ops.translate(good[i])) : op));
  }
}
