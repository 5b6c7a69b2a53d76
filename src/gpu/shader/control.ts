// Control flow for four lanes. Where they all go one way it is plain branches. Where they may part, both sides run under
// masks, unless no lane takes one.
//
// At a stop the code saves its state and returns to the host, which calls it again when the rest of the group or the
// wave has got there. It then skips ahead to that stop, entering only the constructs that lead to it.
import { flatten, hasEffect, type Block, type Statement, type StatementOf } from '../../shader/ir/program.js';
import { i32, i32x4, select, v128, type FunctionBuilder, type I32, type Label, type Local } from '../wasm/index.js';
import type { V128, ValueType } from '../wasm/index.js';
import { loadValue, storeValue } from '../wasm/spill.js';
import type { Invocation } from './invocation.js';
import { BlockOffset } from './plan.js';
import { FINISHED, ScratchOffset, VECTOR_BYTES } from './scratch.js';
import { scalarOf } from './values.js';
import { share } from './waves.js';
import { weightOf } from './weights.js';

/** Four invocations may spend 2 to this power on loops, counted in statements. A group with barriers shares that. */
export const BUDGET_EXPONENT = 30;

/** Up to this weight, running straight through beats testing whether a whole quad was discarded. */
const SHORT_SHADER = 400;

const NO_LANES = i32x4.const(0);

/** Whether it may take lanes out of the construct around it. */
function escapes(statement: Statement): boolean {
  const inner = flatten([statement]);
  const labels = new Set(inner.flatMap((s) => (s.op === 'block' || s.op === 'loop' ? [s.label] : [])));
  return inner.some((s) => s.op === 'exit' && !labels.has(s.label));
}

export class ControlFlow {
  private readonly fn: FunctionBuilder;
  private readonly resume: Local<'i32'> | null;
  private readonly fuel: Local<'i32'> | null;
  /** By label: the lanes that wait at its end. */
  private readonly exited = new Map<number, Local<'v128'>>();
  /** By label: where an exit goes that all lanes take. */
  private readonly ends = new Map<number, Label>();

  /** `end` follows the whole shader. */
  constructor(
    private readonly run: Invocation,
    private readonly end: Label,
    private readonly emitPlain: (statement: Statement) => void,
  ) {
    const { fn, plan, memory } = run;
    this.fn = fn;
    this.resume = plan.stops.size > 0 ? fn.let(i32.load(memory.scratch, ScratchOffset.resume)) : null;
    if (this.resume) fn.emit(i32.store(memory.scratch, FINISHED, ScratchOffset.resume));
    // When one invocation has run out, the rest stop at their first loop.
    const exhausted = i32.load(memory.block, BlockOffset.exhausted);
    this.fuel = plan.needsBudget ? fn.let(select(exhausted, i32.const(0), i32.const(2 ** BUDGET_EXPONENT))) : null;
  }

  /** Emits what must not be repeated on the way back to a stop. */
  unlessResuming(body: () => void): void {
    if (this.resume) this.fn.if(i32.eqz(this.resume), body);
    else body();
  }

  emitBlock(block: Block): void {
    const { fn, run, resume } = this;
    fn.block((skip) => {
      const emitRun = (statements: Block): void => {
        for (const statement of statements) {
          this.emitStatement(statement);
          if (statement === run.plan.lastWithHelpers) run.dismissHelpers();
          if (statement !== block.at(-1) && run.facts.divergence.leaks(statement))
            fn.brIf(skip, i32.eqz(v128.any_true(run.active)));
        }
      };
      let start = 0;
      block.forEach((statement, i) => {
        const last = this.lastStopIn([statement]);
        if (last === 0 || !resume) return;
        this.unlessResuming(() => emitRun(block.slice(start, i)));
        fn.if(i32.le_u(resume, last), () => emitRun([statement]));
        start = i + 1;
      });
      emitRun(block.slice(start));
    });
  }

  private lastStopIn(block: Block): number {
    return this.resume ? flatten(block).reduce((last, statement) => this.run.plan.stops.get(statement) ?? last, 0) : 0;
  }

