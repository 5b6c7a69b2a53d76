// Runs groups of a mesh shader, and turns what each stored into vertices and primitives.
import { SystemValue, type MeshLayout, type RecordSpace } from '../../../shader/interface.js';
import { groupLayout, prepareGroup } from '../../compute/group.js';
import type { KernelBody } from '../../gpu.js';
import type { Variant } from '../../shader/bind.js';
import type { Lanes, Outputs } from '../../shader/host.js';
import { i32, i32x4, memory, select, v128, type FunctionBuilder, type I32, type Local } from '../../wasm/index.js';
import { LANES } from '../../wasm/lanes.js';
import { PER_PRIMITIVE, type IoSlot, type VertexLayout } from '../keys.js';
import { outputsWith, recordWords } from '../linkage.js';
import { CHUNK, COUNTS, DRAW, PRIMITIVE, SCRATCH, blockField } from '../records.js';
import { element, endPrimitives, lanesBelow, marksIn, raiseMark, worst, type Marks } from './common.js';
import { countsAt, forEachGroup } from './groups.js';
import { RecordLists, constantIndex, recordLayout, type RecordLayout } from './record-lists.js';
import { drawInput } from './stage.js';
import { slotOffset, storeVertices, type OutputKey } from './vertex-output.js';

function outputLists({ shader, tracking }: Variant): RecordLayout {
  const { corners, maxVertices, maxPrimitives, primitiveOutputs } = shader.declarations.mesh!;
  const sizes = {
    vertices: { count: maxVertices, words: recordWords(shader.declarations.outputs) },
    primitives: { count: maxPrimitives, words: recordWords(primitiveOutputs) },
    indices: { count: maxPrimitives, words: corners },
  };
  return recordLayout(COUNTS.size, sizes, tracking);
}

export function meshScratchBytes(variant: Variant): number {
  return groupLayout(variant).bytes + outputLists(variant).bytes;
}

function primitiveSlots({ slots }: VertexLayout): IoSlot[] {
  return slots.filter((slot) => slot >= PER_PRIMITIVE);
}

/** A primitive with outputs of its own keeps them in its own copy of its leading vertex. */
export function verticesPerGroup({ maxVertices, maxPrimitives }: MeshLayout, layout: VertexLayout): number {
  return Math.ceil(Math.max(maxVertices, 1) / 4) * 4 + (primitiveSlots(layout).length > 0 ? maxPrimitives : 0);
}

/** Appends a group's outputs to those of its chunk. */
class MeshOutput {
  readonly primitives: Local<'i32'>;
  private readonly vertices: Local<'i32'>;
  private readonly mesh: MeshLayout;

  constructor(
    private readonly fn: FunctionBuilder,
    private readonly key: OutputKey,
    private readonly variant: Variant,
    private readonly draw: I32,
    private readonly stored: I32,
    chunk: I32,
  ) {
    this.mesh = variant.shader.declarations.mesh!;
    this.primitives = fn.let(i32.load(chunk, CHUNK.inputs));
    this.vertices = fn.let(i32.load(chunk, CHUNK.inputVertices));
  }

  append(): void {
    const { fn, mesh, vertices } = this;
    const [vertexCount, primitiveCount] = [mesh.maxVertices, mesh.maxPrimitives].map((most, i) => {
      const count = i32.load(this.stored, 4 * i);
      fn.if(i32.gt_u(count, most), () => this.noteBrokenLimit());
      return fn.let(select(i32.lt_u(count, most), count, i32.const(most)));
    });
    const first = fn.let(vertices);
    fn.for(0, vertexCount, 4, (vertex) => this.appendVertices(vertex, vertexCount));
    fn.for(0, primitiveCount, 1, (primitive) => this.appendPrimitive(primitive, first, vertexCount));
  }

  private appendVertices(first: I32, count: I32): void {
    const { fn, key } = this;
    const lists = new RecordLists(fn, outputLists(this.variant), this.stored);
    const record = { lanes: fn.let(i32x4.add(i32x4.splat(first), i32x4.of(...LANES))), constant: null };
    const outputs: Outputs = {
      register(register, component) {
        const { value, mark } = lists.load({
          space: 'vertices',
          record,
          word: constantIndex(4 * register + component),
        });
        return { value, loose: value, mark };
      },
      special: () => null,
    };
    storeVertices(fn, key, outputs, this.draw, lanesBelow(fn, first, count), this.vertices);
    fn.increment(this.vertices, 4 * key.layout.bytes);
  }

