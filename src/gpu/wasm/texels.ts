// Converts four elements of a format to and from a shader's four components. An element is given as its 32-bit words,
// a vector for each, as `loadElements` reads them. Of depth and stencil, pass the plane's format from `viewedPlane`.
import { formatInfo, type Channel } from '../../formats/table.js';
import * as convert from './conversions.js';
import type { FunctionBuilder } from './function.js';
import { floatToSrgb, srgbToFloat } from './srgb.js';
import type { V128 } from './value.js';
import { f32x4, i32x4, v128 } from './vector.js';

function maskOf({ bits }: Channel): number {
  return 2 ** bits - 1;
}

function isSigned({ type }: Channel): boolean {
  return type === 'snorm' || type === 'sint';
}

function extract(words: readonly V128[], channel: Channel): V128 {
  const { bits, offset } = channel;
  const word = words[offset >> 5];
  const shift = offset & 31;
  if (bits === 32) return word;
  if (isSigned(channel)) return i32x4.shr_s(i32x4.shl(word, 32 - bits - shift), 32 - bits);
  const shifted = shift ? i32x4.shr_u(word, shift) : word;
  return shift + bits === 32 ? shifted : v128.and(shifted, maskOf(channel));
}

function decode(fn: FunctionBuilder, words: readonly V128[], channel: Channel): V128 {
  const { bits } = channel;
  const code = fn.let(extract(words, channel));
  switch (channel.type) {
    case 'unorm':
      return convert.unormToFloat(code, bits);
    case 'snorm':
      return convert.snormToFloat(code, bits);
    case 'srgb':
      return srgbToFloat(fn, code);
    case 'float':
      return bits === 32 ? code : convert.smallFloatToFloat(fn, code, bits);
    case 'mantissa':
      return f32x4.mul(f32x4.convert_i32x4_s(code), convert.sharedExponentScale(i32x4.shr_u(words[0], 27)));
    case 'xr-bias':
      return convert.xrBiasToFloat(code);
    default:
      return code;
  }
}

function encode(fn: FunctionBuilder, value: V128, channel: Channel): V128 {
  const { bits } = channel;
  if (bits === 32) return value;
  switch (channel.type) {
    case 'unorm':
      return convert.floatToUnorm(fn, value, bits);
    case 'snorm':
      return convert.floatToSnorm(fn, value, bits);
    case 'srgb':
      return floatToSrgb(fn, value);
    case 'float':
      return convert.floatToSmallFloat(fn, value, bits);
    case 'xr-bias':
      return convert.floatToXrBias(fn, value);
    case 'sint':
      return i32x4.max_s(i32x4.min_s(value, 2 ** (bits - 1) - 1), -(2 ** (bits - 1)));
    default:
      return i32x4.min_u(value, maskOf(channel));
  }
}

/** The channels of plane 0. Of a subsampled format's two G or Y channels, that of texel `texel`. */
function channelsOf(format: number, texel = 0): Channel[] {
  const channels = formatInfo(format).channels.filter(({ plane }) => plane === 0);
  return [0, 1, 2, 3].flatMap((component) => {
    const candidates = channels.filter((channel) => channel.component === component);
    return candidates[texel] ?? candidates.slice(0, 1);
  });
}

/** Missing components are (0, 0, 0, 1). A 32-bit channel keeps its bits. `texel` picks from a subsampled pair. */
export function unpackTexels(fn: FunctionBuilder, format: number, words: readonly V128[], texel = 0): V128[] {
  const zero = i32x4.const(0);
  const components = [zero, zero, zero, formatInfo(format).numeric === 'float' ? f32x4.const(1) : i32x4.const(1)];
  for (const channel of channelsOf(format, texel)) components[channel.component] = fn.let(decode(fn, words, channel));
  return components;
}

/** Integers are clamped to their channel's range, and padding is 0. A 32-bit channel keeps its bits. */
export function packTexels(fn: FunctionBuilder, format: number, components: readonly V128[]): V128[] {
  const channels = channelsOf(format);
  if (channels[0].type === 'mantissa') return [fn.let(convert.floatsToSharedExponent(fn, components.slice(0, 3)))];
  const words: V128[] = [];
  for (const channel of channels) {
    let code = encode(fn, fn.let(components[channel.component]), channel);
    if (isSigned(channel) && channel.bits < 32) code = v128.and(code, maskOf(channel));
    if (channel.offset & 31) code = i32x4.shl(code, channel.offset & 31);
    const index = channel.offset >> 5;
    words[index] = fn.let(index in words ? v128.or(words[index], code) : code);
  }
  return words;
}

/** For each word of an element, the bits that hold the components set in `componentMask`. */
export function channelBits(format: number, componentMask: number): number[] {
  const words = new Array<number>(Math.ceil(formatInfo(format).bytes / 4)).fill(0);
  const channels = channelsOf(format);
  if (channels.every(({ component }) => componentMask & (1 << component))) return words.fill(-1);
  for (const channel of channels) {
    if (componentMask & (1 << channel.component))
      words[channel.offset >> 5] |= maskOf(channel) << (channel.offset & 31);
  }
  return words;
}
