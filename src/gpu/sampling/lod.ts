import { f32x4, i32x4, v128, type FunctionBuilder, type V128 } from '../wasm/index.js';
import { clampLanes } from '../wasm/lanes.js';
import type { SamplerState } from './sampler.js';
import type { View } from './view.js';

/** The change of the normalised coordinates to the next pixel in x, and in y. */
export type Gradients = readonly (readonly V128[])[];

export interface Anisotropy {
  /** The length of the footprint over its width, from 1 to the sampler's limit. */
  readonly ratio: V128;
  /** The footprint's long axis, in normalised coordinates. */
  readonly axis: readonly V128[];
}

const SMALLEST_NORMAL = 2 ** -126;
const ONE_BITS = 0x3f800000;

/** The log2 of a length, from its square: exact at powers of two, and otherwise within 1/1000. */
function levelOfSquare(fn: FunctionBuilder, square: V128): V128 {
  const bits = fn.let(f32x4.pmax(SMALLEST_NORMAL, square));
  const t = fn.let(f32x4.sub(v128.or(v128.and(bits, 0x7fffff), ONE_BITS), 1));
  // Read as an integer, a float is the chord of its logarithm. This adds the bulge above that.
  const chord = f32x4.mul(f32x4.convert_i32x4_s(i32x4.sub(bits, ONE_BITS)), 2 ** -24);
  const bulge = f32x4.mul(f32x4.mul(t, f32x4.sub(1, t)), f32x4.sub(0.2104, f32x4.mul(t, 0.0782)));
  return f32x4.add(chord, bulge);
}

function inTexels(view: View, gradients: Gradients): { steps: V128[][]; squares: V128[] } {
  const { fn } = view;
  const sizes = (['width', 'height', 'depth'] as const).map((field) => view.lanes(field));
  const steps = gradients.map((gradient) => gradient.map((change, i) => fn.let(f32x4.mul(change, sizes[i]))));
  const squares = steps.map((step) => fn.let(step.map((x) => f32x4.mul(x, x)).reduce((a, b) => f32x4.add(a, b))));
  return { steps, squares };
}

export function isotropicLod(view: View, gradients: Gradients): V128 {
  const [alongX, alongY] = inTexels(view, gradients).squares;
  return levelOfSquare(view.fn, f32x4.pmax(alongX, alongY));
}

/** `isotropicLod` for the implicit gradients of a 2D lookup, whose four parts fit the lanes of one vector. */
export function quadLod(view: View, [u, v]: readonly V128[]): V128 {
  const { fn } = view;
  const changes = f32x4.sub(i32x4.shuffle(u, v, [1, 2, 5, 6]), i32x4.shuffle(u, v, [0, 0, 4, 4]));
  const steps = fn.let(f32x4.mul(changes, view.quadSize));
  const parts = fn.let(f32x4.mul(steps, steps));
  const squares = fn.let(f32x4.add(parts, i32x4.shuffle(parts, parts, [2, 3, 0, 1])));
  const [alongX, alongY] = [0, 1].map((lane) => i32x4.shuffle(squares, squares, [lane, lane, lane, lane]));
  return levelOfSquare(fn, f32x4.pmax(alongX, alongY));
}

export function anisotropicLod(view: View, sampler: SamplerState, gradients: Gradients): Anisotropy & { lod: V128 } {
  const { fn } = view;
  const { steps, squares } = inTexels(view, gradients);
  const [[ux, vx], [uy, vy]] = steps;
  const area = f32x4.abs(f32x4.sub(f32x4.mul(ux, vy), f32x4.mul(vx, uy)));
  const isAlongX = fn.let(f32x4.gt(squares[0], squares[1]));
  const majorSquare = fn.let(v128.bitselect(squares[0], squares[1], isAlongX));
  const limit = sampler.lanes('maxAnisotropy');
  const ratio = fn.let(clampLanes(f32x4.div(majorSquare, area), 1, limit));
  return {
    lod: levelOfSquare(fn, f32x4.div(majorSquare, f32x4.mul(ratio, ratio))),
    // A footprint that is narrower than a texel needs no more than one probe for each texel of its length.
    ratio: fn.let(f32x4.pmin(ratio, f32x4.pmax(1, f32x4.sqrt(majorSquare)))),
    axis: [0, 1].map((i) => fn.let(v128.bitselect(gradients[0][i], gradients[1][i], isAlongX))),
  };
}

/** The sampler's limits, then the view's and the instruction's. A lower limit wins over an upper one. */
export function clampLod(view: View, sampler: SamplerState, lod: V128, minLod: V128 | null): V128 {
  const bySampler = f32x4.pmax(sampler.lanes('minLod'), f32x4.pmin(sampler.lanes('maxLod'), lod));
  const byView = f32x4.pmax(view.lanes('minLod'), bySampler);
  return minLod ? f32x4.pmax(byView, minLod) : byView;
}
