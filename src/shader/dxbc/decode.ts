import { stageOf, wordAt } from '../container.js';
import { damaged } from '../errors.js';
import type { ShaderStage } from '../interface.js';
import { OPCODES, REGISTER_FILES, type Field, type Opcode, type RegisterFile } from './opcodes.js';

export interface RegisterIndex {
  readonly offset: number;
  readonly relative: Operand | null;
}

export interface Operand {
  readonly file: RegisterFile;
  readonly indices: readonly RegisterIndex[];
  /** How the token names components. `mask` and `swizzle` are filled in for every kind. */
  readonly selection: 'none' | 'mask' | 'swizzle' | 'select';
  readonly mask: number;
  readonly swizzle: readonly number[];
  readonly negate: boolean;
  readonly absolute: boolean;
  /** The words of an immediate: one or four. */
  readonly literal: readonly number[];
}

export interface Instruction {
  readonly opcode: Opcode;
  readonly token: number;
  /** In bytes, from the start of the chunk. */
  readonly address: number;
  /** The immediate texel offsets. */
  readonly offsets: readonly number[];
  readonly operands: readonly Operand[];
  /** The words after the operands. */
  readonly words: readonly number[];
}

export interface Bytecode {
  readonly stage: ShaderStage;
  readonly major: number;
  readonly minor: number;
  readonly instructions: readonly Instruction[];
}

const MAX_INDEX_DEPTH = 4;
const IDENTITY = [0, 1, 2, 3];
const NO_OFFSETS = [0, 0, 0];

export function fieldOf({ token }: Instruction, { shift, bits }: Field): number {
  return (token >>> shift) & ((1 << bits) - 1);
}

/** Shader model 5.1 names a resource by a range and a register within it. */
export function hasRanges({ major, minor }: Bytecode): boolean {
  return major > 5 || (major === 5 && minor > 0);
}

class Tokens {
  constructor(
    private readonly chunk: Buffer,
    public at: number,
    public end: number,
  ) {}

  next(): number {
    if (this.at >= this.end) throw damaged('an instruction is cut short');
    return wordAt(this.chunk, 4 * this.at++);
  }

  take(count: number): number[] {
    const words: number[] = [];
    while (words.length < count) words.push(this.next());
    return words;
  }
}

/** Decodes an SHDR or SHEX chunk. */
export function decodeBytecode(chunk: Buffer): Bytecode {
  const version = wordAt(chunk, 0);
  const length = wordAt(chunk, 4);
  if (length < 2 || length * 4 > chunk.length) throw damaged('the code has a wrong length');
  const tokens = new Tokens(chunk, 2, length);
  const instructions: Instruction[] = [];
  while (tokens.at < length) {
    tokens.end = length;
    instructions.push(decodeInstruction(tokens));
  }
  return { stage: stageOf(version), major: (version >>> 4) & 0xf, minor: version & 0xf, instructions };
}

function decodeInstruction(tokens: Tokens): Instruction {
  const start = tokens.at;
  const token = tokens.next();
  const opcode = OPCODES[token & 0x7ff];
  if (!opcode) throw damaged(`unknown opcode ${token & 0x7ff}`);
  const isData = opcode.name === 'customdata';
  const length = (isData ? 0 : (token >>> 24) & 0x7f) || tokens.next();
  if (start + length < tokens.at || start + length > tokens.end) throw damaged(`${opcode.name} has a wrong length`);
  tokens.end = start + length;

  let offsets = NO_OFFSETS;
  for (let extended = isData ? 0 : token; extended >>> 31;) {
    extended = tokens.next();
    if ((extended & 0x3f) === 1) offsets = [19, 15, 11].map((shift) => (extended << shift) >> 28);
  }
  const operands: Operand[] = [];
  while (operands.length < opcode.operands) operands.push(decodeOperand(tokens, 0));
  return { opcode, token, address: 4 * start, offsets, operands, words: tokens.take(tokens.end - tokens.at) };
}

function decodeOperand(tokens: Tokens, depth: number): Operand {
  const token = tokens.next();
  const file = REGISTER_FILES[(token >>> 12) & 0xff];
  if (!file) throw damaged('unknown register type');
  if (depth > MAX_INDEX_DEPTH) throw damaged('register indices nest too deeply');
  let modifier = 0;
  for (let extended = token; extended >>> 31;) {
    extended = tokens.next();
    if ((extended & 0x3f) === 1) modifier = (extended >>> 6) & 0xff;
  }
  const indices: RegisterIndex[] = [];
  for (let i = 0; i < ((token >>> 20) & 3); i++) indices.push(decodeIndex(tokens, (token >>> (22 + 3 * i)) & 7, depth));
  const isVector = (token & 3) === 2;
  const literal = file === 'l' || file === 'd' ? tokens.take(isVector ? 4 : file === 'd' ? 2 : 1) : [];
  const { selection, mask, swizzle } = decodeSelection(token, file);
  return { file, indices, selection, mask, swizzle, negate: !!(modifier & 1), absolute: !!(modifier & 2), literal };
}

function decodeIndex(tokens: Tokens, representation: number, depth: number): RegisterIndex {
  if (representation > 4) throw damaged('unknown kind of register index');
  const isWide = representation === 1 || representation === 4;
  if (isWide && tokens.next() !== 0) throw damaged('a register index is too large');
  const offset = representation === 2 ? 0 : tokens.next();
  return { offset, relative: representation >= 2 ? decodeOperand(tokens, depth + 1) : null };
}

function decodeSelection(token: number, file: RegisterFile): Pick<Operand, 'selection' | 'mask' | 'swizzle'> {
  if ((token & 3) !== 2) {
    return { selection: 'none', mask: file === 'null' ? 0 : 1, swizzle: file === 'd' ? [0, 1, 0, 1] : [0, 0, 0, 0] };
  }
  const bits = (token >>> 4) & 0xff;
  switch ((token >>> 2) & 3) {
    case 0:
      return { selection: 'mask', mask: file === 'null' ? 0 : bits & 0xf, swizzle: IDENTITY };
    case 1:
      return { selection: 'swizzle', mask: 0xf, swizzle: IDENTITY.map((i) => (bits >>> (2 * i)) & 3) };
    case 2:
      return { selection: 'select', mask: 1 << (bits & 3), swizzle: IDENTITY.map(() => bits & 3) };
    default:
      throw damaged('unknown kind of component selection');
  }
}
