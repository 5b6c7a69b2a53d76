// The work that is the same for every invocation of a draw or a dispatch.
import type { Statement, StatementOf, Value } from '../../shader/ir/program.js';
import { SamplerState } from '../sampling/sampler.js';
import { View } from '../sampling/view.js';
import { i32, v128, type FunctionBuilder, type I32 } from '../wasm/index.js';
import { emitArithmetic } from './arithmetic/index.js';
import type { Variant } from './variant.js';
import type { Traits } from './descriptors.js';
import type { Plan, Slot } from './plan.js';
import { constantDatum, type Datum } from './values.js';

export type Opened = View | SamplerState | null;

export interface Prologue {
  /** Those of invariant statements, to which the body adds its own. */
  readonly values: Map<Value, Datum>;
  /** All but the arrays that are indexed at run time. */
  readonly slots: ReadonlyMap<Slot, Opened>;
}

export function open(fn: FunctionBuilder, traits: Traits, record: I32): Opened {
  return traits && ('shape' in traits ? new View(fn, traits, record) : new SamplerState(traits, record));
}

function uniformAt(block: I32, offset: number, tracking: boolean): Datum {
  const [value, flushed, mark] = [0, 4, 8].map((field) => v128.load32_splat(block, offset + field));
  return { value, flushed, mark: tracking ? mark : null, kind: 'raw' };
}

export function emitPrologue(fn: FunctionBuilder, { tracking, kinds }: Variant, plan: Plan, block: I32): Prologue {
  const values = new Map<Value, Datum>();
  const evaluate = (statement: Statement): Datum[] => {
    if (statement.op === 'constant') return [constantDatum(statement.bits)];
    if (statement.op === 'uniform') {
      return [uniformAt(block, plan.uniformOffset(statement.binding, statement.index, statement.word), tracking)];
    }
    const args = statement.args.map((value) => values.get(value) as Datum);
    return emitArithmetic(fn, (statement as StatementOf<'arithmetic'>).name, args);
  };
  for (const statement of plan.invariant) {
    evaluate(statement).forEach((datum, i) => values.set(statement.results[i], datum));
  }
  const slots = new Map<Slot, Opened>();
  plan.slots.forEach((slot, i) => {
    if (slot.index !== null) slots.set(slot, open(fn, kinds[i][0].traits, fn.let(i32.load(block, slot.offset))));
  });
  return { values, slots };
}
