// Counts the fragments that draws give at each pixel, in a target of its own.
import { Format } from '../../formats/table.js';
import * as d3d from '../../generated/enums.js';
import { remembering } from '../../io/remembering.js';
import { accessesOf } from '../../ops/accesses.js';
import { IDENTITY_SWIZZLE, type Stage, type TextureView } from '../../ops/bindings.js';
import { wholeBox, wholeResource } from '../../ops/geometry.js';
import type { Mark } from '../../ops/mark.js';
import type { DrawOp, DrawState } from '../../ops/op.js';
import type { BlendState } from '../../ops/pipeline.js';
import type { Resource } from '../../ops/resource.js';
import { float32BitsOf } from '../../formats/floats.js';
import type { Block, Program, Statement } from '../../shader/ir/program.js';
import { EMPTY_SHADER, type Shader } from '../../shader/shader.js';
import type { Gpu } from '../gpu.js';
import { framebufferOf } from '../raster/attachments.js';
import { draw } from '../raster/draw.js';
import { firstAttachment } from '../raster/plan.js';
import { adoptPlan, planOf } from '../shader/plan.js';
import { Writer } from '../shader/watch/writer.js';
import { undoing } from '../undoing.js';

export interface Counts {
  /** For each pixel, the most fragments of any of its samples. */
  readonly counts: Float32Array;
  /** Null where all are defined. */
  readonly marks: readonly Mark[] | null;
}

const [ONE, ADD] = [d3d.D3D12_BLEND_ONE, d3d.D3D12_BLEND_OP_ADD];
const SUM = {
  blend: true,
  source: ONE,
  destination: ONE,
  op: ADD,
  sourceAlpha: ONE,
  destinationAlpha: ONE,
  opAlpha: ADD,
};
const ADDING: BlendState = { alphaToCoverage: false, targets: Array(8).fill({ ...SUM, logicOp: null, writeMask: 1 }) };
const RED = { register: 0, mask: 1, systemValue: 0, stream: 0 };
const NO_PROGRAM: Program = {
  body: [{ op: 'output', stream: null, slots: [], args: [], results: [], place: 0 }],
  arrays: [],
  tables: [],
  sharedBytes: 0,
  squareQuads: false,
  halfPrecision: false,
};
const NO_SHADER: Shader = { ...EMPTY_SHADER, hash: 'none', stage: 'pixel', bindingsKnown: true };

/** It discards and writes depth as the original does, and its only colour is 1. */
const countingTwin = remembering((original: Shader): Shader => {
  const program = original === NO_SHADER ? NO_PROGRAM : planOf(original).program;
  const w = new Writer(program);
  const rewrite = (block: Block): Statement[] =>
    w.collect(() => {
      for (const statement of block) {
        if (statement.op === 'output') {
          const kept = statement.slots.flatMap((slot, i) => (/^\d/.test(slot) ? [] : [i]));
          const args = [w.constant(float32BitsOf(1)), ...kept.map((i) => statement.args[i])];
          w.keep({ ...statement, slots: ['0.0', ...kept.map((i) => statement.slots[i])], args });
        } else if ('bodies' in statement) {
          w.keep({ ...statement, bodies: statement.bodies.map(rewrite) } as unknown as Statement);
        } else w.keep(statement);
      }
    });
  const twin = {
    ...original,
    hash: `${original.hash} counting`,
    declarations: { ...original.declarations, outputs: [RED] },
  };
  adoptPlan(twin, { ...program, body: rewrite(program.body) }, null);
  return twin;
});

export class Tally {
  readonly width: number;
  readonly height: number;
  readonly layers: number;
  private readonly view: TextureView;

  /** As large as the targets of `state`. Throws UnsupportedError. */
  constructor(
    private readonly gpu: Gpu,
    state: DrawState,
  ) {
    const { width, height, layers } = framebufferOf(state);
    const like = firstAttachment(state)!.resource;
    const format = Format.R32_FLOAT;
    const shape = { dimension: '2d', width, height, depth: 1, arraySize: layers, mipLevels: 1 } as const;
    const resource: Resource = { ...like, ...shape, format, initial: 'zero', placement: undefined };
    const dimension = like.samples > 1 ? '2d-ms-array' : '2d-array';
    this.view = {
      kind: 'texture',
      dimension,
      format,
      swizzle: IDENTITY_SWIZZLE,
      minLod: 0,
      ...wholeResource(resource)[0],
    };
    [this.width, this.height, this.layers] = [width, height, layers];
  }

  /** All other memory is left as it was. Throws UnsupportedError. */
  add(op: DrawOp, changes: Partial<DrawState> = {}): void {
    const { gpu } = this;
    const state = { ...op.state, ...changes, targets: [], counters: [] };
    const original: Stage = state.stages.pixel ?? { shader: NO_SHADER, descriptors: [] };
    const stages = { ...state.stages, pixel: { ...original, shader: countingTwin(original.shader) } };
    undoing(gpu, accessesOf({ ...op, state }), () =>
      draw(gpu, { ...op, state: { ...state, stages, targets: [this.view], blend: ADDING } }),
    );
  }

  release(): void {
    this.gpu.memory.release(this.view.resource);
  }

  read(layer: number): Counts {
    const slice = { ...this.view, slice: layer };
    const { bytes, marks } = this.gpu.memory.read(slice, wholeBox(slice));
    const samples = new Float32Array(Uint8Array.from(bytes).buffer);
    if (!marks && samples.length === this.width * this.height) return { counts: samples, marks: null };
    const counts = new Float32Array(this.width * this.height);
    const worst = marks && new Array<Mark>(counts.length).fill(0);
    samples.forEach((count, i) => {
      const pixel = i % counts.length;
      counts[pixel] = Math.max(counts[pixel], count);
      if (worst) worst[pixel] = Math.max(worst[pixel], marks[i]);
    });
    return { counts, marks: worst };
  }
}
