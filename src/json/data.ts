import { type Data, dataOf } from '../trace/data.js';
import { floatBits } from '../trace/float32.js';
import { expected, FieldError, isRecord, type JsonRecord, within } from './json.js';
import { readFloat, readInteger, readUint32 } from './numbers.js';

/** Bytes, as a program or a person gives them. Numbers are stored little-endian. */
export type DataInput =
  | Data
  | ArrayBufferView
  | { readonly base64: string }
  | { readonly hex: string }
  | { readonly text: string }
  | { readonly u8: readonly number[] }
  | { readonly u16: readonly number[] }
  | { readonly u32: readonly number[] }
  | { readonly f32: readonly (number | string)[] };

export function bufferOf(view: ArrayBufferView): Buffer {
  return Buffer.from(view.buffer, view.byteOffset, view.byteLength);
}

/** With all of its bytes. */
export function dataToJson(data: Data): JsonRecord {
  return { base64: bufferOf(data.bytes()).toString('base64') };
}

const SMALL_BYTES = 256;

/** Reads nothing from the file: bulk data appears as its size and hash. */
export function summarizeData(data: Data): JsonRecord {
  return data.hash === null && data.size <= SMALL_BYTES ? dataToJson(data) : { size: data.size, hash: data.hash };
}

function text(value: unknown): string {
  if (typeof value !== 'string') throw expected('a string', value);
  return value;
}

export function readBase64(value: unknown): Buffer {
  const digits = text(value).replace(/\s+/g, '');
  const bytes = Buffer.from(digits, 'base64');
  // Buffer.from passes over what it cannot read.
  const padding = digits.endsWith('==') ? 2 : Number(digits.endsWith('='));
  const count = digits.length - padding;
  if (count % 4 === 1 || bytes.length !== Math.floor(count * 0.75) || /[^\w+/=-]/.test(digits)) {
    throw expected('base64', value);
  }
  return bytes;
}

function readHex(value: unknown): Buffer {
  const digits = text(value).replace(/\s+/g, '');
  if (digits.length % 2 !== 0 || /[^\da-f]/i.test(digits)) throw expected('pairs of hexadecimal digits', value);
  return Buffer.from(digits, 'hex');
}

function packed(width: number, read: (element: unknown) => number): (value: unknown) => Buffer {
  return (value) => {
    if (!Array.isArray(value)) throw expected('an array of numbers', value);
    const bytes = Buffer.alloc(value.length * width);
    value.forEach((element, index) => within(index, () => bytes.writeUIntLE(read(element), index * width, width)));
    return bytes;
  };
}

const FORMS = new Map<string, (value: unknown) => Buffer>([
  ['base64', readBase64],
  ['hex', readHex],
  ['text', (value) => Buffer.from(text(value))],
  ['u8', packed(1, (element) => readInteger(element, -0x80, 0xff) & 0xff)],
  ['u16', packed(2, (element) => readInteger(element, -0x8000, 0xffff) & 0xffff)],
  ['u32', packed(4, readUint32)],
  ['f32', packed(4, (element) => floatBits(readFloat(element)))],
]);

export function readData(value: unknown): Data {
  // A copy, since a caller may fill the same array again for its next call.
  if (ArrayBuffer.isView(value)) return dataOf(Buffer.from(bufferOf(value)));
  if (!isRecord(value)) throw expected('bytes, such as {"hex": "00ff"} or {"f32": [0, 1]}', value);
  if (typeof value.bytes === 'function') return value as unknown as Data;
  const keys = Object.keys(value);
  const form = keys.length === 1 ? FORMS.get(keys[0].toLowerCase()) : undefined;
  if (!form) throw new FieldError(`bytes have exactly one of the keys ${[...FORMS.keys()].join(', ')}.`);
  return dataOf(within(keys[0], () => form(value[keys[0]])));
}
