// How far invocations that run together may differ: in their values, and in the ways that they take.
//
// A value has a step if each invocation holds that much more than the one before it, as 32-bit integers. A step of 0
// means that it is uniform. This holds for idle invocations too, so any one of them can speak for all.
import type { FixedValues } from './fixed-values.js';
import { Liveness, type Live } from './liveness.js';
import type { Block, Statement, StatementOf, Value } from './program.js';

/** Null where invocations may differ in any way. */
export type Step = number | null;

/** The step of what a statement takes from outside the program, such as a thread's id. Undefined for any other. */
export type StepSource = (statement: Statement) => Step | undefined;

/** Given uniform operands they give uniform results. */
const FOLLOW_OPERANDS = new Set<Statement['op']>([
  ...(['constant', 'undefined', 'arithmetic', 'descriptor', 'memory'] as const),
  ...(['load-row', 'load-words', 'load-texel', 'load-table', 'size'] as const),
]);

/** A construct around the statement at hand. */
interface Enclosing {
  readonly statement: Statement;
  /** What the invocations that may be waiting for it to end will read. Null if none can be waiting. */
  readonly waiting: Live | null;
}

export class Divergence {
  private readonly steps = new Map<Value, Step>();
  private readonly variableSteps = new Map<number, Step>();
  /** Branches, exits, and the blocks and loops that they leave, where only some invocations may take them. */
  private readonly divergent = new Set<Statement>();
  private readonly leaky = new Set<Statement>();
  private readonly masked = new Set<Statement>();
  private readonly assigned = new Map<number, Value | undefined>();
  private readonly liveness: Liveness;
  private readonly enclosing: Enclosing[] = [];
  private hasChanged = false;

  /** Without `sourceOf` nothing counts as uniform, and idle invocations keep all their variables, as a debugger needs. */
  constructor(
    body: Block,
    private readonly fixed: FixedValues,
    private readonly sourceOf: StepSource | null,
  ) {
    this.liveness = new Liveness(sourceOf ? body : []);
    for (const variable of this.liveness.atStart.keys()) this.variableSteps.set(variable, 0);
    // It starts from the best case, and gives up what it must.
    do {
      this.hasChanged = false;
      this.visit(body);
    } while (this.hasChanged);
  }

  stepOf(value: Value): Step {
    return this.steps.get(value) ?? null;
  }

  stepOfVariable(variable: number): Step {
    return this.sourceOf && (this.variableSteps.get(variable) ?? null);
  }

  /** The value that every read of a variable finds, if it is assigned in just one place, and always before. */
  onlyValueOf(variable: number): Value | undefined {
    return this.sourceOf && !this.liveness.atStart.has(variable) ? this.assigned.get(variable) : undefined;
  }

  /** Of an `if`, an `exit`, a block or a loop. */
  diverges(statement: Statement): boolean {
    return this.divergent.has(statement);
  }

  /** Whether a construct may end with fewer invocations than it began with, because some took an exit further out. */
  leaks(statement: Statement): boolean {
    return this.leaky.has(statement);
  }

  /** Whether a `set` must spare idle invocations, which may still read what the variable holds. */
  needsMask(statement: Statement): boolean {
    return this.masked.has(statement);
  }

  private add(set: Set<Statement>, statement: Statement): void {
    this.hasChanged ||= !set.has(statement);
    set.add(statement);
  }

  private visit(block: Block): void {
    for (const statement of block) {
      if ('bodies' in statement) this.visitConstruct(statement);
      else if (statement.op === 'exit') this.visitExit(statement);
      else if (statement.op === 'set') this.visitSet(statement);
      else if (this.sourceOf && statement.results.length > 0) {
        const step = this.stepOfResults(statement, this.sourceOf);
        for (const value of statement.results) this.steps.set(value, step);
      }
    }
  }

  private visitConstruct(statement: StatementOf<'if' | 'block' | 'loop'>): void {
    if (statement.op === 'if' && this.stepOf(statement.args[0]) !== 0) this.divergent.add(statement);
    const { inside, after } = this.liveness;
    statement.bodies.forEach((body, side) => {
      const waiting = (statement.op === 'if' && side === 0 ? inside : after).get(statement) ?? new Map();
      this.enclosing.push({ statement, waiting: this.diverges(statement) ? waiting : null });
      this.visit(body);
      this.enclosing.pop();
    });
  }

  private visitExit(exit: StatementOf<'exit'>): void {
    const depth = this.enclosing.findLastIndex(
      ({ statement }) => 'label' in statement && statement.label === exit.label,
    );
    const passed = this.enclosing.slice(depth + 1);
    if (this.sourceOf && passed.every(({ waiting }) => !waiting)) return;
    this.divergent.add(exit);
    this.add(this.divergent, this.enclosing[depth].statement);
    for (const { statement } of passed) this.leaky.add(statement);
  }

  private visitSet(statement: Statement & { readonly variable: number }): void {
    const { variable, args } = statement;
    const isOnly = !this.assigned.has(variable) || this.assigned.get(variable) === args[0];
    this.assigned.set(variable, isOnly ? args[0] : undefined);
    if (this.enclosing.some(({ waiting }) => !this.sourceOf || waiting?.has(variable))) this.masked.add(statement);
    const [known, given] = [this.variableSteps.get(variable), this.needsMask(statement) ? null : this.stepOf(args[0])];
    const step = known === undefined || known === given ? given : null;
    this.hasChanged ||= known !== undefined && step !== known;
    this.variableSteps.set(variable, step);
  }

  private stepOfResults(statement: Statement, sourceOf: StepSource): Step {
    if (statement.op === 'get') return this.stepOfVariable(statement.variable);
    const given = sourceOf(statement);
    if (given !== undefined) return given;
    const steps = statement.args.map((value) => this.stepOf(value));
    if (statement.op === 'watch') return steps[1];
    if (steps.includes(null)) return null;
    if (steps.every((step) => step === 0)) return FOLLOW_OPERANDS.has(statement.op) ? 0 : null;
    if (statement.op !== 'arithmetic') return null;
    const [a, b] = steps as number[];
    const [first, second] = statement.args.map((value) => this.fixed.constantOf(value));
    if (statement.name === 'iadd') return (a + b) | 0;
    if (statement.name === 'isub') return (a - b) | 0;
    if (statement.name === 'shl' && second !== undefined) return a << second;
    const factor = first ?? second;
    return statement.name === 'imul' && factor !== undefined ? Math.imul(a + b, factor) : null;
  }
}
