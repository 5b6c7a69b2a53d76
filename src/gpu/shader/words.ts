// Raw and structured buffers, constant buffer rows and group-shared memory, in words of 2, 4 or 8 bytes.
import type { MemoryRange } from '../../shader/ir/program.js';
import { loadMarks, storeMarks } from '../sampling/marks.js';
import type { Cells } from '../sampling/texels.js';
import { markAddresses, type View } from '../sampling/view.js';
import { i32x4, v128, type FunctionBuilder, type I32, type V128 } from '../wasm/index.js';
import { loadElements, storeElements } from '../wasm/lanes.js';
import type { Access } from './access.js';
import { bitsOf, constantDatum, rawDatum, worstMark, type Datum } from './values.js';

/** Gives the cells of the word that lies a number of words after each lane's address. */
export type WordLocator = (word: number) => Cells;

export interface WordMemory {
  readonly start: I32;
  /** Structures, or with no stride bytes. */
  readonly count: I32 | number;
  readonly stride: number;
  readonly marksOf: ((addresses: V128) => V128) | null;
  readonly bytesPerMark: number;
  /** Other threads can reach it. */
  readonly isDeviceMemory: boolean;
  /** Denormals are flushed as they are stored. */
  readonly isFlushed: boolean;
}

/** A structure's index and a byte offset. */
export interface WordPlace {
  readonly memory: WordMemory;
  readonly index: Datum;
  readonly offset: Datum;
}

export function bufferWords(view: View, stride: number): WordMemory {
  const { address, width, markBias } = view.firstLevel;
  const [start, count] = [address, width].map((lanes) => i32x4.extract_lane(lanes, 0));
  const marksOf = view.traits.marked ? (addresses: V128): V128 => markAddresses(addresses, markBias, 1) : null;
  return { start, count, stride, marksOf, bytesPerMark: 1, isDeviceMemory: true, isFlushed: false };
}

/** `marks` is the distance from a word to its mark. */
export function groupWords(
  start: I32,
  { stride, bytes }: MemoryRange,
  marks: number | null,
  isFlushed: boolean,
): WordMemory {
  const marksOf = marks === null ? null : (addresses: V128): V128 => i32x4.add(addresses, marks);
  return {
    start,
    count: Math.floor(bytes / (stride || 1)),
    stride,
    marksOf,
    bytesPerMark: 4,
    isDeviceMemory: false,
    isFlushed,
  };
}

export function locateWords(fn: FunctionBuilder, place: WordPlace, bytes: number): WordLocator {
  const { stride, marksOf, bytesPerMark } = place.memory;
  const [start, count] = [place.memory.start, place.memory.count].map(i32x4.splat);
  const [index, offset] = [bitsOf(fn, place.index), bitsOf(fn, place.offset)];
  // A word of 8 bytes need only be aligned as one of 4 is.
  const unit = Math.min(bytes, 4);
  const shift = Math.log2(unit);
  const firstUnit = fn.let(i32x4.shr_u(offset, shift));
  const base = stride > 0 ? i32x4.add(start, i32x4.mul(index, stride)) : start;
  const first = fn.let(i32x4.add(base, i32x4.shl(firstUnit, shift)));
  const available = fn.let(
    stride > 0
      ? v128.and(i32x4.sub(stride >> shift, firstUnit), i32x4.lt_u(index, count))
      : i32x4.sub(i32x4.shr_u(count, shift), firstUnit),
  );
  return (word) => {
    const valid = fn.let(i32x4.gt_s(available, ((word + 1) * bytes) / unit - 1));
    const address = fn.let(i32x4.add(first, bytes * word));
    return {
      addresses: v128.and(address, valid),
      valid,
      marks: marksOf && v128.and(marksOf(address), valid),
      marksEach: Math.ceil(bytes / bytesPerMark),
    };
  };
}

/** Gives four words, of which only the wanted ones are meaningful. */
export function gatherWords(fn: FunctionBuilder, place: WordPlace, bytes: 2 | 4, wanted: readonly number[]): Datum[] {
  const at = locateWords(fn, place, bytes);
  const [first, last] = [wanted[0], wanted[wanted.length - 1]];
  const together = bytes === 4 ? loadElements(fn, [4, 8, 16, 16][last - first], at(first).addresses) : null;
  return [0, 1, 2, 3].map((word) => {
    if (!wanted.includes(word)) return constantDatum(0);
    const { addresses, valid, marks, marksEach } = at(word);
    const loaded = together?.[word - first] ?? loadElements(fn, bytes, addresses)[0];
    return rawDatum(word === first ? loaded : v128.and(loaded, valid), marks && loadMarks(fn, marks, marksEach));
  });
}

export function scatterWords(
  { fn, effective, doubt }: Access,
  place: WordPlace,
  bytes: 2 | 4,
  words: readonly Datum[],
): void {
  const at = locateWords(fn, place, bytes);
  words.forEach((word, i) => {
    const { addresses, valid, marks, marksEach } = at(i);
    const mask = fn.let(v128.and(effective, valid));
    storeElements(fn, bytes, addresses, [bitsOf(fn, word)], mask);
    if (marks) storeMarks(fn, marks, marksEach, worstMark(fn, [word], doubt), mask);
  });
}
