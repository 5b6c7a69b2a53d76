import type { V128 } from './value.js';
import { i32x4, v128 } from './vector.js';

/** A denormal becomes the zero of its sign. */
export function flushDenormals(value: V128): V128 {
  return v128.andnot(value, i32x4.shr_u(i32x4.eq(v128.and(value, 0x7f800000), 0), 1));
}
