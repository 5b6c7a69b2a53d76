// Compiles a plan, with the shader variants and the marks of one draw, to kernels.
import type { DrawOp, DrawState } from '../../ops/op.js';
import type { GraphicsStage, Stages } from '../../ops/stages.js';
import { SystemValue } from '../../shader/interface.js';
import type { Shader } from '../../shader/shader.js';
import type { Gpu, KernelBody } from '../gpu.js';
import type { Variant } from '../shader/bind.js';
import type { Kernel } from '../threads/pool.js';
import type { ChunkForm } from './chunks.js';
import type { FrontCode } from './front/front-end.js';
import { classifyKernel } from './kernels/classify.js';
import { clipKernel } from './kernels/clip.js';
import { geometryKernel } from './kernels/geometry.js';
import { pixelKernel, pixelTestKernel } from './kernels/pixels.js';
import { rasterizeKernel } from './kernels/rasterize.js';
import { slotOffset } from './kernels/vertex-output.js';
import type { PixelKey, RasterLayout, IoSlot, VertexLayout } from './keys.js';
import { geometryInputLayout, linksOf, outputLayout, outputsWith } from './linkage.js';
import { ContentIds, Memo, type Part } from './memo.js';
import { isOpaque } from './opaque.js';
import { firstAttachment, hasCenteredSamples, planDraw, type Plan } from './plan.js';
import { DEPTH_ATTACHMENT, NO_KERNEL, STENCIL_ATTACHMENT, TRANSFORMS, primitiveBytes } from './records.js';
import { Stamps } from './stamps.js';

/** What code depends on besides the plan. */
export interface Specialization {
  /** For each of the plan's stages. */
  readonly variants: readonly Variant[];
  readonly inputMarks: boolean;
  /** A bit for each attachment that has marks. */
  readonly attachmentMarks: number;
  readonly probes: boolean;
  /** False keeps even an opaque draw out of the backlog. */
  readonly mayWait: boolean;
}

export interface Pipeline {
  /** Their indices, in the order of the fields of DRAW. */
  readonly kernels: readonly number[];
  /** Its quads join the backlog. */
  readonly opaque: boolean;
  verticesDrawn: number;
  readonly front: FrontCode;
  readonly form: ChunkForm;
  /** The most that a stage needs for each thread. */
  readonly scratchBytes: number;
  /** Of the rasteriser's vertices. */
  readonly layout: VertexLayout;
}

const NO_ATTRIBUTES: VertexLayout = {
  ...{ bytes: 0, slots: [], interpolated: 0, loose: [], clipDistances: [], cullDistances: [] },
  ...{ position: null, layer: null, viewport: null, markOffset: null },
};

function rasterLayout(layout: VertexLayout): RasterLayout {
  const offsetOf = (slot: IoSlot): number => slotOffset(layout, slot);
  return {
    groups: Math.ceil(layout.interpolated / 4),
    clipOffsets: layout.clipDistances.map(offsetOf),
    cullOffsets: layout.cullDistances.map(offsetOf),
    layerOffset: layout.layer === null ? null : offsetOf(layout.layer),
    viewportOffset: layout.viewport === null ? null : offsetOf(layout.viewport),
    markOffset: layout.markOffset,
  };
}

function pixelKey(
  plan: Plan,
  { blend }: DrawState,
  pixel: Variant | null,
  layout: VertexLayout,
  { attachmentMarks, probes }: Specialization,
  stamps: boolean,
): PixelKey {
  const hasMarks = (attachment: number): boolean => (attachmentMarks & (1 << attachment)) !== 0;
  const outputs = probes ? (pixel?.shader.declarations.outputs ?? []) : [];
  return {
    layout,
    ...plan.grid,
    conservative: plan.raster.conservative,
    looseCoverage: plan.raster.lines === 'smooth',
    outputSamples: plan.outputSamples,
    corners: plan.corners,
    shaderGivesPrimitiveId:
      ['geometry', 'mesh'].includes(plan.source.stage) &&
      outputsWith(plan.source, plan.stream, SystemValue.primitiveId).length > 0,
    links: linksOf(plan.source, pixel?.shader ?? null),
    layered: layout.layer !== null || plan.raster.viewsHaveLayers,
    targets: plan.targets.map((target) => ({ ...target, marks: hasMarks(target.index), stamps })),
    depthStencil: plan.depthStencil && {
      ...plan.depthStencil,
      depthMarks: hasMarks(DEPTH_ATTACHMENT),
      stencilMarks: hasMarks(STENCIL_ATTACHMENT),
      stamps,
    },
    alphaToCoverage: blend.alphaToCoverage,
    counts: plan.counts,
    probes,
    probedOutputs: outputs.map(({ register }) => register).filter((register) => register < 8),
  };
}

/** Without what only shading needs, so that many pipelines share the kernel of their tests. */
function testKey(key: PixelKey): PixelKey {
  const layout = key.layout.clipDistances.length > 0 ? key.layout : NO_ATTRIBUTES;
  return { ...key, layout, links: null, targets: [], shaderGivesPrimitiveId: false };
}

