// Reshapes apitrace's values into the loose input of src/json. Arguments match by position, and members by SDK name.
import type { FieldSchema } from '../../codegen/schema.js';
import { schema } from '../../generated/schema.js';
import { type Fields, isArrayField } from '../../json/fields.js';
import { FieldError, within } from '../../json/json.js';
import { hex32 } from '../../json/numbers.js';
import type { Method } from '../../trace/call.js';
import { dataOf } from '../../trace/data.js';
import { floatFromBits, floatValue } from '../../trace/float32.js';
import { type ApitraceCall, isList, memberOf, numberOf, pointee, Single, Struct, type Value } from './values.js';

/** Gives the id of the object behind a pointer other than null. */
export type PointerResolver = (pointer: number, field: FieldSchema) => number;

function guidText(guid: Struct): string {
  const digits = (value: Value | undefined, width: number): string => numberOf(value).toString(16).padStart(width, '0');
  const [first, second, third, bytes] = guid.values;
  const tail = isList(bytes) ? bytes.map((byte) => digits(byte, 2)).join('') : '';
  return [digits(first, 8), digits(second, 4), digits(third, 4), tail.slice(0, 4), tail.slice(4)].join('-');
}

function floatInput({ bits }: Single): number | string {
  const value = floatValue(floatFromBits(bits));
  return Number.isNaN(value) ? hex32(bits) : value;
}

function elementInput(field: FieldSchema, value: Value, resolve: PointerResolver): unknown {
  if (field.type === 'message') {
    if (!(value instanceof Struct)) throw new FieldError(`it is not a ${field.typeName}.`);
    return fieldsInput(field.typeName!, (member) => memberOf(value, member.name), resolve);
  }
  // For bytes that it does not store, apitrace writes their address.
  if (field.type === 'data') return Buffer.isBuffer(value) ? dataOf(value) : null;
  if (field.type === 'string') return value instanceof Struct ? guidText(value) : stringInput(value);
  if (field.type === 'bool') return numberOf(value) !== 0;
  if (field.object) return numberOf(value) && resolve(numberOf(value), field);
  if (value instanceof Single) return floatInput(value);
  if (value === null || typeof value === 'number' || typeof value === 'bigint') return value ?? 0;
  throw new FieldError('it is not a number.');
}

export function stringInput(value: Value): string {
  if (Buffer.isBuffer(value)) return value.toString('utf8', 0, 2 ** 20);
  return typeof value === 'string' ? value : '';
}

function fieldInput(field: FieldSchema, value: Value, resolve: PointerResolver): unknown {
  if (value === null && field.shape !== 'single') return field.shape === 'fixed' ? [] : null;
  if (!isArrayField(field)) return elementInput(field, pointee(value), resolve);
  if (!isList(value)) throw new FieldError('it is not an array.');
  return value.map((element) => elementInput(field, pointee(element), resolve));
}

function fieldsInput(
  message: string,
  find: (field: FieldSchema) => Value | undefined,
  resolve: PointerResolver,
): Fields {
  const input: Fields = {};
  for (const field of schema.messages[message]) {
    const value = find(field);
    if (value !== undefined) input[field.name] = within(field.name, () => fieldInput(field, value, resolve));
  }
  return input;
}

export function isMethodCall({ signature }: ApitraceCall): boolean {
  return signature.argumentNames[0] === 'this';
}

/** The argument at a position in C, from 1, which is also its field number. */
export function argumentAt(call: ApitraceCall, position: number): Value | undefined {
  return call.values[isMethodCall(call) ? position : position - 1];
}

export function argumentsInput(method: Method, call: ApitraceCall, resolve: PointerResolver): Fields {
  return fieldsInput(method, (field) => argumentAt(call, field.number), resolve);
}
