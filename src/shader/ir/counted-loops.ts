// Follows the constants of a program through its loops, to find those that are sure to end soon.
import { FOLDS } from './arithmetic.js';
import type { FixedValues } from './fixed-values.js';
import { flatten, type Block, type Statement, type StatementOf, type Value } from './program.js';

/** For one loop, and for all of a program's, so that following them takes no more than a few milliseconds. */
const [MAX_STATEMENTS, MAX_TOTAL] = [2 ** 15, 2 ** 18];

/** The variables that hold a known constant. Null where control cannot get. */
type Known = Map<number, number> | null;

function common(a: Known, b: Known): Known {
  if (!a || !b) return a ?? b;
  return new Map([...a].filter(([variable, bits]) => b.get(variable) === bits));
}

/** Both sides of a branch run, unless constants decide it. */
class Simulation {
  statements = 0;
  hasGivenUp = false;
  /** What each `get` gave at most, as an unsigned number. */
  readonly greatest = new Map<Value, number>();
  private readonly values = new Map<Value, number | undefined>();
  private readonly exits = new Map<number, Known>();
  private sureBranches = 0;

  constructor(private readonly fixed: FixedValues) {}

  run(block: Block, start: Known): Known {
    let known = start;
    for (const statement of block) {
      this.hasGivenUp ||= ++this.statements > MAX_STATEMENTS;
      if (!known || this.hasGivenUp) return null;
      known = 'bodies' in statement ? this.construct(statement, known) : this.plain(statement, known);
    }
    return known;
  }

  private valueOf(value: Value): number | undefined {
    return this.values.get(value) ?? this.fixed.constantOf(value);
  }

  private construct(statement: StatementOf<'if' | 'block' | 'loop'>, start: Map<number, number>): Known {
    if (statement.op === 'if') {
      const [then, otherwise] = statement.bodies;
      const condition = this.valueOf(statement.args[0]);
      if (condition === undefined) return common(this.run(then, new Map(start)), this.run(otherwise, start));
      this.sureBranches++;
      return this.run(condition ? then : otherwise, start);
    }
    this.exits.set(statement.label, null);
    let known: Known = start;
    do {
      const { sureBranches } = this;
      known = this.run(statement.bodies[0], known);
      // No later pass would know more.
      if (known && statement.op === 'loop' && this.sureBranches === sureBranches) this.hasGivenUp = true;
    } while (known && statement.op === 'loop' && !this.hasGivenUp);
    return common(known, this.exits.get(statement.label)!);
  }

  private plain(statement: Statement, known: Map<number, number>): Known {
    const [result] = statement.results;
    if (statement.op === 'exit') {
      this.exits.set(statement.label, common(this.exits.get(statement.label) ?? null, known));
      return null;
    }
    if (statement.op === 'get') {
      this.values.set(result, known.get(statement.variable));
      this.greatest.set(result, Math.max(this.greatest.get(result) ?? 0, known.get(statement.variable) ?? Infinity));
    } else if (statement.op === 'set') assign(known, statement.variable, this.valueOf(statement.args[0]));
    else if (statement.op === 'arithmetic' && statement.name in FOLDS) {
      const args = statement.args.map((value) => this.valueOf(value));
      const [a, b, c] = args as number[];
      this.values.set(result, args.includes(undefined) ? undefined : FOLDS[statement.name]!(a, b, c) >>> 0);
    }
    return known;
  }
}

function assign(known: Map<number, number>, variable: number, bits: number | undefined): void {
  if (bits === undefined) known.delete(variable);
  else known.set(variable, bits);
}

export class CountedLoops {
  /** For each loop that constants alone end soon, the most statements that it runs. One inside such a loop has 0. */
  readonly lengths = new Map<Statement, number>();
  /** What the reads of variables in those loops give at most, as unsigned numbers. */
  readonly greatest = new Map<Value, number>();
  private statements = 0;

  constructor(
    body: Block,
    private readonly fixed: FixedValues,
  ) {
    this.visit(body, new Map());
  }

  private visit(block: Block, known: Map<number, number>): void {
    for (const statement of block) {
      if (statement.op === 'set') assign(known, statement.variable, this.fixed.constantOf(statement.args[0]));
      if (!('bodies' in statement)) continue;
      const inner = flatten([statement]);
      const atStart = new Map(known);
      for (const each of inner) if (each.op === 'set') known.delete(each.variable);
      if (!inner.some(({ op }) => op === 'loop')) continue;
      if (statement.op !== 'loop') for (const body of statement.bodies) this.visit(body, new Map(atStart));
      else if (!this.count(statement, inner, atStart)) this.visit(statement.bodies[0], new Map(known));
    }
  }

  private count(loop: Statement, inner: readonly Statement[], known: Known): boolean {
    if (this.statements > MAX_TOTAL) return false;
    const simulation = new Simulation(this.fixed);
    simulation.run([loop], known);
    this.statements += simulation.statements;
    if (simulation.hasGivenUp) return false;
    for (const each of inner) if (each.op === 'loop') this.lengths.set(each, each === loop ? simulation.statements : 0);
    for (const [value, greatest] of simulation.greatest) this.greatest.set(value, greatest);
    return true;
  }
}
