import type { FieldSchema } from '../codegen/schema.js';
import { schema } from '../generated/schema.js';
import type { Call } from '../trace/call.js';
import { fieldNamed, type Fields, isArrayField, isLive } from './fields.js';
import { ArgumentReader, impliedValues, withFields } from './from-json.js';
import { expected, FieldError, shown, within } from './json.js';

const PATH = /^\w+(?:\.\w+|\[\d+\])*$/;

function parseText(field: FieldSchema, text: string, wholeArray: boolean): unknown {
  const trimmed = text.trim();
  if (field.type === 'string' && !wholeArray) return text;
  if (/^null$/i.test(trimmed)) return null;
  if (/^[[{]/.test(trimmed)) {
    try {
      return JSON.parse(trimmed);
    } catch {
      if (field.type === 'message' || field.type === 'data') throw expected('JSON', text);
    }
  }
  const word = (part: string): string => (field.object ? part.trim().replace(/^#/, '') : part);
  if (!wholeArray) return word(trimmed);
  const list = trimmed.replace(/^[[{(]|[\]})]$/g, '');
  return list === '' ? [] : list.split(',').map(word);
}

function changedValue(field: FieldSchema, value: unknown, steps: string[], text: string, wholeArray: boolean): unknown {
  if (steps.length === 0) {
    const reader = new ArgumentReader();
    const input = parseText(field, text, wholeArray);
    if (wholeArray && Array.isArray(input) && field.type === 'float' && input.length < (field.length ?? 0)) {
      throw new FieldError(`give all ${field.length} values, or set one as ${field.name}[0].`);
    }
    return wholeArray || !isArrayField(field) ? reader.field(field, input) : reader.element(field, input);
  }
  if (value === null) throw new FieldError('it is null in this call, so set it as a whole, in JSON.');
  if (wholeArray) {
    const elements = value as unknown[];
    const index = /^\d+$/.test(steps[0]) ? Number(steps[0]) : Infinity;
    if (index >= elements.length) throw expected(`an index below ${elements.length}`, steps[0]);
    return elements.with(
      index,
      within(index, () => changedValue(field, elements[index], steps.slice(1), text, false)),
    );
  }
  if (field.type !== 'message') throw new FieldError(`it has no part ${shown(steps[0])}.`);
  return changedMessage(field.typeName!, value as Fields, steps, text);
}

function changedMessage(message: string, fields: Fields, [name, ...steps]: string[], text: string): Fields {
  const field = fieldNamed(message, name);
  const value = within(field.name, () => changedValue(field, fields[field.name], steps, text, isArrayField(field)));
  const changed = { ...fields, [field.name]: value };
  const reader = new ArgumentReader();
  if (steps.length === 0) {
    const counted = value === null && isArrayField(field) && !field.when ? [] : value;
    for (const [sibling, implied] of impliedValues(message, new Map([[field, counted]]))) {
      changed[sibling] = reader.field(fieldNamed(message, sibling), implied);
    }
  }
  // A changed selector makes another member of the union the live one.
  for (const member of schema.messages[message]) {
    if (member !== field && isLive(message, member, changed) !== isLive(message, member, fields)) {
      changed[member.name] = reader.missing(message, member, changed);
    }
  }
  return changed;
}

/**
 * A copy of the call with one argument changed, as in `Depth`, `ColorRGBA[3]` or `pRects[0].right`. The text is a
 * number, names, values with commas between them, `null` or JSON. An array's count follows the array.
 */
export function setArgument(call: Call, path: string, text: string): Call {
  if (!PATH.test(path.trim())) throw expected('the path of an argument, such as Depth or pRects[0].right', path);
  const args = changedMessage(call.method, call.args as unknown as Fields, path.match(/\w+/g)!, text);
  return withFields(call, { args });
}
