// Conversions between float32 and the codes of one channel, four lanes at a time. Each is exact, and gives the same
// bits as its scalar form in src/formats.
import type { FunctionBuilder } from './function.js';
import { QUIET_NAN, clampLanes, loadElements } from './lanes.js';
import type { V128 } from './value.js';
import { f32x4, i32x4, v128 } from './vector.js';

/** Added to a float of magnitude below 2^22, it leaves the nearest integer in the low bits. */
const ROUNDER = 1.5 * 2 ** 23;
const ROUNDER_BITS = 0x4b400000;
const INFINITY_BITS = 0x7f800000;
const MAGNITUDE = 0x7fffffff;

/** To the nearest integer, ties to even. The magnitude must be below 2^22. */
export function roundToInt(value: V128): V128 {
  return i32x4.sub(f32x4.add(value, ROUNDER), ROUNDER_BITS);
}

export function unormToFloat(code: V128, bits: number): V128 {
  const value = f32x4.convert_i32x4_s(code);
  // For every byte, these two products equal the correctly rounded quotient.
  return bits === 8 ? f32x4.mul(f32x4.mul(value, 3), 1 / 765) : f32x4.div(value, 2 ** bits - 1);
}

/**
 * Rounds `x * (2^bits - 1)` half up, for x in [0, 1]. That product is not exact in float32, but `x * 2^bits` is: so
 * round that, and take one off where subtracting x crosses the half below.
 */
export function scaleToUnorm(fn: FunctionBuilder, value: V128, bits: number): V128 {
  const x = fn.let(value);
  const scaled = fn.let(f32x4.mul(x, 2 ** bits));
  const rounded = fn.let(f32x4.add(scaled, ROUNDER));
  const nearest = fn.let(bits < 22 ? f32x4.sub(rounded, ROUNDER) : f32x4.nearest(scaled));
  const borrow = f32x4.lt(f32x4.add(f32x4.sub(scaled, nearest), 0.5), x);
  return i32x4.add(bits < 22 ? i32x4.sub(rounded, ROUNDER_BITS) : i32x4.trunc_sat_f32x4_s(nearest), borrow);
}

export function floatToUnorm(fn: FunctionBuilder, value: V128, bits: number): V128 {
  return scaleToUnorm(fn, clampLanes(value, 0, 1), bits);
}

/** `code` is sign-extended. */
export function snormToFloat(code: V128, bits: number): V128 {
  return f32x4.pmax(f32x4.div(f32x4.convert_i32x4_s(code), 2 ** (bits - 1) - 1), -1);
}

export function floatToSnorm(fn: FunctionBuilder, value: V128, bits: number): V128 {
  const sign = fn.let(i32x4.shr_s(value, 31));
  return i32x4.sub(v128.xor(floatToUnorm(fn, f32x4.abs(value), bits - 1), sign), sign);
}

export function xrBiasToFloat(code: V128): V128 {
  return f32x4.div(f32x4.convert_i32x4_s(i32x4.sub(code, 384)), 510);
}

export function floatToXrBias(fn: FunctionBuilder, value: V128): V128 {
  // As in `scaleToUnorm`, an estimate is corrected from x * 510 = x * 512 - 2x, whose terms are exact.
  const x = fn.let(clampLanes(value, -1, 2));
  const code = fn.let(roundToInt(f32x4.mul(x, 510)));
  const excess = f32x4.sub(f32x4.mul(x, 512), f32x4.sub(f32x4.convert_i32x4_s(code), 0.5));
  const shortfall = f32x4.sub(f32x4.mul(x, 512), f32x4.add(f32x4.convert_i32x4_s(code), 0.5));
  const twice = f32x4.add(x, x);
  const rounded = i32x4.sub(i32x4.add(code, f32x4.lt(excess, twice)), f32x4.ge(shortfall, twice));
  return v128.and(i32x4.min_s(i32x4.max_s(i32x4.add(rounded, 384), 0), 1023), f32x4.eq(value, value));
}

