// SIMD instructions, under their WebAssembly names. A number stands for that constant in every lane (for `v128`, in
// every 32-bit lane). Relaxed SIMD is left out, as its results vary by machine.
import { asF32, asF32x4, asF64, asF64x2, asI16x8, asI32, asI32x4, asI64, asI64x2, asI8x16 } from './operands.js';
import { binary, family, load, memoryArgument, simd, store, unary, vectorConstant } from './operands.js';
import type { Lift, Operand } from './operands.js';
import type { Effect, V128, Value, ValueType } from './value.js';

type Lanes = Operand<'v128'>;
type Address = Operand<'i32'>;

const unaries = (as: Lift<'v128'>) => (op: number) => unary(as, 'v128', simd(op));
const binaries = (as: Lift<'v128'>) => (op: number) => binary(as, 'v128', simd(op));
const reductions = (op: number): ((a: Lanes) => Value<'i32'>) => unary(asI32x4, 'i32', simd(op));

const shifts =
  (as: Lift<'v128'>) =>
  (op: number) =>
  (a: Lanes, count: Operand<'i32'>): V128 => ({ type: 'v128', code: [as(a).code, asI32(count).code, simd(op)] });

const extractLane =
  <T extends ValueType>(type: T, op: number) =>
  (a: V128, lane: number): Value<T> => ({ type, code: [a.code, simd(op), lane] });

const replaceLane =
  <T extends ValueType>(as: Lift<T>, op: number) =>
  (a: V128, lane: number, value: Operand<T>): V128 => ({
    type: 'v128',
    code: [a.code, as(value).code, simd(op), lane],
  });

const loadLane =
  (op: number) =>
  (address: Address, a: V128, lane: number, offset = 0): V128 => ({
    type: 'v128',
    code: [asI32(address).code, a.code, simd(op), memoryArgument(offset), lane],
  });

const storeLane =
  (op: number) =>
  (address: Address, a: V128, lane: number, offset = 0): Effect => ({
    type: 'void',
    code: [asI32(address).code, a.code, simd(op), memoryArgument(offset), lane],
  });

/** Picks lanes of `laneBytes` bytes, which are numbered through `a` and then `b`. */
const shuffle =
  (laneBytes: number) =>
  (a: V128, b: V128, lanes: readonly number[]): V128 => ({
    type: 'v128',
    code: [
      a.code,
      b.code,
      simd(0x0d),
      lanes.map((lane) => Array.from({ length: laneBytes }, (_, i) => lane * laneBytes + i)),
    ],
  });

// prettier-ignore
export const v128 = {
  ...family((op) => load('v128', simd(op)), {
    load: 0, load8x8_s: 1, load8x8_u: 2, load16x4_s: 3, load16x4_u: 4, load32x2_s: 5, load32x2_u: 6, load8_splat: 7,
    load16_splat: 8, load32_splat: 9, load64_splat: 10, load32_zero: 0x5c, load64_zero: 0x5d,
  }),
  store: store(asI32x4, simd(0x0b)),
  ...family(loadLane, { load8_lane: 0x54, load16_lane: 0x55, load32_lane: 0x56, load64_lane: 0x57 }),
  ...family(storeLane, { store8_lane: 0x58, store16_lane: 0x59, store32_lane: 0x5a, store64_lane: 0x5b }),
  not: unary(asI32x4, 'v128', simd(0x4d)),
  ...family(binaries(asI32x4), { and: 0x4e, andnot: 0x4f, or: 0x50, xor: 0x51 }),
  /** The bits of `yes` where `mask` is set, and of `no` elsewhere. */
  bitselect: (yes: Lanes, no: Lanes, mask: Lanes): V128 => ({
    type: 'v128',
    code: [asI32x4(yes).code, asI32x4(no).code, asI32x4(mask).code, simd(0x52)],
  }),
  any_true: reductions(0x53),
};

