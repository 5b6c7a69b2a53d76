// Loop fission. A shader is mostly one long chain of dependent instructions, longer than a processor can look ahead,
// so a plain loop leaves its vector units half idle. Cut into short stages that each run over many items, the chains
// of several items overlap. Values cross from stage to stage through memory, and no result changes.
import type { FunctionBuilder, Local, Statement } from './function.js';
import type { Operand } from './operands.js';
import { f32, f64, i32, i64 } from './scalar.js';
import { isList, type Code, type Effect, type I32, type Label, type Value, type ValueType } from './value.js';
import { v128 } from './vector.js';

export const STAGING_BYTES = 32 * 1024;

/** The items that go through one stage before the next begins. */
const ITEMS = 48;
const FEWEST_ITEMS = 8;
/** The best length of a stage, in vector instructions. */
const STAGE_LENGTH = 44;
/** What a stage costs for being one, and for each value that it hands on, in the same unit. */
const STAGE_COST = 6;
const CROSSING_COST = 2;
const SLOT_BYTES = 16;
const SIMD_PREFIX = 0xfd;
/** Square root and division make a chain as long as several other instructions do. */
const SLOW_OPCODES: readonly Code[] = [0xe3, 0xe7];
const SLOW_LENGTH = 6;

interface Access {
  load(address: I32, offset: number): Value;
  store(address: I32, value: never, offset: number): Effect;
}

const ACCESS: Readonly<Record<ValueType, Access>> = { i32, i64, f32, f64, v128 };

/** A statement, with the loop's own variables that it uses. */
interface Step {
  readonly statement: Statement;
  readonly reads: Set<number>;
  readonly writes: Set<number>;
  length: number;
  /** It may leave the pass early. */
  skips: boolean;
}

interface Schedule {
  readonly steps: readonly Step[];
  readonly spans: ReadonlyMap<number, { first: number; last: number }>;
  readonly offsets: ReadonlyMap<number, number>;
}

function describe(statement: Statement, firstLocal: number, skip: Label): Step {
  const step: Step = { statement, reads: new Set(), writes: new Set(), length: 0, skips: false };
  const visit = (code: Code, weight: number): void => {
    if (typeof code !== 'object' || code instanceof Uint8Array) return;
    if (isList(code)) {
      if (code[0] === SIMD_PREFIX && code.length === 2)
        step.length += weight * (isList(code[1]) && SLOW_OPCODES.includes(code[1][0]) ? SLOW_LENGTH : 1);
      for (let i = 0; i < code.length; i++) visit(code[i], weight);
    } else if (code.kind === 'scope') visit(code.body, weight / 3);
    else if (code.kind === 'branch') step.skips ||= code.label === skip;
    else if (code.local >= firstLocal) (code.kind === 'get' ? step.reads : step.writes).add(code.local);
  };
  visit(statement.code, 1);
  return step;
}

/** Dead code would keep values alive across cuts. */
function withoutDeadSteps(steps: readonly Step[]): Step[] {
  const read = new Set<number>();
  const live = steps.toReversed().filter(({ statement, reads, writes }) => {
    if (statement.isPure && writes.size > 0 && ![...writes].some((local) => read.has(local))) return false;
    for (const local of reads) read.add(local);
    return true;
  });
  return live.reverse();
}

/** For each variable, the first and the last step that use it. */
function lifetimes(steps: readonly Step[]): Map<number, { first: number; last: number }> {
  const spans = new Map<number, { first: number; last: number }>();
  steps.forEach(({ reads, writes }, i) => {
    for (const local of [...reads, ...writes]) spans.set(local, { first: spans.get(local)?.first ?? i, last: i });
  });
  return spans;
}

