import { roundToInt } from '../wasm/conversions.js';
import { f32x4, i32x4, v128, type FunctionBuilder, type V128 } from '../wasm/index.js';
import { clampLanes } from '../wasm/lanes.js';

const SIGN = 0x80000000;

/** The face of each lane. The faces are +x, -x, +y, -y, +z, -z. */
export interface Face {
  readonly index: V128;
  readonly isY: V128;
  readonly isZ: V128;
  /** The sign bit, on a negative face. */
  readonly sign: V128;
}

function byAxis({ isY, isZ }: Pick<Face, 'isY' | 'isZ'>, x: V128, y: V128, z: V128): V128 {
  return v128.bitselect(z, v128.bitselect(y, x, isY), isZ);
}

/** In a tie, z comes before y, and y before x. */
export function faceOf(fn: FunctionBuilder, direction: readonly V128[]): Face {
  const [x, y, z] = direction.map((component) => fn.let(f32x4.abs(component)));
  const isZ = fn.let(v128.and(f32x4.ge(z, x), f32x4.ge(z, y)));
  const isY = fn.let(v128.andnot(f32x4.ge(y, x), isZ));
  const isNegative = fn.let(f32x4.lt(byAxis({ isY, isZ }, direction[0], direction[1], direction[2]), 0));
  const index = fn.let(i32x4.sub(v128.or(v128.and(isY, 2), v128.and(isZ, 4)), isNegative));
  return { index, isY, isZ, sign: fn.let(v128.and(isNegative, SIGN)) };
}

/** A vector along the face's u and v, and outwards. */
function inFace(fn: FunctionBuilder, face: Face, [x, y, z]: readonly V128[]): V128[] {
  const signed = (value: V128): V128 => v128.xor(value, face.sign);
  return [
    byAxis(face, signed(f32x4.neg(z)), x, signed(x)),
    v128.bitselect(signed(z), f32x4.neg(y), face.isY),
    signed(byAxis(face, x, y, z)),
  ].map((component) => fn.let(component));
}

function fromFace(fn: FunctionBuilder, face: Face, [u, v, out]: readonly V128[]): V128[] {
  const signed = (value: V128): V128 => v128.xor(value, face.sign);
  return [
    byAxis(face, signed(out), u, signed(u)),
    v128.bitselect(signed(out), f32x4.neg(v), face.isY),
    byAxis(face, signed(f32x4.neg(u)), signed(v), signed(out)),
  ].map((component) => fn.let(component));
}

/** Normalised coordinates on the face. */
export function project(fn: FunctionBuilder, face: Face, direction: readonly V128[]): V128[] {
  const [u, v, out] = inFace(fn, face, direction);
  return [u, v].map((along) => fn.let(clampLanes(f32x4.add(f32x4.mul(f32x4.div(along, out), 0.5), 0.5), 0, 1)));
}

/** How the normalised coordinates change with a change of the direction. */
export function projectGradient(fn: FunctionBuilder, face: Face, at: readonly V128[], change: readonly V128[]): V128[] {
  const [position, step] = [at, change].map((vector) => inFace(fn, face, vector));
  const scale = fn.let(f32x4.div(0.5, f32x4.mul(position[2], position[2])));
  return [0, 1].map((i) =>
    fn.let(f32x4.mul(f32x4.sub(f32x4.mul(position[2], step[i]), f32x4.mul(position[i], step[2])), scale)),
  );
}

/** Finds a texel that may be one step off its face on the face next to it: the direction of its centre leads there. */
export function acrossEdge(
  fn: FunctionBuilder,
  face: Face,
  position: readonly V128[],
  size: V128,
): { face: V128; position: V128[] } {
  const side = fn.let(f32x4.convert_i32x4_s(size));
  const centre = position.map((at) => fn.let(f32x4.convert_i32x4_s(i32x4.sub(i32x4.add(i32x4.shl(at, 1), 1), size))));
  const direction = fromFace(fn, face, [...centre, side]);
  const next = faceOf(fn, direction);
  const texels = project(fn, next, direction).map((at) => roundToInt(f32x4.floor(f32x4.mul(at, side))));
  return { face: next.index, position: texels.map((at) => i32x4.min_s(at, i32x4.sub(size, 1))) };
}
