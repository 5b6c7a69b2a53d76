import { accessesOf } from '../../ops/accesses.js';
import { regionOf, subresourceAt, wholeResource } from '../../ops/geometry.js';
import type { Catalog } from '../../runtime/catalog.js';
import { EVENT_KINDS, type Event, type Transition } from '../../runtime/event.js';
import type { TraceSummary } from '../summary.js';
import { AccessRuns, type Touch } from './access-runs.js';
import { StateIntervals } from './state-intervals.js';
import { Dictionary, type Tables, type TableWriter } from './table-writer.js';

const KIND_IDS = new Map(EVENT_KINDS.map((kind, id) => [kind, id]));
/** Markers that hold a frame number never repeat, and must not fill memory. */
const REMEMBERED_MARKERS = 10_000;

function barrierTouches({ resource, subresource }: Transition): Touch[] {
  const regions = subresource === null ? wholeResource(resource) : [regionOf(subresourceAt(resource, subresource))];
  return regions.map((region) => ({ region, mode: 'none', usage: 'barrier' }));
}

function touchesOf({ kind, ops, transitions }: Event): readonly Touch[] {
  if (kind === 'barrier') return [...transitions.flatMap(barrierTouches), ...ops.flatMap(accessesOf)];
  return ops.length === 1 ? accessesOf(ops[0]) : ops.flatMap(accessesOf);
}

/** Writes the rows that come from events. */
export class EventIndexer {
  private readonly rows: TableWriter;
  private readonly frames: TableWriter;
  private readonly markers: Dictionary;
  private readonly states: StateIntervals;
  private readonly runs: AccessRuns;
  private readonly kindCounts = EVENT_KINDS.map(() => 0);
  private count = 0;
  private frame = 0;
  private frameStart = 0;
  private lastMarkers: readonly string[] = [];
  private lastMarkerId: number | null = null;

  constructor(
    tables: Tables,
    private readonly catalog: Catalog,
  ) {
    this.rows = tables.get('_events');
    this.frames = tables.get('_frames');
    this.markers = new Dictionary(
      (id, names) => tables.get('_markers').add(id, (JSON.parse(names) as string[]).join(' / '), names),
      REMEMBERED_MARKERS,
    );
    this.states = new StateIntervals(tables, catalog);
    this.runs = new AccessRuns(tables, catalog, this.states);
    EVENT_KINDS.forEach((kind, id) => tables.get('_kinds').add(id, kind));
  }

  add(event: Event): void {
    const { id, frame } = event;
    const kind = KIND_IDS.get(event.kind)!;
    if (frame !== this.frame) this.endFrame();
    for (const transition of event.transitions) this.states.apply(transition, id);
    const touches = touchesOf(event);
    this.runs.add(id, kind, touches);
    this.rows.add(id, event.call.index, frame, kind, event.queue, this.markerId(event.markers), this.targetOf(touches));
    for (const op of event.ops) {
      const entry = op.kind === 'release' && this.catalog.resources.get(op.resource.id);
      // Unless this event still uses it, it was destroyed before the event.
      if (entry) this.states.end(entry, touches.some(({ region }) => region.resource === op.resource) ? id : id - 1);
    }
    this.kindCounts[kind]++;
    this.count++;
  }

  finish(): Pick<TraceSummary, 'events' | 'frames' | 'eventKinds'> {
    this.endFrame();
    this.runs.flush();
    for (const entry of this.catalog.resources.values()) this.states.end(entry, this.count - 1);
    const counts = EVENT_KINDS.map((kind, id) => [kind, this.kindCounts[id]] as const);
    const eventKinds: TraceSummary['eventKinds'] = Object.fromEntries(counts.filter(([, count]) => count > 0));
    return { events: this.count, frames: eventKinds.present ?? Math.min(1, this.count), eventKinds };
  }

  private endFrame(): void {
    this.frames.add(this.frame++, this.frameStart, this.count - 1);
    this.frameStart = this.count;
  }

  private markerId(markers: readonly string[]): number | null {
    if (markers.length === 0) return null;
    if (markers !== this.lastMarkers) this.lastMarkerId = this.markers.idOf(JSON.stringify(markers));
    this.lastMarkers = markers;
    return this.lastMarkerId;
  }

  /** The first resource written or, for an event that writes none, the first touched. */
  private targetOf(touches: readonly Touch[]): number | null {
    let first: number | null = null;
    for (const { region, mode } of touches) {
      const { id } = region.resource;
      if (!this.catalog.resources.has(id)) continue;
      if (mode === 'write' || mode === 'modify') return id;
      first ??= id;
    }
    return first;
  }
}