/** The steps at which stages start, by dynamic programming: few values should cross, and no stage should be long. */
function chooseStarts(steps: readonly Step[]): number[] {
  const crossing = new Array<number>(steps.length + 1).fill(0);
  for (const { first, last } of lifetimes(steps).values()) {
    crossing[first + 1]++;
    crossing[last + 1]--;
  }
  const lastSkip = steps.findLastIndex(({ skips }) => skips);
  const cuts = [{ at: 0, position: 0, cost: 0, starts: [] as number[] }];
  let [position, alive] = [0, 0];
  for (let at = 1; at <= steps.length; at++) {
    position += steps[at - 1].length;
    alive += crossing[at];
    const isEnd = at === steps.length;
    if (!isEnd && (at <= lastSkip || !(steps[at - 1].statement.isPure || steps[at].statement.isPure))) continue;
    let best = { from: cuts[0], cost: Infinity };
    for (let i = cuts.length - 1; i >= 0; i--) {
      const length = position - cuts[i].position;
      const cost = cuts[i].cost + Math.max(0, length - STAGE_LENGTH) ** 2 / STAGE_LENGTH;
      if (cost < best.cost) best = { from: cuts[i], cost };
      if (length > 4 * STAGE_LENGTH) break;
    }
    cuts.push({
      at,
      position,
      cost: best.cost + STAGE_COST + alive * CROSSING_COST,
      starts: [...best.from.starts, best.from.at],
    });
  }
  return cuts[cuts.length - 1].starts;
}

/** Where in an item's record each variable that crosses a cut is kept. Slots are used again once they are free. */
function assignSlots(
  steps: readonly Step[],
  starts: readonly number[],
): { offsets: Map<number, number>; bytes: number } {
  const stageOf = (step: number): number => starts.findLastIndex((start) => start <= step);
  const offsets = new Map<number, number>();
  const busyUntil: number[] = [];
  for (const [local, { first, last }] of lifetimes(steps)) {
    if (stageOf(first) === stageOf(last)) continue;
    const free = busyUntil.findIndex((until) => until < first);
    const slot = free < 0 ? busyUntil.length : free;
    busyUntil[slot] = last;
    offsets.set(local, slot * SLOT_BYTES);
  }
  return { offsets, bytes: Math.max(1, busyUntil.length) * SLOT_BYTES };
}

/** Loads each value just before its first use in the stage, and stores it just after its last change. */
function emitStage(
  fn: FunctionBuilder,
  { steps, spans, offsets }: Schedule,
  start: number,
  end: number,
  record: I32,
): void {
  const stage = steps.slice(start, end);
  const loaded = new Set<number>();
  stage.forEach(({ statement, reads, writes }, i) => {
    for (const index of [...reads, ...writes]) {
      if (spans.get(index)!.first >= start || loaded.has(index)) continue;
      const local = fn.locals[index];
      loaded.add(index);
      fn.set(local, ACCESS[local.type].load(record, offsets.get(index)!));
    }
    fn.insert([statement]);
    for (const index of writes) {
      if (spans.get(index)!.last < end || stage.some((later, j) => j > i && later.writes.has(index))) continue;
      const local = fn.locals[index];
      fn.emit(ACCESS[local.type].store(record, local as never, offsets.get(index)!));
    }
  });
}

/**
 * Like `fn.for`, but the body may be cut next to any of its pure statements. Variables that it makes must not carry
 * anything from pass to pass, and its pure statements must not set any others. `staging` is the address of
 * STAGING_BYTES.
 */
export function stagedLoop(
  fn: FunctionBuilder,
  { from, to, step }: { from: Operand<'i32'>; to: I32; step: number },
  staging: I32,
  body: (index: Local<'i32'>, next: Label) => void,
): void {
  const index = fn.let(i32.const(from));
  const firstLocal = fn.locals.length;
  const next = { isUsed: false };
  const statements = fn.capture(() => body(fn.let(index), next));
  const steps = withoutDeadSteps(statements.map((statement) => describe(statement, firstLocal, next)));
  let starts = chooseStarts(steps);
  const { offsets, bytes } = assignSlots(steps, starts);
  const items = Math.min(ITEMS, Math.floor(STAGING_BYTES / bytes));
  if (items < FEWEST_ITEMS) starts = [0];
  const schedule = { steps, spans: lifetimes(steps), offsets };
  const ends = [...starts.slice(1), steps.length];

  fn.while(i32.lt_u(index, to), () => {
    const filled = fn.let(staging);
    const hasRoom = starts.length === 1 ? i32.const(1) : i32.lt_u(filled, fn.let(i32.add(staging, items * bytes)));
    fn.loop((again) => {
      fn.block(() => {
        emitStage(fn, schedule, 0, ends[0], filled);
        fn.increment(filled, bytes);
      }, next);
      fn.increment(index, step);
      fn.brIf(again, i32.and(i32.lt_u(index, to), hasRoom));
    });
    for (let stage = 1; stage < starts.length; stage++) {
      fn.for(staging, filled, bytes, (record) => emitStage(fn, schedule, starts[stage], ends[stage], record));
    }
  });
}
