// The body of a staged loop as a flat list, in which long pure branches and loops are opened up.
import type { FunctionBuilder, Statement } from '../function.js';
import { i32 } from '../scalar.js';
import { isList, type Code, type I32, type Label } from '../value.js';

/** A statement, with the loop's own variables that it uses. */
export interface Step {
  readonly statement: Statement;
  readonly reads: Set<number>;
  readonly writes: Set<number>;
  /** The labels outside it that it may branch to. */
  readonly targets: Set<Label>;
  /** In vector instructions. */
  length: number;
  /** It does the same for all the items that reach it together, and so runs once for them. */
  isShared: boolean;
}

/** A branch to the label of a block goes on at its 'end', and one to that of a loop waits at its 'repeat'. */
export interface Boundary {
  readonly kind: 'block' | 'end' | 'loop' | 'repeat';
  readonly label: Label;
}

export type Entry = Step | Boundary;

export const isStep = (entry: Entry): entry is Step => 'statement' in entry;

const SIMD_PREFIX = 0xfd;
/** Square root and division make a chain as long as several other instructions do. */
const SLOW_OPCODES: readonly Code[] = [0xe3, 0xe7];
const SLOW_LENGTH = 6;
/** What lies in a branch or loop counts for this much, as it may not run. */
const SCOPE_SHARE = 1 / 3;
/** A branch or loop that is longer than this, so counted, is opened. */
const OPENED_LENGTH = 30;

function describe(statement: Statement, firstLocal: number): Step {
  const step: Step = { statement, reads: new Set(), writes: new Set(), targets: new Set(), length: 0, isShared: false };
  const visit = (code: Code, weight: number): void => {
    if (typeof code !== 'object' || code instanceof Uint8Array) return;
    if (isList(code)) {
      if (code[0] === SIMD_PREFIX && code.length === 2)
        step.length += weight * (isList(code[1]) && SLOW_OPCODES.includes(code[1][0]) ? SLOW_LENGTH : 1);
      for (let i = 0; i < code.length; i++) visit(code[i], weight);
    } else if (code.kind === 'scope') {
      visit(code.body, SCOPE_SHARE);
      step.targets.delete(code.label);
    } else if (code.kind === 'branch') step.targets.add(code.label);
    else if (code.local >= firstLocal) (code.kind === 'get' ? step.reads : step.writes).add(code.local);
  };
  visit(statement.code, 1);
  return step;
}

/** Nothing is opened up to the last statement that may branch to `skip`. */
function opened(fn: FunctionBuilder, statements: readonly Statement[], firstLocal: number, skip: Label): Entry[] {
  const entries: Entry[] = [];
  const addAll = (body: readonly Statement[]): void => body.forEach((each) => add(describe(each, firstLocal)));
  const jump = (label: Label, condition?: I32): void =>
    addAll(fn.capture(() => fn.pure(() => (condition ? fn.brIf(label, condition) : fn.br(label)))));
  const block = (body: (end: Label) => void, label: Label = { isUsed: true }): void => {
    entries.push({ kind: 'block', label });
    body(label);
    entries.push({ kind: 'end', label });
  };
  const add = (step: Step): void => {
    const { scope, isPure } = step.statement;
    if (!scope || !isPure || step.length <= OPENED_LENGTH) return void entries.push(step);
    const { kind, label, condition, bodies } = scope;
    if (kind === 'block') return block(() => addAll(bodies[0]), label);
    block((end) => {
      if (kind === 'loop') {
        entries.push({ kind, label });
        addAll(bodies[0]);
        jump(end);
        return void entries.push({ kind: 'repeat', label });
      }
      block((otherwise) => {
        jump(otherwise, i32.eqz(condition!));
        addAll(bodies[0]);
        if (bodies[1].length > 0) jump(end);
      });
      addAll(bodies[1]);
    });
  };
  const steps = statements.map((statement) => describe(statement, firstLocal));
  const lastSkip = steps.findLastIndex(({ targets }) => targets.has(skip));
  steps.forEach((step, i) => (i <= lastSkip ? entries.push(step) : add(step)));
  return entries;
}

/** Dead code would keep values alive across cuts. */
function withoutDeadSteps(entries: readonly Entry[]): Entry[] {
  const read = new Set<number>();
  const note = (entry: Entry): void => void (isStep(entry) && entry.reads.forEach((local) => read.add(local)));
  const live = entries.toReversed().filter((entry, i) => {
    if (isStep(entry)) {
      const { statement, writes, targets } = entry;
      const onlyAssigns = statement.isPure && writes.size > 0 && targets.size === 0;
      if (onlyAssigns && ![...writes].some((local) => read.has(local))) return false;
    } else if (entry.kind === 'repeat') {
      const start = entries.findIndex((other) => !isStep(other) && other.label === entry.label);
      entries.slice(start, entries.length - i).forEach(note);
    }
    note(entry);
    return true;
  });
  return live.reverse();
}

function stepsBy(steps: readonly Step[], use: 'reads' | 'writes'): Map<number, Step[]> {
  const users = new Map<number, Step[]>();
  for (const step of steps) {
    for (const local of step[use]) if (!users.get(local)?.push(step)) users.set(local, [step]);
  }
  return users;
}

/** Whatever touches a variable that differs from item to item must run for each item. */
function findShared(steps: readonly Step[], uniformLocals: ReadonlySet<number>): void {
  const [readers, writers] = [stepsBy(steps, 'reads'), stepsBy(steps, 'writes')];
  const differing = new Set<number>();
  const unshare = (step: Step): void => {
    step.isShared = false;
    for (const local of step.writes) differing.add(local);
  };
  for (const step of steps) {
    const { statement, writes, targets } = step;
    const isSteady = [...writes].every((local) => uniformLocals.has(local) || writers.get(local)!.length === 1);
    step.isShared = true;
    if (!statement.isPure || !isSteady || (targets.size > 0 ? statement.scope : writes.size === 0)) unshare(step);
  }
  for (const local of differing)
    for (const step of [...(readers.get(local) ?? []), ...writers.get(local)!]) unshare(step);
}

export function entriesOf(
  fn: FunctionBuilder,
  statements: readonly Statement[],
  firstLocal: number,
  skip: Label,
): Entry[] {
  const entries = withoutDeadSteps(opened(fn, statements, firstLocal, skip));
  findShared(entries.filter(isStep), fn.uniformLocals);
  return entries;
}
