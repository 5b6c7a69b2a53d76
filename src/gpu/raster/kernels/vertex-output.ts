// How a shader's outputs become a vertex in memory.
import type { Outputs } from '../../shader/host.js';
import { LANES, transpose } from '../../wasm/lanes.js';
import { f32x4, i32, i32x4, v128, type FunctionBuilder, type I32, type V128 } from '../../wasm/index.js';
import type { IoSlot, VertexLayout } from '../keys.js';
import { DRAW, UNPROJECTED, VERTEX } from '../records.js';
import { ZERO, marksIn, raiseMark, worst, type Marks } from './common.js';
import { project } from './projection.js';

export interface OutputKey {
  readonly layout: VertexLayout;
  readonly depthClip: boolean;
}

/** Where a vertex keeps an output. */
export function slotOffset(layout: VertexLayout, slot: IoSlot): number {
  return VERTEX.size + layout.slots.indexOf(slot) * 4;
}

function marksOf(outputs: Outputs, slots: readonly (IoSlot | null)[]): Marks {
  return worst(...slots.map((slot) => (slot === null ? null : outputs.register(slot >> 2, slot & 3).mark)));
}

export function positionOf(fn: FunctionBuilder, { position }: VertexLayout, outputs: Outputs): V128[] {
  return LANES.map((component) => fn.let(position === null ? ZERO : outputs.register(position, component).loose));
}

/** Notes the marks of the outputs that decide where a primitive lands. */
export function raisePlacementMarks(
  fn: FunctionBuilder,
  layout: VertexLayout,
  outputs: Outputs,
  draw: I32,
  mask: V128,
): void {
  const { position, clipDistances, cullDistances, layer, viewport } = layout;
  if (position === null) return;
  const slots = [
    ...LANES.map((component) => position * 4 + component),
    ...clipDistances,
    ...cullDistances,
    layer,
    viewport,
  ];
  raiseMark(fn, draw, DRAW.taint, marksIn(marksOf(outputs, slots), mask));
}

/**
 * Prepares four vertices, and gives an emitter that stores one lane's at an address. `header` is the eight words of
 * VERTEX, of which the position may be left out.
 */
export function vertexWriter(
  fn: FunctionBuilder,
  layout: VertexLayout,
  outputs: Outputs,
  header: readonly V128[],
): (lane: number, address: I32) => void {
  const values = layout.slots.map(
    (slot) => outputs.register(slot >> 2, slot & 3)[layout.loose.includes(slot) ? 'loose' : 'value'],
  );
  const marked =
    layout.markOffset === null ? [] : layout.marksEachWord ? layout.slots.map((slot) => [slot]) : [layout.slots];
  const words = [...header, ...values, ...marked.map((slots) => marksOf(outputs, slots) ?? ZERO)];
  const start = VERTEX.size - header.length * 4;
  const groups = Array.from({ length: Math.ceil(words.length / 4) }, (_, group) =>
    transpose(
      fn,
      LANES.map((i) => words[group * 4 + i] ?? ZERO),
    ),
  );
  return (lane, address) => {
    const vertex = fn.let(i32.add(address, start));
    groups.forEach((group, i) => fn.emit(v128.store(vertex, group[lane], i * 16)));
  };
}

function headerOf(fn: FunctionBuilder, { layout, depthClip }: OutputKey, position: readonly V128[], draw: I32): V128[] {
  if (layout.position === null) return [];
  const [, , z, w] = position;
  const { screen, inside } = project(fn, position, fn.let(i32.load(draw, DRAW.viewports)));
  const inDepth = depthClip ? v128.and(f32x4.ge(z, 0), f32x4.le(z, w)) : f32x4.eq(z, z);
  // With several viewports, the primitive decides which one a vertex is projected into.
  const x =
    layout.viewport === null
      ? v128.bitselect(screen[0], UNPROJECTED, v128.and(inside, inDepth))
      : i32x4.const(UNPROJECTED);
  return [...position, x, ...screen.slice(1)];
}

/** Projects four vertices of a front end's last shader, and stores them one after another. */
export function storeVertices(
  fn: FunctionBuilder,
  key: OutputKey,
  outputs: Outputs,
  draw: I32,
  mask: V128,
  address: I32,
): void {
  const { layout } = key;
  raisePlacementMarks(fn, layout, outputs, draw, mask);
  const write = vertexWriter(fn, layout, outputs, headerOf(fn, key, positionOf(fn, layout, outputs), draw));
  const out = fn.let(address);
  for (const lane of LANES) write(lane, i32.add(out, lane * layout.bytes));
}
