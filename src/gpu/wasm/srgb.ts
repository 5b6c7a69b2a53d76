// sRGB by table. Both tables are made from the scalar codec, so the two cannot disagree.
import { codecOf } from '../../formats/codec.js';
import { Format } from '../../formats/table.js';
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

function decodingTable(): Float32Array {
  const codec = codecOf(Format.R8G8B8A8_UNORM_SRGB);
  const texel = new Float64Array(4);
  return Float32Array.from({ length: 256 }, (_, code) => {
    codec.decode(Uint8Array.of(code, 0, 0, 0), 0, texel);
    return texel[0];
  });
}

/** Adding a float's low 16 bits to its bucket's entry gives its code in the high half. */
function encodingTable(): Uint32Array {
  const codec = codecOf(Format.R8G8B8A8_UNORM_SRGB);
  const float = new Float32Array(1);
  const word = new Uint32Array(float.buffer);
  const [values, texel] = [new Float64Array(4), new Uint8Array(4)];
  const codeOf = (bits: number): number => {
    word[0] = bits;
    values[0] = float[0];
    codec.encode(values, 0, texel, 0);
    return texel[0];
  };
  return Uint32Array.from({ length: (ONE_BITS - SMALLEST_BITS) / BUCKET + 1 }, (_, bucket) => {
    const first = SMALLEST_BITS + bucket * BUCKET;
    const code = codeOf(first);
    if (codeOf(first + BUCKET - 1) === code) return code * BUCKET;
    let last = 0;
    for (let step = BUCKET / 2; step >= 1; step /= 2) if (codeOf(first + last + step) === code) last += step;
    return code * BUCKET + (BUCKET - 1 - last);
  });
}

export function srgbToFloat(fn: FunctionBuilder, code: V128): V128 {
  return lookUp(fn, 'srgb decoding', decodingTable, code);
}

export function floatToSrgb(fn: FunctionBuilder, value: V128): V128 {
  const bits = fn.let(i32x4.sub(clampLanes(value, 2 ** -13, 1), SMALLEST_BITS));
  const entry = lookUp(fn, 'srgb encoding', encodingTable, i32x4.shr_u(bits, 16));
  return i32x4.shr_u(i32x4.add(entry, v128.and(bits, BUCKET - 1)), 16);
}
