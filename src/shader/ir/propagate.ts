// The forward pass: reads of variables become the values last assigned, constants and repeats are folded, and what is
// the same for all invocations moves to the front, from where it is visible even past a barrier.
import type { ShaderBinding } from '../interface.js';
import { SHAPES } from '../shapes.js';
import { FOLDS, type Arithmetic } from './arithmetic.js';
import { FixedValues } from './fixed-values.js';
import { flatten, isMeeting, withBodies, type Block, type Statement, type StatementOf, type Value } from './program.js';
import { resultTypes } from './signatures.js';

const ZERO_IS_NEUTRAL = new Set<Arithmetic>(['iadd', 'isub', 'or', 'xor', 'shl', 'ishr', 'ushr']);

interface Fact {
  readonly values: readonly Value[];
  /** How many meetings had been passed when it was learnt. */
  readonly epoch: number;
}

/** Nested maps: what an inner block learns is forgotten at its end. A key is a variable, or a statement's identity. */
class Knowledge {
  private readonly own = new Map<string | number, Fact | null>();

  constructor(private readonly outer: Knowledge | null) {}

  get(key: string | number): Fact | null {
    const fact = this.own.get(key);
    return fact === undefined ? (this.outer?.get(key) ?? null) : fact;
  }

  set(key: string | number, fact: Fact | null): void {
    this.own.set(key, fact);
  }
}

/** Equal for statements that always give the same results. */
function identityOf(statement: Statement): string | null {
  switch (statement.op) {
    case 'constant':
      return `#${statement.bits}`;
    case 'arithmetic':
      return `${statement.name} ${statement.args.join()}`;
    case 'descriptor':
      return `d${statement.binding},${statement.args[0]}`;
    case 'memory':
      return `${statement.range.space} ${statement.range.offset} ${statement.range.bytes}`;
    case 'input':
      return `v${statement.register},${statement.component},${statement.vertex}`;
    case 'special':
      return `${statement.name} ${statement.component}`;
    case 'load-table':
      return `t${statement.table},${statement.args[0]}`;
    case 'load-row':
      return `r${statement.args.join()}`;
    default:
      return null;
  }
}

class Propagation {
  readonly front: Statement[] = [];
  private readonly inFront = new Map<string, readonly Value[]>();
  private readonly replacements = new Map<Value, Value>();
  private epoch = 0;

  private readonly fixed: FixedValues;

  constructor(private readonly bindings: readonly ShaderBinding[]) {
    this.fixed = new FixedValues(bindings);
  }

  block(block: Block, known: Knowledge): Block {
    const out: Statement[] = [];
    for (const original of block) {
      const args = original.args.map((value) => this.replacements.get(value) ?? value);
      const statement = this.statement({ ...original, args }, known);
      if (statement) out.push(statement);
    }
    return out;
  }

  private construct(statement: StatementOf<'if' | 'block' | 'loop'>, known: Knowledge): Statement {
    const inner = flatten([statement]);
    const meets = inner.some(isMeeting);
    const forgetChanges = (): void => {
      for (const each of inner) if (each.op === 'set') known.set(each.variable, null);
    };
    if (statement.op === 'loop') forgetChanges();
    // Invocations that wait for the other side of a branch pass through its meetings too.
    const rewritten = withBodies(statement, (body) => {
      if (meets) this.epoch++;
      return this.block(body, new Knowledge(known));
    });
    if (meets) this.epoch++;
    forgetChanges();
    return rewritten;
  }

  private statement(statement: Statement, known: Knowledge): Statement | null {
    if ('bodies' in statement) return this.construct(statement, known);
    if (isMeeting(statement)) this.epoch++;
    if (statement.op === 'set') known.set(statement.variable, { values: statement.args, epoch: this.epoch });
    if (statement.op === 'arithmetic') {
      const folded = this.fold(statement);
      if (typeof folded === 'number') return this.replace(statement, [folded]);
      if (folded) return this.statement(folded, known);
    }
    const identity = statement.op === 'get' ? statement.variable : identityOf(statement);
    const earlier = identity === null ? null : this.recall(identity, known);
    if (earlier) return this.replace(statement, earlier);
    // An id that was put aside before a meeting is asked for again, so that it is still known for what it is.
    const source = statement.op === 'get' && this.fixed.producers.get(known.get(statement.variable)?.values[0] ?? -1);
    if (source && source.op === 'special')
      return this.statement({ ...source, results: statement.results, place: statement.place }, known);
    if (this.fixed.note(statement)) {
      if (typeof identity === 'string') this.inFront.set(identity, statement.results);
      this.front.push(statement);
      return null;
    }
    if (identity !== null) known.set(identity, { values: statement.results, epoch: this.epoch });
    return statement;
  }

