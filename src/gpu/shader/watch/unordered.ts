// Which loads of group-shared memory may run at the same time as a write. Most shaders fill it, pass a barrier and only
// then read it, and such loads need no test for races.
import type { FixedValues } from '../../../shader/ir/fixed-values.js';
import { isAccess, isWrite, type Block, type MemoryRange, type Statement } from '../../../shader/ir/program.js';

/** The accesses that some thread may have made since the last barrier. */
type Since = ReadonlyMap<Statement, MemoryRange>;

const NONE: Since = new Map();
const union = (a: Since, b: Since = NONE): Since => (a === b || b.size === 0 ? a : new Map([...a, ...b]));
const overlap = (a: MemoryRange, b: MemoryRange): boolean =>
  a.offset < b.offset + b.bytes && b.offset < a.offset + a.bytes;

export function sharedRangeOf(statement: Statement, fixed: FixedValues): MemoryRange | null {
  const source = isAccess(statement) ? fixed.producers.get(statement.args[0]) : undefined;
  return source?.op === 'memory' && source.range.space === 'shared' ? source.range : null;
}

/** The loads that some path joins to a write of the same variable with no barrier between them. */
export function unorderedLoads(body: Block, fixed: FixedValues): Set<Statement> {
  const unordered = new Set<Statement>();
  const atExits = new Map<number, Since>();
  const afterPass = new Map<Statement, Since>();
  let grew = true;

  const meet = (access: Statement, range: MemoryRange, since: Since): Since => {
    for (const [other, otherRange] of since) {
      if (isWrite(other) !== isWrite(access) && overlap(range, otherRange))
        unordered.add(isWrite(access) ? other : access);
    }
    return new Map(since).set(access, range);
  };
  // Threads part ways, so what some do in one branch, or before an exit, still counts for those that go on elsewhere.
  const step = (since: Since, statement: Statement): Since => {
    const range = sharedRangeOf(statement, fixed);
    if (range) return meet(statement, range, since);
    if (statement.op === 'barrier') return NONE;
    if (statement.op === 'exit') atExits.set(statement.label, union(since, atExits.get(statement.label)));
    if (!('bodies' in statement)) return since;
    const end = statement.bodies[0].reduce(step, union(since, afterPass.get(statement)));
    if (statement.op === 'if') return union(end, statement.bodies[1].reduce(step, union(since, end)));
    if (statement.op === 'loop') {
      grew ||= end.size > (afterPass.get(statement)?.size ?? 0);
      afterPass.set(statement, end);
    }
    return union(end, atExits.get(statement.label));
  };
  while (grew) {
    grew = false;
    body.reduce(step, NONE);
  }
  return unordered;
}