// prettier-ignore
export const i8x16 = {
  const: asI8x16,
  of: (...lanes: number[]): V128 => vectorConstant(Int8Array.from(lanes)),
  splat: unary(asI32, 'v128', simd(0x0f)),
  shuffle: shuffle(1),
  extract_lane_s: extractLane('i32', 0x15),
  extract_lane_u: extractLane('i32', 0x16),
  replace_lane: replaceLane(asI32, 0x17),
  ...family(unaries(asI8x16), { abs: 0x60, neg: 0x61, popcnt: 0x62 }),
  ...family(reductions, { all_true: 0x63, bitmask: 0x64 }),
  ...family(binaries(asI16x8), { narrow_i16x8_s: 0x65, narrow_i16x8_u: 0x66 }),
  ...family(binaries(asI8x16), {
    swizzle: 0x0e, eq: 0x23, ne: 0x24, add: 0x6e, add_sat_u: 0x70, sub: 0x71, sub_sat_u: 0x73, min_u: 0x77, max_u: 0x79,
    avgr_u: 0x7b,
  }),
};

// prettier-ignore
export const i16x8 = {
  const: asI16x8,
  of: (...lanes: number[]): V128 => vectorConstant(Int16Array.from(lanes)),
  splat: unary(asI32, 'v128', simd(0x10)),
  shuffle: shuffle(2),
  extract_lane_s: extractLane('i32', 0x18),
  extract_lane_u: extractLane('i32', 0x19),
  replace_lane: replaceLane(asI32, 0x1a),
  ...family(unaries(asI16x8), {
    abs: 0x80, neg: 0x81, extend_low_i8x16_s: 0x87, extend_high_i8x16_s: 0x88, extend_low_i8x16_u: 0x89,
    extend_high_i8x16_u: 0x8a,
  }),
  ...family(reductions, { all_true: 0x83, bitmask: 0x84 }),
  ...family(shifts(asI16x8), { shl: 0x8b, shr_s: 0x8c, shr_u: 0x8d }),
  ...family(binaries(asI32x4), { narrow_i32x4_s: 0x85, narrow_i32x4_u: 0x86 }),
  ...family(binaries(asI16x8), {
    eq: 0x2d, ne: 0x2e, lt_s: 0x2f, gt_s: 0x31, q15mulr_sat_s: 0x82, add: 0x8e, add_sat_s: 0x8f, add_sat_u: 0x90,
    sub: 0x91, sub_sat_s: 0x92, sub_sat_u: 0x93, mul: 0x95, min_s: 0x96, min_u: 0x97, max_s: 0x98, max_u: 0x99,
    avgr_u: 0x9b,
  }),
};

// prettier-ignore
export const i32x4 = {
  const: asI32x4,
  of: (...lanes: number[]): V128 => vectorConstant(Int32Array.from(lanes)),
  splat: unary(asI32, 'v128', simd(0x11)),
  shuffle: shuffle(4),
  extract_lane: extractLane('i32', 0x1b),
  replace_lane: replaceLane(asI32, 0x1c),
  ...family(unaries(asI32x4), {
    abs: 0xa0, neg: 0xa1, extend_low_i16x8_s: 0xa7, extend_high_i16x8_s: 0xa8, extend_low_i16x8_u: 0xa9,
    extend_high_i16x8_u: 0xaa, extadd_pairwise_i16x8_s: 0x7e, extadd_pairwise_i16x8_u: 0x7f,
  }),
  ...family(unaries(asF32x4), { trunc_sat_f32x4_s: 0xf8, trunc_sat_f32x4_u: 0xf9 }),
  ...family(unaries(asF64x2), { trunc_sat_f64x2_s_zero: 0xfc, trunc_sat_f64x2_u_zero: 0xfd }),
  ...family(reductions, { all_true: 0xa3, bitmask: 0xa4 }),
  ...family(shifts(asI32x4), { shl: 0xab, shr_s: 0xac, shr_u: 0xad }),
  ...family(binaries(asI16x8), { dot_i16x8_s: 0xba, extmul_low_i16x8_u: 0xbe, extmul_high_i16x8_u: 0xbf }),
  ...family(binaries(asI32x4), {
    eq: 0x37, ne: 0x38, lt_s: 0x39, lt_u: 0x3a, gt_s: 0x3b, gt_u: 0x3c, le_s: 0x3d, le_u: 0x3e, ge_s: 0x3f, ge_u: 0x40,
    add: 0xae, sub: 0xb1, mul: 0xb5, min_s: 0xb6, min_u: 0xb7, max_s: 0xb8, max_u: 0xb9,
  }),
};