function compile(gpu: Gpu, plan: Plan, { state, indexed }: DrawOp, specialization: Specialization): Pipeline {
  const variants: Stages<Variant> = Object.fromEntries(
    plan.stages.map(({ name }, i) => [name, specialization.variants[i]]),
  );
  const { geometry, pixel = null } = variants;
  const kernel = <K, V extends Variant | null>(make: (key: K, variant: V) => KernelBody, key: K, variant?: V): Kernel =>
    gpu.kernel(`${make.name} ${JSON.stringify(key)} ${variant?.key}`, make(key, variant!));
  const tracks = ({ stage }: Shader): boolean =>
    specialization.variants.some(({ shader, tracking }) => tracking && shader.stage === stage);

  const layout = outputLayout(plan.source, plan.stream, pixel?.shader ?? null, plan.streamed, tracks(plan.source));
  const frontLayout = geometry ? geometryInputLayout(geometry.shader, tracks(plan.front.shader)) : layout;
  const emits = geometry?.shader.declarations.geometry;
  const form = {
    primitiveBytes: primitiveBytes(plan.front.vertices),
    vertexBytes: frontLayout.bytes,
    expansion: emits ? Math.max(1, emits.instances * emits.maxVertices) : 0,
    emittedBytes: layout.bytes,
  };
  const front = plan.front.compile({
    variants,
    indexBytes: indexed ? (state.indexBuffer?.indexBytes ?? 4) : 0,
    inputMarks: specialization.inputMarks,
    depthClip: plan.raster.depthClip,
    layout: frontLayout,
    form,
    kernel,
  });
  const transforms = [...front.kernels];
  if (geometry)
    transforms.push(
      kernel(geometryKernel, { input: frontLayout, output: layout, rasterizedStream: plan.stream }, geometry),
    );
  const raster = { ...plan.raster, layout: rasterLayout(layout) };
  const pixels = pixelKey(plan, state, pixel, layout, specialization, gpu.unit(Stamps).enabled);
  const opaque = specialization.mayWait && isOpaque(pixels, pixel);
  const rasterizer =
    plan.stream === null
      ? []
      : [
          kernel(classifyKernel, raster),
          kernel(clipKernel, raster),
          kernel(rasterizeKernel, { ...raster, opaque }),
          kernel(pixelKernel, opaque ? { ...pixels, depthStencil: null } : pixels, pixel),
          ...(opaque ? [kernel(pixelTestKernel, testKey(pixels))] : []),
        ];
  const indices = (list: readonly Kernel[], length: number): number[] =>
    Array.from({ length }, (_, i) => list[i]?.index ?? NO_KERNEL);
  const scratchBytes = Math.max(front.scratchBytes, ...specialization.variants.map((variant) => variant.scratchBytes));
  return {
    kernels: [...indices(transforms, TRANSFORMS), ...indices(rasterizer, 5)],
    opaque,
    verticesDrawn: 0,
    front,
    form,
    scratchBytes,
    layout,
  };
}

export interface PlanEntry {
  readonly plan: Plan;
  readonly pipelines: Memo<Pipeline>;
}

/** Finds plans and pipelines by content, quickly when a draw is like the one before. */
export class PipelineCache {
  private readonly ids = new ContentIds();
  private readonly plans = new Memo<PlanEntry>();

  constructor(private readonly gpu: Gpu) {}

  planOf(state: DrawState): PlanEntry {
    const { ids } = this;
    const { depthTarget } = state;
    const parts: Part[] = [
      ids.of(state.viewInstancing ?? null),
      ids.of(state.samplePattern ?? null),
      state.topology,
      ids.of(state.inputLayout),
      ids.of(state.streamOutput),
      ids.of(state.rasterizer),
      ids.of(state.depthStencil),
      ids.of(state.blend),
      state.depthBounds !== null,
      state.counters.some(({ kind }) => kind === 'occlusion'),
      firstAttachment(state)?.resource.samples ?? -state.samples,
      hasCenteredSamples(state),
      depthTarget?.view.format,
      depthTarget?.view.resource.format,
      depthTarget?.readOnlyDepth,
      depthTarget?.readOnlyStencil,
    ];
    let name: GraphicsStage;
    for (name in state.stages) parts.push(name, state.stages[name]?.shader.hash);
    for (const view of state.targets) parts.push(view?.format);
    return this.plans.get(parts, () => ({ plan: planDraw(state), pipelines: new Memo() }));
  }

  pipelineOf({ plan, pipelines }: PlanEntry, op: DrawOp, specialization: Specialization): Pipeline {
    const { variants, inputMarks, attachmentMarks, probes, mayWait } = specialization;
    const indexBytes = op.indexed && op.state.indexBuffer?.indexBytes;
    const parts: Part[] = [indexBytes, inputMarks, attachmentMarks, probes, mayWait];
    for (const { key } of variants) parts.push(key);
    return pipelines.get(parts, () => compile(this.gpu, plan, op, specialization));
  }
}
