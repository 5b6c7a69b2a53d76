// The records in the arena through which the host and the kernels talk. Each lists its fields with their sizes.
import { GRAPHICS_STAGES, type GraphicsStage } from '../../ops/stages.js';
import { STAGING_BYTES } from '../wasm/staged-loop.js';

function record<K extends string>(fields: Record<K, number>): Readonly<Record<K | 'size', number>> {
  const offsets: Record<string, number> = {};
  let offset = 0;
  for (const [name, bytes] of Object.entries<number>(fields)) {
    offsets[name] = offset;
    offset += bytes;
  }
  return { ...offsets, size: alignUp(offset) } as Record<K | 'size', number>;
}

export function alignUp(bytes: number): number {
  return Math.ceil(bytes / 16) * 16;
}

/** One thread draws all that falls in a strip of rows, in order. The last strip has no lower edge. */
export const STRIP_SHIFT = 5;
export const LAST_STRIP = 255;

export const MAX_TEXTURE_SIZE = 16384;

/** The most positions of the vertex or index stream in a chunk. */
export const CHUNK_POSITIONS = 3072;

/** Attachments 0 to 7 are the render targets. */
export const DEPTH_ATTACHMENT = 8;
export const STENCIL_ATTACHMENT = 9;
export const ATTACHMENT_COUNT = 10;

export const BATCH = record({
  /** Where each group of chunks starts, and then where the last one ends. A group is one item of geometry work. */
  groups: 4,
  /** The items before the first strip. */
  groupCount: 4,
  firstStrip: 4,
  chunks: 4,
  chunksEnd: 4,
  /** Thread 0's SCRATCH. The others follow it. */
  scratch: 4,
});

/** The most kernels that make a chunk's primitives. */
export const TRANSFORMS = 3;

export const DRAW = record({
  blendFactor: 16,
  // Results.
  samplesPassed: 8,
  /** The worst mark that decided where the draw lands. */
  taint: 4,
  /** The worst mark that decided whether a sample passed. */
  doubt: 4,
  consumedDepth: 4,
  consumedStencil: 4,
  consumedBlend: 4,
  consumedShader: 4,
  // Kernel indices, or NO_KERNEL.
  transforms: 4 * TRANSFORMS,
  classify: 4,
  clip: 4,
  rasterize: 4,
  shadePixels: 4,
  /** Of an opaque draw: its tests, which then are no part of `shadePixels`. */
  testPixels: 4,
  /** For draws that wait in the backlog, a number that is the same where their targets are. 0 for any other. */
  opaqueTargets: 4,
  savings: 4,
  /** The bindings of each stage. */
  blocks: 4 * GRAPHICS_STAGES.length,
  /** A FETCH for each vertex input. */
  fetches: 4,
  /** The draw's first index, and how many lie inside the buffer from there. */
  indices: 4,
  indexLimit: 4,
  vertexOffset: 4,
  startInstance: 4,
  viewId: 4,
  /** What the view adds to a primitive's indices. */
  viewViewport: 4,
  viewLayer: 4,
  viewports: 4,
  viewportCount: 4,
  attachments: 4,
  layers: 4,
  /** With one sample, all ones or zero. */
  sampleMask: 4,
  frontStencilRef: 4,
  backStencilRef: 4,
  minDepthBound: 4,
  maxDepthBound: 4,
  depthBias: 4,
  slopeBias: 4,
  minBias: 4,
  maxBias: 4,
  probe: 4,
  stamp: 4,
  /** The mark of what the driver is free to choose. */
  driversChoice: 4,
  /** The mark for a mesh shader that counts more than it declares, or names a vertex that it has not counted. */
  brokenLimit: 4,
});

export function blockField(stage: GraphicsStage): number {
  return DRAW.blocks + 4 * GRAPHICS_STAGES.indexOf(stage);
}

export const MARK_FIELDS = [
  'taint',
  'doubt',
  'consumedDepth',
  'consumedStencil',
  'consumedBlend',
  'consumedShader',
] as const;
export type MarkField = (typeof MARK_FIELDS)[number];

export const NO_KERNEL = -1;

/** An element is inside its buffer if its offset is below `limit`. */
export const FETCH = record({ address: 4, limit: 4, stride: 4, marks: 4 });

