// The most that an integer can be, where a shader's text shows that. It spares addresses their checks.
import type { Arithmetic } from '../../shader/ir/arithmetic.js';
import type { Divergence } from '../../shader/ir/divergence.js';
import type { Statement, Value } from '../../shader/ir/program.js';
import type { Plan } from './plan.js';

const WORD_MAX = 2 ** 32 - 1;

/** From the most that the operands can be, and the second where it is a constant. */
const RULES: Partial<Record<Arithmetic, (a: number, b: number, constant?: number) => number>> = {
  iadd: (a, b) => a + b,
  imul: (a, b) => a * b,
  and: (a, b) => Math.min(a, b),
  umin: (a, b) => Math.min(a, b),
  shl: (a, _, count) => (count === undefined ? Infinity : a * 2 ** (count & 31)),
  ushr: (a, _, count) => a >>> (count ?? 0),
};

/** As unsigned numbers. It holds in idle lanes too, for values that have a step. */
export function greatestValues(
  { statements, counted, fixed, shader }: Plan,
  divergence: Divergence,
): Map<Value, number> {
  const [x, y, z] = shader.declarations.groupSize;
  const greatest = new Map<Value, number>();
  const of = (statement: Statement): number => {
    if (statement.op === 'constant') return statement.bits;
    if (statement.op === 'get') {
      const assigned = greatest.get(divergence.onlyValueOf(statement.variable) ?? -1);
      return assigned ?? counted.greatest.get(statement.results[0]) ?? Infinity;
    }
    // The last quad of any other group has lanes past its end.
    if (statement.op === 'special' && (x * y * z) % 4 === 0) {
      if (statement.name === 'thread-in-group') return [x, y, z][statement.component] - 1;
      if (statement.name === 'thread-index') return x * y * z - 1;
    }
    if (statement.op !== 'arithmetic') return Infinity;
    const [a, b] = statement.args.map((value) => greatest.get(value) ?? WORD_MAX);
    return RULES[statement.name]?.(a, b, fixed.constantOf(statement.args[1])) ?? Infinity;
  };
  for (const statement of statements) {
    const most = of(statement);
    if (most <= WORD_MAX) greatest.set(statement.results[0], most);
  }
  return greatest;
}
