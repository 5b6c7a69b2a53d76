// Evaluates a shape's planes and attributes at points of a quad.
import { lookUp } from '../../wasm/conversions.js';
import { f32x4, i32, i32x4, v128, type FunctionBuilder, type I32, type V128 } from '../../wasm/index.js';
import type { IoSlot, VertexLayout } from '../keys.js';
import { ATTRIBUTES, PLANE, PRIMITIVE, SHAPE, VERTEX } from '../records.js';
import { patternOf, type SampleGrid } from '../sample-positions.js';
import { ZERO } from './common.js';
import type { Quad, Sample } from './quad.js';

/** In pixels from the centre of each lane's pixel. Null is the centre itself. */
export type Offset = readonly [x: V128, y: V128] | null;

/** A vector for each sample, with a lane for each pixel of a quad. The one after the last sample is the centre. */
function positionTable(grid: SampleGrid, axis: number): [string, () => Float32Array] {
  const { samples } = grid;
  const { pixels, positions } = patternOf(grid);
  const entry = (_: unknown, i: number): number =>
    i < 4 * samples ? positions[(i % pixels) * samples + (i >> 2)][axis] / 16 : 0;
  return [
    `quad samples ${pixels} ${positions.join()} ${axis}`,
    () => Float32Array.from({ length: 4 * samples + 4 }, entry),
  ];
}

export function offsetOfSample(fn: FunctionBuilder, grid: SampleGrid, sample: Sample): Offset {
  // A pixel's only sample may be off its centre too.
  if (grid.samples === 1 ? !grid.pattern : !sample) return null;
  const along = (axis: number): V128 =>
    v128.load(i32.add(i32.shl(sample ?? 0, 4), fn.module.constant(...positionTable(grid, axis))));
  return [along(0), along(1)];
}

/** An index that is out of range gives the centre. */
export function offsetOfSamples(fn: FunctionBuilder, grid: SampleGrid, indices: V128): Offset {
  const entries = fn.let(i32x4.add(i32x4.shl(i32x4.min_u(indices, grid.samples), 2), i32x4.of(0, 1, 2, 3)));
  return [lookUp(fn, ...positionTable(grid, 0), entries), lookUp(fn, ...positionTable(grid, 1), entries)];
}

/** The centre if every sample is covered, else the first covered one. Helpers go by the sample mask. */
export function offsetOfCentroid(fn: FunctionBuilder, grid: SampleGrid, coverage: V128, sampleMask: V128): Offset {
  if (grid.samples === 1) return null;
  const bits = fn.let(v128.bitselect(sampleMask, coverage, i32x4.eq(coverage, 0)));
  const lowest = i32x4.sub(i32x4.shr_u(f32x4.convert_i32x4_s(v128.and(bits, i32x4.neg(bits))), 23), 127);
  return offsetOfSamples(fn, grid, v128.or(lowest, i32x4.eq(bits, 2 ** grid.samples - 1)));
}

export function pixelCoordinates({ x, y }: Quad): V128[] {
  return [i32x4.add(i32x4.splat(x), i32x4.of(0, 1, 0, 1)), i32x4.add(i32x4.splat(y), i32x4.of(0, 0, 1, 1))];
}

/** One point in each pixel of a quad. What it gives is evaluated where it is used. */
export class Point {
  private readonly fromOrigin: V128[];
  private readonly pixels: V128[];

  constructor(
    private readonly fn: FunctionBuilder,
    private readonly quad: Quad,
    offset: Offset,
  ) {
    const whole = pixelCoordinates(quad).map((lanes) => fn.let(f32x4.convert_i32x4_s(lanes)));
    this.pixels = offset ? whole.map((lanes, axis) => fn.let(f32x4.add(lanes, offset[axis]))) : whole;
    this.fromOrigin = [SHAPE.originX, SHAPE.originY].map((field, axis) =>
      fn.let(f32x4.sub(this.pixels[axis], v128.load32_splat(quad.shape, field))),
    );
  }

  get depth(): V128 {
    return this.plane(PLANE.depth);
  }

  /** A component of SV_Position. */
  position(component: number): V128 {
    if (component < 2) return f32x4.add(this.pixels[component], 0.5);
    return component === 2 ? this.depth : f32x4.div(1, this.plane(PLANE.inverseW));
  }

  /** The weights of the second and third vertices. */
  weights(mode: 'perspective' | 'linear', corners: number): V128[] {
    const { fn } = this;
    const planes = [PLANE.weight1, PLANE.weight2].map((plane) => this.plane(plane));
    if (mode === 'perspective') {
      const w = fn.let(this.position(3));
      return planes.map((plane) => fn.let(f32x4.mul(plane, w)));
    }
    const vertex = (corner: number): I32 =>
      i32.load(i32.load(this.quad.shape, SHAPE.primitive), PRIMITIVE.vertices + corner * 4);
    return planes.map((plane, i) =>
      i + 1 < corners ? fn.let(f32x4.mul(plane, v128.load32_splat(vertex(i + 1), VERTEX.position + 12))) : ZERO,
    );
  }

  private plane(index: number): V128 {
    const [x, y] = this.fromOrigin;
    const [value, perX, perY] = [SHAPE.planes, SHAPE.planesPerX, SHAPE.planesPerY].map((field) =>
      v128.load32_splat(this.quad.shape, field + index * 4),
    );
    return f32x4.add(f32x4.add(value, f32x4.mul(perY, y)), f32x4.mul(perX, x));
  }
}

/** Without weights, the leading vertex's bits. An output that the stage before does not have is 0. */
export function attribute({ shape }: Quad, layout: VertexLayout, slot: IoSlot, weights: readonly V128[] | null): V128 {
  const word = layout.slots.indexOf(slot);
  if (word < 0 || word >= layout.interpolated) return ZERO;
  const at = SHAPE.size + (word >> 2) * ATTRIBUTES.size + (word & 3) * 4;
  const [base, delta1, delta2] = [ATTRIBUTES.base, ATTRIBUTES.delta1, ATTRIBUTES.delta2].map((field) =>
    v128.load32_splat(shape, at + field),
  );
  return weights ? f32x4.add(base, f32x4.add(f32x4.mul(delta1, weights[0]), f32x4.mul(delta2, weights[1]))) : base;
}