  private noteBrokenLimit(): void {
    raiseMark(this.fn, this.draw, DRAW.taint, v128.load32_splat(this.draw, DRAW.brokenLimit));
  }

  private appendPrimitive(number: I32, firstVertex: I32, vertexCount: I32): void {
    const { fn, primitives } = this;
    const { layout } = this.key;
    const output = (slot: IoSlot): Lanes => this.wordOf('primitives', number, slot - PER_PRIMITIVE);
    const taint = (marks: Marks): void => raiseMark(fn, this.draw, DRAW.taint, marks);
    const scalar = ({ value }: Lanes): I32 => i32x4.extract_lane(value, 0);
    fn.block((skip) => {
      for (const slot of outputsWith(this.variant.shader, 0, SystemValue.cullPrimitive)) {
        taint(output(slot).mark);
        fn.brIf(skip, scalar(output(slot)));
      }
      const indices = Array.from({ length: this.mesh.corners }, (_, corner) => this.wordOf('indices', number, corner));
      const places = [layout.layer, layout.viewport].filter((slot) => slot !== null && slot >= PER_PRIMITIVE);
      taint(worst(...[...indices, ...places.map((slot) => output(slot!))].map(({ mark }) => mark)));
      const corners = indices.map((index) => {
        fn.if(i32.ge_u(scalar(index), vertexCount), () => {
          this.noteBrokenLimit();
          fn.br(skip);
        });
        return fn.let(element(firstVertex, scalar(index), layout.bytes));
      });
      if (primitiveSlots(layout).length > 0) fn.set(corners[0], this.copyWithOutputs(corners[0], output));
      fn.emit(i32.store(primitives, number, PRIMITIVE.id));
      corners.forEach((vertex, corner) => fn.emit(i32.store(primitives, vertex, PRIMITIVE.vertices + 4 * corner)));
      fn.increment(primitives, PRIMITIVE.size);
    });
  }

  private copyWithOutputs(vertex: I32, output: (slot: IoSlot) => Lanes): I32 {
    const { fn } = this;
    const { layout } = this.key;
    const copy = fn.let(this.vertices);
    fn.increment(this.vertices, layout.bytes);
    for (let offset = 0; offset < layout.bytes; offset += 16)
      fn.emit(v128.store(copy, v128.load(vertex, offset), offset));
    const slots = primitiveSlots(layout);
    for (const slot of slots) fn.emit(v128.store32_lane(copy, output(slot).value, 0, slotOffset(layout, slot)));
    if (layout.markOffset === null) return copy;
    const mark = worst(v128.load32_splat(copy, layout.markOffset), ...slots.map((slot) => output(slot).mark))!;
    fn.emit(v128.store32_lane(copy, mark, 0, layout.markOffset));
    return copy;
  }

  private wordOf(space: RecordSpace, record: I32, word: number): Lanes {
    const lists = outputLists(this.variant);
    const base = element(this.stored, record, 4 * lists.lists[space]!.words);
    return new RecordLists(this.fn, lists, base).load({ space, record: constantIndex(0), word: constantIndex(word) });
  }
}

export function meshKernel(key: OutputKey, variant: Variant): KernelBody {
  const lists = outputLists(variant);
  return (fn, chunk, _unused, scratch) => {
    const draw = fn.let(i32.load(chunk, CHUNK.draw));
    const own = fn.let(i32.load(scratch, SCRATCH.shader));
    const stored = fn.let(i32.add(own, groupLayout(variant).bytes));
    const payload = fn.let(i32.add(i32.load(chunk, CHUNK.own), COUNTS.size));
    const runGroup = prepareGroup(fn, variant, { block: fn.let(i32.load(draw, blockField('mesh'))), own, payload });
    const output = new MeshOutput(fn, key, variant, draw, stored, chunk);
    forEachGroup(fn, chunk, (groupId) => {
      fn.emit(memory.fill(stored, 0, lists.bytes));
      runGroup(groupId, {
        viewId: drawInput(draw, 'view-id').value,
        store: new RecordLists(fn, lists, stored).store,
        setCounts: countsAt(fn, draw, stored),
        afterQuad: ({ mark }, mask) => raiseMark(fn, draw, DRAW.taint, marksIn(mark, mask)),
      });
      output.append();
    });
    endPrimitives(fn, chunk, output.primitives, CHUNK.inputs);
  };
}
