import type { Op } from '../../ops/op.js';
import type { Comparison } from '../diff/comparison.js';
import { ownOps } from '../diff/op-comparer.js';
import type { Pair } from '../diff/pairs.js';
import { valueAt, type Change, type Path } from './changes.js';
import type { Rewrites } from './rerun.js';

function withValue<T>(root: T, [key, ...rest]: Path, value: unknown): T {
  const copy = (Array.isArray(root) ? [...root] : { ...root }) as Record<string | number, unknown>;
  copy[key] = rest.length === 0 ? value : withValue(copy[key], rest, value);
  return copy as T;
}

/** Turns changes back, by giving the bad run what the good one did there. */
export class Undoer {
  private readonly order = new Map<Pair, number>();
  /** For each pair, its event in the bad run or, where that has none, the next one. */
  private readonly badEvents: number[] = [];

  constructor(private readonly comparison: Comparison) {
    let next = 0;
    comparison.pairs.forEach((pair, index) => {
      this.order.set(pair, index);
      this.badEvents.push(pair.b ? next++ : next);
    });
  }

  badEventOf(pair: Pair): number {
    return pair.b?.id ?? this.badEvents[this.indexOf(pair)];
  }

  indexOf(pair: Pair): number {
    return this.order.get(pair)!;
  }

  rewrites(changes: readonly Change[]): Rewrites {
    const undone = new Map<Pair, readonly Op[]>();
    for (const { pairs, paths } of changes) {
      for (const pair of pairs) {
        const good = pair.a ? this.comparison.ops.translate(ownOps(pair.a)) : [];
        if (!paths) undone.set(pair, good);
        else {
          const ops = undone.get(pair) ?? ownOps(pair.b!);
          undone.set(
            pair,
            ops.with(
              -1,
              paths.reduce((op, path) => withValue(op, path, valueAt(good.at(-1), path)), ops.at(-1)!),
            ),
          );
        }
      }
    }

    const { events } = this.comparison.b.timeline;
    const rewrites = new Map<number, readonly Op[]>();
    // Last first, so that what is put back before an event goes in front of what is there.
    for (const [pair, ops] of [...undone].sort(([x], [y]) => this.indexOf(y) - this.indexOf(x))) {
      const id = this.badEventOf(pair);
      const rest = pair.b ? [] : (rewrites.get(id) ?? (events[id] ? ownOps(events[id]) : []));
      rewrites.set(id, [...ops, ...rest]);
    }
    return rewrites;
  }
}
