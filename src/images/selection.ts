// From what a user asks for to a surface.
import { formatInfo, formatName } from '../formats/table.js';
import { InputError } from '../io/errors.js';
import { counted } from '../io/text.js';
import type { Contents } from '../ops/contents.js';
import { mipSize } from '../ops/geometry.js';
import type { Resource, Subresource } from '../ops/resource.js';
import { frameOf, holdsDepth, isPlanarVideo, layerOf, surfaceOf, type Surface } from './surface.js';

export const PLANE_NAMES = ['depth', 'stencil', 'luma', 'chroma'] as const;

export type PlaneName = (typeof PLANE_NAMES)[number];

export interface Selection {
  readonly mip?: number;
  /** An array slice or, of a 3D texture, a depth slice. By default slice 0, or all of a 3D mip. */
  readonly slice?: number;
  /** By default 0. */
  readonly sample?: number;
  /** By default depth, or all planes of video. */
  readonly plane?: PlaneName;
  /** Reads the elements as this DXGI_FORMAT. */
  readonly format?: number;
}

/** By plane number. Empty for a resource of plain colour. */
export function planeNames(resource: Resource): PlaneName[] {
  if (formatInfo(resource.format).kind === 'depth-stencil') return ['depth', 'stencil'];
  if (isPlanarVideo(resource)) return ['luma', 'chroma'];
  return holdsDepth(resource) ? ['depth'] : [];
}

function assertBelow(index: number, count: number, noun: string, label: string): void {
  if (index >= count) throw new InputError(`${label} has no ${noun} ${index}: it has ${counted(count, noun)}, from 0.`);
}

/** Throws if the resource has no such part. `label` names the resource in the message. */
export function selectSubresource(resource: Resource, selection: Selection, label: string): Subresource {
  const { mip = 0, slice = 0, sample = 0 } = selection;
  const isVolume = resource.dimension === '3d';
  assertBelow(mip, resource.mipLevels, 'mip', label);
  assertBelow(slice, isVolume ? mipSize(resource.depth, mip) : resource.arraySize, 'slice', label);
  assertBelow(sample, resource.samples, 'sample', label);
  // Depth is the default, so asking for it of any resource means plane 0.
  const plane = selection.plane && selection.plane !== 'depth' ? planeNames(resource).indexOf(selection.plane) : 0;
  if (plane < 0) {
    const kind = resource.dimension === 'buffer' ? 'a buffer' : formatName(resource.format);
    throw new InputError(`${label} has no ${selection.plane} plane: it is ${kind}.`);
  }
  return { resource, plane, mip, slice: isVolume ? 0 : slice };
}

/** Reads a subresource, and applies the rest of a selection to it. */
export function selectSurface(
  subresource: Subresource,
  read: (subresource: Subresource) => Contents,
  { slice, sample = 0, plane, format }: Selection = {},
): Surface {
  const surface =
    plane === 'luma' ? surfaceOf(subresource, read(subresource), format) : frameOf(subresource, read, format);
  const layer = subresource.resource.dimension === '3d' ? slice : sample;
  return layer === undefined ? surface : layerOf(surface, layer);
}
