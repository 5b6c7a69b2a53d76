import type { Op } from '../../ops/op.js';
import { Dataflow } from '../../replay/dataflow.js';
import type { Moment } from '../../replay/replayer.js';
import type { Timeline } from '../../replay/timeline.js';
import { isSwapEffect, ownOps } from '../diff/op-comparer.js';
import type { DiscardOp } from '../../ops/op.js';

/** The ops that some events are to have in place of their own. The key may be one past the last event. */
export type Rewrites = ReadonlyMap<number, readonly Op[]>;

/**
 * The contents after `position` events, had some done other things. It shares every version that the rewrites do not
 * reach with the timeline, and so with its checkpoints.
 */
export function rerun(timeline: Timeline, rewrites: Rewrites, position: number): Moment {
  const { events, steps } = timeline;
  let start = position;
  for (const id of rewrites.keys()) start = Math.min(start, id);
  const dataflow = new Dataflow(timeline.before(start));

  // A swap effect waits for its buffer's next use. A rewrite may use it sooner, so here it follows its Present at once.
  const swapEffects = new Map<number, Op[]>();
  for (let id = start; id < position; id++) {
    for (const op of events[id].ops.filter(isSwapEffect) as DiscardOp[]) {
      const due = Math.max(start, op.cause! + 1);
      swapEffects.set(due, [...(swapEffects.get(due) ?? []), op]);
    }
  }

  for (let id = start; id < position; id++) {
    const step = steps[id];
    const rewritten = rewrites.get(id);
    const early = swapEffects.get(id);
    if (rewritten || early || step?.ops.some(isSwapEffect))
      dataflow.add(id, [...(early ?? []), ...(rewritten ?? ownOps(events[id]))]);
    else if (step) dataflow.repeat(step);
  }
  if (position === events.length) dataflow.add(position, rewrites.get(position) ?? []);
  return dataflow;
}
