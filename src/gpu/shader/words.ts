// Raw and structured buffers, constant buffer rows, group-shared memory, and atomics on any of them.
import type { AtomicFunction, SharedRange } from '../../shader/ir/program.js';
import { loadMarks, marksWhere, storeMarks, worstOf } from '../sampling/marks.js';
import type { Cells } from '../sampling/texels.js';
import { markAddresses, type View } from '../sampling/view.js';
import { i32, i32x4, select, v128, type FunctionBuilder, type I32, type V128 } from '../wasm/index.js';
import { forEachLane, loadElements, storeElements } from '../wasm/lanes.js';
import type { Invocation } from './invocation.js';
import type { Datum } from './values.js';

/** Gives the cells of the word that lies a number of words after each lane's address. */
export type WordLocator = (word: number) => Cells;

interface Extent {
  readonly start: V128;
  /** Structures, or with no stride bytes. */
  readonly count: V128;
  readonly stride: number;
  readonly marksOf: ((addresses: V128) => V128) | null;
  readonly marksEach: number;
}

function locator(
  fn: FunctionBuilder,
  { start, count, stride, marksOf, marksEach }: Extent,
  index: V128,
  offset: V128,
): WordLocator {
  const firstWord = fn.let(i32x4.shr_u(offset, 2));
  const base = stride > 0 ? i32x4.add(start, i32x4.mul(index, stride)) : start;
  const first = fn.let(i32x4.add(base, i32x4.shl(firstWord, 2)));
  const wordsLeft =
    stride > 0
      ? v128.and(i32x4.sub(stride / 4, firstWord), i32x4.lt_u(index, count))
      : i32x4.sub(i32x4.shr_u(count, 2), firstWord);
  const available = fn.let(wordsLeft);
  return (word) => {
    const valid = fn.let(i32x4.gt_s(available, word));
    const address = fn.let(i32x4.add(first, 4 * word));
    return {
      addresses: v128.and(address, valid),
      valid,
      marks: marksOf && v128.and(marksOf(address), valid),
      marksEach,
    };
  };
}

export function bufferWords(view: View, stride: number, index: V128, offset: V128): WordLocator {
  const { address: start, width: count, markBias } = view.firstLevel;
  const marksOf = view.traits.marked ? (addresses: V128): V128 => markAddresses(addresses, markBias, 1) : null;
  return locator(view.fn, { start, count, stride, marksOf, marksEach: 4 }, index, offset);
}

/** With tracking, the group's memory is followed by a mark for each of its words. */
export function sharedWords(run: Invocation, range: SharedRange, index: V128, offset: V128): WordLocator {
  const { stride, bytes } = range;
  const start = i32x4.splat(i32.add(run.memory.shared ?? 0, range.offset));
  const marksOf = run.variant.tracking
    ? (addresses: V128): V128 => i32x4.add(addresses, run.plan.program.sharedBytes)
    : null;
  return locator(
    run.fn,
    { start, count: i32x4.const(bytes / (stride || 1)), stride, marksOf, marksEach: 1 },
    index,
    offset,
  );
}

/** Gives four words, of which only the wanted ones are meaningful. */
export function loadWords(fn: FunctionBuilder, at: WordLocator, wanted: readonly number[]): Datum[] {
  const [first, last] = [wanted[0], wanted[wanted.length - 1]];
  const words = loadElements(fn, [4, 8, 16, 16][last - first], at(first).addresses);
  return [0, 1, 2, 3].map((word) => {
    if (!wanted.includes(word)) return { value: i32x4.const(0), mark: null, kind: 'raw' };
    const { valid, marks, marksEach } = at(word);
    const value = word === first ? words[0] : v128.and(words[word - first], valid);
    return { value, mark: marks && loadMarks(fn, marks, marksEach), kind: 'raw' };
  });
}

export function storeWords(run: Invocation, at: WordLocator, words: readonly Datum[]): void {
  const { fn } = run;
  words.forEach((word, i) => {
    const { addresses, valid, marks, marksEach } = at(i);
    const mask = fn.let(v128.and(run.effective, valid));
    storeElements(fn, 4, addresses, [run.bits(word)], mask);
    if (marks) storeMarks(fn, marks, marksEach, run.worstOf([word], run.doubt), mask);
  });
}

const UPDATES: Record<AtomicFunction, (old: I32, operand: I32, comparand: I32) => I32> = {
  add: i32.add,
  and: i32.and,
  or: i32.or,
  xor: i32.xor,
  imin: (old, operand) => select(i32.lt_s(operand, old), operand, old),
  imax: (old, operand) => select(i32.gt_s(operand, old), operand, old),
  umin: (old, operand) => select(i32.lt_u(operand, old), operand, old),
  umax: (old, operand) => select(i32.gt_u(operand, old), operand, old),
  exchange: (_, operand) => operand,
  'compare-exchange': (old, operand, comparand) => select(i32.eq(old, comparand), operand, old),
};

/** Lane by lane. Work with atomics runs on one thread, so plain loads and stores do. */
export function updateWords(run: Invocation, cells: Cells, name: AtomicFunction, operands: readonly Datum[]): Datum {
  const { fn } = run;
  const [addresses, operand, comparand] = [cells.addresses, ...operands.map((datum) => run.bits(datum))].map((lanes) =>
    fn.let(lanes),
  );
  const markAt = cells.marks && fn.let(cells.marks);
  const givenMark = run.worstOf(operands, run.doubt) ?? i32x4.const(0);
  const value = fn.let(i32x4.const(0));
  const mark = markAt && fn.let(i32x4.const(0));
  forEachLane(fn, v128.and(run.effective, cells.valid), (lane) => {
    const of = (lanes: V128): I32 => fn.let(i32x4.extract_lane(lanes, lane));
    const address = of(addresses);
    const old = fn.let(i32.load(address));
    fn.emit(i32.store(address, UPDATES[name](old, of(operand), of(comparand))));
    fn.set(value, i32x4.replace_lane(value, lane, old));
    if (!markAt || !mark) return;
    const thisLane = i32x4.of(...[0, 1, 2, 3].map((i) => -(i === lane)));
    const oldMark = marksWhere(thisLane, loadMarks(fn, markAt, cells.marksEach)) as V128;
    fn.set(mark, v128.or(mark, oldMark));
    storeMarks(
      fn,
      markAt,
      cells.marksEach,
      name === 'exchange' ? givenMark : worstOf(fn, [oldMark, givenMark]),
      thisLane,
    );
  });
  return { value, mark, kind: 'raw' };
}
