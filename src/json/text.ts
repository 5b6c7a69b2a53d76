import type { FieldSchema } from '../codegen/schema.js';
import { schema } from '../generated/schema.js';
import { counted, printable } from '../io/text.js';
import { type Call, methodName } from '../trace/call.js';
import type { Data } from '../trace/data.js';
import { bufferOf } from './data.js';
import { enumToJson } from './enums.js';
import { type Fields, shownFields } from './fields.js';
import { resultName } from './results.js';
import { valueToJson } from './to-json.js';

export interface TextOptions {
  /** Debug names, shown beside ids. */
  readonly names?: ReadonlyMap<number, string>;
}

const SHOWN_BYTES = 256;

function quoted(text: string): string {
  return printable(JSON.stringify(text));
}

export function objectText(id: number, { names }: TextOptions = {}): string {
  const name = names?.get(id);
  if (id === 0) return 'null';
  return name ? `#${id}${quoted(name)}` : `#${id}`;
}

/** Names and markers travel as bytes, so those that are plain text appear as text. */
function dataText(data: Data): string {
  if (data.size > 1 && data.size <= SHOWN_BYTES) {
    const bytes = bufferOf(data.bytes());
    for (const encoding of ['latin1', 'utf16le'] as const) {
      const text = /^([ -~]{2,})\0*$/.exec(bytes.toString(encoding))?.[1];
      if (text) return `<${counted(data.size, 'byte')} ${quoted(text)}>`;
    }
  }
  return `<${counted(data.size, 'byte')}>`;
}

function handleText({ heap, slot, resource, offset, raw }: Fields, options: TextOptions): string {
  const owner = (heap ?? resource) as number;
  if (owner === 0) return raw === 0n ? 'null' : `0x${(raw as bigint).toString(16)}`;
  return objectText(owner, options) + (heap === undefined ? `+${offset}` : `[${slot}]`);
}

const HANDLES = new Set(['CpuDescriptor', 'GpuDescriptor', 'GpuAddress']);

/** A field's value, or one of its elements, on one line that is safe for a terminal. */
export function valueText(field: FieldSchema, value: unknown, options: TextOptions = {}): string {
  if (value === null) return 'null';
  if (Array.isArray(value)) return `[${value.map((element) => valueText(field, element, options)).join(', ')}]`;
  if (field.object) return objectText(value as number, options);
  if (field.type === 'string') return quoted(value as string);
  if (field.type === 'data') return dataText(value as Data);
  if (field.type === 'message') {
    if (HANDLES.has(field.typeName!)) return handleText(value as Fields, options);
    return `{${fieldsText(field.typeName!, value as Fields, options)}}`;
  }
  if (field.typeName) return String(enumToJson(field.typeName, value as number, 'short'));
  return value === 0xffffffff && field.type === 'uint32' ? '0xffffffff' : String(valueToJson(field, value));
}

function fieldsText(message: string, fields: Fields, options: TextOptions): string {
  return shownFields(message, fields)
    .map((field) => `${field.name}=${valueText(field, fields[field.name], options)}`)
    .join(', ');
}

/** As `ClearFlags=DEPTH, Depth=1, pRects=null`. */
export function argsText(call: Call, options: TextOptions = {}): string {
  return fieldsText(call.method, call.args as unknown as Fields, options);
}

/** As `#5.Close() = E_FAIL`. */
export function callText(call: Call, options: TextOptions = {}): string {
  const receiver = call.object === 0 ? '' : `${objectText(call.object, options)}.`;
  const returns = schema.methods[call.method].returns === 'HRESULT' || call.result !== 0;
  return `${receiver}${methodName(call.method)}(${argsText(call, options)})${returns ? ` = ${resultName(call.result)}` : ''}`;
}
