// Group-shared memory is read many times for each write. Where all that is read from it goes into float arithmetic,
// denormals can be flushed on the way in, and no result can tell.
import { FLOAT_ARITHMETIC } from '../../shader/ir/arithmetic.js';
import { isAccess, type Statement, type Value } from '../../shader/ir/program.js';
import type { Plan } from './plan.js';

const TAKES_FLOATS = new Set<string>(FLOAT_ARITHMETIC.filter((name) => name !== 'itof' && name !== 'utof'));

/** The offsets of the ranges of shared memory of which that holds. */
export function floatRanges({ statements, fixed, program }: Plan): Set<number> {
  if (program.sharedBytes === 0) return new Set();
  const exact = new Set<Value>();
  const ignoresDenormals = (statement: Statement): boolean => {
    if (statement.op !== 'arithmetic') return false;
    const { name, results } = statement;
    return TAKES_FLOATS.has(name) || ((name === 'fneg' || name === 'fabs') && !exact.has(results[0]));
  };
  const [all, others] = [new Set<number>(), new Set<number>()];
  for (const statement of statements.toReversed()) {
    if (!ignoresDenormals(statement)) for (const value of statement.args) exact.add(value);
    const source = isAccess(statement) ? fixed.producers.get(statement.args[0]) : null;
    if (source?.op !== 'memory' || source.range.space !== 'shared') continue;
    const isWords = (statement.op === 'load-words' || statement.op === 'store-words') && statement.bytes === 4;
    (isWords && !statement.results.some((value) => exact.has(value)) ? all : others).add(source.range.offset);
  }
  return new Set([...all].filter((offset) => !others.has(offset)));
}
