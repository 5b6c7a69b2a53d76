import type { Fetch } from '../../gpu/gpu.js';
import { fetchesAsItRuns } from '../../gpu/shader/bind.js';
import { stagesOfOp } from '../../ops/work.js';
import { replayAll, type ReplayAllOptions } from '../../replay/replay-all.js';
import type { Event } from '../../runtime/event.js';
import type { Runtime } from '../../runtime/runtime.js';
import type { Call } from '../../trace/call.js';
import type { Doubts } from './doubts.js';
import type { Inspector, Step } from './inspector.js';
import type { Follower } from './shaders/follower.js';
import { accessesOfFetch, accessesWithoutArrays, possibleTouches } from './touches.js';

export interface PassOptions extends ReplayAllOptions {
  /** For the second replay. */
  readonly settling?: { readonly doubts: Doubts; readonly follower: Follower };
}

/** Replays calls under some inspectors, and gives how many there were. */
export function runPass(
  calls: Iterable<Call>,
  options: PassOptions,
  create: (runtime: Runtime) => Inspector[],
): number {
  const { settling } = options;
  let inspectors: Inspector[] = [];
  const having = (hook: keyof Inspector): Inspector[] => inspectors.filter((each) => each[hook]);
  let [onEvent, beforeOp, afterOp]: Inspector[][] = [];
  let count = 0;
  let event: Event;
  const running: Step[] = [];
  const fetches: Fetch[] = [];

  function* watched(): Generator<Call> {
    const [before, after] = [having('beforeCall'), having('afterCall')];
    for (const call of calls) {
      if (settling?.doubts.areSettled(call.index, event?.id ?? -1) && !settling.follower.isWaiting) return;
      count++;
      for (const each of before) each.beforeCall!(call);
      yield call;
      for (const each of after) each.afterCall!(call);
    }
  }

  replayAll(watched(), {
    ...options,
    // The inspectors follow such values themselves.
    zerosUnwritten: true,
    onStart(runtime) {
      inspectors = create(runtime);
      [onEvent, beforeOp, afterOp] = [having('event'), having('beforeOp'), having('afterOp')];
    },
    onEvent(next) {
      event = next;
      for (const each of onEvent) each.event!(next);
    },
    onFetch(fetch) {
      fetches.push(fetch);
      const step = running.at(-1);
      if (step) for (const each of inspectors) each.fetched?.(accessesOfFetch(fetch), step);
    },
    observer: {
      before(op, id, emulator) {
        const accesses = accessesWithoutArrays(op);
        const step = { op, accesses, event, emulator, followed: settling?.doubts.events.has(id) ?? false };
        running.push(step);
        for (const each of beforeOp) each.beforeOp!(step);
        fetches.length = 0;
      },
      after(op, _id, { gpu }) {
        const stages = stagesOfOp(op);
        const followed = settling?.follower.finish();
        // What such a shader fetches is known only once it has run.
        if (stages.some(fetchesAsItRuns)) gpu.flush();
        const step = running.pop()!;
        const touches = settling ? followed! : possibleTouches(stages, fetches);
        const done =
          fetches.length > 0
            ? { ...step, accesses: [...step.accesses, ...fetches.splice(0).flatMap(accessesOfFetch)] }
            : step;
        for (const each of afterOp) each.afterOp!(done, touches);
      },
    },
    onEnd() {
      for (const each of inspectors) each.end?.();
    },
  });
  return count;
}
