// Integers whose lanes follow from the first are worked out in ordinary registers, which vector code leaves idle.
import type { Arithmetic } from '../../../shader/ir/arithmetic.js';
import type { Marks } from '../../sampling/marks.js';
import { i32, select, type FunctionBuilder, type I32 } from '../../wasm/index.js';
import { scalarDatum, scalarOf, type Datum } from '../values.js';

type Instruction = (a: I32, b: I32) => I32;

const extreme =
  (keepsFirst: Instruction): Instruction =>
  (a, b) =>
    select(keepsFirst(a, b), a, b);

const INSTRUCTIONS: Partial<Record<Arithmetic, Instruction>> = {
  iadd: i32.add,
  isub: i32.sub,
  imul: i32.mul,
  udiv: (a, b) => select(b, i32.div_u(a, select(b, b, i32.const(1))), i32.const(-1)),
  imin: extreme(i32.lt_s),
  imax: extreme(i32.gt_s),
  umin: extreme(i32.lt_u),
  umax: extreme(i32.gt_u),
  and: i32.and,
  or: i32.or,
  xor: i32.xor,
  shl: i32.shl,
  ishr: i32.shr_s,
  ushr: i32.shr_u,
};

const TESTS: Partial<Record<Arithmetic, Instruction>> = {
  ieq: i32.eq,
  ine: i32.ne,
  ilt: i32.lt_s,
  ige: i32.ge_s,
  ult: i32.lt_u,
  uge: i32.ge_u,
};

/** Whether `emitScalar` can do it. A uniform result is left to vector code if an operand is there already. */
export function suitsScalars(name: Arithmetic, args: readonly Datum[], step: number): boolean {
  return (name in INSTRUCTIONS || name in TESTS) && (step !== 0 || args.every(({ scalar }) => scalar));
}

export function emitScalar(
  fn: FunctionBuilder,
  name: Arithmetic,
  args: readonly Datum[],
  step: number,
  mark: Marks,
): Datum {
  const [a, b] = args.map((arg) => scalarOf(fn, arg));
  const result = fn.let((TESTS[name] ?? INSTRUCTIONS[name]!)(a, b));
  return name in TESTS
    ? { ...scalarDatum(i32.sub(0, result), 0, mark), test: result }
    : scalarDatum(result, step, mark);
}
