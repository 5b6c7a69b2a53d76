import { runsInGroups } from '../../../shader/interface.js';
import type { StatementOf } from '../../../shader/ir/program.js';
import { i32, i32x4, v128, type V128 } from '../../wasm/index.js';
import type { Invocation } from '../invocation.js';
import { VECTOR_BYTES } from '../scratch.js';
import { bitsOf, worstMark, type Datum } from '../values.js';
import { Frame, TRIP_BYTES } from './sites.js';

export function emitWatch(run: Invocation, statement: StatementOf<'watch'>): Datum[] {
  const { fn, plan, host } = run;
  const { site } = statement;
  const [condition, value, ...details] = run.argsOf(statement);
  // Where a lane goes by values that are not defined, what it does is no fault of its own.
  const unsure = worstMark(fn, details, run.doubt);
  const met = v128.and(run.effective, condition.value);
  const lanes = fn.let(unsure ? v128.and(met, i32x4.eq(unsure, 0)) : met);
  const withMarks = (marks: V128): Datum => ({
    value: value.value,
    kind: value.kind,
    mark: fn.let(worstMark(fn, [value], marks)!),
  });
  const frame = i32.load(run.memory.block, plan.watchOffset);
  if (!plan.watching!.asksHost) {
    if (plan.watching!.marks) return [withMarks(fn.let(v128.and(lanes, i32x4.splat(frame))))];
    fn.if(v128.any_true(lanes), () => fn.emit(i32.store8(frame, 1, site % TRIP_BYTES)));
    return [value];
  }
  const marks = fn.let(i32x4.const(0));
  fn.if(i32.and(v128.any_true(lanes), i32.eqz(i32.load8_u(frame, Frame.done + site))), () => {
    fn.emit(v128.store(frame, lanes, Frame.lanes));
    details.forEach((datum, i) => fn.emit(v128.store(frame, bitsOf(fn, datum), Frame.details + VECTOR_BYTES * i)));
    for (const axis of runsInGroups(plan.shader.stage) ? [0, 1, 2] : [])
      fn.emit(v128.store(frame, host.special('thread-id', axis).value, Frame.thread + VECTOR_BYTES * axis));
    const answered = fn.let(fn.module.request(frame, i32.const(site), i32.const(0), i32.const(0)));
    fn.if(answered, () => fn.set(marks, v128.and(lanes, v128.load(frame, Frame.marks))));
  });
  return [plan.watching!.marks ? withMarks(marks) : value];
}
