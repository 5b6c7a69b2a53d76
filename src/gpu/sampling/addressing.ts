// From normalised coordinates to texel indices, along one axis. No NaN may reach an integer, as its bits vary.
import { float32BitsOf } from '../../formats/floats.js';
import { f32x4, i32x4, v128, type FunctionBuilder, type V128 } from '../wasm/index.js';
import { clampLanes } from '../wasm/lanes.js';
import type { AddressMode } from './sampler.js';

export const FRACTION_BITS = 8;
export const FIXED_ONE = 2 ** FRACTION_BITS;

const MAX_SIZE = 16384;
/** How far outside a texture a coordinate must stay for a texel offset not to bring it back in. */
const MARGIN = 64;

/** A level's size in texels, in the forms that addressing needs. */
export type Length = Readonly<Record<'size' | 'last' | 'lastButOne' | 'float' | 'fixed', V128>>;

export interface Axis extends Length {
  readonly mode: AddressMode;
  readonly coordinate: V128;
  readonly offset: V128 | null;
}

export function lengthOf(size: V128, bind: (value: V128) => V128): Length {
  const float = bind(f32x4.convert_i32x4_s(size));
  const [last, lastButOne] = [1, 2].map((less) => bind(i32x4.sub(size, less)));
  return { size, last, lastButOne, float, fixed: bind(f32x4.mul(float, FIXED_ONE)) };
}

/** The coordinate with its repeats taken out, times `length`, in which a texel has `unit` steps. */
function scale({ mode, coordinate }: Axis, length: V128, unit: number): V128 {
  const limit = (MAX_SIZE + MARGIN) * unit;
  switch (mode) {
    case 'wrap':
      return f32x4.pmax(0, f32x4.mul(f32x4.sub(coordinate, f32x4.floor(coordinate)), length));
    case 'mirror': {
      const repeats = f32x4.mul(f32x4.nearest(f32x4.mul(coordinate, 0.5)), 2);
      return f32x4.pmax(-limit, f32x4.mul(f32x4.sub(coordinate, repeats), length));
    }
    default:
      return clampLanes(f32x4.mul(coordinate, length), mode === 'mirror-once' ? -limit : -MARGIN * unit, limit);
  }
}

/** Rounds by adding a float whose last bit is worth 1, chosen so that the mode's whole range keeps that exponent. */
function toInteger(value: V128, mode: AddressMode, less: number): V128 {
  const rounder = mode.startsWith('mirror') ? 2 ** 23 + 2 ** 22 : 2 ** 23 + 2 ** 16;
  return i32x4.sub(f32x4.add(value, rounder), float32BitsOf(rounder) + less);
}

/** The texel that holds the coordinate, which may be outside the texture. */
export function nearestTexel(fn: FunctionBuilder, axis: Axis): V128 {
  const texel = toInteger(f32x4.floor(scale(axis, axis.float, 1)), axis.mode, 0);
  // The fraction of a tiny negative coordinate rounds to 1.
  const inside = axis.mode === 'wrap' ? i32x4.min_s(texel, axis.last) : texel;
  return fn.let(axis.offset ? i32x4.add(inside, axis.offset) : inside);
}

/** `nearestTexel` and then `applyMode`, where the two together take fewer steps. */
export function nearestInside(fn: FunctionBuilder, axis: Axis): V128 | null {
  if (axis.offset) return null;
  if (axis.mode !== 'clamp') return axis.mode === 'wrap' ? nearestTexel(fn, axis) : null;
  const position = clampLanes(f32x4.mul(axis.coordinate, axis.float), 0, f32x4.convert_i32x4_s(axis.last));
  return fn.let(toInteger(f32x4.floor(position), axis.mode, 0));
}

/** The first of the two texels around the coordinate and the weight of the second, in fixed point. */
export function fixedPosition(axis: Axis): V128 {
  const position = toInteger(scale(axis, axis.fixed, FIXED_ONE), axis.mode, FIXED_ONE / 2);
  return axis.offset ? i32x4.add(position, i32x4.shl(axis.offset, FRACTION_BITS)) : position;
}

function modulo(index: V128, size: V128): V128 {
  const [a, b] = [index, size].map(f32x4.convert_i32x4_s);
  const repeats = toInteger(f32x4.floor(f32x4.div(f32x4.add(a, 0.5), b)), 'mirror', 0);
  return i32x4.sub(index, i32x4.mul(repeats, size));
}

/** Brings an index into the texture. `index` must be a local, and if it wraps without an offset, at most one off. */
export function applyMode(fn: FunctionBuilder, { mode, size, last, offset }: Axis, index: V128): V128 {
  const reflected = v128.xor(index, i32x4.shr_s(index, 31));
  switch (mode) {
    case 'wrap':
      return offset ? modulo(index, size) : i32x4.min_u(v128.andnot(index, i32x4.eq(index, size)), last);
    case 'mirror': {
      const phase = fn.let(modulo(fn.let(reflected), i32x4.shl(size, 1)));
      return i32x4.min_s(phase, i32x4.sub(i32x4.add(size, last), phase));
    }
    case 'mirror-once':
      return i32x4.min_s(reflected, last);
    default:
      return i32x4.min_s(i32x4.max_s(index, 0), last);
  }
}
