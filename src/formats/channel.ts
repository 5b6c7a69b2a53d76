// One channel of one element: its code (the stored bits, as an unsigned number) and the value that it stands for.
import { decodeSmallFloat, encodeSmallFloat, float32BitsOf, float32Of } from './floats.js';
import type { Channel } from './info.js';
import { encodeSrgb, SRGB_TO_LINEAR } from './srgb.js';

export type BitField = Pick<Channel, 'offset' | 'bits'>;
export type Encoding = Pick<Channel, 'type' | 'bits'>;

const XR_ZERO = 384;
const XR_SCALE = 510;

export function maxCode(bits: number): number {
  return 0xffffffff >>> (32 - bits);
}

export function signExtend(code: number, bits: number): number {
  return (code << (32 - bits)) >> (32 - bits);
}

/** `at` is where the element starts. */
export function readCode(bytes: Uint8Array, at: number, { offset, bits }: BitField): number {
  const first = at + (offset >> 3);
  const shift = offset & 7;
  let word = bytes[first];
  for (let i = 1; i * 8 < shift + bits; i++) word |= bytes[first + i] << (i * 8);
  return ((word >>> shift) & maxCode(bits)) >>> 0;
}

/** Stores the low bits of `code`, and keeps the rest of the element. */
export function writeCode(bytes: Uint8Array, at: number, { offset, bits }: BitField, code: number): void {
  const first = at + (offset >> 3);
  const shift = offset & 7;
  const mask = maxCode(bits) << shift;
  const word = (code << shift) & mask;
  for (let i = 0; i * 8 < shift + bits; i++) {
    bytes[first + i] = (bytes[first + i] & ~(mask >>> (i * 8))) | (word >>> (i * 8));
  }
}

/** NaN gives 0. */
export function clamp(value: number, low: number, high: number): number {
  return value > high ? high : value < low ? low : value || 0;
}

/** An integer, or a number that float32 holds exactly. Typeless channels and mantissas give their code. */
export function decodeChannel({ type, bits }: Encoding, code: number): number {
  switch (type) {
    case 'unorm':
      return Math.fround(code / maxCode(bits));
    case 'srgb':
      return SRGB_TO_LINEAR[code];
    case 'snorm':
      return Math.max(-1, Math.fround(signExtend(code, bits) / maxCode(bits - 1)));
    case 'sint':
      return signExtend(code, bits);
    case 'float':
      return bits === 32 ? float32Of(code) : decodeSmallFloat(code, bits);
    case 'xr-bias':
      return Math.fround((code - XR_ZERO) / XR_SCALE);
    default:
      return code;
  }
}

/** Exact for every float32, as a 24-bit scale times a 24-bit mantissa fits a double. Integers truncate and saturate. */
export function encodeChannel({ type, bits }: Encoding, value: number): number {
  const max = maxCode(bits);
  switch (type) {
    case 'unorm':
      return Math.floor(clamp(value, 0, 1) * max + 0.5);
    case 'srgb':
      return encodeSrgb(value);
    case 'snorm':
      return Math.trunc(clamp(value, -1, 1) * (max >>> 1) + (value < 0 ? -0.5 : 0.5)) & max;
    case 'sint':
      return (clamp(value, -(max >>> 1) - 1, max >>> 1) & max) >>> 0;
    case 'float':
      return bits === 32 ? float32BitsOf(value) : encodeSmallFloat(value, bits);
    case 'xr-bias':
      return Math.floor(clamp(value * XR_SCALE + XR_ZERO, 0, max) + 0.5);
    default:
      return clamp(value, 0, max) >>> 0;
  }
}
