import type { Instruction } from '../dxbc/decode.js';
import type { Arithmetic } from '../ir/arithmetic.js';
import type { Builder } from '../ir/builder.js';
import type { Value } from '../ir/program.js';
import type { Lowering, Registers } from './registers.js';

type Formula = (ir: Builder, ...sources: Value[]) => Value;
type SourceType = 'float' | 'integer';

const formulaOf = (formula: Arithmetic | Formula): Formula =>
  typeof formula === 'string' ? (ir, ...sources) => ir.compute(formula, ...sources) : formula;

function sourcesOf(registers: Registers, instruction: Instruction, position: number, type: SourceType): Value[] {
  const { opcode, operands } = instruction;
  return operands.slice(opcode.destinations).map((operand) => registers.read(operand, position, type));
}

function componentwise(type: SourceType, formula: Arithmetic | Formula): Lowering {
  return (registers, instruction) =>
    registers.assign(instruction, (i) =>
      formulaOf(formula)(registers.ir, ...sourcesOf(registers, instruction, i, type)),
    );
}

/** An instruction with a formula for each of its two destinations. */
function paired(type: SourceType, first: Arithmetic | Formula, second: Arithmetic | Formula): Lowering {
  return (registers, instruction) => {
    const sources = [0, 1, 2, 3].map((i) => sourcesOf(registers, instruction, i, type));
    [first, second].forEach((formula, n) =>
      registers.assign({ ...instruction, operands: instruction.operands.slice(n) }, (i) =>
        formulaOf(formula)(registers.ir, ...sources[i]),
      ),
    );
  };
}

function dot(length: number): Lowering {
  return (registers, instruction) => {
    const { ir } = registers;
    const sum = Array.from({ length }, (_, i) => ir.compute('fmul', ...sourcesOf(registers, instruction, i, 'float')))
      // Summed from x on, with each step rounded.
      .reduce((total, product) => ir.compute('fadd', total, product));
    registers.assign(instruction, () => sum);
  };
}

const float = (formula: Arithmetic | Formula): Lowering => componentwise('float', formula);
const integer = (formula: Arithmetic | Formula): Lowering => componentwise('integer', formula);

const by = (ir: Builder, name: Arithmetic, value: Value, bits: number): Value =>
  ir.compute(name, value, ir.constant(bits));

const choose: Formula = (ir, test, yes, no) => ir.compute('select', by(ir, 'ine', test, 0), yes, no);
const multiplyAdd: Formula = (ir, a, b, c) => ir.compute('iadd', ir.compute('imul', a, b), c);
const lowBits: Formula = (ir, width) => by(ir, 'isub', ir.compute('shl', ir.constant(1), width), 1);
const orNone: Formula = (ir, count) => ir.compute('or', count, by(ir, 'ieq', count, 32));

const extractSigned: Formula = (ir, width, offset, value) => {
  const spare = ir.compute('isub', ir.constant(32), width);
  const field = ir.compute('ishr', ir.compute('shl', ir.compute('ishr', value, offset), spare), spare);
  return choose(ir, by(ir, 'and', width, 31), field, ir.constant(0));
};

const insert: Formula = (ir, width, offset, field, base) => {
  const changes = ir.compute('xor', ir.compute('shl', field, offset), base);
  return ir.compute('xor', base, ir.compute('and', changes, ir.compute('shl', lowBits(ir, width), offset)));
};

const reverse: Formula = (ir, value) =>
  [0x55555555, 0x33333333, 0x0f0f0f0f, 0x00ff00ff, 0x0000ffff].reduce((bits, mask, step) => {
    const down = by(ir, 'and', by(ir, 'ushr', bits, 1 << step), mask);
    return ir.compute('or', down, by(ir, 'shl', by(ir, 'and', bits, mask), 1 << step));
  }, value);

const maskedDifferences: Formula = (ir, reference, source, start) => {
  const total = [0, 8, 16, 24].reduce((sum, shift) => {
    const [a, b] = [reference, source].map((word) => by(ir, 'and', by(ir, 'ushr', word, shift), 0xff));
    const difference = ir.compute('isub', ir.compute('umax', a, b), ir.compute('umin', a, b));
    return ir.compute('iadd', sum, choose(ir, a, difference, ir.constant(0)));
  }, start);
  return ir.compute('or', total, ir.compute('ult', total, start));
};

