import { planesOf, type PlaneInfo } from '../formats/planes.js';
import type { Box, BufferRange, Extent, Region, Resource, Subresource } from './resource.js';

export function planeCount(resource: Resource): number {
  return resource.dimension === 'buffer' ? 1 : planesOf(resource.format).length;
}

function planeOf(resource: Resource, plane: number): PlaneInfo {
  return planesOf(resource.format)[plane];
}

export function elementBytes(resource: Resource, plane: number): number {
  return resource.dimension === 'buffer' ? 1 : planeOf(resource, plane).bytes;
}

export function mipSize(size: number, mip: number): number {
  return Math.max(1, size >>> mip);
}

/** The size of a subresource in elements. */
export function extentOf(resource: Resource, plane: number, mip: number): Extent {
  if (resource.dimension === 'buffer') return { width: resource.width, height: 1, layers: 1 };
  const { blockWidth, blockHeight } = planeOf(resource, plane);
  return {
    width: Math.ceil(mipSize(resource.width, mip) / blockWidth),
    height: Math.ceil(mipSize(resource.height, mip) / blockHeight),
    layers: resource.dimension === '3d' ? mipSize(resource.depth, mip) : resource.samples,
  };
}

/** D3D12's numbering, which for one plane is also D3D11's. */
export function subresourceIndex({ resource, plane, mip, slice }: Subresource): number {
  return mip + resource.mipLevels * (slice + resource.arraySize * plane);
}

export function subresourceCount(resource: Resource): number {
  return resource.mipLevels * resource.arraySize * planeCount(resource);
}

export function subresourceAt(resource: Resource, index: number): Subresource {
  const row = Math.floor(index / resource.mipLevels);
  return {
    resource,
    plane: Math.floor(row / resource.arraySize),
    mip: index % resource.mipLevels,
    slice: row % resource.arraySize,
  };
}

export function subresourcesOf({ resource, plane, mip, mipCount, slice, sliceCount }: Region): Subresource[] {
  const all: Subresource[] = [];
  for (let s = slice; s < slice + sliceCount; s++) {
    for (let m = mip; m < mip + mipCount; m++) all.push({ resource, plane, mip: m, slice: s });
  }
  return all;
}

export function regionOf({ resource, plane, mip, slice }: Subresource, box: Box | null = null): Region {
  return { resource, plane, mip, slice, mipCount: 1, sliceCount: 1, box };
}

/** One region for each plane. */
export function wholeResource(resource: Resource): Region[] {
  const { mipLevels: mipCount, arraySize: sliceCount } = resource;
  return Array.from({ length: planeCount(resource) }, (_, plane) => ({
    resource,
    plane,
    mip: 0,
    slice: 0,
    mipCount,
    sliceCount,
    box: null,
  }));
}

export function bufferRegion({ resource, offset, size }: BufferRange): Region {
  return regionOf({ resource, plane: 0, mip: 0, slice: 0 }, boxAt(offset, 0, 0, { width: size, height: 1, layers: 1 }));
}

export function boxAt(x: number, y: number, z: number, { width, height, layers }: Extent): Box {
  return { left: x, top: y, front: z, right: x + width, bottom: y + height, back: z + layers };
}

export function wholeBox({ resource, plane, mip }: Subresource): Box {
  return boxAt(0, 0, 0, extentOf(resource, plane, mip));
}

export function boxExtent(box: Box): Extent {
  return { width: box.right - box.left, height: box.bottom - box.top, layers: box.back - box.front };
}

/** Null if they share no element. */
export function intersect(a: Box, b: Box): Box | null {
  const box = {
    left: Math.max(a.left, b.left),
    top: Math.max(a.top, b.top),
    front: Math.max(a.front, b.front),
    right: Math.min(a.right, b.right),
    bottom: Math.min(a.bottom, b.bottom),
    back: Math.min(a.back, b.back),
  };
  return box.left < box.right && box.top < box.bottom && box.front < box.back ? box : null;
}

export function contains(outer: Box, inner: Box): boolean {
  return (
    outer.left <= inner.left &&
    outer.top <= inner.top &&
    outer.front <= inner.front &&
    outer.right >= inner.right &&
    outer.bottom >= inner.bottom &&
    outer.back >= inner.back
  );
}

export function coversWholeSubresources(region: Region): boolean {
  return region.box === null || contains(region.box, wholeBox(region));
}

/** The region that holds the bytes: for a placed buffer a range of its heap, else the region itself. */
export function backingRegion(region: Region): Region {
  const { placement, width } = region.resource;
  if (!placement) return region;
  const { left, right } = region.box ?? { left: 0, right: width };
  return bufferRegion({ resource: placement.heap, offset: placement.offset + left, size: right - left });
}

export function bufferResource(id: number, size: number, initial: Resource['initial'], createdAt: number): Resource {
  return {
    id,
    dimension: 'buffer',
    format: 0,
    width: size,
    height: 1,
    depth: 1,
    arraySize: 1,
    mipLevels: 1,
    samples: 1,
    initial,
    createdAt,
  };
}

export function holdsSubresource(region: Region, { resource, plane, mip, slice }: Subresource): boolean {
  const inMips = mip >= region.mip && mip < region.mip + region.mipCount;
  const inSlices = slice >= region.slice && slice < region.slice + region.sliceCount;
  return resource === region.resource && plane === region.plane && inMips && inSlices;
}
