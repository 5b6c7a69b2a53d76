export type Dimension = 'buffer' | '1d' | '2d' | '3d';

/** Memory that ops read and write. Immutable, and one object per resource within a replay. */
export interface Resource {
  /** The object id in the trace. The runtime's own resources (query results, counters) have negative ids. */
  readonly id: number;
  readonly dimension: Dimension;
  /** A DXGI_FORMAT; 0 for a buffer. */
  readonly format: number;
  /** Texels, or bytes for a buffer. */
  readonly width: number;
  readonly height: number;
  readonly depth: number;
  readonly arraySize: number;
  readonly mipLevels: number;
  readonly samples: number;
  /** It was made with the centre pattern, whose samples all lie in the middle of the pixel. */
  readonly centeredSamples?: boolean;
  /** In D3D11, a quality level other than 0 of a multisampled texture. */
  readonly sampleQuality?: number;
  /** What it holds before its first write. */
  readonly initial: 'zero' | 'undefined';
  /** The first event at which it exists: the cause given for texels that were never written. */
  readonly createdAt: number;
  /** A placed buffer has no bytes of its own: they are those of `heap`, itself a buffer, from `offset` on. */
  readonly placement?: { readonly heap: Resource; readonly offset: number };
}

/**
 * Half-open bounds in elements. An element is a texel, a block of a compressed or packed format, or a byte of a
 * buffer. The z axis counts layers: the depth slices of a 3D mip, or the samples of a multisampled texture.
 */
export interface Box {
  readonly left: number;
  readonly top: number;
  readonly front: number;
  readonly right: number;
  readonly bottom: number;
  readonly back: number;
}

export interface Extent {
  readonly width: number;
  readonly height: number;
  readonly layers: number;
}

/** Depth and stencil are always planes 0 and 1, in both APIs. A buffer has one subresource. */
export interface Subresource {
  readonly resource: Resource;
  readonly plane: number;
  readonly mip: number;
  readonly slice: number;
}

/** A range of subresources of one plane. `box` limits each of them, and null means all of each. */
export interface Region extends Subresource {
  readonly mipCount: number;
  readonly sliceCount: number;
  readonly box: Box | null;
}

export interface BufferRange {
  readonly resource: Resource;
  readonly offset: number;
  readonly size: number;
}
