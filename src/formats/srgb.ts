// The sRGB curve. Conversions go through float32 tables, so that the last bit of Math.pow cannot change a result.
import { float32BitsOf, float32Of } from './floats.js';

/** From a position on the curve, 0 to 1, to linear light. */
export function srgbToLinear(coded: number): number {
  return coded <= 0.04045 ? coded / 12.92 : ((coded + 0.055) / 1.055) ** 2.4;
}

/** The least float32 that reaches a position on the scale of codes, which need not be whole. */
export function leastLinearFor(position: number): number {
  const exact = srgbToLinear(position / 255);
  const nearest = Math.fround(exact);
  return nearest >= exact ? nearest : float32Of(float32BitsOf(nearest) + 1);
}

export const SRGB_TO_LINEAR = Float32Array.from({ length: 256 }, (_, code) => srgbToLinear(code / 255));

/** For each code, the least value that encodes to it. */
export const SRGB_THRESHOLDS = Float32Array.from({ length: 256 }, (_, code) => (code ? leastLinearFor(code - 0.5) : 0));

export function encodeSrgb(linear: number): number {
  let code = 0;
  for (let step = 128; step > 0; step >>= 1) if (linear >= SRGB_THRESHOLDS[code + step]) code += step;
  return code;
}
