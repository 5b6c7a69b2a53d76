// An invocation's own arrays, and the tables of constants. Out of range, a read gives 0 and a write does nothing.
import type { StatementOf } from '../../shader/ir/program.js';
import { i32, i32x4, memory, select, v128, type V128 } from '../wasm/index.js';
import { loadElements, storeElements } from '../wasm/lanes.js';
import type { Invocation } from './invocation.js';
import { VECTOR_BYTES } from './scratch.js';
import { bitsOf, constantDatum, rawDatum, scalarOf, worstMark, type Datum } from './values.js';

const LANE_OFFSETS = i32x4.of(0, 4, 8, 12);
const MAX_UNROLLED_BYTES = 1024;

/** So that what an invocation reads before writing does not depend on which ran before it on the same thread. */
export function clearArrays({ fn, scratch: { arraysStart, bytes }, memory: { scratch } }: Invocation): void {
  if (bytes - arraysStart > MAX_UNROLLED_BYTES)
    return fn.emit(memory.fill(i32.add(scratch, arraysStart), 0, bytes - arraysStart));
  for (let at = arraysStart; at < bytes; at += VECTOR_BYTES) fn.emit(v128.store(scratch, 0, at));
}

export function accessArray(run: Invocation, statement: StatementOf<'load-array' | 'store-array'>): Datum[] {
  const { fn } = run;
  const { scratch } = run.memory;
  const [index, stored] = run.argsOf(statement);
  const start = run.scratch.arrays.get(statement.array);
  const length = run.plan.program.arrays[statement.array];
  if (start === undefined || (index.constant ?? 0) >= length) return [constantDatum(0)];
  const starts = run.variant.tracking ? [start, start + VECTOR_BYTES * length] : [start];

  let load: (offset: number) => V128;
  let store: (offset: number, value: V128) => void;
  if (index.step !== 0) {
    const valid = fn.let(i32x4.lt_u(bitsOf(fn, index), length));
    const addresses = fn.let(
      i32x4.add(i32x4.add(i32x4.splat(scratch), LANE_OFFSETS), v128.and(i32x4.shl(bitsOf(fn, index), 4), valid)),
    );
    load = (offset) => v128.and(loadElements(fn, 4, addresses, offset)[0], valid);
    store = (offset, value) => storeElements(fn, 4, i32x4.add(addresses, offset), [value], v128.and(run.active, valid));
  } else {
    const nth = scalarOf(fn, index);
    const inRange = fn.let(i32.lt_u(nth, length));
    const element = fn.let(i32.add(scratch, select(inRange, i32.mul(nth, VECTOR_BYTES), i32.const(0))));
    const ifInRange = (lanes: V128): V128 =>
      index.constant === undefined ? v128.and(lanes, i32x4.splat(i32.sub(0, inRange))) : lanes;
    load = (offset) => ifInRange(v128.load(element, offset));
    store = (offset, value) =>
      fn.emit(v128.store(element, v128.bitselect(value, v128.load(element, offset), ifInRange(run.active)), offset));
  }
  if (statement.op === 'load-array') {
    const [value, mark = null] = starts.map((offset) => fn.let(load(offset)));
    return [{ value, mark: worstMark(fn, [index], mark), kind: 'raw' }];
  }
  run.addDoubt(index.mark);
  starts.forEach((offset, i) => store(offset, i === 0 ? bitsOf(fn, stored) : (stored.mark ?? i32x4.const(0))));
  return [];
}

export function loadTableRow(run: Invocation, statement: StatementOf<'load-table'>): Datum[] {
  const { fn, plan } = run;
  const { width } = statement;
  const [index] = run.argsOf(statement);
  const table = plan.program.tables[statement.table];
  const rows = Math.floor(table.length / width);
  if (index.constant !== undefined || rows === 0) {
    return statement.results.map((_, i) => constantDatum(table[width * (index.constant ?? 0) + i] ?? 0));
  }
  const address = fn.module.constant(`table ${statement.table} of ${plan.shader.hash}`, () => table);
  if (index.step === 0) {
    const nth = scalarOf(fn, index);
    const at = fn.let(select(i32.lt_u(nth, rows), i32.add(i32.mul(nth, 4 * width), address), i32.const(0)));
    return statement.results.map((_, i) => rawDatum(fn.let(v128.load32_splat(at, 4 * i)), index.mark));
  }
  const row = bitsOf(fn, index);
  const addresses = v128.and(
    i32x4.add(i32x4.shl(row, Math.log2(4 * width)), i32x4.splat(address)),
    i32x4.lt_u(row, rows),
  );
  return loadElements(fn, 4 * width, addresses).map((value) => ({ value, mark: index.mark, kind: 'raw' }));
}
