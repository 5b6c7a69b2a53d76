// The contents that a trimmed trace must give, as digests, so that those of many frames need not be held.
import { createHash } from 'node:crypto';
import type { Contents } from '../../ops/contents.js';
import { bufferRegion, subresourcesOf } from '../../ops/geometry.js';
import { DEFINED, markOf, markKind } from '../../ops/mark.js';
import type { BufferRange, Region } from '../../ops/resource.js';
import type { IndexedRun } from '../../replay/long/indexed-run.js';
import { RollingDataflow } from '../../replay/long/rolling-dataflow.js';
import { Run } from '../../replay/long/run.js';
import type { Moment, Replayer } from '../../replay/replayer.js';
import type { Event } from '../../runtime/event.js';
import type { Call } from '../../trace/call.js';
import { partitionPoint } from '../../io/partition-point.js';
import type { Acceptance } from './acceptance.js';
import type { Probe, TrimGoal } from './goal.js';

/** Equal where defined elements have the same bytes, and the others are marked alike. */
function digestOf({ bytes, marks, elementBytes }: Contents): string {
  if (!marks) return createHash('sha1').update(bytes).digest('base64');
  const known = bytes.slice();
  const kinds = marks.map((mark, i) => {
    const kind = markKind(mark);
    if (kind === 'defined') return DEFINED;
    known.fill(0, i * elementBytes, (i + 1) * elementBytes);
    return markOf(kind, 0);
  });
  return createHash('sha1').update(known).update(kinds).digest('base64');
}

export interface Verdict {
  readonly events: number;
  /** The last needed event, as the trimmed trace numbers it. */
  readonly event: number;
  /** False where a list that runs again goes on to change the output, so that it is right only at `event`. */
  readonly holdsAtEnd: boolean;
}

export class Proof {
  private readonly expected: string[] = [];

  /** Replays the needed events of the whole trace, and tells `acceptance` of each. */
  constructor(
    private readonly run: IndexedRun,
    private readonly goal: TrimGoal,
    private readonly acceptance: Acceptance,
    private readonly replayer: Replayer,
  ) {
    const { expected } = this;
    const dataflow = new RollingDataflow(replayer);
    const read = (range: BufferRange): Uint8Array => {
      const region = bufferRegion(range);
      return replayer.read(dataflow, region, region.box!).bytes.slice();
    };
    for (const event of run.work(goal.needed)) {
      if (!event.skipped) acceptance.expect(event, read);
      this.advance(dataflow, event);
      while (goal.probes[expected.length]?.event === event.id)
        expected.push(this.digest(dataflow, goal.probes[expected.length].region));
    }
  }

  /** Replays a trimmed trace, in which the needed events have these ids. Null if it gives other contents. */
  judge(calls: Iterable<Call>, ids: readonly number[], checksEnd: boolean): Verdict | null {
    const {
      run,
      goal: { probes },
      acceptance: { events: needed },
    } = this;
    const small = Run.read({ calls: () => calls }, { quirks: run.options.quirks, heldEvents: run.budget });
    const dataflow = new RollingDataflow(this.replayer);
    const holds = ({ region }: Probe, nth: number): boolean => {
      const { resource } = small.catalog.resources.get(region.resource.id)!;
      return this.digest(dataflow, { ...region, resource }) === this.expected[nth];
    };
    const places = probes.map(({ event }) => ids[partitionPoint(needed.length, (i) => needed[i] <= event) - 1] ?? -1);
    let next = 0;
    const holdUpTo = (event: number): boolean => {
      for (; places[next] <= event; next++) if (!holds(probes[next], next)) return false;
      return true;
    };
    if (!holdUpTo(-1)) return null;
    for (const event of small.events()) {
      this.advance(dataflow, event);
      if (!holdUpTo(event.id)) return null;
    }
    return { events: small.eventCount, event: ids.at(-1) ?? 0, holdsAtEnd: !checksEnd || probes.every(holds) };
  }

  private advance(dataflow: RollingDataflow, { id, ops }: Event): void {
    dataflow.add(id, ops);
    if (dataflow.backlog > this.run.backlog) dataflow.settle();
  }

  private digest(moment: Moment, region: Region): string {
    return subresourcesOf(region)
      .map((one) => digestOf(this.replayer.read(moment, one, region.box ?? undefined)))
      .join();
  }
}
