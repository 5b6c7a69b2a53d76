import { formatInfo } from '../../formats/table.js';
import type { Memory } from '../../gpu/memory/memory.js';
import { texelAt, type Texel } from '../../images/inspect.js';
import { surfaceOf } from '../../images/surface.js';
import { planesOf } from '../../formats/planes.js';
import { backingRegion, boxAt, extentOf, holdsSubresource, intersect, regionOf } from '../../ops/geometry.js';
import type { Box, Region, Subresource } from '../../ops/resource.js';

/** One texel. `z` is the depth slice or the sample. In a buffer, `x` is the offset of four bytes. */
export interface Point {
  readonly subresource: Subresource;
  readonly x: number;
  readonly y: number;
  readonly z: number;
}

const WORD_BYTES = 4;

function blockOf({ resource, plane }: Subresource): { blockWidth: number; blockHeight: number } {
  return resource.dimension === 'buffer'
    ? { blockWidth: 1, blockHeight: 1 }
    : formatInfo(planesOf(resource.format)[plane].format);
}

function elementBox({ subresource, x, y, z }: Point): Box {
  const { resource } = subresource;
  const { blockWidth, blockHeight } = blockOf(subresource);
  const width = resource.dimension === 'buffer' ? Math.min(WORD_BYTES, resource.width - x) : 1;
  return boxAt(Math.floor(x / blockWidth), Math.floor(y / blockHeight), z, { width, height: 1, layers: 1 });
}

/** The size of a subresource in the units of a Point. */
export function pointLimits(subresource: Subresource): { width: number; height: number; layers: number } {
  const { width, height, layers } = extentOf(subresource.resource, subresource.plane, subresource.mip);
  const { blockWidth, blockHeight } = blockOf(subresource);
  return { width: width * blockWidth, height: height * blockHeight, layers };
}

export function isWithinBounds({ subresource, x, y, z }: Point): boolean {
  const { width, height, layers } = pointLimits(subresource);
  return x < width && y < height && z < layers && subresource.slice < subresource.resource.arraySize;
}

export const regionOfPoint = (point: Point): Region => regionOf(point.subresource, elementBox(point));

export function covers(region: Region, point: Point): boolean {
  const [outer, inner] = [backingRegion(region), backingRegion(regionOfPoint(point))];
  return holdsSubresource(outer, inner) && (outer.box === null || intersect(outer.box, inner.box!) !== null);
}

export function readPoint(memory: Memory, point: Point, format?: number): Texel {
  const { subresource, x, y } = point;
  const { blockWidth, blockHeight } = blockOf(subresource);
  const element = surfaceOf(subresource, memory.read(subresource, elementBox(point)), format);
  return texelAt({ ...element, width: blockWidth, height: blockHeight }, x % blockWidth, y % blockHeight)!;
}

export function sameTexel(a: Texel, b: Texel): boolean {
  return a.bits === b.bits && a.state === b.state;
}