/** Pitches count elements. `address`, `marks` and `stamps` are those of the view's first element. */
export const ATTACHMENT = record({ address: 4, marks: 4, stamps: 4, rowPitch: 4, samplePitch: 4, layerPitch: 4 });

/** Bounds, here and elsewhere, are pixels (left, top, -right, -bottom), so that their maximum is their intersection. */
export const VIEWPORT = record({
  bounds: 16,
  scaleX: 4,
  scaleY: 4,
  centerX: 4,
  centerY: 4,
  minDepth: 4,
  maxDepth: 4,
  depthOffset: 4,
  depthScale: 4,
});

export const CHUNK = record({
  // Results: the strips that it touches, and roughly how many pixels.
  firstStrip: 4,
  lastStrip: 4,
  area: 4,
  draw: 4,
  // For the input assembler: consecutive primitives of one run between strip cuts, in some consecutive instances.
  /** The part of the draw's vertex or index stream that it needs. */
  firstPosition: 4,
  positionCount: 4,
  /** The first primitive's number in its run, and how many the run has. */
  firstInRun: 4,
  runPrimitives: 4,
  primitivesPerInstance: 4,
  firstPrimitiveId: 4,
  firstInstance: 4,
  instanceCount: 4,
  vertexBytes: 4,
  // For other front ends: patches or thread groups, and the memory that describes them.
  firstItem: 4,
  itemCount: 4,
  own: 4,
  /** What the front end makes. */
  inputs: 4,
  inputVertices: 4,
  /** What goes on to the rasteriser: the same, unless there is a geometry shader. */
  primitives: 4,
  vertices: 4,
  primitiveCount: 4,
  /** A byte for each primitive. */
  firstStrips: 4,
  lastStrips: 4,
});

/** A clear that the strips carry out. It takes the place of a chunk's `inputs`. */
export const FILL = record({ pattern: 16, address: 4, rowBytes: 4, rows: 4, layers: 4 });

/** `vertices` are addresses, the leading vertex first. */
export const PRIMITIVE = record({ id: 4, vertices: 12 });

/** A patch, or a primitive with adjacency, is a longer PRIMITIVE. */
export function primitiveBytes(vertices: number): number {
  return alignUp(PRIMITIVE.vertices + 4 * vertices);
}

/** What a hull shader stored follows it. `points` has the u and v of each point, and then 16-bit indices. */
export const PATCH = record({ id: 4, points: 4, pointCount: 4, indexCount: 4 });

/** The thread groups along each axis, which their payload follows, or a mesh group's vertices and primitives. */
export const COUNTS = record({ values: 12, areGiven: 4 });

/** `x` and `y` are snapped to 16.8. The attributes follow, as `VertexLayout` says. */
export const VERTEX = record({ position: 16, x: 4, y: 4, z: 4, inverseW: 4 });
/** As `x`: the vertex is not projected, and its primitives must go through the clipper. */
export const UNPROJECTED = -(2 ** 31);
/** A geometry shader's vertices are never projected, and keep their stream and their place in its strip instead. */
export const EMITTED_VERTEX = { stream: VERTEX.y, placeInStrip: VERTEX.z };

/**
 * A convex piece of a primitive, ready to scan. It covers the points of `bounds` where, for each of three edges (one
 * in each lane), `edgeA * (x - edgeX) + edgeB * (y - edgeY) + edgeBias >= 0` in 16.8 coordinates. An ATTRIBUTES for
 * each four interpolated words follows it.
 */
export const SHAPE = record({
  edgeX: 16,
  edgeY: 16,
  edgeA: 16,
  edgeB: 16,
  edgeBias: 16,
  bounds: 16,
  /** Four planes over the screen, in the order of PLANE: their values at the origin, and their steps per pixel. */
  planes: 16,
  planesPerX: 16,
  planesPerY: 16,
  /** Such that the centre of pixel x lies `x - originX` from the origin. */
  originX: 4,
  originY: 4,
  /** All ones or zero. */
  front: 4,
  primitive: 4,
  viewport: 4,
  layer: 4,
  mark: 4,
});

/** The weights are those of the unclipped primitive's second and third vertices, divided by w. */
export const PLANE = { depth: 0, inverseW: 1, weight1: 2, weight2: 3 };

/** The leading vertex's values, and the others' differences from them. */
export const ATTRIBUTES = record({ base: 16, delta1: 16, delta2: 16 });

