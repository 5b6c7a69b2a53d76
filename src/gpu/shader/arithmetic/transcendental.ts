// Series in plain float32 steps, so that every machine gives the same bits. Arguments must be locals.
import { roundToInt } from '../../wasm/conversions.js';
import { f32x4, i32x4, v128, type FunctionBuilder, type V128 } from '../../wasm/index.js';

const factorial = (n: number): number => (n < 2 ? 1 : n * factorial(n - 1));
const series = (length: number, term: (n: number) => number): number[] => Array.from({ length }, (_, n) => term(n));

const EXP2 = series(8, (n) => series(n, () => Math.LN2).reduce((a, b) => a * b, 1) / factorial(n));
/** Of log2((1 + s) / (1 - s)) / s, in powers of s squared. */
const LOG2 = series(5, (n) => 2 / Math.LN2 / (2 * n + 1));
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
  const x = fn.let(f32x4.pmin(f32x4.pmax(value, -150), 129));
  const whole = fn.let(roundToInt(x));
  const half = fn.let(i32x4.shr_s(whole, 1));
  const fraction = polynomial(fn.let(f32x4.sub(x, f32x4.nearest(x))), EXP2);
  // Two steps, as 2^whole alone may be out of range where the result is not.
  return [half, i32x4.sub(whole, half)].reduce(
    (y, power) => f32x4.mul(y, i32x4.shl(i32x4.add(power, 127), 23)),
    fraction,
  );
}

/** `x` must not be denormal. */
export function log2(fn: FunctionBuilder, x: V128): V128 {
  const exponent = fn.let(i32x4.shr_s(i32x4.sub(x, SQRT_HALF_BITS), 23));
  const mantissa = fn.let(i32x4.sub(x, i32x4.shl(exponent, 23)));
  const s = fn.let(f32x4.div(f32x4.sub(mantissa, 1), f32x4.add(mantissa, 1)));
  const finite = f32x4.add(f32x4.convert_i32x4_s(exponent), f32x4.mul(s, polynomial(fn.let(f32x4.mul(s, s)), LOG2)));
  const special = v128.bitselect(f32x4.const(-Infinity), f32x4.sqrt(x), f32x4.eq(x, 0));
  return v128.bitselect(finite, special, v128.and(f32x4.gt(x, 0), f32x4.lt(x, Infinity)));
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
