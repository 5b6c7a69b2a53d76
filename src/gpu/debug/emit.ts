import type { StatementOf } from '../../shader/ir/program.js';
import type { Invocation } from '../shader/invocation.js';
import { VECTOR_BYTES } from '../shader/scratch.js';
import { bitsOf } from '../shader/values.js';
import { i32, i32x4, v128 } from '../wasm/index.js';

export const MAX_TRACED_VALUES = 24;

/** How a `trace` statement talks to the host: it ends where the frame of `watch` starts. A value is bits, then marks. */
export const TraceFrame = {
  lanes: 0,
  values: VECTOR_BYTES,
  bytes: VECTOR_BYTES * (1 + 2 * MAX_TRACED_VALUES),
} as const;

export function emitTrace(run: Invocation, statement: StatementOf<'trace'>): void {
  const { fn, plan, doubt } = run;
  const [condition, ...values] = run.argsOf(statement);
  const lanes = fn.let(statement.always ? condition.value : v128.and(run.effective, condition.value));
  fn.if(v128.any_true(lanes), () => {
    const watchFrame = fn.let(i32.load(run.memory.block, plan.watchOffset));
    const frame = fn.let(i32.sub(watchFrame, i32.const(TraceFrame.bytes)));
    fn.emit(v128.store(frame, lanes, TraceFrame.lanes));
    values.forEach((datum, i) => {
      const offset = TraceFrame.values + 2 * VECTOR_BYTES * i;
      fn.emit(v128.store(frame, bitsOf(fn, datum), offset));
      fn.emit(v128.store(frame, i32x4.max_u(datum.mark ?? 0, doubt ?? 0), offset + VECTOR_BYTES));
    });
    fn.emit(fn.module.request(watchFrame, i32.const(statement.site), i32.const(values.length), i32.const(1)));
  });
}
