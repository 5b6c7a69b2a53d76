import { BindingTable } from '../dxbc/bindings.js';
import { IO_REGISTERS, SPECIAL_OUTPUTS } from '../dxbc/declarations.js';
import { fieldOf, hasRanges, type Bytecode, type Instruction, type Operand } from '../dxbc/decode.js';
import { CUSTOM_DATA_CONSTANTS, SATURATE, type RegisterFile } from '../dxbc/opcodes.js';
import { damaged, ShaderError } from '../errors.js';
import type { BindingKind, Declarations, ShaderBinding, SpecialInput } from '../interface.js';
import { Builder } from '../ir/builder.js';
import type { OutputSlot, Reference, SharedRange, Value } from '../ir/program.js';

export const COMPONENTS = [0, 1, 2, 3];

const MAX_TEMPS = 4096;
const MAX_SHARED_BYTES = 32768;
const MAX_CONSTANT_ROWS = 4096;

const SPECIAL_INPUTS: Partial<Record<RegisterFile, SpecialInput>> = {
  vPrim: 'primitive-id',
  vCoverage: 'coverage',
  vInnerCoverage: 'inner-coverage',
  vGSInstanceID: 'gs-instance',
  vThreadID: 'thread-id',
  vThreadGroupID: 'group-id',
  vThreadIDInGroup: 'thread-in-group',
  vThreadIDInGroupFlattened: 'thread-index',
};

const STAGE_INPUTS: Record<string, readonly SpecialInput[] | undefined> = {
  pixel: ['primitive-id', 'coverage', 'inner-coverage'],
  geometry: ['primitive-id', 'gs-instance'],
  compute: ['thread-id', 'group-id', 'thread-in-group', 'thread-index'],
};

export function componentsOf(mask: number): number[] {
  return COMPONENTS.filter((i) => mask & (1 << i));
}

export interface Bound {
  readonly binding: ShaderBinding;
  readonly resource: Reference;
  readonly index: Value;
}

/** Reads and writes DXBC's operands as IR. */
export class Registers {
  readonly ir = new Builder();
  readonly arrays: number[] = [];
  table = new Uint32Array(0);
  sharedBytes = 0;
  private readonly bindings: BindingTable;
  private readonly variables = new Map<string, number>();
  private readonly arrayNumbers = new Map<number, number>();
  private readonly sharedRanges = new Map<number, SharedRange>();
  private readonly inputMasks = Array<number>(IO_REGISTERS).fill(0);

  constructor(
    readonly code: Bytecode,
    readonly declarations: Declarations,
  ) {
    this.bindings = new BindingTable(code);
    if (code.stage !== 'compute')
      for (const input of declarations.inputs) this.inputMasks[input.register] |= input.mask;
    for (const instruction of code.instructions) this.declare(instruction);
  }

  /** One component of a source, after its swizzle and modifiers. */
  read(operand: Operand, position: number, type: 'float' | 'integer' = 'integer'): Value {
    const { ir } = this;
    let value = this.readPlain(operand, operand.swizzle[position]);
    const negated = (): Value =>
      type === 'float' ? ir.compute('fneg', value) : ir.compute('isub', ir.constant(0), value);
    if (operand.absolute) value = type === 'float' ? ir.compute('fabs', value) : ir.compute('imax', value, negated());
    return operand.negate ? negated() : value;
  }

  /** Evaluates every component before it assigns any, as a destination may also be a source. */
  assign(instruction: Instruction, component: (position: number) => Value): void {
    const saturates = instruction.opcode.fields.includes(SATURATE) && fieldOf(instruction, SATURATE) === 1;
    const [destination] = instruction.operands;
    const values = componentsOf(destination.mask).map((i) => component(i));
    this.write(destination, saturates ? values.map((value) => this.ir.compute('saturate', value)) : values);
  }

  /** `values` has one entry for each component of the mask. */
  write(operand: Operand, values: readonly Value[]): void {
    componentsOf(operand.mask).forEach((component, i) => this.writePlain(operand, component, values[i]));
  }

  output(slot: OutputSlot): number {
    return this.variable(`o${slot}`);
  }

  /** Picks by `pick(register)` among the declared input registers that the operand's last index may name. */
  selectInput(operand: Operand, component: number, pick: (register: number) => Value): Value {
    if (operand.file !== 'v') throw damaged('an operand is not an input');
    const declared = this.inputMasks.flatMap((mask, register) => (mask & (1 << component) ? [register] : []));
    return this.select(operand, operand.indices.length - 1, declared, pick);
  }

  bound(operand: Operand, ...kinds: BindingKind[]): Bound {
    const number = this.bindings.indexOf(operand);
    const binding = this.bindings.bindings[number];
    if (!kinds.includes(binding.kind)) throw damaged('an operand is the wrong kind of resource');
    if (!hasRanges(this.code)) return { binding, resource: { binding: number, index: 0 }, index: this.ir.constant(0) };
    const index = this.index(operand, 1, -binding.register);
    const { offset, relative } = operand.indices[1];
    return {
      binding,
      resource: { binding: number, index: relative ? null : (offset - binding.register) >>> 0 },
      index,
    };
  }

  shared(operand: Operand): SharedRange {
    const range = this.sharedRanges.get(operand.indices[0]?.offset);
    if (!range || this.code.stage !== 'compute') throw damaged('group-shared memory is not declared');
    return range;
  }

