// Maps all that a draw uses, and finds its code.
import type { DrawOp, DrawState } from '../../ops/op.js';
import type { Rect } from '../../ops/pipeline.js';
import type { GraphicsStage, Stages } from '../../ops/stages.js';
import type { Gpu, Unit } from '../gpu.js';
import type { ArenaMapping } from '../memory/mapping.js';
import { bindStage, type BoundStage } from '../shader/bind.js';
import { framebufferOf, mapAttachments, readsOwnAttachment, type Attachment, type Framebuffer } from './attachments.js';
import type { Feed } from './front/front-end.js';
import { Hiding } from './hiding.js';
import { indicesOf, mapIndexBuffer, mapVertexInput, type Fetch } from './input-buffers.js';
import { PipelineCache, type Pipeline } from './pipeline.js';
import type { Plan } from './plan.js';

export interface PreparedDraw extends Feed {
  readonly plan: Plan;
  readonly pipeline: Pipeline;
  readonly fetches: readonly Fetch[];
  /** For each of the plan's. */
  readonly stages: readonly BoundStage[];
  /** The very same array as another draw's if their records differ only in arguments and bindings. */
  readonly attachments: readonly Attachment[];
  readonly framebuffer: Framebuffer;
  readonly probe: Probe | null;
  /** A shader reads what the draw writes, so the result depends on the order of its pixels. */
  readonly feedsBack: boolean;
}

export interface Probe {
  /** Of its PROBE record. */
  readonly address: number;
  /** Nothing outside this is drawn. */
  readonly pixel: Rect;
}

/** This runs for every draw, where looking up the stages that are absent would be slow. */
function haveSameShaders(a: Stages, b: Stages): boolean {
  let name: GraphicsStage;
  let count = 0;
  for (name in a) {
    if (a[name]?.shader !== b[name]?.shader) return false;
    count++;
  }
  for (name in b) count--;
  return count === 0;
}

/** Whether two draws differ at most in their arguments and their shaders' bindings. */
function isAlike({ state: a, indexed }: DrawOp, { state: b, indexed: otherIndexed }: DrawOp): boolean {
  // prettier-ignore
  return (
    indexed === otherIndexed && haveSameShaders(a.stages, b.stages) &&
    a.topology === b.topology && a.inputLayout === b.inputLayout &&
    a.viewInstancing === b.viewInstancing && a.samplePattern === b.samplePattern &&
    a.vertexBuffers === b.vertexBuffers && a.indexBuffer === b.indexBuffer && a.streamOutput === b.streamOutput &&
    a.rasterizer === b.rasterizer && a.viewports === b.viewports && a.scissors === b.scissors &&
    a.depthStencil === b.depthStencil && a.stencilRefs === b.stencilRefs && a.depthBounds === b.depthBounds &&
    a.blend === b.blend && a.blendFactor === b.blendFactor && a.sampleMask === b.sampleMask &&
    a.targets === b.targets && a.depthTarget === b.depthTarget && a.samples === b.samples && a.counters === b.counters
  );
}

/** A stage carries marks if the one before it does. */
function bindStages(
  gpu: Gpu,
  plan: Plan,
  { stages }: DrawState,
  inputMarks: boolean,
  before?: PreparedDraw,
): BoundStage[] {
  const bound = new Array<BoundStage>(plan.stages.length);
  for (let i = 0; i < bound.length; i++) {
    const inputs = i > 0 ? bound[i - 1].variant : { tracking: inputMarks };
    bound[i] = bindStage(gpu, stages[plan.stages[i].name]!, inputs, before?.stages[i]);
  }
  return bound;
}

/** Most draws are like the one before, whose mappings hold until the next flush. */
export class DrawPreparer implements Unit {
  private readonly cache: PipelineCache;
  private flushes = 0;
  private last: { draw: PreparedDraw; indexBuffer: ArenaMapping | null } | null = null;

  constructor(private readonly gpu: Gpu) {
    this.cache = new PipelineCache(gpu);
  }

  flush(): void {
    this.flushes++;
    this.last = null;
  }

  prepare(op: DrawOp, probe: Probe | null = null): PreparedDraw {
    return (!probe && this.repeat(op)) || this.prepareAfresh(op, probe);
  }

  private repeat(op: DrawOp): PreparedDraw | null {
    const { gpu, last } = this;
    if (!last || !isAlike(op, last.draw.op)) return null;
    const { plan, pipeline, fetches, attachments, framebuffer } = last.draw;
    const stages = bindStages(gpu, plan, op.state, false, last.draw);
    // Binding may have flushed.
    if (this.last !== last) return null;
    for (let i = 0; i < stages.length; i++) if (stages[i].variant !== last.draw.stages[i].variant) return null;
    const indices = indicesOf(gpu.memory, op, last.indexBuffer);
    last.draw = {
      op,
      plan,
      pipeline,
      indices,
      fetches,
      stages,
      attachments,
      framebuffer,
      probe: null,
      keepsApart: false,
      feedsBack: false,
    };
    return last.draw;
  }

  private prepareAfresh(op: DrawOp, probe: Probe | null): PreparedDraw {
    const { gpu, cache } = this;
    const { memory } = gpu;
    const { state } = op;
    this.last = null;
    const entry = cache.planOf(state);
    const { plan } = entry;
    const framebuffer = framebufferOf(state);

    const indexBuffer = mapIndexBuffer(memory, op);
    const indices = indicesOf(memory, op, indexBuffer);
    const fetches = plan.front.inputs.map((input) => mapVertexInput(memory, op, indices, input));
    const inputMarks = fetches.some(({ marks }) => marks !== 0);
    const stages = bindStages(gpu, plan, state, inputMarks);
    const pixel = plan.stages.at(-1)?.name === 'pixel' ? stages.at(-1) : undefined;
    const { flushes } = this;
    const attachments = mapAttachments(gpu, plan, state, pixel?.variant.tracking || plan.raster.lines === 'smooth');
    // Mapping for writing what is mapped for reading always flushes.
    const feedsBack = flushes !== this.flushes && readsOwnAttachment(state, attachments);

    const specialization = {
      variants: stages.map(({ variant }) => variant),
      inputMarks,
      attachmentMarks: attachments.reduce(
        (bits, { index, mapping }) => (mapping.marks ? bits | (1 << index) : bits),
        0,
      ),
      probes: probe !== null,
      mayWait: !feedsBack,
    };
    let pipeline = cache.pipelineOf(entry, op, specialization);
    if (pipeline.opaque && !pixel!.variant.needsFinish && gpu.unit(Hiding).isFutile(pipeline, attachments))
      pipeline = cache.pipelineOf(entry, op, { ...specialization, mayWait: false });
    const draw = {
      op,
      plan,
      pipeline,
      indices,
      fetches,
      stages,
      attachments,
      framebuffer,
      probe,
      keepsApart: probe !== null,
      feedsBack,
    };
    if (!probe && !feedsBack && fetches.every(({ isClean }) => isClean)) this.last = { draw, indexBuffer };
    return draw;
  }
}
