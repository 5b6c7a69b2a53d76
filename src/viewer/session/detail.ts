import { shownFields, type Fields } from '../../json/fields.js';
import { objectText, valueText } from '../../json/text.js';
import { accessesOf } from '../../ops/accesses.js';
import type { Timeline } from '../../replay/timeline.js';
import type { Catalog } from '../../runtime/catalog.js';
import type { Event, Json } from '../../runtime/event.js';
import { valueToJson } from '../../json/to-json.js';
import type { ArgumentRow, EventDetail, StateRow } from '../protocol.js';

const UNBOUND = 'none';

function argumentRows({ call }: Event, { names }: Catalog): ArgumentRow[] {
  const args = call.args as unknown as Fields;
  return shownFields(call.method, args).map((field) => {
    const text = valueText(field, args[field.name], { names });
    const isRects = field.typeName === 'RECT';
    const isPlain = !field.object && !field.out && !['message', 'data', 'string'].includes(field.type);
    const editable = isPlain
      ? text.replace(/^\[|\]$/g, '')
      : isRects
        ? JSON.stringify(valueToJson(field, args[field.name]))
        : null;
    return { name: field.name, text, editable };
  });
}

function addLeaves(value: Json, path: readonly string[], catalog: Catalog, leaves: Map<string, StateRow>): void {
  const add = (text: string): unknown =>
    leaves.set(JSON.stringify(path), { group: path[0], path: path.slice(1).join('.'), text });
  if (value === null) return;
  if (typeof value !== 'object') return void add(String(value));
  const entries = Object.entries(value);
  if (entries.length === 1 && entries[0][0] === 'id') add(catalog.label(entries[0][1] as number));
  else if (Array.isArray(value) && value.length > 0 && value.every((element) => typeof element === 'number'))
    add(value.join(', '));
  else for (const [key, inner] of entries) addLeaves(inner, [...path, key], catalog, leaves);
}

function leavesOf(event: Event | undefined, catalog: Catalog): Map<string, StateRow> {
  const leaves = new Map<string, StateRow>();
  addLeaves(event?.bound?.describe() ?? null, [], catalog, leaves);
  return leaves;
}

/** With what the event changed, and what it unbound. */
function stateRows({ events, catalog }: Timeline, event: Event): StateRow[] {
  if (!event.bound) return [];
  let previous = event.id - 1;
  while (
    previous >= 0 &&
    (events[previous].queue !== event.queue || (!events[previous].bound && events[previous].kind !== 'submit'))
  )
    previous--;
  const [now, before] = [leavesOf(event, catalog), leavesOf(events[previous], catalog)];
  const isKnown = before.size > 0;
  const rows = [...now].map(([key, row]) => {
    const was = before.get(key)?.text ?? UNBOUND;
    return isKnown && was !== row.text ? { ...row, was } : row;
  });
  return [
    ...rows,
    ...[...before].filter(([key]) => !now.has(key)).map(([, row]) => ({ ...row, text: UNBOUND, was: row.text })),
  ];
}

export function eventDetail(timeline: Timeline, id: number): EventDetail {
  const event = timeline.event(id);
  const accesses = event.ops
    .flatMap(accessesOf)
    .filter(({ region }) => timeline.catalog.resources.has(region.resource.id))
    .map(({ region, mode, usage }) => ({
      resource: region.resource.id,
      mode: mode === 'read' ? 'reads' : 'writes',
      usage,
    }));
  return {
    call: event.call.index,
    object: event.call.object === 0 ? '' : objectText(event.call.object, timeline.catalog),
    arguments: argumentRows(event, timeline.catalog),
    accesses: [...new Map(accesses.map((access) => [JSON.stringify(access), access])).values()],
    state: stateRows(timeline, event),
  };
}
