import { boxAt, bufferRegion, elementBytes, regionOf } from './geometry.js';
import type { BufferLocation, CopyOp, Layout, TextureLocation } from './op.js';
import type { Extent, Region } from './resource.js';

export function copyElementBytes({ source, destination }: Pick<CopyOp, 'source' | 'destination'>): number {
  const texture = destination.kind === 'texture' ? destination : source.kind === 'texture' ? source : null;
  return texture ? elementBytes(texture.resource, texture.plane) : 1;
}

/** From the first byte of a block of elements to just past its last. */
export function layoutSpan(
  { rowPitch, layerPitch, interleaved }: Layout,
  { width, height, layers }: Extent,
  bytesEach: number,
): number {
  if (width * height * layers === 0) return 0;
  const row = interleaved ? (width - 1) * interleaved.stride + interleaved.bytes : width * bytesEach;
  return (layers - 1) * layerPitch + (height - 1) * rowPitch + row;
}

/** Whether the elements follow one another with no byte between. */
export function isPacked(
  { rowPitch, layerPitch, interleaved }: Layout,
  { width, height, layers }: Extent,
  bytesEach: number,
): boolean {
  const row = width * bytesEach;
  return !interleaved && (height === 1 || rowPitch === row) && (layers === 1 || layerPitch === row * height);
}

/** In a buffer it includes the padding between rows. */
export function locationRegion(location: TextureLocation | BufferLocation, extent: Extent, bytesEach: number): Region {
  if (location.kind === 'texture') return regionOf(location, boxAt(location.x, location.y, location.z, extent));
  return bufferRegion({
    resource: location.resource,
    offset: location.offset,
    size: layoutSpan(location, extent, bytesEach),
  });
}
