// The body of a staged loop as a flat list, in which long pure branches and loops are opened up.
import type { FunctionBuilder, Statement } from '../function.js';
import { i32 } from '../scalar.js';
import { isList, type Code, type I32, type Label } from '../value.js';

/** A statement, with the loop's own variables that it uses. */
export interface Step {
  readonly statement: Statement;
  readonly reads: number[];
  readonly writes: number[];
  /** The labels outside it that it may branch to. */
  readonly targets: Label[];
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

/** Finds what statements use, in one walk over their code. */
class Describer {
  private readonly steps = new Map<Statement, Step>();

  constructor(private readonly firstLocal: number) {}

  /** The steps in it that are no branch or loop. The condition of an `if` counts as one. */
  leavesOf(statement: Statement, leaves: Step[] = []): Step[] {
    const { scope } = statement;
    if (!scope || scope.condition) leaves.push(this.leafOf(statement, scope?.condition?.code ?? statement.code));
    for (const body of scope?.bodies ?? []) for (const inner of body) this.leavesOf(inner, leaves);
    return leaves;
  }

  /** The statement as one step. */
  whole(statement: Statement, leaves: readonly Step[]): Step {
    if (!statement.scope) return leaves[0];
    const [reads, writes] = [leaves.flatMap((leaf) => leaf.reads), leaves.flatMap((leaf) => leaf.writes)];
    const targets = new Set(leaves.flatMap((leaf) => leaf.targets));
    const dropLabels = ({ scope }: Statement): void => {
      if (!scope) return;
      targets.delete(scope.label);
      for (const body of scope.bodies) body.forEach(dropLabels);
    };
    dropLabels(statement);
    const [length, isShared] = [lengthOf(leaves), false];
    return {
      statement,
      reads: [...new Set(reads)],
      writes: [...new Set(writes)],
      targets: [...targets],
      length,
      isShared,
    };
  }

  private leafOf(statement: Statement, code: Code): Step {
    let step = this.steps.get(statement);
    if (!step) {
      step = { statement, reads: [], writes: [], targets: [], length: 0, isShared: false };
      this.visit(code, step);
      this.steps.set(statement, step);
    }
    return step;
  }

  private visit(code: Code, step: Step): void {
    if (isList(code)) {
      if (code[0] === SIMD_PREFIX && code.length === 2)
        step.length += isList(code[1]) && SLOW_OPCODES.includes(code[1][0]) ? SLOW_LENGTH : 1;
      else for (let i = 0; i < code.length; i++) if (typeof code[i] === 'object') this.visit(code[i], step);
    } else if (typeof code === 'number' || code instanceof Uint8Array || code.kind === 'scope') return;
    else if (code.kind === 'branch') step.targets.push(code.label);
    else if (code.local >= this.firstLocal) {
      const uses = code.kind === 'get' ? step.reads : step.writes;
      if (!uses.includes(code.local)) uses.push(code.local);
    }
  }
}

function lengthOf(leaves: readonly Step[]): number {
  return SCOPE_SHARE * leaves.reduce((sum, { length }) => sum + length, 0);
}

/** Nothing is opened up to the last statement that may branch to `skip`. */
function opened(fn: FunctionBuilder, statements: readonly Statement[], firstLocal: number, skip: Label): Entry[] {
  const entries: Entry[] = [];
  const describer = new Describer(firstLocal);
  const addAll = (body: readonly Statement[]): void => body.forEach((each) => add(each, true));
  const jump = (label: Label, condition?: I32): void =>
    addAll(fn.capture(() => fn.pure(() => (condition ? fn.brIf(label, condition) : fn.br(label)))));
  const block = (body: (end: Label) => void, label: Label = { isUsed: true }): void => {
    entries.push({ kind: 'block', label });
    body(label);
    entries.push({ kind: 'end', label });
  };
  const add = (statement: Statement, mayOpen: boolean): void => {
    const { scope, isPure } = statement;
    const leaves = describer.leavesOf(statement);
    if (!scope || !isPure || !mayOpen || lengthOf(leaves) <= OPENED_LENGTH)
      return void entries.push(describer.whole(statement, leaves));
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
  const skips = (statement: Statement): boolean =>
    describer.leavesOf(statement).some(({ targets }) => targets.includes(skip));
  const lastSkip = skip.isUsed ? statements.findLastIndex(skips) : -1;
  statements.forEach((statement, i) => add(statement, i > lastSkip));
  return entries;
}

/** Dead code would keep values alive across cuts. */
function withoutDeadSteps(entries: readonly Entry[]): Entry[] {
  const read = new Set<number>();
  const note = (entry: Entry): void => void (isStep(entry) && entry.reads.forEach((local) => read.add(local)));
  const live = entries.toReversed().filter((entry, i) => {
    if (isStep(entry)) {
      const { statement, writes, targets } = entry;
      const onlyAssigns = statement.isPure && writes.length > 0 && targets.length === 0;
      if (onlyAssigns && !writes.some((local) => read.has(local))) return false;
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
    const isSteady = writes.every((local) => uniformLocals.has(local) || writers.get(local)!.length === 1);
    step.isShared = true;
    if (!statement.isPure || !isSteady || (targets.length > 0 ? statement.scope : writes.length === 0)) unshare(step);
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
