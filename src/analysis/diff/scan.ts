import type { Surface } from '../../images/surface.js';
import type { BitSet } from '../../io/bit-set.js';
import { regionOf } from '../../ops/geometry.js';
import type { Region } from '../../ops/resource.js';
import { Dataflow, type Moment, type Step } from '../../replay/dataflow.js';
import { LedgerWriter } from '../../replay/long/ledger.js';
import { RollingDataflow } from '../../replay/long/rolling-dataflow.js';
import { slice, type Goal } from '../../replay/long/slice.js';
import type { Replayer } from '../../replay/replayer.js';
import type { Event } from '../../runtime/event.js';
import type { RunComparison, PairedFrame } from './comparison.js';
import { readPlace, type Output, type Place, type SharedOutput } from './outputs.js';
import { SIDES, type Both, type SideName } from './pairs.js';
import { Tandem } from './tandem.js';

/** The steps of a few frames may be held, however large those are. */
const HELD_FRAMES = 2;

export const regionOfPlace = ({ subresource, range }: Place): Region => regionOf(subresource, range);

/** Goes through a comparison with no replay. Afterwards it works out any contents from just what they depend on. */
export class Scan {
  readonly tandem: Tandem;
  /** All that is presented or read back, in order. */
  readonly outputs: Output[] = [];
  /** A replay of up to so many steps is held, and shares its checkpoints with the next. */
  readonly budget: number;
  /** A longer one is settled whenever it has so many. */
  readonly backlog: number;
  /** The steps that have been made, by event. Where they are used again, so are their checkpoints. */
  readonly steps: Both<Map<number, Step>> = { a: new Map(), b: new Map() };
  /** Events that some other reading has come by, in order. Where they are all that is needed, no run is read again. */
  atHand: Both<ReadonlyMap<number, Event>> = { a: new Map(), b: new Map() };
  private readonly ledgers = { a: new LedgerWriter(), b: new LedgerWriter() };

  constructor(
    readonly comparison: RunComparison,
    readonly replayer: Replayer,
  ) {
    this.tandem = new Tandem(comparison, null);
    const { run } = comparison.b;
    this.budget = comparison.isHeld ? Infinity : run.budget && Math.max(run.budget, HELD_FRAMES * run.largestFrame);
    this.backlog = run.backlog;
  }

  /** Give it every frame in order. */
  add(frame: PairedFrame): void {
    for (const output of this.tandem.advance(frame)) this.outputs.push(output);
    for (const side of SIDES) for (const { id, ops } of frame.events[side]) this.ledgers[side].add(id, ops);
  }

  /** The events of one run that some contents depend on. */
  cone(side: SideName, goals: readonly Goal[]): BitSet {
    return slice(this.ledgers[side].finish(), { goals }).events;
  }

  /** A moment for each goal, which is good until the next is asked for. The goals must be in order. */
  *moments(side: SideName, goals: readonly Goal[]): Generator<Moment> {
    // Of a short run all events are taken, so that every question finds the same steps.
    const needed = this.comparison.isHeld ? null : this.cone(side, goals);
    const rolling = needed && needed.size > this.budget ? new RollingDataflow(this.replayer) : null;
    const [dataflow, known] = [new Dataflow(), this.steps[side]];
    if (known.size > this.budget) known.clear();
    let reached = 0;
    const atHand = this.atHand[side];
    const suffices = needed && needed.size <= atHand.size && [...needed].every((id) => atHand.has(id));
    for (const { id, ops } of suffices ? atHand.values() : this.comparison.events(side)) {
      for (; goals[reached]?.position <= id; reached++) yield rolling ?? dataflow;
      if (reached === goals.length) return;
      if (ops.length === 0 || needed?.has(id) === false) continue;
      if (rolling) {
        rolling.add(id, ops);
        if (rolling.backlog > this.backlog) rolling.settle();
        continue;
      }
      const step = known.has(id) ? dataflow.repeat(known.get(id)!) : dataflow.add(id, ops);
      if (step) known.set(id, step);
    }
    for (; reached < goals.length; reached++) yield rolling ?? dataflow;
  }

  /** Both sides of each output, in the order of the runs. Where they must be equal, only one is replayed. */
  *read(outputs: readonly SharedOutput[]): Generator<[SharedOutput, [Surface, Surface]]> {
    const ordered = outputs.toSorted((x, y) => x.a.position - y.a.position || x.b.position - y.b.position);
    const [first, second] = SIDES.map((side) => {
      const places = ordered.flatMap((output) => (side === 'b' && output.mustBeEqual ? [] : [output[side]]));
      return this.moments(
        side,
        places.map((place) => ({ regions: [regionOfPlace(place)], position: place.position })),
      );
    });
    for (const output of ordered) {
      const surface = readPlace(this.replayer, first.next().value, output.a);
      yield [output, [surface, output.mustBeEqual ? surface : readPlace(this.replayer, second.next().value, output.b)]];
    }
  }

  close(): void {
    for (const side of SIDES) this.ledgers[side].finish().blocks.close();
  }
}
