// Floats of each width. A half is kept as its bits, and each operation on it is done in float32 and rounded. Where halves
// are only a minimum precision they are float32s throughout, as in DXBC.
import { decodeSmallFloat } from '../../../formats/floats.js';
import { damaged } from '../../errors.js';
import type { Builder } from '../../ir/builder.js';
import { not, type Formula } from '../../ir/formulas.js';
import type { Value } from '../../ir/program.js';
import type { EntryPoint } from '../entry-point.js';
import type { Type } from '../llvm/types.js';
import type { Words } from './integers.js';

export type FloatOperator = 'add' | 'sub' | 'mul' | 'div' | 'min' | 'max';

type FloatModes = Pick<EntryPoint, 'native16Bit' | 'keepsDenormals'>;

/** The bits of LLVM's predicates: which outcomes make it true. */
const [EQUAL, GREATER, LESS, UNORDERED] = [1, 2, 4, 8];

export class Floats {
  /** Of the words that hold it. */
  readonly bits: number;
  private readonly keepsDenormals: boolean;

  constructor(
    private readonly ir: Builder,
    private readonly type: Type,
    modes: FloatModes,
  ) {
    if (type.kind !== 'float') throw damaged('an operand is not a float');
    this.bits = type.size === 16 && !modes.native16Bit ? 32 : type.size;
    this.keepsDenormals = modes.keepsDenormals && this.bits === 32;
  }

  /** From the bits of a constant of its type. */
  literal(bits: bigint): Value[] {
    const { ir } = this;
    if (this.bits !== this.type.size) return [ir.float(decodeSmallFloat(Number(bits), 16))];
    return [bits, bits >> 32n].slice(0, this.type.words).map((word) => ir.constant(Number(BigInt.asUintN(32, word))));
  }

  constant(value: number): Value[] {
    return this.fromSingle(this.ir.float(value));
  }

  toSingle(words: Words): Value {
    if (this.bits === 64) return this.ir.compute('dtof', ...words);
    return this.bits === 16 ? this.ir.compute('f16tof32', words[0]) : words[0];
  }

  fromSingle(value: Value): Value[] {
    const { ir } = this;
    if (this.bits === 64) return ir.computeAll('ftod', [value]);
    return [this.bits === 16 ? ir.compute('f32tof16', ir.compute('nearest-half', value)) : value];
  }

  toDouble(words: Words): Words {
    return this.bits === 64
      ? words
      : this.ir.computeAll(this.keepsDenormals ? 'ftod-exact' : 'ftod', [this.toSingle(words)]);
  }

  fromDouble(words: Words): Value[] {
    return this.bits === 64
      ? [...words]
      : this.fromSingle(this.ir.compute(this.keepsDenormals ? 'dtof-exact' : 'dtof', ...words));
  }

  /** For what Direct3D has in float32 alone. */
  formula(formula: Formula, operands: readonly Words[]): Value[] {
    if (this.bits === 64) throw damaged('an operation does not take doubles');
    return this.fromSingle(formula(this.ir, ...operands.map((words) => this.toSingle(words))));
  }

  /** Touches only the sign bit. */
  sign(name: 'fneg' | 'fabs', words: Words): Value[] {
    const { ir } = this;
    if (this.bits === 16) return [name === 'fneg' ? ir.by('xor', words[0], 0x8000) : ir.by('and', words[0], 0x7fff)];
    return words.with(-1, ir.compute(name, words.at(-1)!));
  }

  apply(operator: FloatOperator, a: Words, b: Words): Value[] {
    if (!this.needsDoubles) return this.formula((ir, x, y) => ir.compute(`f${operator}`, x, y), [a, b]);
    if (operator === 'sub') return this.apply('add', a, this.sign('fneg', b));
    return this.fromDouble(this.ir.computeAll(`d${operator}`, [...this.toDouble(a), ...this.toDouble(b)]));
  }

  multiplyAdd(a: Words, b: Words, c: Words): Value[] {
    if (this.needsDoubles) return this.apply('add', this.apply('mul', a, b), c);
    return this.formula((ir, x, y, z) => ir.compute('fadd', ir.compute('fmul', x, y), z), [a, b, c]);
  }

  compare(predicate: number, a: Words, b: Words): Value {
    const { ir } = this;
    const [x, y] = [a, b].map((words) => (this.needsDoubles ? this.toDouble(words) : [this.toSingle(words)]));
    const test = (name: 'eq' | 'ne' | 'lt' | 'ge', first: Words, second: Words): Value =>
      ir.compute(`${this.needsDoubles ? 'd' : 'f'}${name}`, ...first, ...second);
    const ordered = (outcomes: number): Value => {
      if (outcomes === 0) return ir.constant(0);
      if (outcomes === EQUAL) return test('eq', x, y);
      if (outcomes === (LESS | GREATER)) return ir.compute('or', test('lt', x, y), test('lt', y, x));
      if (outcomes === (LESS | GREATER | EQUAL)) return ir.compute('and', test('eq', x, x), test('eq', y, y));
      if (outcomes & EQUAL) return outcomes & GREATER ? test('ge', x, y) : test('ge', y, x);
      return outcomes & LESS ? test('lt', x, y) : test('lt', y, x);
    };
    if (predicate === (UNORDERED | LESS | GREATER)) return test('ne', x, y);
    return predicate & UNORDERED ? not(ir, ordered(~predicate & 7)) : ordered(predicate & 7);
  }

  equals(a: Words, b: Words): Value {
    return this.compare(EQUAL, a, b);
  }

  /** A double holds the exact sum, product or quotient of two float32s closely enough to be rounded once more. */
  private get needsDoubles(): boolean {
    return this.bits === 64 || this.keepsDenormals;
  }
}
