// What is worked out once for each shader, whatever is bound to it.
import { digest } from '../../io/cache-upkeep.js';
import { damaged, ShaderError } from '../../shader/errors.js';
import { runsInGroups } from '../../shader/interface.js';
import { tooLarge } from '../../shader/ir/builder.js';
import { CountedLoops } from '../../shader/ir/counted-loops.js';
import { FixedValues } from '../../shader/ir/fixed-values.js';
import { needsHelpers, takesDerivatives } from '../../shader/ir/helper-lanes.js';
import { flatten, isAccess, isWrite } from '../../shader/ir/program.js';
import type { AccessOperation, Program, Statement, StatementOf, Value } from '../../shader/ir/program.js';
import { operandsOf } from '../../shader/ir/signatures.js';
import type { Shader, ShaderBinding } from '../../shader/shader.js';
import { translate } from '../../shader/translate.js';
import { UnsupportedError } from '../unsupported.js';
import { isTooLarge, MAX_INLINE_WEIGHT, weightOf } from './weights.js';

export type AccessStatement = Statement<AccessOperation>;

/** A descriptor whose index is known before the shader runs. */
export interface KnownDescriptor {
  readonly binding: number;
  readonly handle: Value;
  /** Some use of it lies outside all control flow. */
  isCertain: boolean;
}

/** What live code does with a descriptor, or with those of an array. */
export interface DescriptorUse {
  readonly binding: number;
  readonly declared: ShaderBinding;
  /** Its word in the block: the address of the descriptor's record, or the length of the array. */
  readonly offset: number;
  read: boolean;
  written: boolean;
  counted: boolean;
}

export interface DescriptorSlot extends DescriptorUse, KnownDescriptor {
  /** For an element of an array, the word of the block that marks what it gives if it lies past the end. */
  readonly markOffset: number | null;
}

/** The words of one constant buffer that the block holds copies of. */
export interface Uniforms extends KnownDescriptor {
  /** The index of each word, and the place of its copy. */
  readonly words: number[];
  readonly offsets: number[];
  first: number;
  last: number;
}

/** An access whose descriptors are fetched when an invocation first asks for them. */
export interface Site {
  readonly number: number;
  readonly statement: AccessStatement;
  /** That of the resource, and then of the sampler. */
  readonly arrays: readonly DescriptorUse[];
}

/** The block starts with these words. Slots and uniforms follow, and then the records that slots point to. */
export const BlockOffset = { exhausted: 0, spoiled: 4, directory: 8, undefinedMark: 12, end: 16 } as const;
/** A uniform is its bits, the same with a denormal flushed, and its mark. */
const UNIFORM_BYTES = 12;

export function handlesOf(statement: AccessStatement): readonly Value[] {
  return statement.args.slice(0, statement.op === 'sample' ? 2 : 1);
}

/** What a shader has that was rewritten to be watched. */
export interface Watching {
  /** They take no marks. */
  readonly added: ReadonlySet<Statement>;
  readonly asksHost: boolean;
  /** The host may answer with marks. */
  readonly marks: boolean;
}

export class Plan {
  readonly statements: readonly Statement[];
  readonly fixed: FixedValues;
  readonly used: ReadonlySet<Value>;
  /** Statements that give the same results in every invocation of a draw. */
  readonly invariant = new Set<Statement>();
  readonly slots: DescriptorSlot[] = [];
  readonly uniforms: Uniforms[] = [];
  readonly sites = new Map<Statement, Site>();
  /** By binding: those that sites index. */
  readonly arrays = new Map<number, DescriptorUse>();
  /** Where four invocations must stop and wait for others. The number is odd for a wave, and even for the group. */
  readonly stops = new Map<Statement, number>();
  /** The most operands of a `wave-share`. */
  waveOperands = 0;
  /** The bytes of the block before the records. */
  fixedBytes: number = BlockOffset.end;
  /** The word of the block that holds the address for `watch` statements. */
  readonly watchOffset: number;
  readonly weight: number;
  readonly inlinesAccesses: boolean;
  /** The last outermost statement that needs helper lanes. */
  readonly lastWithHelpers: Statement | undefined;
  /** A wave operation may be reached by helper lanes alone, which leaves its result undefined. */
  readonly strandsHelpers: boolean;
  readonly loops: boolean;
  readonly counted: CountedLoops;
  /** It has a loop that constants alone do not end soon. */
  readonly needsBudget: boolean;
  readonly writes: boolean;
  /** For each input register, the components that are read. */
  readonly inputMasks: number[] = [];
  private readonly slotsByName = new Map<string, DescriptorSlot>();
  private readonly uniformsByName = new Map<string, Uniforms>();

