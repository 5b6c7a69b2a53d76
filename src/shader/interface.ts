// What a shader asks of the pipeline around it, whatever its bytecode.
import { damaged, within } from './errors.js';

export type ShaderStage =
  'pixel' | 'vertex' | 'geometry' | 'hull' | 'domain' | 'compute' | 'mesh' | 'amplification' | 'unknown';

export function runsInGroups(stage: ShaderStage): boolean {
  return stage === 'compute' || stage === 'mesh' || stage === 'amplification';
}

export type BindingKind = 'cbv' | 'srv' | 'uav' | 'sampler';

export const REGISTER_LETTERS = { cbv: 'b', srv: 't', uav: 'u', sampler: 's' } as const;

/** A constant buffer is read in rows of four words. */
export const ROW_BYTES = 16;

export type ResourceShape =
  | 'buffer'
  | 'raw'
  | 'structured'
  | '1d'
  | '1d-array'
  | '2d'
  | '2d-array'
  | '2d-ms'
  | '2d-ms-array'
  | '3d'
  | 'cube'
  | 'cube-array';

export interface ShaderBinding {
  readonly kind: BindingKind;
  readonly space: number;
  readonly register: number;
  /** Infinity for an unbounded array. */
  readonly count: number;
  /** Null for constant buffers and samplers, and where the bytecode does not say. */
  readonly shape: ResourceShape | null;
  /** Bytes per structure, or 0. */
  readonly stride: number;
  /** The declared size of a constant buffer, or 0 where it is not known. */
  readonly bytes: number;
  readonly written: boolean;
  readonly counter: boolean;
  /** What a typed view's texels are read as, else null. */
  readonly type: 'float' | 'uint' | 'sint' | null;
  /** A sampler that is declared for comparisons. */
  readonly comparison: boolean;
  /** It is the bound descriptor heap itself, as ResourceDescriptorHeap or SamplerDescriptorHeap, and has no register. */
  readonly heap: boolean;
  /** A rasteriser-ordered view. */
  readonly ordered: boolean;
  /** The sample count that a multisampled texture is declared with, if it is. */
  readonly samples?: number;
}

export function registerCount(lower: number, upper: number): number {
  if (upper < lower) throw damaged('a register range is reversed');
  return upper === 0xffffffff ? Infinity : upper - lower + 1;
}

/** The D3D_NAME values that signatures and declarations use. */
export const SystemValue = {
  none: 0,
  position: 1,
  clipDistance: 2,
  cullDistance: 3,
  renderTargetArrayIndex: 4,
  viewportArrayIndex: 5,
  vertexId: 6,
  primitiveId: 7,
  instanceId: 8,
  isFrontFace: 9,
  sampleIndex: 10,
  barycentrics: 23,
  shadingRate: 24,
  cullPrimitive: 25,
} as const;

export const IO_REGISTERS = 32;

/** The register of a signature element that has none, such as SV_Depth. */
export const NO_REGISTER = 0xffffffff;

export interface SignatureElement {
  readonly semanticName: string;
  readonly semanticIndex: number;
  readonly systemValue: number;
  readonly type: 'float' | 'uint' | 'sint';
  readonly register: number;
  /** Bit 0 is x. */
  readonly mask: number;
  /** The components that the code reads of an input, or may write of an output. */
  readonly used: number;
  readonly stream: number;
}

export interface Interpolation {
  readonly mode: 'constant' | 'perspective' | 'linear';
  readonly at: 'center' | 'centroid' | 'sample';
}

/** Components of a register that the code declares. One register can have several declarations. */
export interface InputDeclaration {
  readonly register: number;
  readonly mask: number;
  readonly systemValue: number;
  /** Pixel shaders only. */
  readonly interpolation: Interpolation;
}

export interface OutputDeclaration {
  readonly register: number;
  readonly mask: number;
  readonly systemValue: number;
  readonly stream: number;
}

