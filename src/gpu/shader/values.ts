// Flushing denormals and fixing NaN payloads after every operation would triple the cost of arithmetic. So each value
// knows what it may hold, and is cleaned only on the way into an operation that could tell.
import { float32Of, flushDenormal } from '../../formats/floats.js';
import { worstOf, type Marks } from '../sampling/marks.js';
import { flushDenormals } from '../wasm/denormals.js';
import { f32x4, i32, i32x4, v128, type FunctionBuilder, type I32, type V128 } from '../wasm/index.js';
import { canonicalNans, LANES } from '../wasm/lanes.js';
import type { Lanes } from './host.js';

/**
 * 'raw' bits must be kept, and may be a denormal. A 'loose' float is the result of arithmetic: it may be a denormal
 * that stands for zero, or a NaN whose payload depends on the machine. A 'clean' value is neither.
 */
export type Kind = 'raw' | 'loose' | 'clean';

export interface Datum extends Lanes {
  readonly kind: Kind;
  readonly constant?: number;
  /** With a denormal flushed, where that can be had more cheaply than by computing it. */
  readonly flushed?: V128;
  /** Each lane holds this much more than the one before. */
  readonly step?: number;
  /** With a step: the bits of the first lane, where they are at hand. */
  readonly scalar?: I32;
  /** With a step: as an unsigned integer no lane is above this. */
  readonly greatest?: number;
  /** For a uniform condition, something cheaper than `scalar` that is 0 just where that is. */
  readonly test?: I32;
  /** As a float it is at least this, which is not negative, or else it is a NaN. A zero is +0. */
  readonly least?: number;
  /** As a float it lies from +0 to 1. */
  readonly isUnit?: boolean;
}

const EXPONENT = 0x7f800000;
export const SMALLEST_NORMAL = 2 ** -126;

export function isCleanFloat(bits: number): boolean {
  return flushDenormal(bits) === bits && (bits & 0x7fffffff) <= EXPONENT;
}

export function constantDatum(bits: number): Datum {
  const kind = isCleanFloat(bits) ? 'clean' : 'raw';
  const [value, flushed] = [i32x4.const(bits), i32x4.const(flushDenormal(bits))];
  const least = kind === 'clean' && bits <= EXPONENT ? float32Of(bits) : undefined;
  return { value, mark: null, kind, constant: bits, flushed, step: 0, scalar: i32.const(bits), greatest: bits, least };
}

/** Its vector is made only where something needs it. */
export function scalarDatum(scalar: I32, step: number, mark: Marks): Datum {
  const first = i32x4.splat(scalar);
  const value = step === 0 ? first : i32x4.add(first, i32x4.of(...LANES.map((lane) => lane * step)));
  return { value, mark, kind: 'raw', step, scalar };
}

/** The exact bits of the first lane. */
export function scalarOf(fn: FunctionBuilder, datum: Datum): I32 {
  return datum.scalar ?? fn.let(i32x4.extract_lane(asBits(fn, datum), 0));
}

/** For arithmetic, where a loose denormal is as good as zero. */
export function asFloat(datum: Datum): V128 {
  return datum.kind === 'raw' ? asFlushedFloat(datum) : datum.value;
}

/** For operations in which a denormal and zero give far different results. */
export function asFlushedFloat({ kind, value, flushed, least }: Datum): V128 {
  if (flushed) return flushed;
  if (kind === 'clean' || (least ?? 0) >= SMALLEST_NORMAL) return value;
  return least === undefined ? flushDenormals(value) : v128.andnot(value, f32x4.lt(value, SMALLEST_NORMAL));
}

export function asBits(fn: FunctionBuilder, datum: Datum): V128 {
  return datum.kind === 'loose' ? canonicalNans(fn, asFlushedFloat(datum)) : datum.value;
}

/** The exact bits, in a form that is cheap to use several times. */
export function bitsOf(fn: FunctionBuilder, datum: Datum): V128 {
  return datum.kind === 'loose' ? fn.let(asBits(fn, datum)) : datum.value;
}

export function rawDatum(value: V128, mark: Marks = null): Datum {
  return { value, mark, kind: 'raw' };
}

export function worstMark(fn: FunctionBuilder, data: readonly Datum[], ...more: Marks[]): Marks {
  return worstOf(fn, [...data.map(({ mark }) => mark), ...more]);
}
