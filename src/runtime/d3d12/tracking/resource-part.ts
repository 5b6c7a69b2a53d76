import { bufferRegion, intersect } from '../../../ops/geometry.js';
import type { BufferRange, Region } from '../../../ops/resource.js';

/** The part of a resource that a command uses. Views of both kinds are parts as they stand. */
export type ResourcePart = Region | BufferRange;

export function regionOfPart(part: ResourcePart): Region {
  return 'size' in part ? bufferRegion(part) : part;
}

/** For parts of one resource. */
export function partsOverlap(first: ResourcePart, second: ResourcePart): boolean {
  const [a, b] = [regionOfPart(first), regionOfPart(second)];
  return (
    a.plane === b.plane &&
    a.mip < b.mip + b.mipCount &&
    b.mip < a.mip + a.mipCount &&
    a.slice < b.slice + b.sliceCount &&
    b.slice < a.slice + a.sliceCount &&
    (!a.box || !b.box || intersect(a.box, b.box) !== null)
  );
}
