import type { Stage } from '../../../ops/bindings.js';
import type { DrawState } from '../../../ops/op.js';
import type { ViewInstancing } from '../../../ops/pipeline.js';
import type { GraphicsStage } from '../../../ops/stages.js';
import type { Shader } from '../../../shader/shader.js';
import { DEFAULT_BLEND, DEFAULT_DEPTH_STENCIL, DEFAULT_RASTERIZER } from '../../pipeline/states.js';
import { bindingSources, type Source } from './binding-sources.js';
import type { RootSignature } from './root-signature.js';

export type ShaderSlot = GraphicsStage | 'compute';

/** A shader in a pipeline state. */
export class Program {
  /** The stage that it last ran as, which is used again while its descriptors stay the same. */
  lastStage: Stage | null = null;
  private sources: { signature: RootSignature | null; list: Source[][] } | null = null;

  constructor(
    readonly slot: ShaderSlot,
    readonly shader: Shader,
    readonly signature: RootSignature | null,
    /** The device or library that made its pipeline state. */
    readonly creator: number,
  ) {}

  sourcesUnder(bound: RootSignature | null): Source[][] {
    const signature = this.signature ?? bound;
    if (this.sources?.signature !== signature)
      this.sources = { signature, list: bindingSources(signature, this.shader) };
    return this.sources.list;
  }
}

export interface Pipeline {
  readonly type: 'pipeline state';
  readonly id: number;
  /** In pipeline order. There are none if it could not be read. */
  readonly programs: readonly Program[];
  readonly bySlot: Partial<Record<ShaderSlot, Program>>;
  /** Why we cannot execute it, or null. */
  readonly unsupported: string | null;
  readonly fixed: Pick<
    DrawState,
    'inputLayout' | 'streamOutput' | 'rasterizer' | 'depthStencil' | 'blend' | 'sampleMask' | 'samples'
  >;
  readonly cut: number | null;
  readonly testsDepthBounds: boolean;
  /** Its mask has every view, and gives way to the list's if `masksViews`. */
  readonly viewInstancing: ViewInstancing | null;
  readonly masksViews: boolean;
  /** D3D12_PIPELINE_STATE_FLAGS. */
  readonly flags: number;
}

/** The index that a D3D12_INDEX_BUFFER_STRIP_CUT_VALUE stands for. */
export function cutIndex(value = 0): number | null {
  return [null, 0xffff, 0xffffffff][value] ?? null;
}

/** One that exists for the driver, but of which we know nothing. Its work may touch all that is bound. */
export function unreadablePipeline(id: number, reason: string): Pipeline {
  const fixed = {
    inputLayout: [],
    streamOutput: null,
    rasterizer: DEFAULT_RASTERIZER,
    depthStencil: DEFAULT_DEPTH_STENCIL,
    blend: DEFAULT_BLEND,
    sampleMask: 0xffffffff,
    samples: 1,
  };
  const options = { cut: null, testsDepthBounds: false, viewInstancing: null, masksViews: false, flags: 0 };
  return { type: 'pipeline state', id, programs: [], bySlot: {}, unsupported: reason, fixed, ...options };
}
