// Loop fission. A shader is mostly one long chain of dependent instructions, longer than a processor can look ahead,
// so a plain loop leaves its vector units half idle. Cut into short stages that each run over many items, the chains
// of several items overlap. Values cross from stage to stage through memory, and no result changes.
//
// Long branches and loops are cut too. A bit for each item says whether it is running, or at which label it waits. What
// is the same for all running items, such as a loop's counter and the constants that it picks, is done once.
import type { FunctionBuilder, Local } from './function.js';
import type { Operand } from './operands.js';
import { i32, i64 } from './scalar.js';
import { loadValue, storeValue } from './spill.js';
import { partsOf, type Part, type Run } from './staging/cuts.js';
import { recordsOf, type Records } from './staging/records.js';
import { entriesOf, isStep, type Step } from './staging/steps.js';
import type { I32, I64, Label } from './value.js';

export const STAGING_BYTES = 32 * 1024;

/** The items that go through one stage before the next begins. */
const ITEMS = 48;
const FEWEST_ITEMS = 8;

/** Emits all but the first stage, for the items whose records lie from `staging` up to `filled`. */
class Batch {
  private readonly running: Local<'i64'>;
  private readonly waiting = new Map<Label, Local<'i64'>>();
  private depth = 0;

  constructor(
    private readonly fn: FunctionBuilder,
    private readonly records: Records,
    private readonly staging: I32,
    private readonly filled: I32,
  ) {
    const count = i64.extend_i32_u(i32.div_u(i32.sub(filled, staging), records.bytes));
    this.running = fn.let(i64.sub(i64.shl(1, count), 1));
  }

  /** Up to the end of the loop that they are in. */
  emitParts(parts: Iterator<Part>): void {
    const { fn, running, waiting } = this;
    for (let next = parts.next(); !next.done && next.value.kind !== 'repeat'; next = parts.next()) {
      const part = next.value;
      if (part.kind === 'run') fn.if(i64.ne(running, 0), () => this.emitRun(part));
      else if (part.kind === 'block') {
        waiting.set(part.label, fn.let(i64.const(0)));
        this.depth++;
      } else if (part.kind === 'end') {
        fn.set(running, i64.or(running, waiting.get(part.label)!));
        this.depth--;
      } else {
        fn.loop((again) => {
          waiting.set(part.label, fn.let(i64.const(0)));
          this.emitParts(parts);
          fn.set(running, waiting.get(part.label)!);
          fn.brIf(again, i64.ne(running, 0));
        });
      }
    }
  }

  private emitRun({ shared, stages, branch }: Run): void {
    const { fn, running } = this;
    fn.insert(shared.map(({ statement }) => statement));
    for (const stage of stages) {
      this.forEachRunning((record, item) =>
        emitStage(fn, this.records, stage, record, (step) =>
          step === branch ? this.emitBranch(step, item!) : fn.insert([step.statement]),
        ),
      );
    }
    if (branch?.isShared) this.emitBranch(branch, running);
    for (const target of branch?.targets ?? [])
      fn.set(running, i64.and(running, i64.xor(this.waiting.get(target)!, -1)));
  }

  private forEachRunning(body: (record: I32, item: I64 | null) => void): void {
    const { fn, staging } = this;
    const { bytes } = this.records;
    if (this.depth === 0) return fn.for(staging, this.filled, bytes, (record) => body(record, null));
    const left = fn.let(this.running);
    fn.loop((again) => {
      const record = fn.let(i32.add(staging, i32.mul(i32.wrap_i64(i64.ctz(left)), bytes)));
      body(record, i64.and(left, i64.sub(0, left)));
      fn.set(left, i64.and(left, i64.sub(left, 1)));
      fn.brIf(again, i64.ne(left, 0));
    });
  }

  /** Each branch that leaves the step lands in a block that notes where `items` now wait. */
  private emitBranch({ statement, targets }: Step, items: I64): void {
    const { fn } = this;
    fn.block((done) => {
      const within = ([target, ...others]: readonly Label[]): void => {
        if (!target) return fn.insert([statement]);
        fn.block(() => {
          within(others);
          fn.br(done);
        }, target);
        const waiting = this.waiting.get(target)!;
        fn.set(waiting, i64.or(waiting, items));
      };
      within(targets);
    });
  }
}

function emitStage(
  fn: FunctionBuilder,
  { loads, stores, offsets }: Records,
  stage: readonly Step[],
  record: I32,
  emitStep: (step: Step) => void,
): void {
  for (const step of stage) {
    for (const index of loads.get(step)!)
      fn.set(fn.locals[index], loadValue(fn.locals[index].type, record, offsets.get(index)!));
    emitStep(step);
    for (const index of stores.get(step)!) fn.emit(storeValue(record, fn.locals[index], offsets.get(index)!));
  }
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
  const entries = entriesOf(fn, statements, firstLocal, next);
  const own = new Set(entries.flatMap((entry) => (isStep(entry) && !entry.isShared ? entry.writes : [])));
  const parts = partsOf(entries, own, next);
  const records = recordsOf(parts, own);
  const items = Math.min(ITEMS, Math.floor(STAGING_BYTES / records.bytes));
  if (items < FEWEST_ITEMS) {
    return fn.while(i32.lt_u(index, to), () => {
      fn.block(() => fn.insert(statements), next);
      fn.increment(index, step);
    });
  }

  const [
    {
      shared,
      stages: [firstStage, ...stages],
    },
    ...later
  ] = parts as [Run, ...Part[]];
  const rest: Part[] = stages.length > 0 ? [{ kind: 'run', shared: [], stages, branch: null }, ...later] : later;
  fn.while(i32.lt_u(index, to), () => {
    fn.insert(shared.map(({ statement }) => statement));
    const filled = fn.let(staging);
    const hasRoom =
      rest.length === 0 ? i32.const(1) : i32.lt_u(filled, fn.let(i32.add(staging, items * records.bytes)));
    fn.loop((again) => {
      fn.block(() => {
        emitStage(fn, records, firstStage, filled, ({ statement }) => fn.insert([statement]));
        fn.increment(filled, records.bytes);
      }, next);
      fn.increment(index, step);
      fn.brIf(again, i32.and(i32.lt_u(index, to), hasRoom));
    });
    if (rest.length > 0) new Batch(fn, records, staging, filled).emitParts(rest.values());
  });
}
