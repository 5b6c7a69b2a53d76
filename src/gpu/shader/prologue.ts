// The work that is the same for every invocation of a draw or a dispatch.
import type { Statement, StatementOf, Value } from '../../shader/ir/program.js';
import { operandsOf } from '../../shader/ir/signatures.js';
import { i32, v128, type FunctionBuilder, type I32 } from '../wasm/index.js';
import { emitArithmetic } from './arithmetic/index.js';
import { open, type Opened } from './descriptors.js';
import { factsOf } from './facts.js';
import type { Plan, DescriptorSlot } from './plan.js';
import { bitsOf, constantDatum, rawDatum, worstMark, type Datum } from './values.js';
import type { Variant } from './variant.js';

export interface Prologue {
  /** Those of invariant statements, to which the body adds its own. */
  readonly values: Map<Value, Datum>;
  readonly slots: ReadonlyMap<DescriptorSlot, Opened>;
}

/** Statements that need nothing but their operands. A handle is its descriptor's index. */
export function emitPure(fn: FunctionBuilder, plan: Plan, statement: Statement, args: readonly Datum[]): Datum[] {
  if (statement.op === 'arithmetic')
    return emitArithmetic(fn, statement.name, args, factsOf(plan).divergence.stepOf(statement.results[0]));
  if (statement.op === 'descriptor') return [rawDatum(bitsOf(fn, args[0]), args[0].mark)];
  return [constantDatum(statement.op === 'constant' ? statement.bits : 0)];
}

export function emitPrologue(fn: FunctionBuilder, { tracking, kinds }: Variant, plan: Plan, block: I32): Prologue {
  const values = new Map<Value, Datum>();
  const uniformsOf = (statement: StatementOf<'load-row'>): Datum[] => {
    const { resource, row } = operandsOf(statement, statement.args);
    const words: Datum[] = [];
    for (const i of plan.wantedOf(statement)) {
      const offset = plan.uniformOffset(resource, 4 * plan.fixed.constantOf(row)! + i);
      const [value, flushed, mark] = [0, 4, 8].map((field) => v128.load32_splat(block, offset + field));
      const worst = tracking ? worstMark(fn, [values.get(resource)!], mark) : null;
      words[i] = { value, flushed, scalar: i32.load(block, offset), mark: worst, kind: 'raw' };
    }
    return words;
  };
  for (const statement of plan.invariant) {
    const args = statement.args.map((value) => values.get(value)!);
    const results = statement.op === 'load-row' ? uniformsOf(statement) : emitPure(fn, plan, statement, args);
    results.forEach((datum, i) => values.set(statement.results[i], { ...datum, step: 0 }));
  }
  const opened = (slot: DescriptorSlot, i: number): Opened =>
    open(fn, kinds[i].traits, fn.let(i32.load(block, slot.offset)));
  return { values, slots: new Map(plan.inlinesAccesses ? plan.slots.map((slot, i) => [slot, opened(slot, i)]) : []) };
}
