import { isDerivative, type Arithmetic } from '../../../shader/ir/arithmetic.js';
import type { Step } from '../../../shader/ir/divergence.js';
import { samplePositions } from '../../raster/sample-positions.js';
import { marksWhere, worstOf, type Marks } from '../../sampling/marks.js';
import { floatToSmallFloat, lookUp } from '../../wasm/conversions.js';
import { f32x4, i32x4, v128, type FunctionBuilder, type V128 } from '../../wasm/index.js';
import { maximumAcross } from '../../wasm/lanes.js';
import { asBits, bitsOf, type Datum, type Kind } from '../values.js';
import { DOUBLE_EMITTERS } from './doubles.js';
import { boundsOf, FLOAT_EMITTERS, NEVER_DENORMAL, TEST_EMITTERS } from './floats.js';
import { INTEGER_EMITTERS } from './integers.js';
import { LONG_EMITTERS } from './longs.js';
import { emitScalar, suitsScalars } from './scalars.js';

const MAX_SAMPLES = 16;

function isIn<T extends object>(table: T, name: PropertyKey): name is keyof T {
  return name in table;
}

/** The positions of a pattern start at the index that equals its count. */
function positionTable(axis: number): Float32Array {
  const table = new Float32Array(2 * MAX_SAMPLES);
  for (let count = 1; count <= MAX_SAMPLES; count *= 2) {
    samplePositions(count).forEach((position, i) => (table[count + i] = position[axis] / 16));
  }
  return table;
}

function samplePosition(fn: FunctionBuilder, count: V128, index: V128): V128[] {
  const exists = v128.and(i32x4.lt_u(index, count), i32x4.le_u(count, MAX_SAMPLES));
  const entry = fn.let(v128.and(i32x4.add(count, index), exists));
  return [0, 1].map((axis) => lookUp(fn, `sample positions ${axis}`, () => positionTable(axis), entry));
}

function compute(fn: FunctionBuilder, name: Arithmetic, args: readonly Datum[]): [Kind, ...V128[]] {
  if (isIn(FLOAT_EMITTERS, name)) return ['loose', FLOAT_EMITTERS[name](fn, args)];
  if (isIn(TEST_EMITTERS, name)) return ['raw', TEST_EMITTERS[name](fn, args)];
  const bits = args.map((arg) => bitsOf(fn, arg));
  const [a, b] = bits;
  if (isIn(INTEGER_EMITTERS, name)) {
    const uniform = args[1]?.step === 0 ? (args[1].scalar ?? i32x4.extract_lane(b, 0)) : null;
    return ['raw', INTEGER_EMITTERS[name](fn, a, b, uniform)];
  }
  if (isIn(DOUBLE_EMITTERS, name)) return ['raw', ...DOUBLE_EMITTERS[name](fn, bits)];
  if (isIn(LONG_EMITTERS, name)) return ['raw', ...LONG_EMITTERS[name](fn, bits)];
  if (name === 'itof') return ['clean', f32x4.convert_i32x4_s(a)];
  if (name === 'utof') return ['clean', f32x4.convert_i32x4_u(a)];
  if (name === 'f32tof16') return ['raw', floatToSmallFloat(fn, a, 16)];
  return ['clean', ...samplePosition(fn, a, b)];
}

function markOf(fn: FunctionBuilder, name: Arithmetic, args: readonly Datum[]): Marks {
  const [a, b] = args;
  // Compilers write `condition ? x : 0` as an `and`, in which a defined zero hides the other operand. Likewise, all
  // ones hide it in an `or`.
  if ((name === 'and' || name === 'or') && (a.mark || b.mark)) {
    const shows = ({ value, mark }: Datum): V128 => {
      const others = name === 'and' ? value : v128.not(value);
      return i32x4.ne(mark ? v128.or(others, mark) : others, 0);
    };
    const unhidden = (x: Datum, by: Datum): Marks => (by.kind === 'loose' ? x.mark : marksWhere(shows(by), x.mark));
    return worstOf(fn, [unhidden(a, b), unhidden(b, a)]);
  }
  const mark = worstOf(
    fn,
    args.map((arg) => arg.mark),
  );
  return mark && isDerivative(name) ? maximumAcross(fn, mark) : mark;
}

function select(fn: FunctionBuilder, [condition, ...choices]: readonly Datum[]): Datum {
  const isRaw = choices.some(({ kind }) => kind === 'raw');
  const [yes, no] = choices.map((choice) => (isRaw ? asBits(fn, choice) : choice.value));
  const [yesMark, noMark] = choices.map(({ mark }) => mark);
  const chosenMark = (yesMark ?? noMark) && fn.let(v128.bitselect(yesMark ?? 0, noMark ?? 0, condition.value));
  return {
    value: fn.let(v128.bitselect(yes, no, condition.value)),
    mark: worstOf(fn, [condition.mark, chosenMark]),
    kind: isRaw ? 'raw' : 'loose',
  };
}

/** `step` is that of the result. */
export function emitArithmetic(fn: FunctionBuilder, name: Arithmetic, args: readonly Datum[], step: Step): Datum[] {
  if (step !== null && suitsScalars(name, args, step))
    return [emitScalar(fn, name, args, step, markOf(fn, name, args))];
  if (name === 'select') return [select(fn, args)];
  if (name === 'fneg' || name === 'fabs') {
    const [x] = args;
    const sign = name === 'fneg' ? f32x4.neg : f32x4.abs;
    const [flushed, least] = [x.flushed && sign(x.flushed), name === 'fabs' ? 0 : undefined];
    return [{ value: fn.let(sign(x.value)), mark: x.mark, kind: x.kind, flushed, least }];
  }
  const [kind, ...values] = compute(fn, name, args);
  const mark = markOf(fn, name, args);
  return values
    .map((value) => fn.let(value))
    .map((value) => ({
      value,
      mark,
      kind,
      flushed: NEVER_DENORMAL.has(name) ? value : undefined,
      ...boundsOf(name, args),
    }));
}
