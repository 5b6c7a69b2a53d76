import type { Snapshot } from '../../gpu/memory/tile.js';
import type { BitSet } from '../../io/bit-set.js';
import { regionOf, subresourceIndex } from '../../ops/geometry.js';
import type { Subresource } from '../../ops/resource.js';
import type { Event } from '../../runtime/event.js';
import type { StepRunner, Step, Version } from '../dataflow.js';
import type { LedgerData } from './ledger.js';
import { RollingDataflow } from './rolling-dataflow.js';
import { lastWrites, slice, type Goal } from './slice.js';

/** So many versions that it has worked out are tried as starting points for the next. */
const MOST_REMEMBERED = 4096;

/** A version as something to reach, or to start from. */
interface Stop extends Goal {
  readonly version: Version;
  readonly contents?: Snapshot;
}

const stopAt = (version: Version, contents?: Snapshot): Stop => ({
  version,
  contents,
  regions: [regionOf(version.subresource)],
  position: version.step!.event + 1,
});

let runs = 0;

/** Stands in for the events of a run that a timeline does not hold, and works out what they wrote when a replayer asks. */
export class Recaller {
  private readonly run = runs++;
  private readonly remembered = new Map<string, Version>();

  constructor(
    private readonly ledger: LedgerData,
    private readonly fetch: (wanted: BitSet) => Iterable<Event>,
    private readonly backlog: number,
  ) {}

  readonly nameOf = ({ subresource, step }: Version): string =>
    `${this.run} ${subresource.resource.id} ${subresourceIndex(subresource)} ${step!.event}`;

  readonly writtenIn = (first: number, end: number): Version[] =>
    lastWrites(this.ledger, first, end).map(({ subresource, event }) => this.versionOf(subresource, event));

  private versionOf(subresource: Subresource, event: number): Version {
    const outputs: Version[] = [];
    const step: Step = { event, ops: [], inputs: [], tables: [], outputs, recall: this.recall };
    return (outputs[0] = { subresource, step, name: this.nameOf({ subresource, step }) });
  }

  private readonly recall = (versions: readonly Version[], runner: StepRunner): Map<Version, Snapshot> => {
    const goals = versions.map((version) => stopAt(version));
    const givens = Array.from(this.remembered.values(), (version) =>
      stopAt(version, runner.checkpoints.get(version)),
    ).filter(({ contents }) => contents);
    const { events, used } = slice(this.ledger, { goals, givens });
    const stops = [...goals, ...givens.filter((given) => used.has(given))].sort((x, y) => y.position - x.position);
    const dataflow = new RollingDataflow(runner);
    const found = new Map<Version, Snapshot>();
    const passStops = (position: number): void => {
      while (stops.length > 0 && stops.at(-1)!.position <= position) {
        const { version, contents } = stops.pop()!;
        if (contents) dataflow.setVersion({ ...version, contents });
        else found.set(version, runner.snapshot(dataflow.versionOf(version.subresource)));
      }
    };
    for (const { id, ops } of this.fetch(events)) {
      passStops(id);
      dataflow.add(id, ops);
      if (dataflow.backlog <= this.backlog) continue;
      // These make stepping back quick. A buffer is right here only in the bytes that are needed.
      for (const { subresource, step, contents } of dataflow.settle())
        if (subresource.resource.dimension !== 'buffer')
          this.remember(this.versionOf(subresource, step!.event), contents!, runner);
    }
    passStops(Infinity);
    dataflow.settle();
    for (const [version, contents] of found) this.remember(version, contents, runner);
    return found;
  };

  private remember(version: Version, contents: Snapshot, { checkpoints }: StepRunner): void {
    const { remembered } = this;
    checkpoints.add(version, contents);
    remembered.set(version.name!, version);
    if (remembered.size > MOST_REMEMBERED) remembered.delete(remembered.keys().next().value!);
  }
}