const remainder: Formula = (ir, a, b) =>
  choose(ir, b, ir.compute('isub', a, ir.compute('imul', ir.compute('udiv', a, b), b)), ir.constant(~0));

/** The condition is an integer, though the modifiers of the other sources are a float's. */
const conditionalMove: Lowering = (registers, instruction) => {
  const [, test, yes, no] = instruction.operands;
  registers.assign(instruction, (i) =>
    choose(registers.ir, registers.read(test, i), registers.read(yes, i, 'float'), registers.read(no, i, 'float')),
  );
};

const SAME_NAME = ['iadd', 'imin', 'imax', 'umin', 'umax', 'and', 'or', 'xor', 'ishr', 'ushr', 'itof', 'utof'] as const;
const COMPARISONS = ['ieq', 'ine', 'ilt', 'ige', 'ult', 'uge'] as const;

export const ARITHMETIC: Record<string, Lowering> = {
  mov: float((_, value) => value),
  movc: conditionalMove,
  swapc: paired('integer', (ir, test, a, b) => choose(ir, test, b, a), choose),

  add: float('fadd'),
  mul: float('fmul'),
  mad: float((ir, a, b, c) => ir.compute('fadd', ir.compute('fmul', a, b), c)),
  div: float('fdiv'),
  rcp: float((ir, value) => ir.compute('fdiv', ir.float(1), value)),
  rsq: float((ir, value) => ir.compute('fdiv', ir.float(1), ir.compute('sqrt', value))),
  sqrt: float('sqrt'),
  min: float('fmin'),
  max: float('fmax'),
  exp: float('exp2'),
  log: float('log2'),
  sincos: paired('float', 'sin', 'cos'),
  frc: float('fraction'),
  round_ne: float('nearest'),
  round_ni: float('floor'),
  round_pi: float('ceil'),
  round_z: float('trunc'),
  dp2: dot(2),
  dp3: dot(3),
  dp4: dot(4),
  eq: float('feq'),
  ne: float('fne'),
  lt: float('flt'),
  ge: float('fge'),
  ftoi: float('ftoi'),
  ftou: float('ftou'),
  f32tof16: float('f32tof16'),
  f16tof32: integer('f16tof32'),
  deriv_rtx: float('ddx-coarse'),
  deriv_rty: float('ddy-coarse'),
  deriv_rtx_coarse: float('ddx-coarse'),
  deriv_rty_coarse: float('ddy-coarse'),
  deriv_rtx_fine: float('ddx-fine'),
  deriv_rty_fine: float('ddy-fine'),

  ...Object.fromEntries([...SAME_NAME, ...COMPARISONS].map((name) => [name, integer(name)])),
  ishl: integer('shl'),
  ineg: integer((ir, value) => ir.compute('isub', ir.constant(0), value)),
  not: integer((ir, value) => by(ir, 'xor', value, ~0)),
  imad: integer(multiplyAdd),
  umad: integer(multiplyAdd),
  imul: paired('integer', 'imulhi', 'imul'),
  umul: paired('integer', 'umulhi', 'imul'),
  udiv: paired('integer', 'udiv', remainder),
  uaddc: paired('integer', 'iadd', (ir, a, b) => by(ir, 'and', ir.compute('ult', ir.compute('iadd', a, b), a), 1)),
  usubb: paired('integer', 'isub', (ir, a, b) => by(ir, 'and', ir.compute('ult', a, b), 1)),
  countbits: integer('popcount'),
  firstbit_lo: integer((ir, value) => orNone(ir, ir.compute('ctz', value))),
  firstbit_hi: integer((ir, value) => orNone(ir, ir.compute('clz', value))),
  firstbit_shi: integer((ir, value) =>
    orNone(ir, ir.compute('clz', ir.compute('xor', value, by(ir, 'ishr', value, 31)))),
  ),
  ubfe: integer((ir, width, offset, value) => ir.compute('and', ir.compute('ushr', value, offset), lowBits(ir, width))),
  ibfe: integer(extractSigned),
  bfi: integer(insert),
  bfrev: integer(reverse),
  msad: integer(maskedDifferences),
  check_access_fully_mapped: integer((ir, status) => by(ir, 'ine', status, 0)),
};
