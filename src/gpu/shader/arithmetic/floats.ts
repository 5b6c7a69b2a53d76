import type { Arithmetic, FloatArithmetic, FloatTest } from '../../../shader/ir/arithmetic.js';
import { derivative } from '../../sampling/derivatives.js';
import { f32x4, i32x4, v128, type FunctionBuilder, type V128 } from '../../wasm/index.js';
import { clampLanes } from '../../wasm/lanes.js';
import { asFloat, asFlushedFloat, type Datum } from '../values.js';
import { exp2, log2, sine } from './transcendental.js';

type Emitter = (fn: FunctionBuilder, args: readonly Datum[]) => V128;
type Instruction = (...args: V128[]) => V128;
type Routine = (fn: FunctionBuilder, x: V128) => V128;

export const NEVER_DENORMAL = new Set<string>([
  'sqrt',
  'log2',
  'ceil',
  'floor',
  'trunc',
  'nearest',
  'nearest-half',
  'fraction',
]);

const BELOW_ONE = 1 - 2 ** -24;
const EXPONENT = 0x7f800000;
const LARGEST_HALF = 65504;

const tolerant =
  (instruction: Instruction): Emitter =>
  (_, args) =>
    instruction(...args.map(asFloat));

const sensitive =
  (instruction: Instruction): Emitter =>
  (_, args) =>
    instruction(...args.map(asFlushedFloat));

/** Against a constant other than zero, a denormal compares as zero does. */
const comparison =
  (instruction: Instruction): Emitter =>
  (_, args) => {
    const hasNonzero = args.some(({ kind, constant }) => kind === 'clean' && ((constant ?? 0) & 0x7fffffff) !== 0);
    return instruction(...args.map((arg) => (hasNonzero ? arg.value : asFlushedFloat(arg))));
  };

const routine =
  (body: Routine, read = asFloat): Emitter =>
  (fn, [x]) =>
    body(fn, fn.let(read(x)));

/** Given one NaN, it gives the other operand. `pick` keeps its first operand unless the second compares better. */
const extreme =
  (pick: Instruction): Emitter =>
  (fn, args) => {
    const [a, b] = args.map((arg) => fn.let(asFloat(arg)));
    if (args[1].kind === 'clean') return pick(b, a);
    return args[0].kind === 'clean' ? pick(a, b) : v128.bitselect(pick(a, b), b, f32x4.eq(a, a));
  };

/** Adding a power of two whose last bit is worth that of the half rounds away the rest, ties to even. */
const nearestHalf: Routine = (fn, x) => {
  const magnitude = fn.let(f32x4.abs(x));
  const rounder = fn.let(f32x4.mul(clampLanes(v128.and(x, EXPONENT), 2 ** -14, 2 ** 16), 2 ** 13));
  const rounded = fn.let(f32x4.sub(f32x4.add(magnitude, rounder), rounder));
  return v128.or(v128.bitselect(EXPONENT, rounded, f32x4.gt(rounded, LARGEST_HALF)), v128.xor(x, magnitude));
};

export const FLOAT_EMITTERS: Record<Exclude<FloatArithmetic, 'itof' | 'utof'>, Emitter> = {
  fadd: tolerant(f32x4.add),
  fsub: tolerant(f32x4.sub),
  fmul: tolerant(f32x4.mul),
  fdiv: (_, [a, b]) => f32x4.div(asFloat(a), asFlushedFloat(b)),
  fmin: extreme(f32x4.pmin),
  fmax: extreme(f32x4.pmax),
  saturate: tolerant((x) => clampLanes(x, 0, 1)),
  sqrt: sensitive(f32x4.sqrt),
  exp2: routine(exp2),
  log2: (fn, [x]) => log2(fn, x),
  sin: routine((fn, x) => sine(fn, x, 0)),
  cos: routine((fn, x) => sine(fn, x, 1)),
  ceil: sensitive(f32x4.ceil),
  floor: sensitive(f32x4.floor),
  trunc: tolerant(f32x4.trunc),
  nearest: tolerant(f32x4.nearest),
  'nearest-half': routine(nearestHalf),
  fraction: routine((_, x) => f32x4.pmin(f32x4.sub(x, f32x4.floor(x)), BELOW_ONE), asFlushedFloat),
  'ddx-coarse': routine((_, x) => derivative(x, 'x')),
  'ddy-coarse': routine((_, x) => derivative(x, 'y')),
  'ddx-fine': routine((_, x) => derivative(x, 'x', 'fine')),
  'ddy-fine': routine((_, x) => derivative(x, 'y', 'fine')),
};

/** What is known of the size of a result, which spares later operations some of their special cases. */
export function boundsOf(name: Arithmetic, [a, b]: readonly Datum[]): Pick<Datum, 'least' | 'isUnit'> {
  if (name === 'saturate') return { least: 0, isUnit: true };
  if (name === 'exp2' || (name === 'fmul' && a.value === b.value)) return { least: 0 };
  if (name === 'fmax') {
    const constant = [b, a].find(({ kind }) => kind === 'clean');
    return { least: constant?.least };
  }
  if (a.least === undefined) return {};
  if (name === 'sqrt') return { least: 0 };
  if (b?.least === undefined) return {};
  if (name === 'fadd') return { least: Math.max(a.least, b.least) };
  return name === 'fmul' || name === 'fdiv' ? { least: 0 } : {};
}

export const TEST_EMITTERS: Record<Exclude<FloatTest, 'f32tof16'>, Emitter> = {
  feq: comparison(f32x4.eq),
  fne: comparison(f32x4.ne),
  flt: comparison(f32x4.lt),
  fge: comparison(f32x4.ge),
  ftoi: (_, [x]) => i32x4.trunc_sat_f32x4_s(x.value),
  ftou: (_, [x]) => i32x4.trunc_sat_f32x4_u(x.value),
};
