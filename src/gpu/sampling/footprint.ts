// Reads the texels that one level of a lookup touches.
import { f32x4, i32, i32x4, v128, type FunctionBuilder, type Local, type V128 } from '../wasm/index.js';
import { loadElements, splitLanes } from '../wasm/lanes.js';
import {
  applyMode,
  fixedPosition,
  FIXED_ONE,
  FRACTION_BITS,
  nearestInside,
  nearestTexel,
  type Axis,
} from './addressing.js';
import { acrossEdge, type Face } from './cube.js';
import { loadMarks, type Marks } from './marks.js';
import type { SamplerState } from './sampler.js';
import { marksOfElements, offsetOf } from './texels.js';
import type { Level, View } from './view.js';

export interface Lookup {
  readonly view: View;
  readonly sampler: SamplerState;
  /** Normalised; for a cube, on its face. */
  readonly coordinates: readonly V128[];
  readonly offsets: readonly (V128 | null)[];
  /** Within the view. For a cube, that of its first face. */
  readonly slice: V128 | null;
  readonly face: Face | null;
}

export interface Tap {
  readonly words: readonly V128[];
  readonly mark: Marks;
  /** The lanes that fall on the border, or on the missing texel at a corner of a cube. */
  readonly outside: V128 | null;
}

export interface Footprint {
  /** Two along each axis, with x changing fastest; or only one. */
  readonly taps: readonly Tap[];
  /** For each axis, the weight of its second texel, out of FIXED_ONE. */
  readonly fractions: readonly V128[];
}

function axesOf({ sampler, coordinates, offsets, face }: Lookup, level: Level): Axis[] {
  return coordinates.map((coordinate, i) => ({
    mode: face ? 'clamp' : sampler.traits.address[i],
    ...level.lengths[i],
    ...(sampler.traits.unnormalized ? { float: f32x4.const(1), fixed: f32x4.const(FIXED_ONE) } : {}),
    coordinate,
    offset: face ? null : offsets[i],
  }));
}

function addressOf({ view, slice }: Lookup, level: Level, position: readonly V128[], face?: V128): V128 {
  const layer = slice && face ? i32x4.add(slice, face) : (slice ?? face);
  const start = layer ? i32x4.add(level.address, i32x4.mul(layer, level.sliceBytes)) : level.address;
  return view.fn.let(i32x4.add(start, offsetOf(view, level, position)));
}

/** Reads one texel at indices that may lie outside the texture. */
function tapAt(lookup: Lookup, level: Level, axes: readonly Axis[], indices: readonly V128[], seamless: boolean): Tap {
  const { view, face } = lookup;
  const { fn } = view;
  const isOff = axes.map(({ size }, i) => i32x4.ge_u(indices[i], size));
  let addresses: V128;
  let outside: V128 | null;
  if (face && seamless) {
    const moved = acrossEdge(fn, face, indices, level.width);
    addresses = addressOf(lookup, level, moved.position, moved.face);
    outside = fn.let(v128.and(isOff[0], isOff[1]));
  } else {
    const position = axes.map((axis, i) => applyMode(fn, axis, indices[i]));
    addresses = addressOf(lookup, level, position, face?.index);
    const borders = isOff.filter((_, i) => axes[i].mode === 'border');
    outside = borders.length > 0 ? fn.let(borders.reduce((a, b) => v128.or(a, b))) : null;
  }
  return readTap(view, level, addresses, outside);
}

function readTap(view: View, level: Level, addresses: V128, outside: V128 | null): Tap {
  const { fn } = view;
  const mark = view.traits.marked ? loadMarks(fn, marksOfElements(view, level, addresses), 1) : null;
  const words = loadElements(fn, view.elementBytes, addresses);
  return { words, outside, mark: mark && outside ? fn.let(v128.andnot(mark, outside)) : mark };
}

/** Where no tap is off the texture, each row's two texels are neighbours in memory, and one load gets both. */
function interiorWords(lookup: Lookup, level: Level, first: readonly V128[]): V128[][] {
  const { fn, elementBytes } = lookup.view;
  const corner = addressOf(lookup, level, first, lookup.face?.index);
  const layers = first.length === 3 ? [corner, fn.let(i32x4.add(corner, level.layerBytes))] : [corner];
  const rows = layers.flatMap((layer) => {
    const top = splitLanes(fn, layer);
    if (first.length === 1) return [top];
    const step = level.uniformRowBytes && fn.let(level.uniformRowBytes);
    return [top, step ? top.map((at) => fn.let(i32.add(at, step))) : splitLanes(fn, i32x4.add(layer, level.rowBytes))];
  });
  return rows.flatMap((row) => {
    if (elementBytes > 4) return [0, elementBytes].map((offset) => loadElements(fn, elementBytes, row, offset));
    const pair = loadElements(fn, 2 * elementBytes, row);
    const bits = 8 * elementBytes;
    return elementBytes === 4
      ? [[pair[0]], [pair[1]]]
      : [[v128.and(pair[0], 2 ** bits - 1)], [i32x4.shr_u(pair[0], bits)]];
  });
}

