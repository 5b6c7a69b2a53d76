// What each kernel is compiled from. A key is plain data, so its JSON names the code.
import type { DepthStencilState, TargetBlend } from '../../ops/pipeline.js';
import { RECORD_WORDS } from '../../shader/patches.js';
import type { SampleGrid } from './sample-positions.js';

/** `register * 4 + component`, of a shader's inputs or outputs. */
export type IoSlot = number;

/** Added to the slots of what a mesh shader writes for each primitive. */
export const PER_PRIMITIVE = RECORD_WORDS;

/** For each slot of a pixel shader's inputs, the output that it reads, or -1. Null where that is the same slot. */
export type Links = readonly IoSlot[] | null;

/** What a stage stores of each vertex, after the VERTEX header. */
export interface VertexLayout {
  readonly bytes: number;
  /** The output in each word. The first `interpolated` of them go on to shapes. */
  readonly slots: readonly IoSlot[];
  readonly interpolated: number;
  /** Outputs that only ever go through float arithmetic, so their exact NaN does not matter. */
  readonly loose: readonly IoSlot[];
  /** The register that is rasterised, or null if nothing is. */
  readonly position: number | null;
  readonly clipDistances: readonly IoSlot[];
  readonly cullDistances: readonly IoSlot[];
  readonly layer: IoSlot | null;
  readonly viewport: IoSlot | null;
  /** Where the vertex keeps the worst mark of its words, if marks are tracked. */
  readonly markOffset: number | null;
  /** In place of that one mark, each word has its own, in the same order. */
  readonly marksEachWord?: boolean;
}

export interface VertexInput {
  readonly register: number;
  readonly format: number;
  readonly slot: number;
  readonly offset: number;
  /** Null for per-vertex data. */
  readonly stepRate: number | null;
}

/** All that the rasteriser needs of a VertexLayout, which many pairs of shaders share. Offsets are into a vertex. */
export interface RasterLayout {
  /** Of four interpolated words each. */
  readonly groups: number;
  readonly clipOffsets: readonly number[];
  readonly cullOffsets: readonly number[];
  readonly layerOffset: number | null;
  readonly viewportOffset: number | null;
  readonly markOffset: number | null;
}

/** Its samples are those that are tested against edges. */
export interface RasterKey extends SampleGrid {
  readonly layout: RasterLayout;
  /** 1 for points, 2 for lines, 3 for triangles. */
  readonly corners: number;
  /** The geometry shader's stream that is drawn, or null without a geometry shader. */
  readonly stream: number | null;
  readonly wireframe: boolean;
  readonly cullFront: boolean;
  readonly cullBack: boolean;
  readonly frontCounterClockwise: boolean;
  readonly depthClip: boolean;
  /** Null where no lines are drawn. */
  readonly lines: 'aliased' | 'narrow' | 'wide' | 'smooth' | null;
  readonly conservative: boolean;
  /** Some view adds to the render target array index. */
  readonly viewsHaveLayers: boolean;
  /** What one unit of depth bias is worth, 'float' where that depends on the depth, or null for no bias. */
  readonly biasUnit: number | 'float' | null;
}

export interface TargetKey {
  readonly index: number;
  readonly format: number;
  readonly blend: TargetBlend;
  readonly marks: boolean;
  readonly stamps?: boolean;
}

export interface DepthStencilKey extends DepthStencilState {
  /** The format of the depth plane. */
  readonly format: number;
  readonly bounds: boolean;
  readonly depthMarks: boolean;
  readonly stencilMarks: boolean;
  readonly stamps?: boolean;
}

export interface PixelKey extends SampleGrid {
  readonly layout: VertexLayout;
  /** Those of the attachments, which differ from the rasteriser's only under a forced sample count. */
  readonly outputSamples: number;
  readonly corners: number;
  /** A shader gives SV_PrimitiveID, which then is an input like any other. */
  readonly shaderGivesPrimitiveId: boolean;
  readonly links: Links;
  readonly layered: boolean;
  readonly conservative: boolean;
  /** The driver chooses the coverage, as of alpha-antialiased lines. */
  readonly looseCoverage: boolean;
  readonly targets: readonly TargetKey[];
  readonly depthStencil: DepthStencilKey | null;
  readonly alphaToCoverage: boolean;
  readonly counts: boolean;
  readonly probes: boolean;
  /** The output registers that a probe reports. */
  readonly probedOutputs: readonly number[];
}
