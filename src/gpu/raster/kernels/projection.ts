import { clampLanes } from '../../wasm/lanes.js';
import { f32x4, i32x4, v128, type FunctionBuilder, type I32, type V128 } from '../../wasm/index.js';
import { VIEWPORT } from '../records.js';

/** Primitives are clipped this many pixels from the origin, which keeps them within 16.8 coordinates. */
export const GUARD_BAND = 32000;

export interface Projected {
  /** x and y in 16.8, depth, and 1 / w. */
  readonly screen: readonly V128[];
  /** The lanes that are in front of the eye and inside the guard band. */
  readonly inside: V128;
}

/** The perspective divide, the viewport transform and snapping, of the (x, y, z, w) of four vertices. */
export function project(fn: FunctionBuilder, [x, y, z, w]: readonly V128[], viewport: I32): Projected {
  const transform = (value: V128, scale: number, offset: number): V128 =>
    fn.let(
      f32x4.add(
        f32x4.mul(f32x4.div(value, w), v128.load32_splat(viewport, scale)),
        v128.load32_splat(viewport, offset),
      ),
    );
  const pixels = [transform(x, VIEWPORT.scaleX, VIEWPORT.centerX), transform(y, VIEWPORT.scaleY, VIEWPORT.centerY)];
  const snapped = pixels.map((value) =>
    i32x4.trunc_sat_f32x4_s(f32x4.nearest(f32x4.mul(clampLanes(value, -GUARD_BAND, GUARD_BAND), 256))),
  );
  const [insideX, insideY] = pixels.map((value) => f32x4.le(f32x4.abs(value), GUARD_BAND));
  return {
    screen: [...snapped, transform(z, VIEWPORT.depthScale, VIEWPORT.depthOffset), f32x4.div(1, w)],
    inside: v128.and(v128.and(insideX, insideY), f32x4.gt(w, 0)),
  };
}
