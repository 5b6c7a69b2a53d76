import type { Op } from '../../ops/op.js';
import { Dataflow } from '../../replay/dataflow.js';
import type { Moment } from '../../replay/replayer.js';
import type { Timeline } from '../../replay/timeline.js';
import { isSwapEffect, ownOps } from '../diff/op-comparer.js';
import type { DiscardOp } from '../../ops/op.js';

/** The ops that some events are to have in place of their own. */
export type Rewrites = ReadonlyMap<number, readonly Op[]>;

/**
 * The contents after `position` events, had some done other things. It shares every version that the rewrites do not
 * reach with the timeline, and so with its checkpoints.
 */
export function rerun(timeline: Timeline, rewrites: Rewrites, position: number): Moment {
  let start = position;
  for (const id of rewrites.keys()) start = Math.min(start, id);
  const dataflow = new Dataflow(timeline.before(start));

  const [first, end] = [timeline.indexOf(start), timeline.indexOf(position)];
  const events = timeline.events.slice(first, end);

  // A swap effect waits for its buffer's next use. A rewrite may use it sooner, so here it follows its Present at once.
  const swapEffects = new Map<number, Op[]>();
  for (const { id, ops } of events) {
    for (const op of ops.filter(isSwapEffect) as DiscardOp[]) {
      const due = Math.max(start, op.cause! + 1);
      const at = timeline.holds(due) ? due : id;
      swapEffects.set(at, [...(swapEffects.get(at) ?? []), op]);
    }
  }

  events.forEach((event, i) => {
    const [{ id }, step] = [event, timeline.steps[first + i]];
    const [rewritten, early] = [rewrites.get(id), swapEffects.get(id)];
    for (const version of timeline.gapBefore(id)) dataflow.setVersion(version);
    if (rewritten || early || step?.ops.some(isSwapEffect))
      dataflow.add(id, [...(early ?? []), ...(rewritten ?? ownOps(event))]);
    else if (step) dataflow.repeat(step);
  });
  return dataflow;
}
