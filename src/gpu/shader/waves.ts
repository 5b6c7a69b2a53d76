// Waves of any width, on four lanes. In a thread group, each quad puts what it shares into its scratch memory and
// stops; the group's code then gathers the wave's quads into the exchange, from which all of them read. In other
// stages a wave has only the four invocations that run together, and its other lanes are inactive.
import type { Stage } from '../../ops/bindings.js';
import type { Statement, StatementOf, WaveOperation } from '../../shader/ir/program.js';
import { operandsOf } from '../../shader/ir/signatures.js';
import { marksWhere, worstOf, type Marks } from '../sampling/marks.js';
import { i32, i32x4, i8x16, select, v128, type FunctionBuilder, type I32, type V128 } from '../wasm/index.js';
import { firstOf, LANES, loadElements, maximumAcross } from '../wasm/lanes.js';
import type { Lanes } from './host.js';
import type { Invocation } from './invocation.js';
import { BlockOffset, planOf } from './plan.js';
import { ScratchOffset, VECTOR_BYTES } from './scratch.js';
import { bitsOf, constantDatum, rawDatum, worstMark, type Datum } from './values.js';
import type { Variant } from './variant.js';

const DEFAULT_WIDTH = 32;
const [LEAST_WIDTH, GREATEST_WIDTH] = [4, 128];
const ZERO = i32x4.const(0);

/** What the shader asks for, or else the default, as far as the shader and then the adapter allow. */
export function waveWidthOf({ shader, waveLanes }: Stage): number {
  const { waves } = shader.declarations;
  if (!waves) return DEFAULT_WIDTH;
  const within = (width: number, [least, most]: readonly number[]): number => Math.min(Math.max(width, least), most);
  const width = within(waves.preferred || DEFAULT_WIDTH, waveLanes ?? [LEAST_WIDTH, GREATEST_WIDTH]);
  return 2 ** Math.floor(Math.log2(within(width, [waves.min, waves.max])));
}

/** For each operand, a word for each lane and then a mark for each. */
export function exchangeBytes({ shader, waveWidth }: Variant): number {
  return 8 * waveWidth * planOf(shader).waveOperands;
}

/** Copies what one quad shared, if it `takesPart`. A quad in doubt might have, so its doubt counts in any case. */
export function gatherQuad(
  fn: FunctionBuilder,
  variant: Variant,
  to: I32,
  scratch: I32,
  takesPart: I32,
  exists: I32,
): void {
  const from = (offset: number, condition: I32): V128 => select(condition, v128.load(scratch, offset), ZERO);
  for (let operand = 0; operand < planOf(variant.shader).waveOperands; operand++) {
    const [source, target] = [ScratchOffset.shared + 2 * VECTOR_BYTES * operand, 8 * variant.waveWidth * operand];
    fn.emit(v128.store(to, from(source, takesPart), target));
    if (!variant.tracking) continue;
    const marks = i32x4.max_u(from(source + VECTOR_BYTES, takesPart), from(ScratchOffset.doubt, exists));
    fn.emit(v128.store(to, marks, target + 4 * variant.waveWidth));
  }
}

/** The first half of a `wave-share`. Where the plan has a stop for it, that comes next. */
export function share(run: Invocation, statement: StatementOf<'wave-share'>): void {
  const { fn, memory, plan, variant } = run;
  const lanes = fn.let(statement.helpers ? run.active : run.effective);
  const undefinedMark = v128.load32_splat(memory.block, BlockOffset.undefinedMark);
  const stranded = plan.strandsHelpers ? select(v128.any_true(lanes), ZERO, undefinedMark) : null;
  const doubt = statement.helpers ? run.doubt : run.realDoubt;
  run.shared = run.argsOf(statement).map((datum) => ({
    value: fn.let(v128.and(bitsOf(fn, datum), lanes)),
    mark: variant.tracking ? fn.let(worstOf(fn, [marksWhere(lanes, datum.mark), doubt, stranded])!) : null,
  }));
  if (!plan.stops.has(statement)) return;
  run.shared.forEach(({ value, mark }, operand) => {
    const offset = ScratchOffset.shared + 2 * VECTOR_BYTES * operand;
    fn.emit(v128.store(memory.scratch, value, offset));
    if (mark) fn.emit(v128.store(memory.scratch, mark, offset + VECTOR_BYTES));
  });
  run.shared = null;
}

