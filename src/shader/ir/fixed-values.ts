// Values that are the same in every invocation of a draw. Most descriptor indices are, since they come from constants,
// and working them out ahead makes a bindless access as cheap as any other.
import { ROW_BYTES, type ShaderBinding } from '../interface.js';
import { FOLDS } from './arithmetic.js';
import type { Statement, StatementOf, Value } from './program.js';

/** Gives the word at a byte offset of a buffer, or null if it cannot say. */
export type WordReader = (binding: number, index: number, offset: number) => number | null;

const MAX_CHAIN = 64;

export class FixedValues {
  readonly producers = new Map<Value, Statement>();
  private readonly invariant = new Set<Value>();
  /** For each value that `evaluate` can give, the length of the chain that leads to it. */
  private readonly chains = new Map<Value, number>();

  constructor(private readonly bindings: readonly ShaderBinding[]) {}

  /** Takes statements in program order. Tells whether this one can run once, before all invocations. */
  note(statement: Statement): boolean {
    const { args, results } = statement;
    for (const value of results) this.producers.set(value, statement);
    if (this.canEvaluate(statement)) {
      const chain = 1 + Math.max(0, ...args.map((value) => this.chains.get(value) ?? Infinity));
      if (chain <= MAX_CHAIN) for (const value of results) this.chains.set(value, chain);
    }
    const isInvariant = this.needsOnlyOperands(statement) && args.every((value) => this.invariant.has(value));
    if (isInvariant) for (const value of results) this.invariant.add(value);
    return isInvariant;
  }

  isInvariant(value: Value): boolean {
    return this.invariant.has(value);
  }

  /** It follows from what is bound, without running the shader. */
  isKnown(value: Value): boolean {
    return this.chains.has(value);
  }

  constantOf(value: Value): number | undefined {
    const producer = this.producers.get(value);
    return producer?.op === 'constant' ? producer.bits : undefined;
  }

  /** The binding of a handle, or null for a range of memory. */
  bindingOf(handle: Value): number | null {
    const producer = this.producers.get(handle);
    return producer?.op === 'descriptor' ? producer.binding : null;
  }

  /** Gives a function that evaluates known values. A handle comes out as its index. */
  evaluator(read: WordReader): (value: Value) => number | null {
    const found = new Map<Value, number | null>();
    const evaluate = (value: Value): number | null => {
      if (!found.has(value)) {
        const statement = this.producers.get(value)!;
        const args = statement.args.map(evaluate);
        const isSure = args.every((arg) => arg !== null);
        found.set(value, isSure ? this.resultOf(statement, statement.results.indexOf(value), args, read) : null);
      }
      return found.get(value) as number | null;
    };
    return evaluate;
  }

  private resultOf(statement: Statement, nth: number, [a, b, c]: number[], read: WordReader): number | null {
    if (statement.op === 'constant') return statement.bits;
    if (statement.op === 'arithmetic') return FOLDS[statement.name]!(a, b, c) >>> 0;
    if (statement.op === 'descriptor') return a;
    const binding = this.bindingOf(statement.args[0])!;
    if (statement.op === 'load-row') return read(binding, a, ROW_BYTES * b + 4 * nth);
    const { stride } = this.bindings[binding];
    const offset = c - (c % 4) + 4 * nth;
    return stride > 0 && offset + 4 > stride ? 0 : read(binding, a, b * stride + offset);
  }

  private canEvaluate(statement: Statement): boolean {
    if (statement.op === 'arithmetic') return statement.name in FOLDS;
    if (statement.op === 'load-words') return this.readsPlainWords(statement);
    return statement.op === 'constant' || statement.op === 'descriptor' || statement.op === 'load-row';
  }

  private readsPlainWords({ args, bytes }: StatementOf<'load-words'>): boolean {
    const binding = this.bindings[this.bindingOf(args[0]) ?? -1];
    return bytes === 4 && binding?.kind === 'srv' && binding.stride % 4 === 0 && binding.shape !== 'buffer';
  }

  private needsOnlyOperands({ op, args }: Statement): boolean {
    if (op === 'descriptor') return this.isKnown(args[0]);
    if (op === 'load-row') return this.constantOf(args[1]) !== undefined;
    return op === 'constant' || op === 'undefined' || op === 'arithmetic' || op === 'memory';
  }
}
