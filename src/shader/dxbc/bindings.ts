import { damaged } from '../errors.js';
import { registerCount, type BindingKind, type ResourceShape, type ShaderBinding } from '../interface.js';
import { fieldOf, hasRanges, type Bytecode, type Instruction, type Operand } from './decode.js';
import { DIMENSION, RASTERIZER_ORDERED, SAMPLE_COUNT, type RegisterFile } from './opcodes.js';

const KINDS: Partial<Record<RegisterFile, BindingKind>> = { cb: 'cbv', t: 'srv', u: 'uav', s: 'sampler' };

/** By the dimension field of a declaration, from 1. */
const SHAPES: readonly ResourceShape[] = [
  'buffer',
  '1d',
  '2d',
  '2d-ms',
  '3d',
  'cube',
  '1d-array',
  '2d-array',
  '2d-ms-array',
  'cube-array',
];

/** By the return type of a declaration. */
const TEXEL_TYPES: Partial<Record<number, ShaderBinding['type']>> = { 3: 'sint', 4: 'uint' };

const MAX_BINDINGS = 4096;
const MAX_STRIDE = 2048;

/** The declared resources, and the way from an operand to its binding. */
export class BindingTable {
  readonly bindings: ShaderBinding[] = [];
  private readonly byName = new Map<string, number>();

  constructor(code: Bytecode) {
    for (const instruction of code.instructions) {
      const { name, destinations } = instruction.opcode;
      if (/^dcl_(constantbuffer|sampler|resource|uav)/.test(name)) this.declare(instruction, hasRanges(code));
      const target = instruction.operands[destinations - 1];
      if (target?.file !== 'u') continue;
      const index = this.indexOf(target);
      const use = name === 'imm_atomic_alloc' || name === 'imm_atomic_consume' ? 'counter' : 'written';
      this.bindings[index] = { ...this.bindings[index], [use]: true };
    }
  }

  indexOf(operand: Operand): number {
    const index = this.byName.get(nameOf(operand));
    if (index === undefined) throw damaged(`${nameOf(operand)} is not a declared resource`);
    return index;
  }

  private declare(instruction: Instruction, ranged: boolean): void {
    const { opcode, operands, words } = instruction;
    const kind = KINDS[operands[0].file];
    const indices = operands[0].indices.map((index) => index.offset);
    if (!kind || indices.length < (ranged ? 3 : 1)) throw damaged(`${opcode.name} has a wrong operand`);
    if (this.bindings.length === MAX_BINDINGS) throw damaged('too many resources are declared');
    const shape = shapeOf(instruction);
    if ((shape === null) !== (kind === 'cbv' || kind === 'sampler')) throw damaged(`${opcode.name} has a wrong type`);
    const stride = shape === 'structured' ? words[0] : 0;
    if (shape === 'structured' && !(stride > 0 && stride <= MAX_STRIDE && stride % 4 === 0)) {
      throw damaged('a structure has a wrong size');
    }
    const samples = kind === 'srv' && shape?.includes('-ms') ? fieldOf(instruction, SAMPLE_COUNT) : 0;
    this.byName.set(nameOf(operands[0]), this.bindings.length);
    this.bindings.push({
      kind,
      space: ranged ? (words.at(-1) ?? 0) : 0,
      register: indices[ranged ? 1 : 0],
      count: ranged ? registerCount(indices[1], indices[2]) : 1,
      shape,
      stride,
      bytes: kind === 'cbv' ? 16 * ((ranged ? words[0] : indices[1]) ?? 0) : 0,
      written: false,
      counter: false,
      type: opcode.word === 'return-type' ? (TEXEL_TYPES[words[0] & 0xf] ?? 'float') : null,
      comparison: kind === 'sampler' && fieldOf(instruction, opcode.fields[0]) === 1,
      heap: false,
      ordered: kind === 'uav' && fieldOf(instruction, RASTERIZER_ORDERED) === 1,
      ...(samples > 0 && { samples }),
    });
  }
}

function nameOf({ file, indices }: Operand): string {
  return `${file}${indices[0]?.offset ?? ''}`;
}

function shapeOf(instruction: Instruction): ResourceShape | null {
  const { name, word } = instruction.opcode;
  if (name.endsWith('_raw')) return 'raw';
  if (name.endsWith('_structured')) return 'structured';
  return word === 'return-type' ? (SHAPES[fieldOf(instruction, DIMENSION) - 1] ?? null) : null;
}