/** 2x2 pixels to shade. `coverage` has a bit for each sample, or with one sample all ones. */
export const QUAD = record({ coverage: 16, x: 4, y: 4, shape: 4 });

/** A corner of a polygon that is being clipped. `weights` holds (starts an original edge, 0, weight1, weight2). */
export const CORNER = record({ position: 16, weights: 16, screen: 16, planes: 16 });
export const MAX_CORNERS = 12;
export const MAX_SHAPES_PER_PRIMITIVE = 2 * MAX_CORNERS;

/** An edge through (x, y), which has the inside where `a * dx + b * dy` is positive. All are in 16.8. */
export const OUTLINE_EDGE = record({ x: 4, y: 4, a: 4, b: 4 });
/** Under conservative rasterisation it follows a shape's attributes. Each primitive then has only one shape. */
export const OUTLINE = record({ edges: MAX_CORNERS * OUTLINE_EDGE.size, edgeCount: 4, hasInside: 4 });

/** Queued quads are shaded once there are this many. */
export const QUEUED_QUADS = 192;
/** A shape whose edges are shorter than this, in pixels, is scanned in one go and in 32 bits. */
export const SMALL_SHAPE = 92;
export const QUEUED_SHAPES = 48;
export const VERTEX_CACHE_ENTRIES = 4096;

const MAX_SHAPE_BYTES = SHAPE.size + 34 * ATTRIBUTES.size;
const QUEUE_BYTES = (QUEUED_QUADS + (SMALL_SHAPE / 2 + 2) ** 2) * QUAD.size;

/** One thread's working memory. */
export const SCRATCH = record({
  shader: 4,
  vertexCount: 4,
  shapeCount: 8,
  backlog: 4,
  /** Where the pixel kernel starts. One that only tests leaves here the end of the quads that it kept. */
  firstQuad: 12,
  sampleOffsets: 16 * 16,
  staging: STAGING_BYTES,
  corners: 2 * MAX_CORNERS * CORNER.size,
  quads: QUEUE_BYTES,
  shapes: (QUEUED_SHAPES + MAX_SHAPES_PER_PRIMITIVE) * MAX_SHAPE_BYTES,
  vertexIds: (CHUNK_POSITIONS + 4) * 4,
  instanceIds: (CHUNK_POSITIONS + 4) * 4,
  vertexAddresses: CHUNK_POSITIONS * 4,
  vertexCache: VERTEX_CACHE_ENTRIES * 2,
});

/** The quads of one chunk in a backlog. */
export const RUN = record({ draw: 4, start: 4, end: 4 });

/** How many quads have waited in backlogs, and how many of those were shaded. */
export const SAVINGS = record({ waited: 4, shaded: 4 });

export const MAX_BATCH_CHUNKS = 4096;
/** A backlog is shaded once it holds this much. A strip of 1080p has half a mebibyte of quads in each layer. */
export const [BACKLOG_QUAD_BYTES, BACKLOG_SHAPE_BYTES] = [3 * 2 ** 20, 3 * 2 ** 20];

/** One thread's quads that have passed their tests, and wait to be shaded. */
export const BACKLOG = record({
  /** The index of the kernel that shades it. */
  kernel: 4,
  runBytes: 4,
  quadBytes: 4,
  shapeBytes: 4,
  /** For each quad of a strip, a bit for each pixel that a later quad writes. All 0 between uses. */
  overwritten: (MAX_TEXTURE_SIZE << STRIP_SHIFT) / 4,
  runs: (MAX_BATCH_CHUNKS + 1) * RUN.size,
  quads: BACKLOG_QUAD_BYTES + QUEUE_BYTES,
  shapes: BACKLOG_SHAPE_BYTES + MAX_SHAPES_PER_PRIMITIVE * MAX_SHAPE_BYTES,
});

/** The sample that a probe watches. A FRAGMENT for each shape that covers it is appended at `next`. */
export const PROBE = record({ x: 4, y: 4, layer: 4, sample: 4, next: 4 });

export const FRAGMENT = record({ primitive: 4, front: 4, verdict: 4, depth: 4, outputs: 8 * 16, mark: 4 });

export const VERDICTS = [
  'passed',
  'clip-distance',
  'sample-mask',
  'discard',
  'coverage',
  'depth-bounds',
  'stencil',
  'depth',
] as const;