  constructor(
    readonly shader: Shader,
    readonly program: Program,
    /** It names the shader and the program, in every process. */
    readonly identity: string,
    readonly watching: Watching | null = null,
  ) {
    this.watchOffset = watching ? this.reserve(4) : 0;
    this.statements = flatten(program.body);
    this.fixed = new FixedValues(shader.bindings);
    this.used = new Set(this.statements.flatMap(({ args }) => args));
    const outermost = new Set(program.body);
    for (const statement of this.statements) this.note(statement, outermost.has(statement));
    const varying = this.statements.filter((statement) => !this.invariant.has(statement));
    this.weight = weightOf(varying) + this.invariant.size;
    this.inlinesAccesses = this.weight <= MAX_INLINE_WEIGHT;
    if (isTooLarge(varying)) throw tooLarge();
    this.loops = this.statements.some(({ op }) => op === 'loop');
    this.counted = new CountedLoops(this.loops ? program.body : [], this.fixed);
    this.needsBudget = this.statements.some((each) => each.op === 'loop' && !this.counted.lengths.has(each));
    this.writes = [...this.slots, ...this.arrays.values()].some((use) => use.written || use.counted);
    if (shader.stage === 'pixel')
      this.lastWithHelpers = program.body.findLast((each) => flatten([each]).some(needsHelpers));
    else if (!runsInGroups(shader.stage) && this.statements.some(takesDerivatives)) {
      throw damaged(`derivatives in a ${shader.stage} shader`);
    }
    const withHelpers = program.body.slice(0, program.body.indexOf(this.lastWithHelpers!) + 1);
    this.strandsHelpers = flatten(withHelpers).some(
      (each) => each.op === 'wave-share' && !each.helpers && !outermost.has(each),
    );
  }

  /** Undefined for a range of memory, and for a descriptor that only sites or uniforms use. */
  slotOf(handle: Value): DescriptorSlot | undefined {
    return this.slotsByName.get(this.nameOf(handle));
  }

  /** The place of the copy of a constant buffer's word. */
  uniformOffset(handle: Value, word: number): number {
    const uniforms = this.uniformsOf(handle);
    const known = uniforms.words.indexOf(word);
    if (known >= 0) return uniforms.offsets[known];
    uniforms.words.push(word);
    uniforms.offsets.push(this.reserve(UNIFORM_BYTES));
    uniforms.first = Math.min(uniforms.first, word);
    uniforms.last = Math.max(uniforms.last, word);
    return this.fixedBytes - UNIFORM_BYTES;
  }

  /** The indices of the results that something reads. */
  wantedOf({ results }: Statement): number[] {
    return results.flatMap((value, i) => (this.used.has(value) ? [i] : []));
  }

  /** Equal for handles that are sure to name one descriptor. */
  private nameOf(handle: Value): string {
    const { fixed } = this;
    return `${fixed.bindingOf(handle)} ${fixed.constantOf(fixed.producers.get(handle)!.args[0]) ?? `%${handle}`}`;
  }

  private uniformsOf(handle: Value): Uniforms {
    const name = this.nameOf(handle);
    if (!this.uniformsByName.has(name)) {
      const binding = this.fixed.bindingOf(handle)!;
      const uniforms = { binding, handle, isCertain: false, words: [], offsets: [], first: Infinity, last: -1 };
      this.uniformsByName.set(name, uniforms);
      this.uniforms.push(uniforms);
    }
    return this.uniformsByName.get(name)!;
  }

  private newUse(binding: number): DescriptorUse {
    const declared = this.shader.bindings[binding];
    return { binding, declared, offset: this.reserve(4), read: false, written: false, counted: false };
  }

  private slotFor(handle: Value, isCertain: boolean): DescriptorSlot {
    const name = this.nameOf(handle);
    if (!this.slotsByName.has(name)) {
      const use = this.newUse(this.fixed.bindingOf(handle)!);
      this.slots.push({ ...use, handle, isCertain, markOffset: use.declared.count > 1 ? this.reserve(4) : null });
      this.slotsByName.set(name, this.slots.at(-1)!);
    }
    const slot = this.slotsByName.get(name)!;
    slot.isCertain ||= isCertain;
    return slot;
  }

