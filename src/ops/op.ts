// What both APIs lower to. The runtime has validated and clipped an op, so executors trust its bounds.
// Ops are plain data with no fields beyond those declared here, since diff and bisect compare them field by field.
import type { HostBytes, Stage, TextureView } from './bindings.js';
import type {
  BlendState,
  DepthStencilState,
  IndexBuffer,
  RasterizerState,
  Rect,
  SamplePattern,
  StreamOutputLayout,
  StreamOutputTarget,
  VertexBuffer,
  VertexElement,
  ViewInstancing,
  Viewport,
} from './pipeline.js';
import type { BufferRange, Extent, Region, Resource, Subresource } from './resource.js';
import type { Access } from './access.js';
import type { Stages } from './stages.js';

export interface Fill {
  readonly region: Region;
  /** The bytes of one element. For a buffer, a pattern that repeats from the left edge of the region. */
  readonly element: Uint8Array;
  /** The DXGI_FORMAT that `element` is in. */
  readonly format: number;
  /** Where the spec lets a driver round a channel the other way: the element with each such channel so rounded. */
  readonly alternative?: Uint8Array;
}

export interface ClearOp {
  readonly kind: 'clear';
  readonly fills: readonly Fill[];
}

/** Contents become undefined. Their bytes stay. */
export interface DiscardOp {
  readonly kind: 'discard';
  readonly regions: readonly Region[];
  /** The Present that gave the contents away, where a swap effect did. Then the bytes go too. */
  readonly cause?: number;
  /** Another resource has taken the memory. */
  readonly aliased?: boolean;
}

/** Where a block of elements lies in a run of bytes. */
export interface Layout {
  readonly offset: number;
  readonly rowPitch: number;
  readonly layerPitch: number;
  /** For one plane of interleaved depth and stencil: only the first `bytes` of each element, `stride` apart. */
  readonly interleaved?: { readonly stride: number; readonly bytes: number };
}

export interface TextureLocation extends Subresource {
  readonly kind: 'texture';
  readonly x: number;
  readonly y: number;
  readonly z: number;
}

export interface BufferLocation extends Layout {
  readonly kind: 'buffer';
  readonly resource: Resource;
}

export interface HostLocation extends Layout {
  readonly kind: 'host';
  readonly data: HostBytes;
}

/** Moves bits unchanged. Elements are the texture's where either end is one, else bytes. Host sources are uploads. */
export interface CopyOp {
  readonly kind: 'copy';
  readonly source: TextureLocation | BufferLocation | HostLocation;
  readonly destination: TextureLocation | BufferLocation;
  readonly extent: Extent;
}

export interface ResolveOp {
  readonly kind: 'resolve';
  readonly source: TextureLocation;
  readonly destination: TextureLocation;
  readonly width: number;
  readonly height: number;
  readonly format: number;
  readonly mode: 'average' | 'min' | 'max';
}

export interface GenerateMipsOp {
  readonly kind: 'generate-mips';
  readonly view: TextureView;
}

export interface DepthTarget {
  /** Plane 0. The stencil is the same region of plane 1, where the format has one. */
  readonly view: TextureView;
  readonly readOnlyDepth: boolean;
  readonly readOnlyStencil: boolean;
}

/** A running query: 64-bit counters in a buffer, to which draws add. */
export type Counter =
  /** One counter: the samples that pass. */
  | { readonly kind: 'occlusion'; readonly range: BufferRange }
  /** Two counters: primitives written, and primitives that needed room. */
  | { readonly kind: 'stream-output'; readonly stream: number; readonly range: BufferRange };

export interface DrawState {
  readonly stages: Stages;
  /** A D3D_PRIMITIVE_TOPOLOGY. A mesh shader ignores it, and all else of the input assembler. */
  readonly topology: number;
  readonly inputLayout: readonly VertexElement[];
  readonly vertexBuffers: readonly (VertexBuffer | null)[];
  readonly indexBuffer: IndexBuffer | null;
  readonly streamOutput: StreamOutputLayout | null;
  readonly streamOutputTargets: readonly (StreamOutputTarget | null)[];
  readonly rasterizer: RasterizerState;
  readonly viewports: readonly Viewport[];
  /** Null turns the scissor test off. A viewport with no rect has an empty one. */
  readonly scissors: readonly Rect[] | null;
  readonly depthStencil: DepthStencilState;
  readonly stencilRefs: readonly [front: number, back: number];
  readonly depthBounds: readonly [min: number, max: number] | null;
  readonly blend: BlendState;
  readonly blendFactor: readonly number[];
  readonly sampleMask: number;
  /** A buffer is a '1d' view, whose box holds its bytes. */
  readonly targets: readonly (TextureView | null)[];
  readonly depthTarget: DepthTarget | null;
  /** The sample count when nothing is bound to give one. */
  readonly samples: number;
  readonly counters: readonly Counter[];
  readonly viewInstancing?: ViewInstancing;
  /** Absent for the target's own pattern. */
  readonly samplePattern?: SamplePattern;
}

export interface DrawOp {
  readonly kind: 'draw';
  readonly state: DrawState;
  readonly indexed: boolean;
  /** Vertices, indices, or the product of `groups`. */
  readonly count: number;
  readonly start: number;
  readonly baseVertex: number;
  readonly instanceCount: number;
  readonly startInstance: number;
  /** The thread groups of a mesh draw's first stage. Such a draw has one instance, and no indices. */
  readonly groups?: readonly [x: number, y: number, z: number];
}

export interface DispatchOp {
  readonly kind: 'dispatch';
  readonly compute: Stage;
  readonly groups: readonly [x: number, y: number, z: number];
}

/**
 * Work that depends on buffer contents: indirect arguments, predicates, DrawAuto, query results. If `inputs` are not
 * all defined, then neither is anything that `accesses` may write.
 */
export interface IndirectOp {
  readonly kind: 'indirect';
  readonly inputs: readonly BufferRange[];
  /** All that the expanded ops could read or write. A write that may not happen has the mode 'modify'. */
  readonly accesses: readonly Access[];
  /**
   * Pure: it may be called any number of times, at any later time. A GPU address that names no buffer is tried again
   * through `relocate`, for inputs that come from another run.
   */
  readonly expand: (inputs: readonly Uint8Array[], relocate?: (address: bigint) => bigint) => readonly Op[];
}

/** Work that we cannot execute. What it writes is unknown. */
export interface UnknownOp {
  readonly kind: 'unknown';
  /** Such as "DXIL shader" or "tessellation". */
  readonly reason: string;
  /** The driver is free to choose the values, as for timestamps. That is not reported as unsupported. */
  readonly driverChosen: boolean;
  readonly accesses: readonly Access[];
}

/** Contents leave the GPU: they are presented, or read by the program. It changes nothing. */
export interface OutputOp {
  readonly kind: 'output';
  readonly via: 'present' | 'readback';
  /** For a buffer, one row of `extent.width` bytes. */
  readonly source: TextureLocation | BufferLocation;
  readonly extent: Extent;
  /** What the real driver gave, where the capture stored it. */
  readonly witness: HostLocation | null;
  /** Ranges of a buffer that the GPU may still have been writing when the witness was taken. */
  readonly unsettled: readonly BufferRange[];
}

/** No later op uses the resource, so its memory can go. */
export interface ReleaseOp {
  readonly kind: 'release';
  readonly resource: Resource;
}

export type Op =
  | ClearOp
  | DiscardOp
  | CopyOp
  | ResolveOp
  | GenerateMipsOp
  | DrawOp
  | DispatchOp
  | IndirectOp
  | UnknownOp
  | OutputOp
  | ReleaseOp;