  private recall(key: string | number, known: Knowledge): readonly Value[] | null {
    const fact = known.get(key);
    if (fact && (fact.epoch === this.epoch || this.fixed.isInvariant(fact.values[0]))) return fact.values;
    return typeof key === 'string' ? (this.inFront.get(key) ?? null) : null;
  }

  private replace({ results }: Statement, values: readonly Value[]): null {
    results.forEach((result, i) => this.replacements.set(result, values[i]));
    return null;
  }

  private fold({ name, args, results, place }: StatementOf<'arithmetic'>): Value | Statement | null {
    const known = args.map((value) => this.fixed.constantOf(value));
    const fold = FOLDS[name];
    if (fold && known.every((bits) => bits !== undefined)) {
      return { op: 'constant', bits: fold(known[0], known[1], known[2]) >>> 0, args: [], results, place };
    }
    if (name === 'select' && known[0] !== undefined) return args[known[0] ? 1 : 2];
    if (name === 'f16tof32') return this.halfBefore(args[0]);
    if (name === 'ftoi' || name === 'ftou') return this.sizeBefore(args[0]);
    const negated = name === 'fadd' ? args.findLastIndex((value) => this.producedBy(value, 'fneg')) : -1;
    if (negated >= 0) {
      const difference = [args[1 - negated], this.producedBy(args[negated], 'fneg')!.args[0]];
      return { op: 'arithmetic', name: 'fsub', args: difference, results, place };
    }
    // Compilers write a sum whose terms share no bit as an `or`, which hides that it is an address with an offset.
    const shift = name === 'or' ? this.fixed.constantOf(this.producedBy(args[0], 'shl')?.args[1] ?? -1) : undefined;
    if (shift !== undefined && known[1] !== undefined && known[1] < 2 ** (shift & 31))
      return { op: 'arithmetic', name: 'iadd', args, results, place };
    if (name === 'iadd' && known[0] === 0) return args[1];
    if (known[1] !== 0) return null;
    const source = this.fixed.producers.get(args[0]);
    const isCondition = source !== undefined && resultTypes(source)[0] === 'condition';
    return ZERO_IS_NEUTRAL.has(name) || (name === 'ine' && isCondition) ? args[0] : null;
  }

  /** A float that was rounded to a half need not go to that half's bits and back. */
  private halfBefore(bits: Value): Value | null {
    const float = this.producedBy(bits, 'f32tof16')?.args[0];
    return float !== undefined && this.producedBy(float, 'nearest-half') ? float : null;
  }

  /** `GetDimensions` gives floats that shaders turn back into integers. A texture's sizes are small enough to survive. */
  private sizeBefore(float: Value): Value | null {
    const integer = (this.producedBy(float, 'utof') ?? this.producedBy(float, 'itof'))?.args[0] ?? -1;
    const source = this.fixed.producers.get(integer);
    const shape = source?.op === 'size' ? this.bindings[this.fixed.bindingOf(source.args[0]) ?? -1]?.shape : null;
    return shape && !SHAPES[shape].buffer ? integer : null;
  }

  private producedBy(value: Value, name: Arithmetic): Statement | null {
    const producer = this.fixed.producers.get(value);
    return producer?.op === 'arithmetic' && producer.name === name ? producer : null;
  }
}

export function propagate(body: Block, bindings: readonly ShaderBinding[]): Block {
  const propagation = new Propagation(bindings);
  const rest = propagation.block(body, new Knowledge(null));
  return propagation.front.concat(rest);
}