export function pointFootprint(lookup: Lookup, level: Level): Footprint {
  const axes = axesOf(lookup, level);
  const inside = axes.map((axis) => nearestInside(lookup.view.fn, axis));
  if (inside.every((index) => index !== null)) {
    const addresses = addressOf(lookup, level, inside, lookup.face?.index);
    return { taps: [readTap(lookup.view, level, addresses, null)], fractions: [] };
  }
  const indices = axes.map((axis) => nearestTexel(lookup.view.fn, axis));
  return { taps: [tapAt(lookup, level, axes, indices, false)], fractions: [] };
}

/** Whether two neighbours in memory, with the right weights, can stand for the two texels around any position. */
function hasNoEdge({ mode, offset }: Axis, { view }: Lookup, blendsExactly: boolean): boolean {
  return mode === 'clamp' ? blendsExactly : mode === 'wrap' && !offset && (view.traits.seamed ?? false);
}

/** The first of those neighbours, and the weight of the second, which at a clamped edge is all or nothing. */
function neighboursAt(fn: FunctionBuilder, axis: Axis, position: V128): { first: V128; fraction: V128 } {
  if (axis.mode === 'wrap') {
    // Only -1 is out of range, and unsigned it is the greatest.
    const first = i32x4.min_u(i32x4.shr_s(position, FRACTION_BITS), axis.last);
    return { first: fn.let(first), fraction: fn.let(v128.and(position, FIXED_ONE - 1)) };
  }
  const inside = fn.let(i32x4.min_s(i32x4.max_s(position, 0), i32x4.shl(axis.last, FRACTION_BITS)));
  const first = fn.let(i32x4.min_s(i32x4.shr_u(inside, FRACTION_BITS), i32x4.max_s(axis.lastButOne, 0)));
  return { first, fraction: fn.let(i32x4.sub(inside, i32x4.shl(first, FRACTION_BITS))) };
}

/**
 * Lanes that are not in `linear` put all weight on the nearest texel. `blendsExactly` promises that a tap with no weight
 * has no effect, and that one with all of it comes out unchanged.
 */
export function linearFootprint(lookup: Lookup, level: Level, linear: V128 | null, blendsExactly = false): Footprint {
  const { fn, traits } = lookup.view;
  const axes = axesOf(lookup, level);
  const positions = axes.map((axis) => {
    const position = fixedPosition(axis);
    if (!linear) return fn.let(position);
    const nearest = nearestTexel(fn, axis);
    const texel = lookup.face ? applyMode(fn, axis, nearest) : nearest;
    return fn.let(v128.bitselect(position, i32x4.shl(texel, FRACTION_BITS), linear));
  });
  const isPlain = axes.length === 2 && !lookup.face && !traits.marked;
  if (isPlain && axes.every((axis) => hasNoEdge(axis, lookup, blendsExactly))) {
    const pairs = axes.map((axis, i) => neighboursAt(fn, axis, positions[i]));
    const rows = interiorWords(
      lookup,
      level,
      pairs.map(({ first }) => first),
    );
    return {
      taps: rows.map((words) => ({ words, outside: null, mark: null })),
      fractions: pairs.map(({ fraction }) => fraction),
    };
  }
  const first = positions.map((position) => fn.let(i32x4.shr_s(position, FRACTION_BITS)));
  const fractions = positions.map((position) => fn.let(v128.and(position, FIXED_ONE - 1)));
  const anywhere = (): Tap[] => {
    const second = first.map((index) => fn.let(i32x4.add(index, 1)));
    return Array.from({ length: 2 ** axes.length }, (_, tap) => {
      const indices = axes.map((_, i) => (tap & (1 << i) ? second[i] : first[i]));
      return tapAt(lookup, level, axes, indices, true);
    });
  };
  if (traits.marked) return { taps: anywhere(), fractions };

  const hasOutside = lookup.face !== null || axes.some(({ mode }) => mode === 'border');
  const taps = Array.from({ length: 2 ** axes.length }, () => ({
    words: Array.from({ length: Math.ceil(lookup.view.elementBytes / 4) }, () => fn.local('v128')),
    outside: hasOutside ? fn.local('v128') : null,
    mark: null,
  }));
  const assign = (tap: number, words: readonly V128[], outside: V128 | null): void => {
    taps[tap].words.forEach((local, i) => fn.set(local, words[i]));
    if (hasOutside) fn.set(taps[tap].outside as Local<'v128'>, outside ?? i32x4.const(0));
  };
  // An index is at most size - 2 exactly if neither it nor what is left to that has the sign bit.
  const signs = axes.map(({ lastButOne }, i) => v128.or(first[i], i32x4.sub(lastButOne, first[i])));
  fn.if(
    i32.eqz(i32x4.bitmask(signs.reduce((a, b) => v128.or(a, b)))),
    () => interiorWords(lookup, level, first).forEach((words, tap) => assign(tap, words, null)),
    () => anywhere().forEach(({ words, outside }, tap) => assign(tap, words, outside)),
  );
  return { taps, fractions };
}
