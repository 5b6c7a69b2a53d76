// What is worked out once for each shader, when code is first made for it.
import { remembering } from '../../io/remembering.js';
import { Divergence, type StepSource } from '../../shader/ir/divergence.js';
import type { Statement, Value } from '../../shader/ir/program.js';
import { greatestValues } from './bounds.js';
import { fieldsOf, type Field } from './columns.js';
import { floatRanges } from './float-ranges.js';
import type { Plan } from './plan.js';
import { stepSourceOf } from './thread-order.js';

export interface Facts {
  readonly divergence: Divergence;
  readonly greatest: ReadonlyMap<Value, number>;
  readonly floatRanges: ReadonlySet<number>;
  readonly fields: ReadonlyMap<Statement, Field>;
}

export const factsOf = remembering((plan: Plan): Facts => {
  const { shader, program, statements, fixed, sites } = plan;
  const stepOfId = stepSourceOf(shader, program);
  // A site serves only the lanes that are running.
  const sourceOf: StepSource = (statement) => (sites.has(statement) ? null : stepOfId(statement));
  const isDebugged = !shader.optimised || statements.some(({ op }) => op === 'trace');
  const divergence = new Divergence(program.body, fixed, isDebugged ? null : sourceOf);
  return {
    divergence,
    greatest: greatestValues(plan, divergence),
    floatRanges: floatRanges(plan),
    fields: fieldsOf(plan, divergence),
  };
});
