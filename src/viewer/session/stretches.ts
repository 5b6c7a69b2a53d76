// The page lists a long trace a few frames at a time, so that neither it nor the server holds a row for every event.
import { BitSet } from '../../io/bit-set.js';
import type { Run } from '../../replay/long/run.js';
import type { Event } from '../../runtime/event.js';
import type { Stretch } from '../protocol.js';

/** A stretch ends with the frame in which it reaches so many events. */
const STRETCH_EVENTS = 20_000;

export function stretchesOf({ frameCount, outline: { frameStarts } }: Run): Stretch[] {
  const stretches: Stretch[] = [];
  for (let [firstFrame, frame] = [0, 0]; frame < frameCount; frame++) {
    const [first, end] = [frameStarts[firstFrame], frameStarts[frame + 1]];
    if (end - first < STRETCH_EVENTS && frame + 1 < frameCount) continue;
    stretches.push({ first, end, firstFrame, lastFrame: frame });
    firstFrame = frame + 1;
  }
  return stretches;
}

/** The one that holds an event, or else the last. */
export function stretchAt(run: Run, event: number = 0): Stretch {
  const all = stretchesOf(run);
  return all.find(({ end }) => event < end) ?? all.at(-1) ?? { first: 0, end: 0, firstFrame: 0, lastFrame: 0 };
}

export function eventsIn(run: Run, ranges: readonly Pick<Stretch, 'first' | 'end'>[]): Iterable<Event> {
  const wanted = new BitSet();
  for (const { first, end } of ranges) wanted.addRange(first, end);
  return run.events(wanted);
}
