// What is worked out once for each shader, whatever is bound to it.
import { ShaderError } from '../../shader/errors.js';
import { isDerivative } from '../../shader/ir/arithmetic.js';
import { tooLarge } from '../../shader/ir/builder.js';
import {
  flatten,
  writesMemory,
  type Program,
  type Reference,
  type Statement,
  type Value,
} from '../../shader/ir/program.js';
import type { Shader, ShaderBinding } from '../../shader/shader.js';
import { translate } from '../../shader/translate.js';
import { UnsupportedError } from '../unsupported.js';

/** A descriptor that live code uses, or a whole array that it indexes at run time. */
export interface Slot extends Reference {
  readonly declared: ShaderBinding;
  /** Its place in the block. */
  readonly offset: number;
  read: boolean;
  written: boolean;
  counted: boolean;
}

/** The words of one constant buffer that the block holds copies of. */
export interface Uniforms {
  readonly binding: number;
  readonly index: number;
  /** The index of each word, and the place of its copy. */
  readonly words: number[];
  readonly offsets: number[];
  first: number;
  last: number;
}

/** The block starts with these words. Slots and uniforms follow, and then the records that slots point to. */
export const BlockOffset = { exhausted: 0, spoiled: 4, end: 8 } as const;
/** A slot is the address of a record; for an array, that of a list of such addresses, and the last valid index. */
const SLOT_BYTES = 8;
/** A uniform is its bits, the same with a denormal flushed, and its mark. */
const UNIFORM_BYTES = 12;

/** V8 allows a function 7.6 MB of code. A unit of weight takes about 45 bytes, and more with tracking. */
export const MAX_WEIGHT = 60_000;
const WEIGHTS: Partial<Record<Statement['op'], number>> = {
  constant: 0,
  sample: 100,
  ...Object.fromEntries(
    ['load-row', 'load-texel', 'store-texel', 'load-words', 'store-words', 'atomic', 'shared'].map((op) => [op, 10]),
  ),
};

/** Roughly what a statement costs, to compile and to run. */
export function weightOf(statements: readonly Statement[]): number {
  return statements.reduce((sum, { op }) => sum + (WEIGHTS[op] ?? 1), 0);
}

function needsQuad(statement: Statement): boolean {
  return statement.op === 'sample'
    ? statement.lod === 'implicit'
    : statement.op === 'arithmetic' && isDerivative(statement.name);
}

export class Plan {
  readonly statements: readonly Statement[];
  readonly producers = new Map<Value, Statement>();
  readonly used = new Set<Value>();
  /** Statements that give the same results in every invocation of a draw. */
  readonly invariant = new Set<Statement>();
  readonly slots: Slot[] = [];
  readonly uniforms: Uniforms[] = [];
  /** The bytes of the block before the records. */
  fixedBytes: number = BlockOffset.end;
  readonly weight: number;
  /** The last outermost statement that needs helper lanes. */
  readonly lastWithHelpers: Statement | undefined;
  readonly loops: boolean;
  readonly writes: boolean;
  /** For each input register, the components that are read. */
  readonly inputMasks: number[] = [];
  private readonly slotsByName = new Map<string, Slot>();
  private readonly uniformsByName = new Map<string, Uniforms>();

  constructor(
    readonly shader: Shader,
    readonly program: Program,
  ) {
    this.statements = flatten(program.body);
    this.weight = weightOf(this.statements);
    if (this.weight > MAX_WEIGHT) throw tooLarge();
    for (const statement of this.statements) this.note(statement);
    this.lastWithHelpers = program.body.findLast((statement) => flatten([statement]).some(needsQuad));
    this.loops = this.statements.some(({ op }) => op === 'loop');
    this.writes = this.slots.some((slot) => slot.written || slot.counted);
    if (this.lastWithHelpers && shader.stage !== 'pixel') throw new ShaderError('derivatives outside a pixel shader');
  }

  slotOf({ binding, index }: Reference): Slot {
    const name = `${binding} ${index}`;
    let slot = this.slotsByName.get(name);
    if (!slot) {
      const declared = this.shader.bindings[binding];
      slot = {
        binding,
        index,
        declared,
        offset: this.reserve(SLOT_BYTES),
        read: false,
        written: false,
        counted: false,
      };
      this.slotsByName.set(name, slot);
      this.slots.push(slot);
    }
    return slot;
  }

  uniformOffset(binding: number, index: number, word: number): number {
    const name = `${binding} ${index}`;
    let uniforms = this.uniformsByName.get(name);
    if (!uniforms) {
      uniforms = { binding, index, words: [], offsets: [], first: word, last: word };
      this.uniformsByName.set(name, uniforms);
      this.uniforms.push(uniforms);
    }
    const known = uniforms.words.indexOf(word);
    if (known >= 0) return uniforms.offsets[known];
    uniforms.words.push(word);
    uniforms.offsets.push(this.reserve(UNIFORM_BYTES));
    uniforms.first = Math.min(uniforms.first, word);
    uniforms.last = Math.max(uniforms.last, word);
    return this.fixedBytes - UNIFORM_BYTES;
  }

  isInvariant(value: Value): boolean {
    return this.invariant.has(this.producers.get(value) as Statement);
  }

  private reserve(bytes: number): number {
    this.fixedBytes += bytes;
    return this.fixedBytes - bytes;
  }

  private note(statement: Statement): void {
    const { op, args, results } = statement;
    for (const value of args) this.used.add(value);
    for (const value of results) this.producers.set(value, statement);
    const isPure = op === 'constant' || op === 'uniform' || op === 'arithmetic';
    if (isPure && args.every((value) => this.isInvariant(value))) this.invariant.add(statement);
    if (op === 'uniform') this.uniformOffset(statement.binding, statement.index, statement.word);
    if (op === 'input' || op === 'evaluate') this.inputMasks[statement.register] |= 1 << statement.component;
    if (op === 'sample') this.slotOf(statement.sampler);
    if (!('resource' in statement)) return;
    const slot = this.slotOf(statement.resource);
    if (op === 'count') slot.counted = true;
    else if (op !== 'size') {
      slot.written ||= writesMemory(statement);
      slot.read ||= results.length > 0;
    }
  }
}

const plans = new WeakMap<Shader, Plan | UnsupportedError>();

/** Throws UnsupportedError. */
export function planOf(shader: Shader): Plan {
  let plan = plans.get(shader);
  if (!plan) {
    try {
      plan = new Plan(shader, translate(shader));
    } catch (error) {
      if (!(error instanceof ShaderError)) throw error;
      plan = new UnsupportedError(error.message);
    }
    plans.set(shader, plan);
  }
  if (plan instanceof UnsupportedError) throw plan;
  return plan;
}

/** For each input register, a mask of the components that live code reads. */
export function inputsRead(shader: Shader): readonly number[] {
  return Array.from(planOf(shader).inputMasks, (mask) => mask ?? 0);
}
