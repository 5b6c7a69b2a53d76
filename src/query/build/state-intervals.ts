import { subresourceCount } from '../../ops/geometry.js';
import type { Catalog, ResourceEntry } from '../../runtime/catalog.js';
import type { Transition } from '../../runtime/event.js';
import { stateDictionary } from './state-names.js';
import type { Dictionary, Tables, TableWriter } from './table-writer.js';

interface Interval {
  readonly state: number | null;
  readonly firstEvent: number;
}

/** One interval for all subresources, until they part. */
type Current = Interval | Interval[];

/** Follows the state of every subresource, and writes each interval as it ends. */
export class StateIntervals {
  private readonly rows: TableWriter;
  private readonly names: Dictionary;
  private readonly current = new Map<number, Current>();

  constructor(
    tables: Tables,
    private readonly catalog: Catalog,
  ) {
    this.rows = tables.get('_intervals');
    this.names = stateDictionary(tables);
  }

  /** The state of all subresources, or one for each. */
  statesOf(entry: ResourceEntry): Interval | readonly Interval[] {
    return this.currentOf(entry);
  }

  apply({ resource, subresource, state: name }: Transition, event: number): void {
    const entry = this.catalog.resources.get(resource.id);
    if (!entry) return;
    const next = { state: this.names.idOf(name), firstEvent: event };
    const count = subresourceCount(resource);
    let current = this.currentOf(entry);
    if (!Array.isArray(current)) {
      if (current.state === next.state) return;
      if (subresource === null || count === 1) {
        this.write(resource.id, 0, count - 1, current, event - 1);
        this.current.set(resource.id, next);
        return;
      }
      current = new Array<Interval>(count).fill(current);
      this.current.set(resource.id, current);
    }
    for (let index = subresource ?? 0; index <= (subresource ?? count - 1); index++) {
      if (current[index].state === next.state) continue;
      this.write(resource.id, index, index, current[index], event - 1);
      current[index] = next;
    }
  }

  end(entry: ResourceEntry, lastEvent: number): void {
    const { id } = entry.resource;
    const current = this.currentOf(entry);
    if (Array.isArray(current)) current.forEach((interval, index) => this.write(id, index, index, interval, lastEvent));
    else this.write(id, 0, subresourceCount(entry.resource) - 1, current, lastEvent);
    this.current.set(id, STATELESS);
  }

  private currentOf({ resource, state }: ResourceEntry): Current {
    if (state === null) return this.current.get(resource.id) ?? STATELESS;
    let current = this.current.get(resource.id);
    if (!current) {
      current = { state: this.names.idOf(state), firstEvent: resource.createdAt };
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

const STATELESS: Interval = { state: null, firstEvent: 0 };
