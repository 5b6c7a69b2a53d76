// Copies and resolves, checked against the bounds of both ends.
import { findFormat, formatInfo, formatName } from '../../formats/table.js';
import type { HostBytes } from '../../ops/bindings.js';
import {
  boxAt,
  boxExtent,
  contains,
  elementBytes,
  extentOf,
  planeCount,
  subresourcesOf,
  wholeBox,
  wholeResource,
} from '../../ops/geometry.js';
import { layoutSpan } from '../../ops/locations.js';
import type { BufferLocation, CopyOp, HostLocation, ResolveOp, TextureLocation } from '../../ops/op.js';
import type { Box, BufferRange, Extent, Resource, Subresource } from '../../ops/resource.js';
import type { Problem } from './report.js';

type Location = CopyOp['source'];

export interface BlockSize {
  readonly blockWidth: number;
  readonly blockHeight: number;
}

/** The elements that a box of texels touches. */
export function elementBox(texels: Box, { blockWidth, blockHeight }: BlockSize): Box {
  return {
    left: Math.floor(texels.left / blockWidth),
    top: Math.floor(texels.top / blockHeight),
    front: texels.front,
    right: Math.ceil(texels.right / blockWidth),
    bottom: Math.ceil(texels.bottom / blockHeight),
    back: texels.back,
  };
}

/** Direct3D does nothing for such a box, inverted ones included. */
export function isEmptyBox(box: Box): boolean {
  return box.left >= box.right || box.top >= box.bottom || box.front >= box.back;
}

export function textureLocation({ resource, plane, mip, slice }: Subresource, x = 0, y = 0, z = 0): TextureLocation {
  return { kind: 'texture', resource, plane, mip, slice, x, y, z };
}

/** For a run of bytes, which has one row. */
export function bufferLocation(resource: Resource, offset: number): BufferLocation {
  return { kind: 'buffer', resource, offset, rowPitch: 0, layerPitch: 0 };
}

export function hostLocation(data: HostBytes, offset = 0, rowPitch = 0, layerPitch = 0): HostLocation {
  return { kind: 'host', data, offset, rowPitch, layerPitch };
}

export function byteExtent(size: number): Extent {
  return { width: size, height: 1, layers: 1 };
}

/** Whether a block of elements of `bytes` each lies wholly inside the location's subresource, buffer or data. */
export function fits(location: Location, extent: Extent, bytes: number): boolean {
  if (location.kind === 'texture') {
    const { resource, plane, mip, slice, x, y, z } = location;
    const exists = plane < planeCount(resource) && mip < resource.mipLevels && slice < resource.arraySize;
    return exists && contains(wholeBox(location), boxAt(x, y, z, extent));
  }
  const { offset } = location;
  const end = offset + layoutSpan(location, extent, bytes);
  return offset >= 0 && end <= (location.kind === 'host' ? location.data.size : location.resource.width);
}

function elementBytesAt(location: Location): number | null {
  return location.kind === 'texture' ? elementBytes(location.resource, location.plane) : null;
}

function misplaced(location: Location): boolean {
  if (location.kind === 'host') return false;
  const { resource } = location;
  if (location.kind === 'buffer') return resource.dimension !== 'buffer';
  return resource.dimension === 'buffer' || location.plane >= planeCount(resource);
}

/** A copy of a non-empty extent, in elements, if both ends hold it. */
export function checkedCopy(source: Location, destination: CopyOp['destination'], extent: Extent): CopyOp | Problem {
  if (misplaced(source) || misplaced(destination)) return 'The copy names a subresource that does not exist.';
  const from = elementBytesAt(source);
  const to = elementBytesAt(destination);
  if (from !== null && to !== null && from !== to)
    return `Elements of ${from} bytes cannot be copied to ones of ${to}.`;
  if (extent.width < 1 || extent.height < 1 || extent.layers < 1) return 'The copy is empty.';
  const bytes = from ?? to ?? 1;
  if (!fits(source, extent, bytes)) {
    return source.kind === 'host' ? 'The data is too short for the copy.' : 'The copy runs outside its source.';
  }
  if (!fits(destination, extent, bytes)) return 'The copy runs outside its destination.';
  return { kind: 'copy', source, destination, extent };
}

/** A box of elements from one subresource to a place, also in elements, in another. A null box is all of it. */
export function copyBox(source: Subresource, box: Box | null, destination: TextureLocation): CopyOp | Problem {
  const from = box ?? wholeBox(source);
  return checkedCopy(textureLocation(source, from.left, from.top, from.front), destination, boxExtent(from));
}

/** Bytes between ranges that are known to be in bounds. */
export function copyRange(source: BufferRange, resource: Resource, offset: number): CopyOp {
  return {
    kind: 'copy',
    source: bufferLocation(source.resource, source.offset),
    destination: bufferLocation(resource, offset),
    extent: byteExtent(source.size),
  };
}

/** Writes bytes of the runtime's own making into a buffer that is known to hold them. */
export function writeBytes(resource: Resource, offset: number, bytes: Uint8Array): CopyOp {
  return {
    kind: 'copy',
    source: hostLocation({ size: bytes.length, bytes: () => bytes }),
    destination: bufferLocation(resource, offset),
    extent: byteExtent(bytes.length),
  };
}

function shapeOf(resource: Resource): string {
  const { width, height, layers } = extentOf(resource, 0, 0);
  return [
    resource.dimension,
    width,
    height,
    layers,
    resource.arraySize,
    resource.mipLevels,
    planeCount(resource),
  ].join();
}

/** CopyResource: one op for each subresource. */
export function copyResource(source: Resource, destination: Resource): CopyOp[] | Problem {
  if (source === destination) return 'The source and the destination are the same resource.';
  if (shapeOf(source) !== shapeOf(destination)) return 'The source and the destination differ in shape.';
  if (source.dimension === 'buffer')
    return [copyRange({ resource: source, offset: 0, size: source.width }, destination, 0)];
  const ops: CopyOp[] = [];
  for (const from of wholeResource(source).flatMap(subresourcesOf)) {
    // Between a compressed and a plain format, small mips can differ by a block.
    const a = extentOf(source, from.plane, from.mip);
    const b = extentOf(destination, from.plane, from.mip);
    const extent = { width: Math.min(a.width, b.width), height: Math.min(a.height, b.height), layers: a.layers };
    const op = checkedCopy(textureLocation(from), textureLocation({ ...from, resource: destination }), extent);
    if (typeof op === 'string') return op;
    ops.push(op);
  }
  return ops;
}

/** Resolves `width` by `height` texels. `format` must be typed, and of the same size as both textures' elements. */
export function checkedResolve(resolve: Omit<ResolveOp, 'kind'>): ResolveOp | Problem {
  const { source, destination, width, height, format } = resolve;
  if (misplaced(source) || misplaced(destination)) return 'The resolve names a subresource that does not exist.';
  if (source.resource.samples === 1 || destination.resource.samples > 1) {
    return 'A resolve needs a multisampled source and a single-sampled destination.';
  }
  const { family } = formatInfo(source.resource.format);
  const info = findFormat(format);
  if (
    info?.family !== family ||
    info.numeric === 'typeless' ||
    formatInfo(destination.resource.format).family !== family
  ) {
    return `Format ${formatName(format)} is not a typed format that both textures can be cast to.`;
  }
  const extent = { width, height, layers: 1 };
  if (width < 1 || height < 1 || !fits(source, extent, 0) || !fits(destination, extent, 0)) {
    return 'The resolve runs outside its source or its destination.';
  }
  return { kind: 'resolve', ...resolve };
}
