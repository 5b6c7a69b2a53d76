import { basename } from 'node:path';
import { touchedSubresources } from '../../images/event-images.js';
import { snapshotIn } from '../../images/snapshot.js';
import { shownFields, type Fields } from '../../json/fields.js';
import { valueToJson } from '../../json/to-json.js';
import { accessesOf } from '../../ops/accesses.js';
import type { Catalog } from '../../runtime/catalog.js';
import type { Event, EventKind } from '../../runtime/event.js';
import { methodName } from '../../trace/call.js';
import type { EventRow, ResourceEntry, Stretch, Summary } from '../protocol.js';
import { eventsIn, stretchesOf } from './stretches.js';
import type { Traces } from './traces.js';

const BRIEFED: ReadonlySet<EventKind> = new Set(['draw', 'dispatch', 'clear', 'copy', 'resolve']);
const MAIN_ARGUMENT =
  /^(\w*(Vertex|Index|Instance)Count\w*|ThreadGroupCount.|MaxCommandCount|Color\w*|Values|Depth|Stencil)$/;

/** As "36×2" for a draw of two instances, the value of a clear, or the source of a copy. */
function briefOf({ call, kind, ops }: Event, catalog: Catalog): string {
  const read = ops.find((op) => op.kind === 'copy' || op.kind === 'resolve')?.source;
  if (read && read.kind !== 'host') return `from ${catalog.label(read.resource.id)}`;
  const args = call.args as unknown as Fields;
  const rounded = (value: unknown): unknown =>
    typeof value === 'number' && !Number.isInteger(value) ? Number(value.toPrecision(2)) : value;
  const values = shownFields(call.method, args)
    .filter(({ name }) => MAIN_ARGUMENT.test(name) && !(name === 'InstanceCount' && args[name] === 1))
    .flatMap((field) => valueToJson(field, args[field.name]) as unknown);
  return values.map(rounded).join(kind === 'clear' ? ', ' : '×');
}

/** With a row for each event of some stretches. */
export function summarize(traces: Traces, listed: readonly Pick<Stretch, 'first' | 'end'>[]): Summary {
  const { settings, reader } = traces;
  const run = traces.run();
  const { catalog } = run;
  const paths = new Map<string, number>();
  const markers: (readonly string[])[] = [];
  const states = new Set([...catalog.resources.values()].flatMap(({ state }) => state?.split('|') ?? []));
  let hasSnapshots = false;
  const rows = Array.from(eventsIn(run, listed), (event): EventRow => {
    hasSnapshots ||= snapshotIn(event) !== undefined;
    const path = JSON.stringify(event.markers);
    if (!paths.has(path)) paths.set(path, markers.push(event.markers) - 1);
    for (const { state } of event.transitions) for (const name of state.split('|')) states.add(name);
    const target = touchedSubresources(event, null)[0] ?? (event.kind === 'barrier' ? event.transitions[0] : undefined);
    const { id, kind, frame, call } = event;
    return {
      id,
      name: methodName(call.method),
      kind,
      frame,
      marker: paths.get(path)!,
      target: target?.resource.id ?? null,
      ...(BRIEFED.has(kind) && { brief: briefOf(event, catalog) }),
    };
  });
  return {
    trace: basename(settings.trace),
    other: settings.other === undefined ? null : basename(settings.other),
    truncated: reader.truncated,
    hasSnapshots,
    eventCount: run.eventCount,
    stretches: stretchesOf(run),
    first: listed[0]?.first ?? 0,
    end: listed.at(-1)?.end ?? 0,
    events: rows,
    markers,
    resources: [...catalog.resources].map(([id, { resource }]) => ({ resource, label: catalog.label(id) })),
    states: [...states].sort(),
  };
}

/** The states that a resource enters, and its accesses, in order. */
export function resourceTimeline(events: Iterable<Event>, id: number): ResourceEntry[] {
  const entries: ResourceEntry[] = [];
  for (const { id: event, ops, transitions } of events) {
    for (const { resource, subresource, state } of transitions) {
      if (resource.id === id)
        entries.push({
          event,
          role: 'state',
          text: subresource === null ? state : `${state} (subresource ${subresource})`,
        });
    }
    if (ops.length === 0) continue;
    const accesses = ops.flatMap(accessesOf).filter(({ region }) => region.resource.id === id);
    const text = [...new Set(accesses.map(({ usage }) => usage))].join(', ');
    if (text !== '')
      entries.push({ event, role: accesses.every(({ mode }) => mode === 'read') ? 'read' : 'write', text });
  }
  return entries;
}
