import type { IntegerArithmetic } from '../../../shader/ir/arithmetic.js';
import { smallFloatToFloat } from '../../wasm/conversions.js';
import { f64x2, i32, i32x4, i64x2, i8x16, v128 } from '../../wasm/index.js';
import type { FunctionBuilder, I32, Operand, V128 } from '../../wasm/index.js';
import { LANES } from '../../wasm/lanes.js';
import { narrow, widen } from './doubles.js';

/** `uniform` is the value of `b`, where all lanes have the same. */
type Emitter = (fn: FunctionBuilder, a: V128, b: V128, uniform: I32 | null) => V128;
type Binary = (a: V128, b: V128) => V128;

const direct =
  (instruction: Binary): Emitter =>
  (_, a, b) =>
    instruction(a, b);

/** For what SIMD has no instruction for. */
function laneByLane(args: readonly V128[], compute: (...lanes: I32[]) => I32): V128 {
  return LANES.reduce(
    (result: V128, lane) =>
      i32x4.replace_lane(result, lane, compute(...args.map((arg) => i32x4.extract_lane(arg, lane)))),
    i32x4.const(0),
  );
}

const shift =
  (vector: (a: V128, count: Operand<'i32'>) => V128, scalar: (a: I32, count: I32) => I32): Emitter =>
  (_, a, b, uniform) =>
    uniform ? vector(a, uniform) : laneByLane([a, b], scalar);

const highProduct =
  (low: Binary, high: Binary): Emitter =>
  (_, a, b) =>
    i32x4.shuffle(low(a, b), high(a, b), [1, 3, 5, 7]);

/** The quotient of two words is exact enough in double precision to be truncated. Division by zero gives ~0. */
const divide: Emitter = (fn, a, b) => {
  const [dividends, divisors] = [a, b].map((lanes) => widen(fn, lanes, f64x2.convert_low_i32x4_u));
  const halves = dividends.map((half, i) => i32x4.trunc_sat_f64x2_u_zero(f64x2.div(half, divisors[i])));
  return v128.or(narrow(halves), i32x4.eq(b, 0));
};

export const INTEGER_EMITTERS: Record<IntegerArithmetic, Emitter> = {
  iadd: direct(i32x4.add),
  isub: direct(i32x4.sub),
  imul: direct(i32x4.mul),
  imulhi: highProduct(i64x2.extmul_low_i32x4_s, i64x2.extmul_high_i32x4_s),
  umulhi: highProduct(i64x2.extmul_low_i32x4_u, i64x2.extmul_high_i32x4_u),
  udiv: divide,
  imin: direct(i32x4.min_s),
  imax: direct(i32x4.max_s),
  umin: direct(i32x4.min_u),
  umax: direct(i32x4.max_u),
  and: direct(v128.and),
  or: direct(v128.or),
  xor: direct(v128.xor),
  shl: shift(i32x4.shl, i32.shl),
  ishr: shift(i32x4.shr_s, i32.shr_s),
  ushr: shift(i32x4.shr_u, i32.shr_u),
  popcount: (_, a) => i32x4.shr_u(i32x4.mul(i8x16.popcnt(a), 0x01010101), 24),
  clz: (_, a) => laneByLane([a], i32.clz),
  ctz: (_, a) => laneByLane([a], i32.ctz),
  f16tof32: (fn, a) => smallFloatToFloat(fn, fn.let(v128.and(a, 0xffff)), 16),
  ieq: direct(i32x4.eq),
  ine: direct(i32x4.ne),
  ilt: direct(i32x4.lt_s),
  ige: direct(i32x4.ge_s),
  ult: direct(i32x4.lt_u),
  uge: direct(i32x4.ge_u),
};
