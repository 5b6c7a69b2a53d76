// Two runs of a program that animates by the clock differ in values that also differ from frame to frame in each.
import type { Event } from '../../runtime/event.js';
import type { Both, Pair, SideName } from '../diff/pairs.js';
import { isWork, stageNames, stageOf } from '../../ops/work.js';

export const CLOCK_HINT =
  'Some values differ from frame to frame as well as between the traces, as if they followed the clock. `capture --fixed-time` makes them the same in every run.';

/** A coarse timer may stand still for a frame or two. */
const NEIGHBOURS = [-1, 1, -2, 2, -3, 3];
export const CLOCK_REACH = Math.max(...NEIGHBOURS);

/** A value that many events have, one for each. */
export interface Series {
  /** It is looked for at the events with this method, or that run the shader with this hash. */
  readonly home: string;
  readonly name: string;
  valueAt(event: Event): string | undefined;
}

function homesOf({ call, ops }: Event): string[] {
  const hashes = ops
    .filter(isWork)
    .flatMap((work) => stageNames(work).flatMap((name) => stageOf(work, name)?.shader.hash ?? []));
  return [call.method, ...new Set(hashes)];
}

/** One frame of one run. */
export class FrameValues {
  private homes?: Map<string, Event[]>;
  private readonly values = new Map<string, ReadonlySet<string | undefined>>();

  constructor(private readonly events: readonly Event[]) {}

  of({ home, name, valueAt }: Series): ReadonlySet<string | undefined> {
    const key = `${home} ${name}`;
    if (!this.values.has(key)) this.values.set(key, new Set(this.at(home).flatMap((event) => valueAt(event) ?? [])));
    return this.values.get(key)!;
  }

  private at(wanted: string): readonly Event[] {
    if (!this.homes) {
      const homes = (this.homes = new Map<string, Event[]>());
      for (const event of this.events)
        for (const home of homesOf(event)) if (!homes.get(home)?.push(event)) homes.set(home, [event]);
    }
    return this.homes.get(wanted) ?? [];
  }
}

export class Clock {
  /** `frames` must hold those round the pairs that it is asked about. With a fixed time it is empty. */
  constructor(readonly frames: Map<number, Both<FrameValues>> = new Map()) {}

  /**
   * A value that moves in one run and stands still in the other is a fault, not the clock's doing. So is one that is
   * the same in both runs in all frames but this.
   */
  drives({ a, b }: Pair, seriesOf: (side: SideName) => Series): boolean {
    const { frames } = this;
    if (frames.size === 0 || !a || !b) return false;
    const series = { a: seriesOf('a'), b: seriesOf('b') };
    const nearby = NEIGHBOURS.map((step) => b.frame + step)
      .filter((frame) => frames.has(frame))
      .map((frame) => ({ frame, a: frames.get(frame)!.a.of(series.a), b: frames.get(frame)!.b.of(series.b) }))
      .filter((values) => values.a.size > 0 && values.b.size > 0);
    const moves = (side: SideName, event: Event): boolean => {
      const own = series[side].valueAt(event);
      return nearby.some((values) => !values[side].has(own));
    };
    if (!moves('a', a) || !moves('b', b)) return false;
    // Clocks mostly start from zero.
    const isSecondFrame = nearby.length === 1 && nearby[0].frame === 0;
    return isSecondFrame || nearby.some((values) => [...values.a].some((value) => !values.b.has(value)));
  }
}
