import { subresourceCount } from '../../ops/geometry.js';
import type { Catalog, ResourceEntry } from '../../runtime/catalog.js';
import type { Transition } from '../../runtime/event.js';
import { stateDictionary } from './state-names.js';
import type { Dictionary, Tables, TableWriter } from './table-writer.js';

interface Interval {
  readonly state: number | null;
  readonly firstEvent: number;
}

const STATELESS: Interval = { state: null, firstEvent: 0 };

/** The intervals of subresources that have changed state one by one. */
class Parted {
  readonly intervals: Interval[];
  private readonly counts = new Map<number | null, number>();

  constructor(count: number, shared: Interval) {
    this.intervals = new Array<Interval>(count).fill(shared);
    this.counts.set(shared.state, count);
  }

  /** They are in one state again, as a texture's mips are after their upload. */
  get agree(): boolean {
    return this.counts.get(this.intervals[0].state) === this.intervals.length;
  }

  set(index: number, next: Interval): void {
    const { state } = this.intervals[index];
    this.counts.set(state, this.counts.get(state)! - 1);
    this.counts.set(next.state, (this.counts.get(next.state) ?? 0) + 1);
    this.intervals[index] = next;
  }
}

/** Follows the state of every subresource, and writes each interval as it ends. */
export class StateIntervals {
  private readonly rows: TableWriter;
  private readonly names: Dictionary;
  private readonly current = new Map<number, Interval | Parted>();

  constructor(
    tables: Tables,
    private readonly catalog: Catalog,
  ) {
    this.rows = tables.get('_intervals');
    this.names = stateDictionary(tables);
  }

  /** The state of all subresources or, if they differ, one for each. */
  statesOf(entry: ResourceEntry): Interval | readonly Interval[] {
    const current = this.currentOf(entry);
    if (!(current instanceof Parted)) return current;
    return current.agree ? current.intervals[0] : current.intervals;
  }

  apply({ resource, subresource, state: name }: Transition, event: number): void {
    const entry = this.catalog.resources.get(resource.id);
    if (!entry) return;
    const next = { state: this.names.idOf(name), firstEvent: event };
    const count = subresourceCount(resource);
    const states = this.statesOf(entry);
    if ('state' in states && states.state === next.state) return;
    if ('state' in states && (subresource === null || count === 1)) return this.end(entry, event - 1, next);
    const current = this.currentOf(entry);
    const parted = current instanceof Parted ? current : new Parted(count, current);
    this.current.set(resource.id, parted);
    for (let index = subresource ?? 0; index <= (subresource ?? count - 1); index++) {
      if (parted.intervals[index].state === next.state) continue;
      this.write(resource.id, index, index, parted.intervals[index], event - 1);
      parted.set(index, next);
    }
  }

  /** Ends the intervals of all subresources. */
  end(entry: ResourceEntry, lastEvent: number, next: Interval = STATELESS): void {
    const { id } = entry.resource;
    const current = this.currentOf(entry);
    if (current instanceof Parted)
      current.intervals.forEach((each, index) => this.write(id, index, index, each, lastEvent));
    else this.write(id, 0, subresourceCount(entry.resource) - 1, current, lastEvent);
    this.current.set(id, next);
  }

  private currentOf({ resource, state }: ResourceEntry): Interval | Parted {
    let current = this.current.get(resource.id);
    if (!current) {
      current = state === null ? STATELESS : { state: this.names.idOf(state), firstEvent: resource.createdAt };
      this.current.set(resource.id, current);
    }
    return current;
  }

  private write(
    resource: number,
    first: number,
    last: number,
    { state, firstEvent }: Interval,
    lastEvent: number,
  ): void {
    if (state === null || lastEvent < firstEvent) return;
    this.rows.add(resource, first, last, state, firstEvent, lastEvent, 32 - Math.clz32(lastEvent - firstEvent));
  }
}