  private emitStatement(statement: Statement): void {
    const { fn, run } = this;
    switch (statement.op) {
      case 'if':
        return this.emitIf(statement);
      case 'block':
      case 'loop':
        return this.emitLabelled(statement);
      case 'exit': {
        if (!run.facts.divergence.diverges(statement)) return fn.br(this.ends.get(statement.label)!);
        const exited = this.exited.get(statement.label) as Local<'v128'>;
        fn.set(exited, v128.or(exited, run.active));
        return fn.set(run.active, NO_LANES);
      }
      case 'discard':
        return this.emitDiscard(statement);
      case 'barrier':
        return this.emitStop(statement);
      case 'wave-share':
        if (!run.plan.stops.has(statement)) return share(run, statement);
        this.unlessResuming(() => share(run, statement));
        return this.emitStop(statement);
      case 'set':
        return run.assign(statement.variable, run.argsOf(statement)[0], run.facts.divergence.needsMask(statement));
      default:
        return this.emitPlain(statement);
    }
  }

  private emitIf(statement: StatementOf<'if'>): void {
    const { fn, run } = this;
    const [condition] = run.argsOf(statement);
    const inner = condition.mark ? flatten([statement]).filter((each) => !run.plan.watching?.added.has(each)) : [];
    // Where a marked condition decides only what some variables hold, only they need take its mark.
    const isContained = condition.mark !== null && !inner.some(hasEffect) && !escapes(statement);
    if (!isContained) run.addDoubt(condition.mark);
    if (run.facts.divergence.diverges(statement)) this.emitBothSides(statement, condition.value);
    else this.emitOneSide(statement, condition.test ?? scalarOf(fn, condition));

    if (!isContained || !condition.mark) return;
    for (const variable of new Set(inner.flatMap((s) => (s.op === 'set' ? [s.variable] : [])))) {
      const { mark } = run.variable(variable);
      if (mark) fn.set(mark, i32x4.max_u(mark, v128.and(condition.mark, run.active)));
    }
  }

  /** On the way back to a stop, a body is entered if it holds that stop. */
  private enters(statement: Statement, body: Block, condition: I32): I32 {
    const { resume } = this;
    if (!resume || this.lastStopIn([statement]) === 0) return condition;
    return select(resume, i32.le_u(resume, this.lastStopIn(body)), condition);
  }

  private emitOneSide(statement: StatementOf<'if'>, condition: I32): void {
    const { fn } = this;
    const { bodies } = statement;
    const [then, otherwise] = bodies;
    const entered = this.enters(statement, then, condition);
    const side = bodies.findIndex(([first]) => first?.op === 'exit' && !this.run.facts.divergence.diverges(first));
    if (side < 0)
      return fn.if(
        entered,
        () => this.emitBlock(then),
        otherwise.length > 0 ? () => this.emitBlock(otherwise) : undefined,
      );
    const { label } = bodies[side][0] as StatementOf<'exit'>;
    fn.brIf(this.ends.get(label)!, side === 0 ? entered : i32.eqz(entered));
    this.emitBlock(bodies[1 - side]);
  }

  private emitBothSides(statement: StatementOf<'if'>, condition: V128): void {
    const [then, otherwise] = statement.bodies;
    const { fn } = this;
    const { active } = this.run;
    const waiting = fn.let(v128.andnot(active, condition));
    fn.set(active, v128.and(active, condition));
    const enter = (body: Block): void => {
      // A branch costs more than the masks that an exit alone sets.
      if (body.length === 1 && body[0].op === 'exit') this.emitStatement(body[0]);
      else if (body.length > 0) fn.if(this.enters(statement, body, v128.any_true(active)), () => this.emitBlock(body));
    };
    this.run.masks.push(waiting);
    enter(then);
    if (otherwise.length > 0) {
      const finished = fn.let(active);
      fn.set(active, waiting);
      fn.set(waiting, finished);
      enter(otherwise);
    }
    this.run.masks.pop();
    fn.set(active, v128.or(active, waiting));
  }

  private emitLabelled(statement: StatementOf<'block' | 'loop'>): void {
    const { fn, run } = this;
    const exited = run.facts.divergence.diverges(statement) ? fn.let(NO_LANES) : null;
    if (exited) {
      this.exited.set(statement.label, exited);
      this.run.masks.push(exited);
    }
    fn.block((end) => {
      this.ends.set(statement.label, end);
      if (statement.op === 'block') this.emitBlock(statement.bodies[0]);
      else this.emitLoop(statement, end);
    });
    if (!exited) return;
    this.run.masks.pop();
    fn.set(run.active, v128.or(run.active, exited));
  }

