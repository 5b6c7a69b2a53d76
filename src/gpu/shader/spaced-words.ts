// Loads and stores of words, the short way where the lanes' addresses are equal or evenly spaced.
import { flushDenormals } from '../wasm/denormals.js';
import { i32, i32x4, select, v128, type FunctionBuilder, type I32, type V128 } from '../wasm/index.js';
import { LANES, loadElements, transpose } from '../wasm/lanes.js';
import type { Access } from './access.js';
import { ALL_LANES } from './host.js';
import { bitsOf, constantDatum, rawDatum, scalarOf, type Datum } from './values.js';
import { gatherWords, scatterWords, type WordPlace } from './words.js';

/** It keeps the sums below from wrapping. */
const MAX_STEP = 2 ** 16;

/** The bytes from one lane's address to the next. Null where the short way does not apply. */
function spacingOf({ memory, index, offset }: WordPlace, bytes: number): number | null {
  const [structures, within] = [memory.stride > 0 ? index.step : 0, offset.step];
  if (bytes !== 4 || memory.marksOf || structures === undefined || within === undefined) return null;
  const isPlain = [structures, within].every((step) => step >= 0 && step < MAX_STEP) && within % 4 === 0;
  return isPlain ? structures * memory.stride + within : null;
}

/** The first lane's address, and the conditions that each lane has so many words in range, but for those sure to hold. */
function firstLane(fn: FunctionBuilder, place: WordPlace): { address: I32; tests(words: number): I32[] } {
  const { start, count, stride } = place.memory;
  /** Whether `first`, the first lane of `datum`, and all up to `more` beyond its last lane are below `limit`. */
  const allBelow = (datum: Datum, first: I32, more: number, limit: I32 | number): I32[] => {
    const reach = 3 * datum.step! + more;
    if (typeof limit !== 'number')
      return [i32.lt_u(first, select(i32.gt_u(limit, reach), i32.sub(limit, reach), i32.const(0)))];
    return (datum.greatest ?? Infinity) + more < limit ? [] : [i32.lt_u(first, Math.max(0, limit - reach))];
  };
  const offset = fn.let(i32.and(scalarOf(fn, place.offset), -4));
  const offsetTests = (words: number): I32[] => allBelow(place.offset, offset, 4 * words - 1, stride || count);
  if (stride === 0) return { address: fn.let(i32.add(start, offset)), tests: offsetTests };
  const index = scalarOf(fn, place.index);
  return {
    address: fn.let(i32.add(i32.add(start, offset), i32.mul(index, stride))),
    tests: (words) => [...allBelow(place.index, index, 0, count), ...offsetTests(words)],
  };
}

function ifAll(fn: FunctionBuilder, tests: readonly I32[], then: () => void, otherwise: () => void): void {
  if (tests.length === 0) return then();
  fn.block((done) => {
    fn.block((failed) => {
      for (const test of tests) fn.brIf(failed, i32.eqz(test));
      then();
      fn.br(done);
    });
    otherwise();
  });
}

/** It has no branch, so that a staged loop can do it once for all its items. */
function loadUniform(fn: FunctionBuilder, place: WordPlace, wanted: readonly number[]): Datum[] {
  const { address, tests } = firstLane(fn, place);
  const { count, stride, isFlushed } = place.memory;
  // What is out of range comes from the page of zeros.
  const addressOf = (word: number): I32 =>
    tests(word + 1).reduce((at, test) => select(test, at, i32.const(0)), address);
  if (wanted.length === 1 || isFlushed)
    return wanted.map((word) => rawDatum(fn.let(v128.load32_splat(addressOf(word), 4 * word))));
  // One flush then serves all the words.
  const row = fn.let(v128.load(addressOf(0)));
  if ((place.offset.greatest ?? Infinity) + 4 * (wanted.at(-1)! + 1) > stride) {
    const wordsLeft = i32.sub(i32.shr_u(stride || count, 2), i32.shr_u(scalarOf(fn, place.offset), 2));
    return wordsOfRow(fn, fn.let(v128.and(row, i32x4.gt_s(i32x4.splat(wordsLeft), i32x4.of(...LANES)))), wanted);
  }
  return wordsOfRow(fn, row, wanted);
}

function wordsOfRow(fn: FunctionBuilder, row: V128, wanted: readonly number[]): Datum[] {
  const flushedRow = fn.let(flushDenormals(row));
  return wanted.map((word) => {
    const [value, flushed] = [row, flushedRow].map((lanes) => i32x4.shuffle(lanes, lanes, [word, word, word, word]));
    return { value, flushed: fn.let(flushed), mark: null, kind: 'raw' };
  });
}

function loadSpaced(fn: FunctionBuilder, place: WordPlace, spacing: number, wanted: readonly number[]): Datum[] {
  const { address, tests } = firstLane(fn, place);
  const [first, last] = [wanted[0], wanted[wanted.length - 1]];
  const results = wanted.map(() => fn.local('v128'));
  const loadAll = (): void => {
    const addresses = LANES.map((lane) => i32.add(address, lane * spacing));
    const words =
      spacing === 4
        ? LANES.map((word) => v128.load(address, 4 * (first + word)))
        : loadElements(fn, [4, 8, 16, 16][last - first], addresses, 4 * first);
    wanted.forEach((word, i) => fn.set(results[i], words[word - first]));
  };
  ifAll(fn, tests(last + 1), loadAll, () => {
    const words = gatherWords(fn, place, 4, wanted);
    wanted.forEach((word, i) => fn.set(results[i], words[word].value));
  });
  return results.map((value) => rawDatum(value));
}

/** Gives four words, of which only the wanted ones are meaningful. */
export function loadWords(fn: FunctionBuilder, place: WordPlace, bytes: 2 | 4, wanted: readonly number[]): Datum[] {
  const spacing = spacingOf(place, bytes);
  if (spacing === null) return gatherWords(fn, place, bytes, wanted);
  const loaded = spacing === 0 ? loadUniform(fn, place, wanted) : loadSpaced(fn, place, spacing, wanted);
  return LANES.map((word) => loaded[wanted.indexOf(word)] ?? constantDatum(0));
}

export function storeWords(access: Access, place: WordPlace, bytes: 2 | 4, words: readonly Datum[]): void {
  const { fn, effective } = access;
  const spacing = spacingOf(place, bytes);
  if (spacing === null || spacing < 4 * words.length) return scatterWords(access, place, bytes, words);
  const values = words.map((word) => fn.let(bitsOf(fn, word)));
  const { address, tests } = firstLane(fn, place);
  const storeAll = (): void => {
    if (spacing === 4) return fn.emit(v128.store(address, values[0]));
    if (values.length === 4)
      return transpose(fn, values).forEach((row, lane) => fn.emit(v128.store(address, row, lane * spacing)));
    for (const lane of LANES)
      values.forEach((value, word) => fn.emit(v128.store32_lane(address, value, lane, lane * spacing + 4 * word)));
  };
  ifAll(fn, [...tests(words.length), ...(effective === ALL_LANES ? [] : [i32x4.all_true(effective)])], storeAll, () =>
    scatterWords(
      access,
      place,
      bytes,
      values.map((value) => rawDatum(value)),
    ),
  );
}
