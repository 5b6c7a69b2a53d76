// Polynomials in plain float32 steps, so that every machine gives the same bits. Arguments must be locals.
import { roundToInt } from '../../wasm/conversions.js';
import { f32x4, i32x4, v128, type FunctionBuilder, type V128 } from '../../wasm/index.js';
import { SMALLEST_NORMAL, type Datum } from '../values.js';

const factorial = (n: number): number => (n < 2 ? 1 : n * factorial(n - 1));
const series = (length: number, term: (n: number) => number): number[] => Array.from({ length }, (_, n) => term(n));

/** A minimax fit of 2^x on [0, 1], exact at 0. */
const EXP2 = [1, 0.693151313, 0.240164437, 0.0557999619, 0.00901696247, 0.00186716202];
/** A minimax fit of log2((1 + s) / (1 - s)) / s, in powers of s squared, for mantissas from sqrt(1/2) to sqrt(2). */
const LOG2 = [2.88539042, 0.961588228, 0.595784777];
const SINE = series(5, (n) => (n % 2 ? -1 : 1) / factorial(2 * n + 1));
const COSINE = series(6, (n) => (n % 2 ? -1 : 1) / factorial(2 * n));
/** Half of pi in parts so short that their products with a count below 2^16 are exact. */
const HALF_PI = [201 / 2 ** 7, 253 / 2 ** 19, Math.PI / 2 - 201 / 2 ** 7 - 253 / 2 ** 19];
const SQRT_HALF_BITS = 0x3f3504f3;

function polynomial(x: V128, coefficients: readonly number[]): V128 {
  const [first, ...rest] = coefficients;
  return rest.length > 0 ? f32x4.add(f32x4.mul(polynomial(x, rest), x), first) : f32x4.const(first);
}

export function exp2(fn: FunctionBuilder, value: V128): V128 {
  // The ends of this range make the power of two 0 and infinite.
  const x = fn.let(f32x4.pmin(f32x4.pmax(value, -127), 128));
  const whole = fn.let(f32x4.floor(x));
  const power = i32x4.shl(f32x4.add(whole, 2 ** 23 + 127), 23);
  return f32x4.mul(fn.let(polynomial(fn.let(f32x4.sub(x, whole)), EXP2)), power);
}

/** A denormal counts as zero. */
export function log2(fn: FunctionBuilder, { value: x, least, isUnit }: Datum): V128 {
  const exponent = fn.let(i32x4.shr_s(i32x4.sub(x, SQRT_HALF_BITS), 23));
  const mantissa = fn.let(i32x4.sub(x, i32x4.shl(exponent, 23)));
  const s = fn.let(f32x4.div(f32x4.sub(mantissa, 1), f32x4.add(mantissa, 1)));
  const ofZero = v128.and(f32x4.lt(x, SMALLEST_NORMAL), f32x4.const(-Infinity));
  const ofNonFinite = v128.andnot(x, f32x4.lt(x, Infinity));
  // All ones is a NaN.
  const ofNegative = f32x4.le(x, -SMALLEST_NORMAL);
  const cases = isUnit ? [ofZero] : least === undefined ? [ofZero, ofNonFinite, ofNegative] : [ofZero, ofNonFinite];
  const special = cases.reduce((a, b) => v128.or(a, b));
  const whole = fn.let(f32x4.add(f32x4.convert_i32x4_s(exponent), special));
  return f32x4.add(whole, f32x4.mul(s, polynomial(fn.let(f32x4.mul(s, s)), LOG2)));
}

/** The sine of `x` plus a number of quarter turns. */
export function sine(fn: FunctionBuilder, x: V128, quarterTurns: number): V128 {
  // Adding zero turns -0 into +0, which keeps the sign of a zero `x` below.
  const count = fn.let(f32x4.add(f32x4.nearest(f32x4.mul(x, 2 / Math.PI)), 0));
  const reduced = HALF_PI.reduce((rest: V128, part) => f32x4.sub(rest, f32x4.mul(count, part)), x);
  const angle = fn.let(f32x4.pmin(f32x4.pmax(reduced, -1), 1));
  const square = fn.let(f32x4.mul(angle, angle));
  const quadrant = fn.let(i32x4.add(roundToInt(count), quarterTurns));
  const isOdd = i32x4.shr_s(i32x4.shl(quadrant, 31), 31);
  const magnitude = v128.bitselect(polynomial(square, COSINE), f32x4.mul(angle, polynomial(square, SINE)), isOdd);
  return v128.xor(magnitude, i32x4.shl(i32x4.shr_u(quadrant, 1), 31));
}
