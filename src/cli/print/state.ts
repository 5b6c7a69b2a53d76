import type { EventState } from '../../query/bound-state.js';
import type { Json, JsonObject } from '../../runtime/event.js';

const LINE_WIDTH = 100;

function isObject(value: Json): value is JsonObject {
  return value !== null && typeof value === 'object' && !Array.isArray(value);
}

/** Null unless it is just a reference to an object of the trace. */
function referenceText(value: Json): string | null {
  if (!isObject(value)) return null;
  const { id, name, ...rest } = value;
  if (typeof id !== 'number' || Object.keys(rest).length > 0) return null;
  return name === undefined ? `#${id}` : `${name as string} (#${id})`;
}

function inline(value: Json): string {
  if (value === null) return 'none';
  if (Array.isArray(value)) return `[${value.map(inline).join(', ')}]`;
  if (!isObject(value)) return String(value);
  const fields = Object.entries(value).map(([key, field]) => `${key}: ${inline(field)}`);
  return referenceText(value) ?? `{${fields.join(', ')}}`;
}

/** What fits stays on one line, and the rest unfolds. */
function outline(tree: object, indent: string): string[] {
  return Object.entries(tree).flatMap(([key, value]: [string, Json]) => {
    const line = `${indent}${key}: ${inline(value)}`;
    if (line.length <= LINE_WIDTH || value === null || typeof value !== 'object' || referenceText(value)) return line;
    return [`${indent}${key}:`, ...outline(value, `${indent}  `)];
  });
}

export function stateLines({ event, call, frame, name, markers, state, disassembly }: EventState): string[] {
  const place = markers.length > 0 ? `, in ${markers.join(' / ')}` : '';
  const title = `After event ${event}, ${name} (call ${call}, frame ${frame}${place})`;
  if (disassembly !== undefined) return disassembly.trimEnd().split('\n');
  if (state === null) return [`${title}: it runs outside any command list or context, so nothing is bound.`];
  return [`${title}:`, ...outline(state, '  ')];
}
