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

function isLeaf(value: Json): boolean {
  return value === null || typeof value !== 'object' || referenceText(value) !== null;
}

function filled(fields: readonly string[], indent: string): string[] {
  const lines: string[] = [];
  for (const field of fields) {
    const longer = `${lines.at(-1)}, ${field}`;
    if (lines.length > 0 && longer.length <= LINE_WIDTH) lines[lines.length - 1] = longer;
    else lines.push(indent + field);
  }
  return lines;
}

/** What fits stays on one line, and the rest unfolds. */
function outline(tree: object, indent: string): string[] {
  const entries: [string, Json][] = Object.entries(tree);
  const fields = entries.map(([key, value]) => `${key}: ${inline(value)}`);
  if (entries.every(([, value]) => isLeaf(value))) return filled(fields, indent);
  return entries.flatMap(([key, value], index) => {
    const line = indent + fields[index];
    return line.length <= LINE_WIDTH || isLeaf(value)
      ? line
      : [`${indent}${key}:`, ...outline(value as object, `${indent}  `)];
  });
}

export function stateLines({ event, call, frame, name, markers, state, disassembly }: EventState): string[] {
  if (disassembly !== undefined) return disassembly.trimEnd().split('\n');
  const place = markers.length > 0 ? `, in ${markers.join(' / ')}` : '';
  const title = `After event ${event}, ${name} (call ${call}, frame ${frame}${place})`;
  if (state === null) return [`${title}: it runs outside any command list or context, so nothing is bound.`];
  return [`${title}:`, ...outline(state, '  ')];
}