/** Inputs that live outside the input registers. */
export type SpecialInput =
  | 'primitive-id'
  | 'coverage'
  | 'inner-coverage'
  | 'gs-instance'
  | 'thread-id'
  | 'group-id'
  | 'thread-in-group'
  | 'thread-index'
  | 'sample-count'
  /** Domain shaders: u, v and w. */
  | 'domain-location'
  | 'view-id'
  /** Vertex shaders: the draw's own arguments. */
  | 'start-vertex'
  | 'start-instance'
  /** Only the debugger asks for these. 'probed' is true in the pixel and sample that a probe watches. */
  | 'vertex-id'
  | 'instance-id'
  | 'probed';

export type SpecialOutput = 'depth' | 'depth-greater-equal' | 'depth-less-equal' | 'coverage' | 'stencil-ref';

export interface GeometryLayout {
  /** 1 point, 2 line, 3 triangle, 4 line with adjacency, 6 triangle with adjacency, or a patch's control points. */
  readonly inputVertices: number;
  readonly takesPatches: boolean;
  /** For each stream, the vertices of a primitive: 1 for points, 2 for line strips, 3 for triangle strips. */
  readonly outputVertices: readonly number[];
  readonly maxVertices: number;
  readonly instances: number;
}

/** A domain shader declares only the domain and `inputPoints`. */
export interface TessellationLayout {
  readonly domain: 'isoline' | 'triangle' | 'quad';
  readonly partitioning: 'integer' | 'pow2' | 'fractional-odd' | 'fractional-even';
  readonly output: 'point' | 'line' | 'triangle-cw' | 'triangle-ccw';
  readonly inputPoints: number;
  readonly outputPoints: number;
  readonly maxFactor: number;
  /** The words of the patch constants that hold SV_TessFactor and SV_InsideTessFactor, by their index in HLSL. */
  readonly edgeFactors: readonly number[];
  readonly insideFactors: readonly number[];
}

export interface MeshLayout {
  /** 2 for lines, 3 for triangles. */
  readonly corners: number;
  readonly maxVertices: number;
  readonly maxPrimitives: number;
  /** What it writes for each primitive. `outputs` holds what it writes for each vertex. */
  readonly primitiveOutputs: readonly OutputDeclaration[];
}

/**
 * Lists of records that a stage shares with its neighbours. A word of a record is `4 * register + component`, but in
 * 'indices' it is a corner. 'input-points' are what the stage before wrote: for a domain shader, the hull shader's
 * 'output-points'. 'patch-constants' has one record.
 */
export type RecordSpace = 'input-points' | 'output-points' | 'patch-constants' | 'vertices' | 'primitives' | 'indices';

export interface Declarations {
  readonly inputs: readonly InputDeclaration[];
  readonly outputs: readonly OutputDeclaration[];
  readonly specialOutputs: readonly SpecialOutput[];
  readonly earlyDepthStencil: boolean;
  readonly discards: boolean;
  /** It reads SV_SampleIndex, or an input that is interpolated at the sample. */
  readonly perSample: boolean;
  readonly geometry: GeometryLayout;
  readonly groupSize: readonly [x: number, y: number, z: number];
  readonly tessellation: TessellationLayout | null;
  readonly mesh: MeshLayout | null;
  /** What an amplification shader hands to its mesh shaders. */
  readonly payloadBytes: number;
  /** Null without wave operations. Else the widths of a wave that it accepts, with 0 for no preference. */
  readonly waves: { readonly min: number; readonly max: number; readonly preferred: number } | null;
  readonly readsViewId: boolean;
  /** It asks whether the tiles that it read are mapped. The answer that it gets is always yes. */
  readonly readsResidency: boolean;
}

export function groupSizeOf(sizes: readonly number[]): Declarations['groupSize'] {
  const [x, y, z] = sizes;
  within(sizes.length === 3 ? x * y * z : 0, 1, 1024, 'the size of a thread group');
  return [x, y, z];
}