// prettier-ignore
export const i64x2 = {
  const: asI64x2,
  splat: unary(asI64, 'v128', simd(0x12)),
  shuffle: shuffle(8),
  extract_lane: extractLane('i64', 0x1d),
  replace_lane: replaceLane(asI64, 0x1e),
  ...family(unaries(asI32x4), {
    extend_low_i32x4_s: 0xc7, extend_high_i32x4_s: 0xc8, extend_low_i32x4_u: 0xc9, extend_high_i32x4_u: 0xca,
  }),
  ...family(reductions, { all_true: 0xc3, bitmask: 0xc4 }),
  ...family(shifts(asI64x2), { shl: 0xcb, shr_s: 0xcc, shr_u: 0xcd }),
  ...family(binaries(asI32x4), {
    extmul_low_i32x4_s: 0xdc, extmul_high_i32x4_s: 0xdd, extmul_low_i32x4_u: 0xde, extmul_high_i32x4_u: 0xdf,
  }),
  ...family(binaries(asI64x2), { add: 0xce, sub: 0xd1, mul: 0xd5, eq: 0xd6, ne: 0xd7, lt_s: 0xd8, gt_s: 0xd9 }),
};

/** `pmin(a, b)` is `b < a ? b : a` and `pmax(a, b)` is `a < b ? b : a`. Both are much faster than `min` and `max`. */
// prettier-ignore
export const f32x4 = {
  const: asF32x4,
  of: (...lanes: number[]): V128 => vectorConstant(Float32Array.from(lanes)),
  splat: unary(asF32, 'v128', simd(0x13)),
  extract_lane: extractLane('f32', 0x1f),
  replace_lane: replaceLane(asF32, 0x20),
  ...family(unaries(asF32x4), { ceil: 0x67, floor: 0x68, trunc: 0x69, nearest: 0x6a, abs: 0xe0, neg: 0xe1, sqrt: 0xe3 }),
  ...family(unaries(asI32x4), { convert_i32x4_s: 0xfa, convert_i32x4_u: 0xfb }),
  demote_f64x2_zero: unary(asF64x2, 'v128', simd(0x5e)),
  ...family(binaries(asF32x4), {
    eq: 0x41, ne: 0x42, lt: 0x43, gt: 0x44, le: 0x45, ge: 0x46, add: 0xe4, sub: 0xe5, mul: 0xe6, div: 0xe7, min: 0xe8,
    max: 0xe9, pmin: 0xea, pmax: 0xeb,
  }),
};

// prettier-ignore
export const f64x2 = {
  const: asF64x2,
  splat: unary(asF64, 'v128', simd(0x14)),
  extract_lane: extractLane('f64', 0x21),
  replace_lane: replaceLane(asF64, 0x22),
  ...family(unaries(asF64x2), { ceil: 0x74, floor: 0x75, trunc: 0x7a, nearest: 0x94, abs: 0xec, neg: 0xed, sqrt: 0xef }),
  ...family(unaries(asI32x4), { convert_low_i32x4_s: 0xfe, convert_low_i32x4_u: 0xff }),
  promote_low_f32x4: unary(asF32x4, 'v128', simd(0x5f)),
  ...family(binaries(asF64x2), {
    eq: 0x47, ne: 0x48, lt: 0x49, gt: 0x4a, le: 0x4b, ge: 0x4c, add: 0xf0, sub: 0xf1, mul: 0xf2, div: 0xf3, min: 0xf4,
    max: 0xf5, pmin: 0xf6, pmax: 0xf7,
  }),
};
