// Access to single texels and typed elements, by integer address. The arena's first page reads as zeros, so the
// address of whatever is out of range becomes 0.
import { formatInfo } from '../../formats/table.js';
import { f32x4, i32x4, v128, type FunctionBuilder, type V128 } from '../wasm/index.js';
import { loadElements, storeElements } from '../wasm/lanes.js';
import { packTexels, unpackTexels } from '../wasm/texels.js';
import { loadMarks, storeMarks, type Marks } from './marks.js';
import { markAddresses, type Level, type View } from './view.js';

export interface Texels {
  readonly components: readonly V128[];
  readonly mark: Marks;
}

/** Where four elements and their marks lie. */
export interface Cells {
  readonly addresses: V128;
  readonly valid: V128;
  readonly marks: V128 | null;
  readonly marksEach: number;
}

const SWIZZLE_ZERO = 4;

/** A running result, which control flow can update. */
export function accumulator(fn: FunctionBuilder, first: Texels): Texels & { set(next: Texels): void } {
  const components = first.components.map((value) => fn.let(value));
  const mark = first.mark && fn.let(first.mark);
  const set = (next: Texels): void => {
    components.forEach((local, i) => fn.set(local, next.components[i]));
    if (mark && next.mark) fn.set(mark, next.mark);
  };
  return { components, mark, set };
}

/** From integer x, y and z, as many as there are. */
export function offsetOf(view: View, level: Level, position: readonly V128[]): V128 {
  const { elementBytes } = view;
  const [x, ...rest] = position;
  const first = elementBytes === 12 ? i32x4.mul(x, 12) : i32x4.shl(x, Math.log2(elementBytes));
  return rest.reduce((sum, at, i) => i32x4.add(sum, i32x4.mul(at, i === 0 ? level.rowBytes : level.layerBytes)), first);
}

export function marksOfElements(view: View, level: Level, addresses: V128): V128 {
  return markAddresses(addresses, level.markBias, view.layout.buffer ? 1 : view.elementBytes);
}

/** `address` holds the coordinates, and then the slice of an array. */
export function locate(view: View, address: readonly V128[], mip?: V128, sample?: V128): Cells {
  const { fn, layout } = view;
  const mipExists = mip && fn.let(i32x4.lt_u(mip, view.lanes('mips')));
  const level = mip && mipExists ? view.levels(v128.and(mip, mipExists)) : view.firstLevel;
  const position = address.slice(0, layout.axes);
  if (layout.multisampled && sample) position.push(sample);
  const tests = position.map((at, i) => i32x4.lt_u(at, [level.width, level.height, level.layers][i]));
  if (mipExists) tests.push(mipExists);
  let start = level.address;
  if (layout.array) {
    tests.push(i32x4.lt_u(address[layout.axes], view.lanes('slices')));
    start = i32x4.add(start, i32x4.mul(address[layout.axes], level.sliceBytes));
  }
  const valid = fn.let(tests.reduce((a, b) => v128.and(a, b)));
  const addresses = fn.let(v128.and(i32x4.add(start, offsetOf(view, level, position)), valid));
  const marks = view.traits.marked ? fn.let(v128.and(marksOfElements(view, level, addresses), valid)) : null;
  return { addresses, valid, marks, marksEach: layout.buffer ? view.elementBytes : 1 };
}

/** The component of the format that the shader sees as `component`, or the constant that it sees there. */
export function sourceOf(view: View, component: number): number | V128 {
  const { traits } = view;
  const selected = (traits.swizzle >>> (3 * component)) & 7;
  const one = formatInfo(traits.format).numeric === 'float' ? f32x4.const(1) : i32x4.const(1);
  if (selected >= SWIZZLE_ZERO) return selected === SWIZZLE_ZERO ? i32x4.const(0) : one;
  const source = selected === 3 ? 3 : selected - traits.component;
  if (view.has(source)) return source;
  return selected === 3 ? one : i32x4.const(0);
}

export function swizzled(view: View, componentOf: (source: number) => V128): V128[] {
  return [0, 1, 2, 3].map((component) => {
    const source = sourceOf(view, component);
    return typeof source === 'number' ? componentOf(source) : source;
  });
}

export function loadTexels(view: View, cells: Cells): Texels {
  const { fn } = view;
  const components = unpackTexels(fn, view.traits.format, loadElements(fn, view.elementBytes, cells.addresses));
  const mark = cells.marks && loadMarks(fn, cells.marks, cells.marksEach);
  return { components: swizzled(view, (source) => components[source]), mark };
}

export function storeTexels(view: View, cells: Cells, { components, mark }: Texels, mask: V128): void {
  const { fn } = view;
  const written = fn.let(v128.and(mask, cells.valid));
  storeElements(fn, view.elementBytes, cells.addresses, packTexels(fn, view.traits.format, components), written);
  if (cells.marks) storeMarks(fn, cells.marks, cells.marksEach, mark, written);
}

/** Width, height, depth, slices, mips and samples. The first four are 0 for a mip that does not exist. */
export function sizeOf(view: View, mip: V128): V128[] {
  const exists = view.fn.let(i32x4.lt_u(mip, view.lanes('mips')));
  const { width, height, layers } = view.levels(v128.and(mip, exists));
  const sizes = [width, height, layers, view.lanes('slices')].map((size) => v128.and(size, exists));
  return [...sizes, view.lanes('mips'), view.lanes('samples')];
}