function mantissaBitsOf(bits: number): number {
  return bits === 16 ? 10 : bits - 5;
}

/** From a float of 16, 11 or 10 bits. */
export function smallFloatToFloat(fn: FunctionBuilder, code: V128, bits: number): V128 {
  const mantissaBits = mantissaBitsOf(bits);
  const magnitude = fn.let(bits === 16 ? v128.and(code, 0x7fff) : code);
  const infinity = 31 << mantissaBits;
  const normal = fn.let(i32x4.add(i32x4.shl(magnitude, 23 - mantissaBits), 112 << 23));
  // Taking out the implied 1 gives a denormal's value, and for any normal a greater one.
  const finite = f32x4.pmin(normal, f32x4.sub(f32x4.add(normal, normal), 2 ** -14));
  const unsigned = v128.or(finite, v128.and(i32x4.gt_s(magnitude, infinity - 1), INFINITY_BITS));
  const signed = bits === 16 ? v128.or(unsigned, i32x4.shl(v128.xor(code, magnitude), 16)) : unsigned;
  return v128.bitselect(QUIET_NAN, signed, i32x4.gt_s(magnitude, infinity));
}

/** Rounds toward zero, so a finite value never becomes infinite. Without a sign bit, negatives become 0. */
export function floatToSmallFloat(fn: FunctionBuilder, value: V128, bits: number): V128 {
  const mantissaBits = mantissaBitsOf(bits);
  const x = fn.let(value);
  const magnitude = fn.let(v128.and(x, MAGNITUDE));
  const infinity = 31 << mantissaBits;
  const normal = i32x4.min_s(i32x4.shr_s(i32x4.sub(magnitude, 112 << 23), 23 - mantissaBits), infinity - 1);
  const denormal = roundToInt(f32x4.floor(f32x4.mul(magnitude, 2 ** (14 + mantissaBits))));
  const finite = v128.bitselect(denormal, normal, i32x4.lt_s(magnitude, 113 << 23));
  const unsigned = i32x4.sub(finite, i32x4.eq(magnitude, INFINITY_BITS));
  const signed =
    bits === 16 ? v128.or(unsigned, i32x4.shl(i32x4.shr_u(x, 31), 15)) : v128.andnot(unsigned, i32x4.shr_s(x, 31));
  return v128.bitselect(infinity | (1 << (mantissaBits - 1)), signed, i32x4.gt_s(magnitude, INFINITY_BITS));
}

/** R9G9B9E5: what one step of a mantissa is worth. */
export function sharedExponentScale(exponent: V128): V128 {
  return i32x4.shl(i32x4.add(exponent, 127 - 24), 23);
}

export function floatsToSharedExponent(fn: FunctionBuilder, colors: readonly V128[]): V128 {
  const clamped = colors.map((color) => fn.let(clampLanes(color, 0, 65408)));
  const largest = fn.let(clamped.reduce<V128>(f32x4.pmax, f32x4.const(0)));
  // Rounding to nine bits may carry into the exponent.
  const exponent = fn.let(i32x4.max_s(i32x4.sub(i32x4.shr_u(i32x4.add(largest, 1 << 14), 23), 111), 0));
  const perStep = fn.let(i32x4.shl(i32x4.sub(127 + 24, exponent), 23));
  const mantissas = clamped.map((color, i) => i32x4.shl(roundToInt(f32x4.mul(color, perStep)), 9 * i));
  return mantissas.reduce((word, mantissa) => v128.or(word, mantissa), i32x4.shl(exponent, 27));
}

/** Reads `table[index]` for each lane, from a table of words that is made once for each key. */
export function lookUp(fn: FunctionBuilder, key: string, make: () => ArrayBufferView, index: V128): V128 {
  return loadElements(fn, 4, i32x4.add(i32x4.shl(index, 2), i32x4.splat(fn.module.constant(key, make))))[0];
}
