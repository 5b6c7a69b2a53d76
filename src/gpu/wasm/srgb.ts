// sRGB by table, from the tables of the scalar conversion.
import { float32BitsOf, float32Of } from '../../formats/floats.js';
import { SRGB_THRESHOLDS, SRGB_TO_LINEAR, encodeSrgb } from '../../formats/srgb.js';
import { lookUp } from './conversions.js';
import type { FunctionBuilder } from './function.js';
import { clampLanes } from './lanes.js';
import type { V128 } from './value.js';
import { i32x4, v128 } from './vector.js';

/** Everything below 2^-13 has the code 0. */
const SMALLEST_BITS = (127 - 13) << 23;
const ONE_BITS = 127 << 23;
/** Floats that share their top 16 bits span at most two codes. */
const BUCKET = 0x10000;

/** Adding a float's low 16 bits to its bucket's entry gives its code in the high half. */
function encodingTable(): Uint32Array {
  return Uint32Array.from({ length: (ONE_BITS - SMALLEST_BITS) / BUCKET + 1 }, (_, bucket) => {
    const first = SMALLEST_BITS + bucket * BUCKET;
    const code = encodeSrgb(float32Of(first));
    const toNextCode = float32BitsOf(SRGB_THRESHOLDS[code + 1] ?? Infinity) - first;
    return code * BUCKET + Math.max(0, BUCKET - toNextCode);
  });
}

export function srgbToFloat(fn: FunctionBuilder, code: V128): V128 {
  return lookUp(fn, 'srgb decoding', () => SRGB_TO_LINEAR, code);
}

export function floatToSrgb(fn: FunctionBuilder, value: V128): V128 {
  const bits = fn.let(i32x4.sub(clampLanes(value, 2 ** -13, 1), SMALLEST_BITS));
  const entry = lookUp(fn, 'srgb encoding', encodingTable, i32x4.shr_u(bits, 16));
  return i32x4.shr_u(i32x4.add(entry, v128.and(bits, BUCKET - 1)), 16);
}
