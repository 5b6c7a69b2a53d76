// How a shader's outputs become a vertex in memory.
import type { Outputs } from '../../shader/host.js';
import { LANES, transpose } from '../../wasm/lanes.js';
import { i32, v128, type FunctionBuilder, type I32, type V128 } from '../../wasm/index.js';
import type { Slot, VertexLayout } from '../keys.js';
import { DRAW, VERTEX } from '../records.js';
import { ZERO, marksIn, raiseMark, worst, type Marks } from './common.js';

/** Where a vertex keeps an output. */
export function slotOffset(layout: VertexLayout, slot: Slot): number {
  return VERTEX.size + layout.slots.indexOf(slot) * 4;
}

function marksOf(outputs: Outputs, slots: readonly (Slot | null)[]): Marks {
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
  const words = [...header, ...values, ...(layout.markOffset === null ? [] : [marksOf(outputs, layout.slots) ?? ZERO])];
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
