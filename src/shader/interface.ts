// What a shader asks of the pipeline around it, whatever its bytecode.

export type ShaderStage =
  'pixel' | 'vertex' | 'geometry' | 'hull' | 'domain' | 'compute' | 'mesh' | 'amplification' | 'unknown';

export type BindingKind = 'cbv' | 'srv' | 'uav' | 'sampler';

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
} as const;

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
  | 'sample-count';

export type SpecialOutput = 'depth' | 'depth-greater-equal' | 'depth-less-equal' | 'coverage' | 'stencil-ref';

export interface GeometryLayout {
  /** 1 point, 2 line, 3 triangle, 4 line with adjacency, 6 triangle with adjacency. */
  readonly inputVertices: number;
  /** For each stream, the vertices of a primitive: 1 for points, 2 for line strips, 3 for triangle strips. */
  readonly outputVertices: readonly number[];
  readonly maxVertices: number;
  readonly instances: number;
}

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
}
