// Float32 bits, and the floats with five exponent bits: float16, and the unsigned float11 and float10.

const FLOAT = new Float32Array(1);
const BITS = new Uint32Array(FLOAT.buffer);

const QUIET_NAN = 0x7fc00000;
const SMALL_BIAS = 15;
const SMALL_TOP_EXPONENT = 31;

export function float32Of(bits: number): number {
  BITS[0] = bits;
  return FLOAT[0];
}

/** Every NaN gives the same bits, since the payload of a JavaScript NaN varies by machine. */
export function float32BitsOf(value: number): number {
  if (Number.isNaN(value)) return QUIET_NAN;
  FLOAT[0] = value;
  return BITS[0];
}

export function isDenormal(bits: number): boolean {
  return (bits & 0x7f800000) === 0 && (bits & 0x007fffff) !== 0;
}

/** A denormal becomes the zero of its sign. */
export function flushDenormal(bits: number): number {
  return (isDenormal(bits) ? bits & 0x80000000 : bits) >>> 0;
}

/** Of a float of 32, 16, 11 or 10 bits. */
export function mantissaBits(width: number): number {
  return width === 32 ? 23 : width === 16 ? 10 : width - 5;
}

export function decodeSmallFloat(code: number, width: number): number {
  const mantissaWidth = mantissaBits(width);
  const exponent = (code >>> mantissaWidth) & SMALL_TOP_EXPONENT;
  const fraction = (code & ((1 << mantissaWidth) - 1)) / (1 << mantissaWidth);
  const sign = code & 0x8000 ? -1 : 1;
  if (exponent === SMALL_TOP_EXPONENT) return fraction === 0 ? sign * Infinity : NaN;
  return (sign * (exponent === 0 ? 2 * fraction : 1 + fraction) * (1 << exponent)) / (1 << SMALL_BIAS);
}

/** Rounds toward zero, so a finite value never becomes infinite. Without a sign bit, negatives give 0. */
export function encodeSmallFloat(value: number, width: number): number {
  const mantissaWidth = mantissaBits(width);
  const infinity = SMALL_TOP_EXPONENT << mantissaWidth;
  if (Number.isNaN(value)) return infinity | (1 << (mantissaWidth - 1));
  const bits = float32BitsOf(value);
  const sign = (bits >>> 16) & 0x8000;
  if (sign && width !== 16) return 0;
  if (Math.abs(value) === Infinity) return sign | infinity;
  const exponent = ((bits >>> 23) & 0xff) - 127 + SMALL_BIAS;
  if (exponent >= SMALL_TOP_EXPONENT) return sign | (infinity - 1);
  const mantissa = (bits & 0x7fffff) >>> (23 - mantissaWidth);
  if (exponent > 0) return sign | (exponent << mantissaWidth) | mantissa;
  return sign | ((mantissa | (1 << mantissaWidth)) >>> Math.min(1 - exponent, 31));
}