  private declare({ opcode, token, operands, words }: Instruction): void {
    if (opcode.name === 'customdata' && token >>> 11 === CUSTOM_DATA_CONSTANTS) {
      if (words.length > 4 * MAX_CONSTANT_ROWS) throw damaged('the immediate constant buffer is too large');
      this.table = Uint32Array.from(words);
    } else if (opcode.name === 'dcl_indexableTemp') {
      const total = this.arrays.reduce((sum, length) => sum + length, 4 * words[1]);
      if (!(words[1] > 0 && total <= 4 * MAX_TEMPS)) throw damaged('an indexable temp has a wrong size');
      this.arrayNumbers.set(words[0], this.arrays.length);
      this.arrays.push(...COMPONENTS.map(() => words[1]));
    } else if (opcode.name.startsWith('dcl_tgsm')) {
      const [bytes, stride] = opcode.name === 'dcl_tgsm_raw' ? [words[0], 0] : [words[0] * words[1], words[0]];
      const fits = bytes > 0 && this.sharedBytes + bytes <= MAX_SHARED_BYTES;
      if (!fits || (bytes | stride) % 4 !== 0) throw damaged('group-shared memory has a wrong size');
      this.sharedRanges.set(operands[0].indices[0]?.offset, { offset: this.sharedBytes, bytes, stride });
      this.sharedBytes += bytes;
    }
  }

  private variable(name: string): number {
    if (!this.variables.has(name)) this.variables.set(name, this.ir.variable());
    return this.variables.get(name) as number;
  }

  private temp({ indices }: Operand, component: number): number {
    if (!(indices[0]?.offset < MAX_TEMPS)) throw damaged('a temp is out of range');
    return this.variable(`r${indices[0].offset}.${component}`);
  }

  private array({ indices }: Operand, component: number): number {
    const first = this.arrayNumbers.get(indices[0]?.offset);
    if (first === undefined) throw damaged('an indexable temp is not declared');
    return first + component;
  }

  private index({ indices }: Operand, dimension: number, bias = 0): Value {
    if (!indices[dimension]) throw damaged('a register lacks an index');
    const { offset, relative } = indices[dimension];
    const constant = this.ir.constant(offset + bias);
    return relative ? this.ir.compute('iadd', this.read(relative, 0), constant) : constant;
  }

  /** An index that names none of the choices gives 0. */
  private select(operand: Operand, dimension: number, choices: number[], pick: (choice: number) => Value): Value {
    const { ir } = this;
    const index = this.index(operand, dimension);
    const { offset, relative } = operand.indices[dimension];
    if (!relative) return choices.includes(offset) ? pick(offset) : ir.constant(0);
    return choices.reduce(
      (rest, choice) => ir.compute('select', ir.compute('ieq', index, ir.constant(choice)), pick(choice), rest),
      ir.constant(0),
    );
  }

  private readPlain(operand: Operand, component: number): Value {
    const { ir } = this;
    switch (operand.file) {
      case 'l':
      case 'd':
        return ir.constant(operand.literal[component]);
      case 'r':
        return ir.get(this.temp(operand, component));
      case 'x':
        return ir.value({ op: 'load-array', array: this.array(operand, component) }, this.index(operand, 1));
      case 'icb':
        return ir.emit({ op: 'load-table' }, [this.index(operand, 0)], 4)[component];
      case 'cb':
        return this.readConstant(operand, component);
      case 'v':
        return this.readInput(operand, component);
      case 'vCycleCounter':
        throw new ShaderError('shader reads the cycle counter');
    }
    const name = SPECIAL_INPUTS[operand.file];
    if (!name || !STAGE_INPUTS[this.code.stage]?.includes(name)) throw damaged(`${operand.file} cannot be read`);
    return component === 3 ? ir.constant(0) : ir.value({ op: 'special', name, component });
  }

  private readInput(operand: Operand, component: number): Value {
    const ofVertex = (vertex: number): Value =>
      this.selectInput(operand, component, (register) => this.ir.value({ op: 'input', register, component, vertex }));
    if (this.code.stage !== 'geometry') return ofVertex(0);
    return this.select(operand, 0, [...Array(this.declarations.geometry.inputVertices).keys()], ofVertex);
  }

  private readConstant(operand: Operand, component: number): Value {
    const { resource, index } = this.bound(operand, 'cbv');
    const dimension = hasRanges(this.code) ? 2 : 1;
    const row = this.index(operand, dimension);
    const { offset, relative } = operand.indices[dimension];
    if (relative || resource.index === null)
      return this.ir.emit({ op: 'load-row', resource }, [index, row], 4)[component];
    if (offset >= MAX_CONSTANT_ROWS) return this.ir.constant(0);
    return this.ir.value({
      op: 'uniform',
      binding: resource.binding,
      index: resource.index,
      word: 4 * offset + component,
    });
  }

  private writePlain(operand: Operand, component: number, value: Value): void {
    const { ir } = this;
    const special = SPECIAL_OUTPUTS[operand.file];
    if (special) return ir.set(this.output(special), value);
    if (operand.file === 'r') return ir.set(this.temp(operand, component), value);
    if (operand.file === 'o') return this.writeOutput(operand, component, value);
    if (operand.file !== 'x') throw damaged(`${operand.file} cannot be written`);
    ir.emit({ op: 'store-array', array: this.array(operand, component) }, [this.index(operand, 1), value]);
  }

  private writeOutput(operand: Operand, component: number, value: Value): void {
    const { ir } = this;
    const index = this.index(operand, 0);
    const [{ offset, relative }] = operand.indices;
    for (const register of new Set(this.declarations.outputs.map((output) => output.register))) {
      if (!relative && register !== offset) continue;
      const variable = this.output(`${register}.${component}`);
      ir.set(variable, ir.compute('select', ir.compute('ieq', index, ir.constant(register)), value, ir.get(variable)));
    }
  }
}

export type Lowering = (registers: Registers, instruction: Instruction) => void;
