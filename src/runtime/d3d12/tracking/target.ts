import { bufferRegion, intersect } from '../../../ops/geometry.js';
import type { BufferRange, Region } from '../../../ops/resource.js';

/** The part of a resource that a command uses. Views of both kinds are targets as they stand. */
export type Target = Region | BufferRange;

export function regionOfTarget(target: Target): Region {
  return 'size' in target ? bufferRegion(target) : target;
}

/** For parts of one resource. */
export function targetsOverlap(first: Target, second: Target): boolean {
  const [a, b] = [regionOfTarget(first), regionOfTarget(second)];
  return (
    a.plane === b.plane &&
    a.mip < b.mip + b.mipCount &&
    b.mip < a.mip + a.mipCount &&
    a.slice < b.slice + b.sliceCount &&
    b.slice < a.slice + a.sliceCount &&
    (!a.box || !b.box || intersect(a.box, b.box) !== null)
  );
}
