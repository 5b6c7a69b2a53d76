declare const FLOAT32: unique symbol;

/**
 * A float from a trace. At run time it is its 32 bits as an unsigned number, since a JavaScript number would not keep
 * a NaN's payload; the type is opaque so that the bits are never mistaken for the value.
 */
export interface Float32 {
  readonly [FLOAT32]: true;
}

const value = new Float32Array(1);
const bits = new Uint32Array(value.buffer);

export function floatBits(float: Float32): number {
  return float as unknown as number;
}

export function floatFromBits(pattern: number): Float32 {
  return (pattern >>> 0) as unknown as Float32;
}

export function floatValue(float: Float32): number {
  bits[0] = floatBits(float);
  return value[0];
}

const QUIET_NAN = 0x7fc00000;

export function toFloat32(number: number): Float32 {
  value[0] = number;
  return floatFromBits(Number.isNaN(number) ? QUIET_NAN : bits[0]);
}