/** A lane from 4 on gives 0. */
function fromQuad(fn: FunctionBuilder, { value, mark }: Lanes, lane: V128): Lanes {
  const bytes = fn.let(i32x4.add(i32x4.mul(i32x4.min_u(lane, 4), 0x04040404), 0x03020100));
  return { value: fn.let(i8x16.swizzle(value, bytes)), mark: mark && fn.let(i8x16.swizzle(mark, bytes)) };
}

function fromWave(run: Invocation, { operand, uniform }: StatementOf<'wave-read'>, lane: V128): Lanes {
  const { fn, variant, memory, shared } = run;
  if (shared) return fromQuad(fn, shared[operand], lane);
  const { waveWidth, tracking } = variant;
  const addresses = fn.let(i32x4.add(i32x4.splat(memory.wave!.exchange), i32x4.shl(v128.and(lane, waveWidth - 1), 2)));
  const load = (offset: number): V128 =>
    uniform
      ? fn.let(v128.load32_splat(firstOf(addresses, run.active), offset))
      : loadElements(fn, 4, addresses, offset)[0];
  const start = 8 * waveWidth * operand;
  return { value: load(start), mark: tracking ? load(start + 4 * waveWidth) : null };
}

function ballot({ fn, variant, memory, shared }: Invocation, operand: number): Datum[] {
  const { waveWidth, tracking } = variant;
  const at = (offset: number): V128 => v128.load(memory.wave!.exchange, 8 * waveWidth * operand + offset);
  const quads = shared
    ? [shared[operand]]
    : Array.from({ length: waveWidth / 4 }, (_, quad) => ({
        value: at(VECTOR_BYTES * quad),
        mark: tracking ? at(4 * waveWidth + VECTOR_BYTES * quad) : null,
      }));
  const worst: Marks = worstOf(
    fn,
    quads.map(({ mark }) => mark),
  );
  const mark = worst && maximumAcross(fn, worst);
  return LANES.map((word) => {
    const nibbles = quads.slice(8 * word, 8 * word + 8).map(({ value }, i) => i32.shl(i32x4.bitmask(value), 4 * i));
    return nibbles.length > 0
      ? rawDatum(fn.let(i32x4.splat(nibbles.reduce((a, b) => i32.or(a, b)))), mark)
      : constantDatum(0);
  });
}

function laneFact({ fn, variant, memory, real, doubt }: Invocation, { fact }: StatementOf<'lane'>): Datum {
  if (fact === 'count') return constantDatum(variant.waveWidth);
  if (fact === 'is-helper') return rawDatum(fn.let(v128.not(real)), doubt && fn.let(doubt));
  return rawDatum(fn.let(i32x4.add(i32x4.splat(memory.wave?.firstLane ?? 0), i32x4.of(...LANES))));
}

export function emitWave(run: Invocation, statement: Statement<Exclude<WaveOperation, { op: 'wave-share' }>>): Datum[] {
  const { fn } = run;
  if (statement.op === 'lane') return [laneFact(run, statement)];
  if (statement.op === 'wave-ballot') return ballot(run, statement.operand);
  const args = run.argsOf(statement);
  const { lane } = operandsOf(statement, args);
  const index = bitsOf(fn, lane);
  const { value, mark } =
    statement.op === 'wave-read'
      ? fromWave(run, statement, index)
      : fromQuad(fn, { value: bitsOf(fn, args[0]), mark: worstMark(fn, [args[0]], run.doubt) }, v128.and(index, 3));
  return [rawDatum(value, worstMark(fn, [lane], mark))];
}