  private emitLoop(statement: StatementOf<'block' | 'loop'>, end: Label): void {
    const { fn, run } = this;
    const { divergence } = run.facts;
    const { counted, shader } = run.plan;
    const fuel = counted.lengths.has(statement) ? null : this.fuel;
    const inner = flatten(statement.bodies[0]);
    const losesLanes =
      divergence.diverges(statement) || divergence.leaks(statement) || inner.some(({ op }) => op === 'discard');
    const anyActive = v128.any_true(run.active);
    // With no lane left, a loop that would never end must not use up the budget.
    if (fuel && !losesLanes) fn.brIf(end, i32.eqz(anyActive));
    fn.loop((again) => {
      this.emitBlock(statement.bodies[0]);
      const tests = losesLanes ? [anyActive] : [];
      if (fuel) {
        const [x, y, z] = shader.declarations.groupSize;
        const sharers = this.lastStopIn(statement.bodies[0]) > 0 ? Math.ceil((x * y * z) / 4) : 1;
        const cost = inner.reduce((sum, each) => sum + (counted.lengths.get(each) ?? 0), weightOf(inner) + 1);
        fn.set(fuel, i32.sub(fuel, Math.min(cost * sharers, 2 ** BUDGET_EXPONENT)));
        tests.push(i32.ge_s(fuel, 0));
      }
      if (tests.length === 0) fn.br(again);
      else
        fn.brIf(
          again,
          tests.reduce((a, b) => i32.and(a, b)),
        );
    });
    if (!fuel) return;
    fn.if(i32.lt_s(fuel, 0), () => {
      fn.emit(i32.store(run.memory.block, 1, BlockOffset.exhausted));
      fn.br(this.end);
    });
  }

  private emitDiscard(statement: Statement): void {
    const { fn, run } = this;
    const [condition] = run.argsOf(statement);
    run.addDoubt(condition.mark);
    fn.set(run.real, v128.andnot(run.real, v128.and(run.active, condition.value)));
    if (run.doubt) {
      const isUnsure = v128.and(run.mayBeReal!, i32x4.ne(run.doubt, 0));
      fn.set(run.mayBeReal!, v128.or(run.real, isUnsure));
    }
    if (!run.hasHelpers) fn.set(run.active, run.effective);
    // A lane whose discard is in doubt still needs its outputs to be marked.
    const leavesEarly = !run.doubt && (run.plan.loops || run.plan.weight > SHORT_SHADER);
    if (leavesEarly) fn.brIf(this.end, i32.eqz(v128.any_true(run.real)));
  }

  private emitStop(statement: StatementOf<'barrier' | 'wave-share'>): void {
    const { fn, run, fuel } = this;
    const { scratch } = run.memory;
    const resume = this.resume as Local<'i32'>;
    const variables = (statement.live ?? [...run.variables.keys()])
      .map((number) => run.variable(number))
      .flatMap(({ value, mark }) => [value, mark]);
    // Outside all divergent constructs, the host's mask says which lanes are active.
    const saved = [this.run.masks.length > 0 ? run.active : null, run.doubt, ...this.run.masks, ...variables].filter(
      (local) => local !== null,
    );
    const offsetOf = (i: number): number => run.scratch.saved + VECTOR_BYTES * i;
    this.unlessResuming(() => {
      saved.forEach((local, i) => fn.emit(storeValue(scratch, local, offsetOf(i))));
      if (fuel) fn.emit(i32.store(scratch, fuel, ScratchOffset.fuel));
      fn.emit(i32.store(scratch, this.run.plan.stops.get(statement) as number, ScratchOffset.resume));
      fn.br(this.end);
    });
    saved.forEach((local, i) => fn.set<ValueType>(local, loadValue(local.type, scratch, offsetOf(i))));
    if (fuel) {
      const exhausted = i32.load(run.memory.block, BlockOffset.exhausted);
      fn.set(fuel, select(exhausted, i32.const(0), i32.load(scratch, ScratchOffset.fuel)));
    }
    fn.set(resume, i32.const(0));
  }
}
