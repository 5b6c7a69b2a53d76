// Turns the accesses that a followed shader tells of into the elements that it touched.
import { planesOf } from '../../../formats/planes.js';
import { formatInfo } from '../../../formats/table.js';
import type { AccessSite } from '../../../gpu/shader/watch/sites.js';
import type { BufferView, Descriptor, Stage, TextureView } from '../../../ops/bindings.js';
import { descriptorAt } from '../../../ops/descriptor-table.js';
import { extentOf } from '../../../ops/geometry.js';
import { ROW_BYTES, type ShaderBinding } from '../../../shader/interface.js';
import { operandsOf } from '../../../shader/ir/signatures.js';
import { SHAPES } from '../../../shader/shapes.js';
import { elementAt, FootprintBuilder } from '../footprint.js';
import type { AccessKind, Touch } from '../touches.js';

/** An operand of the access, in the invocation in hand. */
type Operand = (nth: number) => number;
type RunVisitor = (start: number, end: number) => void;

interface Touched {
  readonly binding: number;
  readonly element: number;
  readonly descriptor: Descriptor;
  readonly builders: { [kind in AccessKind]?: FootprintBuilder };
  /** Which texels a sampler takes is not followed. */
  sampled: boolean;
}

/** A store has a handle and three words of address before its values. */
const STORE_OPERANDS = 4;

function visitBytes(
  visit: RunVisitor,
  view: BufferView,
  { statement, wanted }: AccessSite,
  { shape, stride }: ShaderBinding,
  operand: Operand,
): void {
  const base = (view.resource.placement?.offset ?? 0) + view.offset;
  const add = (start: number, bytes: number): void =>
    void (start + bytes <= view.size && visit(base + start, base + start + bytes));
  if (statement.op === 'load-row') return wanted.forEach((word) => add(ROW_BYTES * operand(1) + 4 * word, 4));
  if (shape === 'buffer' || !('bytes' in statement)) {
    const bytes = view.format ? formatInfo(view.format).bytes : 4;
    return add(operand(1) * bytes, bytes);
  }
  const { bytes } = statement;
  const start = operand(1) * stride + operand(2) - (operand(2) % Math.min(bytes, 4));
  if (statement.op === 'load-words') for (const word of wanted) add(start + bytes * word, bytes);
  else if (statement.op === 'atomic') add(start, bytes);
  else for (let word = 0; word < statement.args.length - STORE_OPERANDS; word++) add(start + bytes * word, bytes);
}

function visitTexel(
  visit: RunVisitor,
  view: TextureView,
  { statement }: AccessSite,
  { shape }: ShaderBinding,
  operand: Operand,
): void {
  const { axes, array, multisampled } = SHAPES[shape ?? view.dimension];
  const [mip, slice] = [statement.op === 'load-texel' ? operand(5) : 0, array ? operand(1 + axes) : 0];
  if (mip >= view.mipCount || slice >= view.sliceCount) return;
  const { resource, plane, box } = view;
  const block = formatInfo(view.format).kind === 'compressed' ? planesOf(resource.format)[plane].blockWidth : 1;
  const [x, y] = [Math.floor(operand(1) / block), axes > 1 ? Math.floor(operand(2) / block) : 0];
  const z = axes > 2 ? operand(3) + (box?.front ?? 0) : multisampled && statement.op !== 'atomic' ? operand(4) : 0;
  const { width, height, layers } = extentOf(resource, plane, view.mip + mip);
  if (x >= width || y >= height || z >= (box?.back ?? layers)) return;
  const element = elementAt({ resource, plane, mip: view.mip + mip, slice: view.slice + slice }, x, y, z);
  visit(element, element + 1);
}

/** Visits each word or texel that an access reaches, as a run of the resource that holds the bytes. */
export function forEachRun(
  view: TextureView | BufferView,
  site: AccessSite,
  binding: ShaderBinding,
  operand: Operand,
  visit: RunVisitor,
): void {
  if (['sample', 'size', 'count'].includes(site.statement.op)) return;
  if (view.kind === 'buffer') visitBytes(visit, view, site, binding, operand);
  else visitTexel(visit, view, site, binding, operand);
}

/** Null if it is no store. A typed store drops the components that the format of its view lacks. */
export function storedWords(
  { statement }: AccessSite,
  operand: Operand,
  view?: TextureView | BufferView,
): number[] | null {
  const operands = statement.args.map((_, i) => i);
  if (statement.op === 'store-words') return operandsOf(statement, operands).words.map(operand);
  if (statement.op !== 'store-texel') return null;
  const channels = view?.format ? formatInfo(view.format).channels.length : 4;
  return operandsOf(statement, operands).components.slice(0, channels).map(operand);
}

export class StageAccesses {
  private readonly touched: Map<number, Touched>[];

  constructor(private readonly stage: Stage) {
    this.touched = stage.shader.bindings.map(() => new Map());
  }

  add(site: AccessSite, operand: Operand): void {
    const { op } = site.statement;
    const touched = this.touch(site.bindings[0], operand(0));
    if (op === 'sample') {
      touched.sampled = true;
      this.touch(site.bindings[1], operand(1));
    }
    const view = touched.descriptor;
    if (op === 'sample' || op === 'size' || op === 'count' || !view || !('resource' in view)) return;
    const kind = op === 'atomic' ? 'atomic' : op === 'store-texel' || op === 'store-words' ? 'write' : 'read';
    const builder = (touched.builders[kind] ??= new FootprintBuilder());
    const binding = this.stage.shader.bindings[site.bindings[0]];
    forEachRun(view, site, binding, operand, (start, end) => builder.add(start, end));
  }

  touches(): Touch[] {
    return this.touched.flatMap((elements) =>
      Array.from(elements.values(), ({ builders, sampled, ...touched }): Touch => {
        const footprints = Object.entries(builders).map(([kind, builder]) => [kind, builder.finish()]);
        return {
          ...touched,
          stage: this.stage,
          certainty: 'followed',
          elements: sampled ? null : Object.fromEntries(footprints),
        };
      }),
    );
  }

  private touch(binding: number, element: number): Touched {
    let touched = this.touched[binding].get(element);
    if (touched) return touched;
    const descriptor = descriptorAt(this.stage.descriptors[binding], element);
    this.touched[binding].set(element, (touched = { binding, element, descriptor, builders: {}, sampled: false }));
    return touched;
  }
}
