import type { Statement } from '../../shader/ir/program.js';
import { marksWhere, type Marks } from '../sampling/marks.js';
import { i32, i32x4, v128, type FunctionBuilder, type Local, type V128 } from '../wasm/index.js';
import type { Variant } from './variant.js';
import { factsOf, type Facts } from './facts.js';
import { ALL_LANES, type Lanes, type ShaderHost, type ShaderMemory } from './host.js';
import type { Plan } from './plan.js';
import type { Prologue } from './prologue.js';
import { scratchLayout, variablesOf, type ScratchLayout } from './scratch.js';
import { bitsOf, scalarDatum, scalarOf, type Datum } from './values.js';
import { rawVariables } from './variable-kinds.js';

export interface Variable {
  /** An integer with a step is kept as its first lane. */
  readonly value: Local<'v128'> | Local<'i32'>;
  readonly mark: Local<'v128'> | null;
  readonly kind: 'raw' | 'loose';
}

const ZERO = i32x4.const(0);

/** The state of four invocations, while their code is being emitted. */
export class Invocation {
  /** The lanes that execute the current statement, helpers included. */
  readonly active: Local<'v128'>;
  /** The lanes that are neither helpers nor discarded. */
  readonly real: Local<'v128'>;
  /** Once a lane has branched or stored by a marked value, all that it does carries that mark. */
  readonly doubt: Local<'v128'> | null;
  /** With tracking: the lanes of `real`, and those whose discard is in doubt. */
  readonly mayBeReal: Local<'v128'> | null;
  hasHelpers: boolean;
  /** The operands of the last `wave-share`, where these four invocations are all that its wave has. */
  shared: readonly Lanes[] | null = null;
  /** The lanes that wait in each divergent construct around the current statement. */
  readonly masks: Local<'v128'>[] = [];
  readonly variables = new Map<number, Variable>();
  readonly scratch: ScratchLayout;
  readonly facts: Facts;

  constructor(
    readonly fn: FunctionBuilder,
    readonly variant: Variant,
    readonly plan: Plan,
    readonly memory: ShaderMemory,
    readonly host: ShaderHost,
    readonly prologue: Prologue,
  ) {
    this.facts = factsOf(plan);
    this.hasHelpers = plan.lastWithHelpers !== undefined;
    this.real = fn.let(host.mask);
    this.active = fn.let(this.hasHelpers ? i32x4.const(-1) : this.real);
    this.doubt = variant.tracking ? fn.let(host.mark ?? ZERO) : null;
    this.mayBeReal = variant.tracking ? fn.let(host.mask) : null;
    this.scratch = scratchLayout(plan, variant.tracking);
    const raw = rawVariables(plan, variant);
    for (const variable of variablesOf(plan)) {
      const kind = raw.has(variable) ? 'raw' : 'loose';
      const step = this.facts.divergence.stepOfVariable(variable);
      const value = step !== null && (step !== 0 || kind === 'raw') ? fn.let(i32.const(0)) : fn.let(ZERO);
      if (step === 0) fn.uniformLocals.add(value.index);
      this.variables.set(variable, { value, mark: variant.tracking ? fn.let(ZERO) : null, kind });
    }
  }

  /** The lanes whose writes count. */
  get effective(): V128 {
    const isWhole = this.host.mask === ALL_LANES && this.masks.length === 0 && !this.plan.shader.declarations.discards;
    return isWhole ? ALL_LANES : v128.and(this.active, this.real);
  }

  /** The doubt of the lanes that may be real. That of a helper shows only in what its quad reads from it. */
  get realDoubt(): Marks {
    return this.doubt && v128.and(this.doubt, this.mayBeReal!);
  }

  /** Helpers see no results of atomics, so a later loop might never end for them. */
  dismissHelpers(): void {
    this.hasHelpers = false;
    this.fn.set(this.active, this.effective);
  }

  argsOf(statement: Statement): Datum[] {
    const data = statement.args.map((value) => this.prologue.values.get(value) as Datum);
    return this.plan.watching?.added.has(statement) ? data.map((datum) => ({ ...datum, mark: null })) : data;
  }

  define({ results }: Statement, data: readonly Datum[]): void {
    results.forEach((value, i) => {
      const [step, greatest] = [this.facts.divergence.stepOf(value), this.facts.greatest.get(value)];
      this.prologue.values.set(value, step === null || !data[i] ? data[i] : { ...data[i], step, greatest });
    });
  }

  addDoubt(marks: Marks): void {
    const doubted = marksWhere(this.active, marks);
    if (this.doubt && doubted) this.fn.set(this.doubt, i32x4.max_u(this.doubt, doubted));
  }

  variable(number: number): Variable {
    return this.variables.get(number) as Variable;
  }

  read(number: number): Datum {
    const { fn } = this;
    const { value, mark, kind } = this.variable(number);
    const marks = mark && fn.let(mark);
    if (value.type === 'v128') return { value: fn.let(value), mark: marks, kind };
    return scalarDatum(fn.let(value), this.facts.divergence.stepOfVariable(number)!, marks);
  }

  /** Where no idle lane will read the variable, `masked` can be false. */
  assign(number: number, datum: Datum, masked: boolean): void {
    const { value, mark, kind } = this.variable(number);
    const store = (local: Local<'v128'>, next: V128): void =>
      this.fn.set(local, masked ? v128.bitselect(next, local, this.active) : next);
    if (value.type === 'i32') this.fn.set(value, scalarOf(this.fn, datum));
    else store(value, kind === 'raw' ? bitsOf(this.fn, datum) : datum.value);
    if (mark) store(mark, datum.mark ?? ZERO);
  }
}
