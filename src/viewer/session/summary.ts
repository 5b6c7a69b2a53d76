import { basename } from 'node:path';
import { touchedSubresources } from '../../images/event-images.js';
import { accessesOf } from '../../ops/accesses.js';
import type { Timeline } from '../../replay/timeline.js';
import { methodName } from '../../trace/call.js';
import type { EventRow, ResourceEntry, Summary } from '../protocol.js';
import type { Traces } from './traces.js';

export function summarize({ main: { timeline }, settings, reader }: Traces): Summary {
  const { events, catalog } = timeline;
  const paths = new Map<string, number>();
  const markers: (readonly string[])[] = [];
  const states = new Set([...catalog.resources.values()].flatMap(({ state }) => state?.split('|') ?? []));
  const rows = events.map((event): EventRow => {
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
    };
  });
  return {
    trace: basename(settings.trace),
    other: settings.other === undefined ? null : basename(settings.other),
    truncated: reader.truncated,
    eventCount: events.length,
    events: rows,
    markers,
    resources: [...catalog.resources].map(([id, { resource }]) => ({ resource, label: catalog.label(id) })),
    states: [...states].sort(),
  };
}

/** The states that a resource enters, and its accesses, in order. */
export function resourceTimeline({ events }: Timeline, id: number): ResourceEntry[] {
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