  private arrayFor(handle: Value): DescriptorUse {
    const binding = this.fixed.bindingOf(handle)!;
    if (!this.arrays.has(binding)) this.arrays.set(binding, this.newUse(binding));
    return this.arrays.get(binding)!;
  }

  private reserve(bytes: number): number {
    this.fixedBytes += bytes;
    return this.fixedBytes - bytes;
  }

  private note(statement: Statement, isOutermost: boolean): void {
    const { op } = statement;
    if (this.fixed.note(statement)) {
      this.invariant.add(statement);
      if (op !== 'load-row') return;
      const { resource, row } = operandsOf(statement, statement.args);
      for (const i of this.wantedOf(statement)) this.uniformOffset(resource, 4 * this.fixed.constantOf(row)! + i);
    } else if (op === 'input' || op === 'evaluate') this.inputMasks[statement.register] |= 1 << statement.component;
    else if (op === 'load-record' && statement.space === 'input-points') this.noteInputPoint(statement);
    else if (op === 'barrier') this.stops.set(statement, 2 * this.stops.size + 2);
    else if (op === 'wave-share') this.noteShare(statement);
    else if (isAccess(statement)) this.noteAccess(statement, isOutermost);
  }

  private noteInputPoint(statement: StatementOf<'load-record'>): void {
    const word = this.fixed.constantOf(operandsOf(statement, statement.args).word);
    for (const { register, mask } of this.shader.declarations.inputs) {
      if (word === undefined) this.inputMasks[register] |= mask;
      else if (word >>> 2 === register) this.inputMasks[register] |= mask & (1 << (word & 3));
    }
  }

  /** Outside thread groups a wave holds only the four invocations that run together, and so never waits. */
  private noteShare(statement: Statement): void {
    const [x, y, z] = this.shader.declarations.groupSize;
    if (x * y * z <= 4) return;
    this.stops.set(statement, 2 * this.stops.size + 3);
    this.waveOperands = Math.max(this.waveOperands, statement.args.length, 1);
  }

  private noteAccess(statement: AccessStatement, isOutermost: boolean): void {
    const handles = handlesOf(statement);
    if (this.fixed.bindingOf(handles[0]) === null) return;
    const isKnown = handles.every((handle) => this.fixed.isKnown(handle));
    const uses = handles.map((handle) => (isKnown ? this.slotFor(handle, isOutermost) : this.arrayFor(handle)));
    if (!isKnown) this.sites.set(statement, { number: this.sites.size, statement, arrays: uses });
    const [use] = uses;
    if (statement.op === 'count') use.counted = true;
    else if (statement.op !== 'size') {
      use.written ||= isWrite(statement);
      use.read ||= statement.results.length > 0;
    }
  }
}

const plans = new WeakMap<Shader, Plan | UnsupportedError>();

function made(shader: Shader, make: () => Plan): Plan {
  let plan = plans.get(shader);
  if (!plan) {
    try {
      plan = make();
    } catch (error) {
      if (!(error instanceof ShaderError)) throw error;
      plan = new UnsupportedError(error.message);
    }
    plans.set(shader, plan);
  }
  if (plan instanceof UnsupportedError) throw plan;
  return plan;
}

export function knownPlan(shader: Shader): Plan | null {
  const plan = plans.get(shader);
  return plan instanceof Plan ? plan : null;
}

/** Throws UnsupportedError. */
export function planOf(shader: Shader): Plan {
  return knownPlan(shader) ?? made(shader, () => new Plan(shader, translate(shader), shader.hash));
}

/** Gives a shader a program that is not its bytecode's. Throws UnsupportedError. */
export function adoptPlan(shader: Shader, program: Program, watching: Watching | null): void {
  const { hash, stage, bindings, declarations } = shader;
  const added = watching && flatten(program.body).map((statement) => Number(watching.added.has(statement)));
  const identity = digest(JSON.stringify([hash, stage, bindings, declarations, program, { ...watching, added }]));
  made(shader, () => new Plan(shader, program, identity, watching));
}

/** For each input register, a mask of the components that live code reads. */
export function inputsRead(shader: Shader): readonly number[] {
  return Array.from(planOf(shader).inputMasks, (mask) => mask ?? 0);
}
