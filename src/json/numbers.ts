import { type Float32, floatBits, floatFromBits, floatValue, toFloat32 } from '../trace/float32.js';
import { expected, FieldError, shown } from './json.js';

const INTEGER = /^([-+]?)(\d{1,30}|0x[\da-f]{1,30})$/i;
const DECIMAL = /^[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?f?$/i;
const INFINITY = /^([-+]?)inf(?:inity)?$/i;
const FLOAT_BITS = /^(?:nan\((0x[\da-f]{8})\)|(0x[\da-f]{8}))$/i;
const PLAIN_NAN = floatBits(toFloat32(NaN));

export function hex32(value: number): string {
  return `0x${value.toString(16).padStart(8, '0')}`;
}

export function isIntegerText(text: string): boolean {
  return INTEGER.test(text);
}

function wholeNumber(value: unknown): number | bigint {
  if (typeof value === 'bigint' || Number.isSafeInteger(value)) return value as number | bigint;
  if (Number.isInteger(value))
    throw new FieldError(`${value} is too large to be exact as a number. Write it in quotes.`);
  const match = typeof value === 'string' ? INTEGER.exec(value.trim()) : null;
  if (!match) throw expected('an integer', value);
  return match[1] === '-' ? -BigInt(match[2]) : BigInt(match[2]);
}

function inRange(value: unknown, least: number | bigint, most: number | bigint): number | bigint {
  const integer = wholeNumber(value);
  if (integer < least || integer > most) throw new FieldError(`${integer} is outside ${least} to ${most}.`);
  return integer;
}

export function readInteger(value: unknown, least: number, most: number): number {
  // Adding zero turns -0 into 0.
  return Number(inRange(value, least, most)) + 0;
}

/** As in C, -1 is all bits set. */
export function readUint32(value: unknown): number {
  return readInteger(value, -(2 ** 31), 2 ** 32 - 1) >>> 0;
}

export function readUint64(value: unknown): bigint {
  return BigInt.asUintN(64, BigInt(inRange(value, -(2n ** 63n), 2n ** 64n - 1n)));
}

export function uint64ToJson(value: bigint): number | string {
  return value <= Number.MAX_SAFE_INTEGER ? Number(value) : `0x${value.toString(16)}`;
}

/** The shortest decimal that gives the same float, or a string for what JSON has no number for. */
export function floatToJson(float: Float32): number | string {
  const value = floatValue(float);
  if (Number.isNaN(value)) return floatBits(float) === PLAIN_NAN ? 'NaN' : `NaN(${hex32(floatBits(float))})`;
  if (Object.is(value, -0)) return '-0';
  if (!Number.isFinite(value)) return String(value);
  if (Number.isInteger(value) && Math.abs(value) <= 2 ** 24) return value;
  for (let digits = 1; digits <= 9; digits++) {
    const short = Number(value.toPrecision(digits));
    if (Math.fround(short) === value) return short;
  }
  return value;
}

export function readFloat(value: unknown): Float32 {
  if (typeof value === 'number') return Number.isFinite(value) ? finiteFloat(value) : toFloat32(value);
  const text = typeof value === 'string' ? value.trim() : '';
  if (DECIMAL.test(text)) return finiteFloat(Number.parseFloat(text));
  if (text.toLowerCase() === 'nan') return toFloat32(NaN);
  const infinity = INFINITY.exec(text);
  if (infinity) return toFloat32(infinity[1] === '-' ? -Infinity : Infinity);
  const bits = FLOAT_BITS.exec(text);
  if (!bits) throw expected('a number, "NaN", "Infinity" or the bits of a float such as "0x3f800000"', value);
  const float = floatFromBits(Number(bits[1] ?? bits[2]));
  if (bits[1] && !Number.isNaN(floatValue(float))) throw new FieldError(`the bits in ${shown(value)} are not a NaN.`);
  return float;
}

function finiteFloat(value: number): Float32 {
  if (Number.isFinite(Math.fround(value))) return toFloat32(value);
  throw new FieldError(`${value} is too large for a float. Write "Infinity" if you mean that.`);
}
