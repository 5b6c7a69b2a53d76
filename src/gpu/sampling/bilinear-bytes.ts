// The bilinear filter for texels of four 8-bit UNORM channels, in 16-bit integers.
import { formatInfo } from '../../formats/table.js';
import { f32x4, i16x8, i32x4, v128, type FunctionBuilder, type Operand, type V128 } from '../wasm/index.js';
import { FIXED_ONE, FRACTION_BITS } from './addressing.js';
import type { Footprint } from './footprint.js';

/** The sum of the weights. With its factor of three, one product turns a whole code into the exact code / 255. */
const TOTAL_WEIGHT = 3 * 2 ** 13;

const LOW_HALVES_OF_FIRST = [0, 9, 2, 11, 4, 13, 6, 15];

export function hasByteChannels(format: number): boolean {
  const { bytes, channels } = formatInfo(format);
  return bytes === 4 && channels.every(({ type, bits }) => type === 'unorm' && bits === 8);
}

/** Gives the channels at the given bit offsets. */
export function filterBytes(fn: FunctionBuilder, { taps, fractions }: Footprint, offsets: readonly number[]): V128[] {
  const [right, below] = fractions.map((fraction) => fn.let(i16x8.mul(fraction, TOTAL_WEIGHT / FIXED_ONE)));
  const belowRight = fn.let(i32x4.shr_u(i32x4.dot_i16x8_s(right, fractions[1]), FRACTION_BITS));
  // A lane holds a row's two weights, the left texel's in its low half.
  const shared = (total: Operand<'v128'>, second: V128): V128 =>
    v128.or(i32x4.sub(total, second), i32x4.shl(second, 16));
  const lower = fn.let(shared(below, belowRight));
  const weights = [fn.let(i16x8.sub(shared(TOTAL_WEIGHT, right), lower)), lower];

  // Each lane of a pair has two channels of the left texel in its low half, and those of the right one above.
  const pairs = [0, 2].map((row) => {
    const [left, other] = [taps[row].words[0], taps[row + 1].words[0]];
    return [
      fn.let(i16x8.shuffle(left, i32x4.shl(other, 16), LOW_HALVES_OF_FIRST)),
      fn.let(i16x8.shuffle(i32x4.shr_u(left, 16), other, LOW_HALVES_OF_FIRST)),
    ];
  });
  return offsets.map((offset) => {
    const [top, bottom] = pairs.map((halves, row) => {
      const pair = halves[offset >> 4];
      return i32x4.dot_i16x8_s(offset & 8 ? i16x8.shr_u(pair, 8) : v128.and(pair, 0x00ff00ff), weights[row]);
    });
    return fn.let(f32x4.mul(f32x4.convert_i32x4_s(i32x4.add(top, bottom)), 1 / (255 * TOTAL_WEIGHT)));
  });
}
