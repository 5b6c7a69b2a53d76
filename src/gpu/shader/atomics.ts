// Lane by lane. Threads share an element only for updates whose order cannot show, so others need no real atomics.
import type { AtomicFunction, StatementOf } from '../../shader/ir/program.js';
import { operandsOf } from '../../shader/ir/signatures.js';
import { loadMarks, marksWhere, storeMarks, worstOf } from '../sampling/marks.js';
import type { Cells } from '../sampling/texels.js';
import { atomic, i32, i32x4, i64, select, v128, type I32, type I64, type V128 } from '../wasm/index.js';
import { forEachLane } from '../wasm/lanes.js';
import type { Access } from './access.js';
import { bitsOf, rawDatum, worstMark, type Datum } from './values.js';

/** A word of 4 bytes is worked on in the high half of a 64-bit integer, where signs and order come out the same. */
const UPDATES: Record<AtomicFunction, (old: I64, operand: I64, comparand: I64) => I64> = {
  add: i64.add,
  and: i64.and,
  or: i64.or,
  xor: i64.xor,
  imin: (old, operand) => select(i64.lt_s(operand, old), operand, old),
  imax: (old, operand) => select(i64.gt_s(operand, old), operand, old),
  umin: (old, operand) => select(i64.lt_u(operand, old), operand, old),
  umax: (old, operand) => select(i64.gt_u(operand, old), operand, old),
  exchange: (_, operand) => operand,
  'compare-exchange': (old, operand, comparand) => select(i64.eq(old, comparand), operand, old),
};

const highOf = (value: I64): ReturnType<typeof i32.wrap_i64> => i32.wrap_i64(i64.shr_u(value, 32));

type Atomic = Pick<StatementOf<'atomic'>, 'op' | 'function' | 'bytes'>;

const INSTRUCTIONS = { add: atomic.add, and: atomic.and, or: atomic.or, xor: atomic.xor };
const REPLACES = { imin: i32.lt_s, imax: i32.gt_s, umin: i32.lt_u, umax: i32.gt_u };

/** Whether updates like this one give the same in any order. `wanted` is its results that are used. */
export function commutes({ function: name, bytes }: Atomic, wanted: readonly number[]): boolean {
  return wanted.length === 0 && bytes === 4 && (name in INSTRUCTIONS || name in REPLACES);
}

function accumulate({ fn, args, effective }: Access, update: Atomic, cells: Cells): void {
  const operands = bitsOf(fn, operandsOf(update, args).operand[0]);
  // A real atomic traps on an address that is not aligned, which only a view that Direct3D forbids can give.
  const addresses = fn.let(v128.and(cells.addresses, -4));
  forEachLane(fn, v128.and(effective, cells.valid), (lane) => {
    const [address, operand] = [addresses, operands].map((lanes): I32 => fn.let(i32x4.extract_lane(lanes, lane)));
    const name = update.function;
    if (name in INSTRUCTIONS) return fn.emit(INSTRUCTIONS[name as keyof typeof INSTRUCTIONS](address, operand));
    const seen = fn.let(atomic.load(address));
    fn.while(REPLACES[name as keyof typeof REPLACES](operand, seen), () =>
      fn.set(seen, atomic.cmpxchg(address, seen, operand)),
    );
  });
}

/** Gives the low and high words of the old value. Other threads can reach only device memory. */
export function updateCells(access: Access, update: Atomic, cells: Cells, isDeviceMemory: boolean): Datum[] {
  if (isDeviceMemory && !cells.marks && commutes(update, access.wanted)) {
    accumulate(access, update, cells);
    return [];
  }
  const { fn, args, effective, doubt } = access;
  const isWide = update.bytes === 8;
  const given = operandsOf(update, args);
  const [operand, comparand] = [given.operand, given.comparand].map((words) =>
    words.map((word) => fn.let(bitsOf(fn, word))),
  );
  const addresses = fn.let(cells.addresses);
  const markAt = cells.marks && fn.let(cells.marks);
  const givenMark = worstMark(fn, [...given.operand, ...given.comparand], doubt) ?? i32x4.const(0);
  const [low, high] = [0, 1].map(() => fn.let(i32x4.const(0)));
  const mark = markAt && fn.let(i32x4.const(0));
  forEachLane(fn, v128.and(effective, cells.valid), (lane) => {
    const joined = (words: readonly V128[]): I64 => {
      const [first, second] = words.map((word) => i64.extend_i32_u(i32x4.extract_lane(word, lane)));
      return fn.let(isWide ? i64.or(first, i64.shl(second, 32)) : i64.shl(first, 32));
    };
    const address = fn.let(i32x4.extract_lane(addresses, lane));
    const old = fn.let(isWide ? i64.load(address) : i64.shl(i64.load32_u(address), 32));
    const updated = UPDATES[update.function](old, joined(operand), joined(comparand));
    fn.emit(isWide ? i64.store(address, updated) : i32.store(address, highOf(updated)));
    fn.set(low, i32x4.replace_lane(low, lane, isWide ? i32.wrap_i64(old) : highOf(old)));
    if (isWide) fn.set(high, i32x4.replace_lane(high, lane, highOf(old)));
    if (!markAt || !mark) return;
    const thisLane = i32x4.of(...[0, 1, 2, 3].map((i) => -(i === lane)));
    const oldMark = marksWhere(thisLane, loadMarks(fn, markAt, cells.marksEach)) as V128;
    fn.set(mark, v128.or(mark, oldMark));
    const newMark = update.function === 'exchange' ? givenMark : worstOf(fn, [oldMark, givenMark]);
    storeMarks(fn, markAt, cells.marksEach, newMark, thisLane);
  });
  return [rawDatum(low, mark), rawDatum(high, mark)];
}
