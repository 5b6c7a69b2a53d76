import type { Work } from '../../ops/work.js';
import type { RunComparison, PairedFrame } from '../diff/comparison.js';
import { fingerprinter } from '../diff/op-comparer.js';
import type { Both, Pair } from '../diff/pairs.js';
import type { Edit, Site } from './change.js';
import { Clock, CLOCK_REACH, FrameValues } from './clock.js';

/** What the finders of changes share, during one reading of a comparison. */
export class Context {
  readonly fingerprint: (part: unknown) => string;

  constructor(
    readonly comparison: RunComparison,
    readonly clock: Clock = new Clock(),
  ) {
    this.fingerprint = fingerprinter((resource) => comparison.label(resource));
  }

  /** The frames of the comparison. It reads ahead, so that the clock knows those round the one that it has just given. */
  *frames(): Generator<PairedFrame> {
    const { comparison, clock } = this;
    if (comparison.a.hasFixedTime && comparison.b.hasFixedTime) return yield* comparison.frames();
    const ahead: PairedFrame[] = [];
    for (const frame of comparison.frames()) {
      clock.frames.set(frame.index, { a: new FrameValues(frame.events.a), b: new FrameValues(frame.events.b) });
      clock.frames.delete(frame.index - 2 * CLOCK_REACH - 1);
      if (ahead.push(frame) > CLOCK_REACH) yield ahead.shift()!;
    }
    yield* ahead;
  }

  /** A copy that stays at the current frame. */
  frozen(): Context {
    return new Context(this.comparison, new Clock(new Map(this.clock.frames)));
  }
}

/** One draw or dispatch in both runs. */
export interface Works extends Both<Work> {
  readonly pair: Pair;
  readonly op: number;
}

export function siteAt({ pair, op }: Works, undo: Edit['undo'], replacesShader: boolean = false): Site {
  return { pair, edit: { op, undo, replacesShader } };
}
