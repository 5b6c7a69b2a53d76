import { isAccess, type Statement } from '../../shader/ir/program.js';

/** V8 allows a function 7.6 MB of code, and a unit of weight takes about 45 bytes. */
const MAX_WEIGHT = 150_000;
/** Beyond this weight, accesses that are alike share one function. */
export const MAX_INLINE_WEIGHT = 20_000;
const [SAMPLE_WEIGHT, ACCESS_WEIGHT] = [100, 10];

/** Roughly what statements cost, to compile and to run. */
export function weightOf(statements: readonly Statement[], sampleWeight: number = SAMPLE_WEIGHT): number {
  return statements.reduce((sum, statement) => {
    if (statement.op === 'constant' || statement.op === 'descriptor' || statement.op === 'memory') return sum;
    return sum + (statement.op === 'sample' ? sampleWeight : isAccess(statement) ? ACCESS_WEIGHT : 1);
  }, 0);
}

/** So large a shader shares the code of its samples, which then take little more room than other accesses. */
export function isTooLarge(statements: readonly Statement[]): boolean {
  return weightOf(statements, 2 * ACCESS_WEIGHT) > MAX_WEIGHT;
}
