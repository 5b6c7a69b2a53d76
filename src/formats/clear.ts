// The element that a clear writes. Floats come as their float32 bits, in R, G, B, A (or Y, Cb, Cr, A) order.
import { clamp, maxCode, readCode, writeCode } from './channel.js';
import { channelsOf, codecOf } from './codec.js';
import { float32BitsOf, float32Of, flushDenormal } from './floats.js';
import { planesOf } from './planes.js';
import { EXPONENT_FIELD } from './shared-exponent.js';
import { leastLinearFor } from './srgb.js';
import { Format, type Channel } from './table.js';

/** The fields of a Fill that depend on the value. */
export interface ClearElement {
  readonly element: Uint8Array;
  readonly format: number;
  /** The other result that the spec allows for each channel. A second NaN stands for any NaN. */
  readonly alternative?: Uint8Array;
}

/** A normalised value may go to any code within 0.6 of it, so to its farther neighbour if 0.4 from the nearer. */
const LEAST_AMBIGUOUS_ERROR = 0.4;

function otherNeighbour(scaled: number, nearest: number): number {
  const error = scaled - nearest;
  return Math.abs(error) >= LEAST_AMBIGUOUS_ERROR ? nearest + Math.sign(error) : nearest;
}

function alternativeCode(channel: Channel, input: number, code: number): number {
  const flushed = flushDenormal(input);
  const value = float32Of(flushed);
  switch (channel.type) {
    case 'unorm':
      return otherNeighbour(clamp(value, 0, 1) * maxCode(channel.bits), code);
    case 'snorm': {
      const scaled = clamp(value, -1, 1) * maxCode(channel.bits - 1);
      return otherNeighbour(scaled, Math.sign(scaled) * Math.round(Math.abs(scaled))) & maxCode(channel.bits);
    }
    case 'srgb':
      if (code < 255 && value >= leastLinearFor(code + LEAST_AMBIGUOUS_ERROR)) return code + 1;
      return code > 0 && value < leastLinearFor(code - LEAST_AMBIGUOUS_ERROR) ? code - 1 : code;
    case 'float':
      if (Number.isNaN(value) && channel.bits < 32) return code | 1;
      // The sign of the zero that a denormal becomes is not specified.
      return flushed === input >>> 0 ? code : 0;
    default:
      return code;
  }
}

/** For render-target clears, ClearView and float UAV clears. Integer formats take the truncated, saturated value. */
export function encodeFloatClear(format: number, bits: ArrayLike<number>, plane = 0): ClearElement {
  const stored = planesOf(format)[plane];
  const flushed = Array.from(bits, flushDenormal);
  const element = new Uint8Array(stored.bytes);
  codecOf(format, plane).encode(flushed.map(float32Of), 0, element, 0);
  const alternative = element.slice();
  for (const channel of channelsOf(format, plane)) {
    // Going through a number would lose the payload of a NaN.
    const keepsBits = channel.type === 'float' && channel.bits === 32;
    const code = keepsBits ? flushed[channel.component] : readCode(element, 0, channel);
    writeCode(element, 0, channel, code);
    writeCode(alternative, 0, channel, alternativeCode(channel, bits[channel.component], code));
  }
  const exact = alternative.every((byte, i) => byte === element[i]);
  return exact ? { element, format: stored.format } : { element, format: stored.format, alternative };
}

/** For plane 0 of a depth/stencil view. The depth is clamped to [0, 1]. */
export function encodeDepthClear(format: number, bits: number): ClearElement {
  const depth = float32Of(flushDenormal(bits));
  const clamped = depth < 0 || depth > 1 ? float32BitsOf(clamp(depth, 0, 1)) : bits;
  return encodeFloatClear(format, [clamped, 0, 0, 0]);
}

/** For one plane of a video view. Values are plain integers: no colour conversion, and no shift for P010. */
export function encodeVideoClear(format: number, bits: ArrayLike<number>, plane: number): ClearElement {
  return encodeFloatClear(format, bits, plane);
}

/** Each channel takes the low bits of its value, whatever its type. */
export function encodeUintClear(format: number, values: ArrayLike<number>): ClearElement {
  const element = new Uint8Array(planesOf(format)[0].bytes);
  for (const channel of channelsOf(format)) writeCode(element, 0, channel, values[channel.component]);
  if (format === Format.R9G9B9E5_SHAREDEXP) writeCode(element, 0, EXPONENT_FIELD, values[3]);
  return { element, format };
}

/** Whether a uint clear drops set bits of a value that it uses. Sign extension of a SINT value is no loss. */
export function uintClearLosesBits(format: number, values: ArrayLike<number>): boolean {
  return channelsOf(format).some(({ component, bits, type }) => {
    const value = values[component];
    return type === 'sint' && value >> (bits - 1) === -1 ? false : value >>> 0 > maxCode(bits);
  });
}
