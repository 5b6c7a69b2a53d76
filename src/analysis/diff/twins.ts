import type { Op } from '../../ops/op.js';
import type { Step, Version } from '../../replay/dataflow.js';
import type { RunComparison } from './comparison.js';
import { PairMemo } from './pair-memo.js';
import { areEqualStandIns } from './stand-ins.js';

const isBuffer = ({ subresource }: Version): boolean => subresource.resource.dimension === 'buffer';

/** What it will do cannot be seen from outside. */
const isOpaque = (op: Op): boolean => op.kind === 'indirect' || (op.kind === 'unknown' && !op.driverChosen);

/** Knows which versions of two runs the same ops made from the same inputs, so that they are equal without a replay. */
export class Twins {
  private readonly steps = new WeakMap<Step, Step>();
  private readonly judged = new PairMemo<boolean>();
  private readonly placementsDiffer: boolean;

  constructor(private readonly comparison: RunComparison) {
    const { matches } = comparison;
    this.placementsDiffer = [...matches].some(
      ([{ placement: x }, { placement: y }]) => x?.offset !== y?.offset || (x && matches.get(x.heap) !== y?.heap),
    );
  }

  are(a: Version, b: Version): boolean {
    const [x, y] = [a.subresource, b.subresource];
    if (a === b || areEqualStandIns(x.resource, y.resource)) return true;
    if (
      this.comparison.matches.get(x.resource) !== y.resource ||
      x.plane !== y.plane ||
      x.mip !== y.mip ||
      x.slice !== y.slice
    )
      return false;
    if (!a.step) return !b.step && x.resource.initial === y.resource.initial;
    return this.steps.get(a.step) === b.step;
  }

  /** Give it the steps of each pair in order. */
  note(first: Step, second: Step): void {
    // Placed buffers share a version with their neighbours.
    if (this.placementsDiffer && (first.tables.length > 0 || [...first.inputs, ...first.outputs].some(isBuffer)))
      return;
    if (first.ops.some(isOpaque)) return;
    if (
      this.all(first.inputs, second.inputs) &&
      this.shared(first.tables, second.tables, (x, y) => this.shared(x, y, (p, q) => this.all(p, q))) &&
      this.comparison.ops.sameOps(first.ops, second.ops)
    ) {
      this.steps.set(first, second);
    }
  }

  private all(a: readonly Version[], b: readonly Version[]): boolean {
    return a.length === b.length && a.every((version, i) => this.are(version, b[i]));
  }

  /** For lists of what many steps share, so that each pair is judged once. */
  private shared<T extends object>(a: readonly T[], b: readonly T[], judge: (x: T, y: T) => boolean): boolean {
    return a.length === b.length && a.every((x, i) => this.judged.get(x, b[i], () => judge(x, b[i])));
  }
}
