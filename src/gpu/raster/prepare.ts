// Maps all that a draw uses, and finds its code.
import type { DrawOp } from '../../ops/op.js';
import type { Rect } from '../../ops/pipeline.js';
import type { Gpu } from '../gpu.js';
import { bindStage, type BoundStage } from '../shader/bind.js';
import { framebufferOf, mapAttachments, type Attachment, type Framebuffer } from './attachments.js';
import { mapIndices, mapVertexInput, type Fetch, type Indices } from './input-buffers.js';
import { PipelineCache, type Pipeline } from './pipeline.js';
import type { Plan } from './plan.js';

export interface PreparedDraw {
  readonly op: DrawOp;
  readonly plan: Plan;
  readonly pipeline: Pipeline;
  readonly indices: Indices;
  readonly fetches: readonly Fetch[];
  /** The vertex, geometry and pixel stages. */
  readonly stages: readonly (BoundStage | null)[];
  readonly attachments: readonly Attachment[];
  readonly framebuffer: Framebuffer;
  readonly probe: Probe | null;
}

export interface Probe {
  /** Of its PROBE record. */
  readonly address: number;
  /** Nothing outside this is drawn. */
  readonly pixel: Rect;
}

export function prepareDraw(gpu: Gpu, op: DrawOp, probe: Probe | null): PreparedDraw {
  const { memory } = gpu;
  const { state } = op;
  const cache = gpu.unit(PipelineCache);
  const entry = cache.planOf(state);
  const { plan } = entry;
  const framebuffer = framebufferOf(state);

  const indices = mapIndices(memory, op);
  const fetches = plan.inputs.map((input) => mapVertexInput(memory, op, indices, input));
  const inputMarks = fetches.some(({ marks }) => marks !== 0);
  const vertex = bindStage(gpu, state.vertex, { tracking: inputMarks });
  const geometry = state.geometry && bindStage(gpu, state.geometry, { tracking: vertex.variant.tracking });
  const { tracking } = (geometry ?? vertex).variant;
  const pixel = state.pixel && plan.stream !== null ? bindStage(gpu, state.pixel, { tracking }) : null;
  const attachments = mapAttachments(gpu, plan, state, pixel?.variant.tracking ?? false);

  const pipeline = cache.pipelineOf(entry, op, {
    vertex: vertex.variant,
    geometry: geometry?.variant ?? null,
    pixel: pixel?.variant ?? null,
    inputMarks,
    attachmentMarks: attachments.reduce((bits, { index, mapping }) => (mapping.marks ? bits | (1 << index) : bits), 0),
    probes: probe !== null,
  });
  return { op, plan, pipeline, indices, fetches, stages: [vertex, geometry, pixel], attachments, framebuffer, probe };
}
