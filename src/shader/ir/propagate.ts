// The forward pass: reads of variables become the values last assigned, and constants and repeats are folded.
import { FOLDS, type Arithmetic } from './arithmetic.js';
import { flatten, hasBarrier, type Block, type Statement, type StatementOf, type Value } from './program.js';

const CONDITIONS = /^[fidu](eq|ne|lt|ge)$/;
const ZERO_IS_NEUTRAL = new Set<Arithmetic>(['iadd', 'isub', 'or', 'xor', 'shl', 'ishr', 'ushr']);

/** Nested maps: what an inner block learns is forgotten at its end. */
class Knowledge {
  private readonly own = new Map<string | number, readonly Value[] | null>();

  constructor(private outer: Knowledge | null) {}

  get(key: string | number): readonly Value[] | null {
    const values = this.own.get(key);
    return values === undefined ? (this.outer?.get(key) ?? null) : values;
  }

  set(key: string | number, values: readonly Value[] | null): void {
    this.own.set(key, values);
  }

  forgetAll(): void {
    this.own.clear();
    this.outer = null;
  }

  /** Forgets what the statements may change. */
  forgetChanges(block: Block): void {
    for (const statement of flatten(block)) {
      if (statement.op === 'set') this.set(statement.variable, null);
      if (statement.op === 'barrier') return this.forgetAll();
    }
  }
}

/** Equal for statements that always give the same results. */
function identityOf(statement: Statement): string | null {
  switch (statement.op) {
    case 'constant':
      return `#${statement.bits}`;
    case 'arithmetic':
      return `${statement.name} ${statement.args.join()}`;
    case 'uniform':
      return `u${statement.binding},${statement.index},${statement.word}`;
    case 'input':
      return `v${statement.register},${statement.component},${statement.vertex}`;
    case 'special':
      return `${statement.name} ${statement.component}`;
    case 'load-table':
      return `t${statement.args.join()}`;
    case 'load-row':
      return `r${statement.resource.binding},${statement.args.join()}`;
    default:
      return null;
  }
}

class Propagation {
  private readonly replacements = new Map<Value, Value>();
  private readonly constants = new Map<Value, number>();
  private readonly conditions = new Set<Value>();

  block(block: Block, known: Knowledge): Block {
    const out: Statement[] = [];
    for (const original of block) {
      const args = original.args.map((value) => this.replacements.get(value) ?? value);
      const statement = this.statement({ ...original, args }, known);
      if (statement) out.push(statement);
    }
    return out;
  }

  private statement(statement: Statement, known: Knowledge): Statement | null {
    if ('bodies' in statement) {
      // Invocations that wait for the other side of a branch pass through its barriers too.
      if (statement.op === 'loop' || hasBarrier(statement)) known.forgetChanges([statement]);
      const [first, second] = statement.bodies.map((body) => this.block(body, new Knowledge(known)));
      known.forgetChanges([statement]);
      return statement.op === 'if' ? { ...statement, bodies: [first, second] } : { ...statement, bodies: [first] };
    }
    if (statement.op === 'barrier') known.forgetAll();
    if (statement.op === 'set') known.set(statement.variable, statement.args);
    if (statement.op === 'arithmetic') {
      const folded = this.fold(statement);
      if (typeof folded === 'number') return this.replace(statement, [folded]);
      if (folded) return this.statement(folded, known);
      if (CONDITIONS.test(statement.name)) this.conditions.add(statement.results[0]);
    }
    if (statement.op === 'constant') this.constants.set(statement.results[0], statement.bits);

    const identity = statement.op === 'get' ? statement.variable : identityOf(statement);
    if (identity === null) return statement;
    const earlier = known.get(identity);
    if (earlier) return this.replace(statement, earlier);
    known.set(identity, statement.results);
    return statement;
  }

  private replace({ results }: Statement, values: readonly Value[]): null {
    results.forEach((result, i) => this.replacements.set(result, values[i]));
    return null;
  }

  private fold({ name, args, results }: StatementOf<'arithmetic'>): Value | Statement | null {
    const known = args.map((value) => this.constants.get(value));
    const fold = FOLDS[name];
    if (fold && known.every((bits) => bits !== undefined)) {
      return { op: 'constant', bits: fold(known[0], known[1]) >>> 0, args: [], results };
    }
    if (name === 'select' && known[0] !== undefined) return args[known[0] ? 1 : 2];
    if (known[1] !== 0) return null;
    return ZERO_IS_NEUTRAL.has(name) || (name === 'ine' && this.conditions.has(args[0])) ? args[0] : null;
  }
}

export function propagate(body: Block): Block {
  return new Propagation().block(body, new Knowledge(null));
}
