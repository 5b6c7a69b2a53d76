// Sets of elements of one resource. All its elements lie on one line of numbers, subresource after subresource.
import {
  boxAt,
  bufferRegion,
  extentOf,
  regionOf,
  subresourceAt,
  subresourceIndex,
  subresourcesOf,
  wholeBox,
} from '../../ops/geometry.js';
import type { Region, Resource, Subresource } from '../../ops/resource.js';

/** More than the elements of any subresource. */
const SUBRESOURCE_SPACING = 2 ** 36;

export interface Span {
  readonly start: number;
  readonly end: number;
}

/** Sorted runs that do not touch: the start of one, its end, the start of the next, and so on. */
export type Footprint = readonly number[];

export function elementAt(subresource: Subresource, x: number, y: number, z: number): number {
  const { width, height } = extentOf(subresource.resource, subresource.plane, subresource.mip);
  return subresourceIndex(subresource) * SUBRESOURCE_SPACING + (z * height + y) * width + x;
}

/** From the first element of a region to past its last. */
export function spanOf(region: Region): Span {
  const { resource, plane, box } = region;
  if (resource.dimension === 'buffer') return { start: box?.left ?? 0, end: box?.right ?? resource.width };
  const last = { resource, plane, mip: region.mip + region.mipCount - 1, slice: region.slice + region.sliceCount - 1 };
  return {
    start: subresourceIndex(region) * SUBRESOURCE_SPACING,
    end: (subresourceIndex(last) + 1) * SUBRESOURCE_SPACING,
  };
}

/** Takes runs in any order. */
export class FootprintBuilder {
  private starts: number[] = [];
  private ends: number[] = [];
  private compactAt = 4096;

  add(start: number, end: number): void {
    const last = this.starts.length - 1;
    if (last >= 0 && start <= this.ends[last] && end >= this.starts[last]) {
      if (start < this.starts[last]) this.starts[last] = start;
      if (end > this.ends[last]) this.ends[last] = end;
    } else if (start < end) {
      this.starts.push(start);
      this.ends.push(end);
      if (last >= this.compactAt) this.compact();
    }
  }

  finish(): Footprint {
    this.compact();
    const runs: number[] = [];
    this.starts.forEach((start, i) => runs.push(start, this.ends[i]));
    return runs;
  }

  /** The union of runs does not depend on which start belongs to which end, so each can be sorted alone. */
  private compact(): void {
    const [starts, ends] = [Float64Array.from(this.starts).sort(), Float64Array.from(this.ends).sort()];
    [this.starts, this.ends] = [[], []];
    for (let i = 0; i < starts.length; i++) {
      if (i === 0 || starts[i] > ends[i - 1]) this.starts.push(starts[i]);
      this.ends[this.starts.length - 1] = ends[i];
    }
    this.compactAt = Math.max(this.compactAt, 2 * this.starts.length);
  }
}

export function footprintOf(region: Region): Footprint {
  const builder = new FootprintBuilder();
  for (const subresource of subresourcesOf(region)) {
    const whole = wholeBox(subresource);
    const { left, top, front, right, bottom, back } = region.box ?? whole;
    const rows = left === 0 && right === whole.right ? bottom - top : 1;
    for (let z = front; z < back; z++) {
      for (let y = top; y < bottom; y += rows)
        builder.add(elementAt(subresource, left, y, z), elementAt(subresource, right, y + rows - 1, z));
    }
  }
  return builder.finish();
}

/** The index of the first run that ends after a place. */
function runAfter(runs: Footprint, place: number): number {
  let [low, high] = [0, runs.length / 2];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (runs[2 * middle + 1] > place) high = middle;
    else low = middle + 1;
  }
  return 2 * low;
}

/** The first run of elements that are in both, or null. */
export function firstShared(a: Footprint, b: Footprint): Span | null {
  if (a.length > b.length) return firstShared(b, a);
  for (let i = 0; i < a.length; i += 2) {
    const j = runAfter(b, a[i]);
    if (j === b.length) break;
    if (b[j] < a[i + 1]) return { start: Math.max(a[i], b[j]), end: Math.min(a[i + 1], b[j + 1]) };
  }
  return null;
}

/** A run of a buffer, or the first texel of a run. A placed buffer's run is in its heap. */
export function regionOfRun(resource: Resource, { start, end }: Span): Region {
  if (resource.dimension === 'buffer')
    return bufferRegion({ resource, offset: start - (resource.placement?.offset ?? 0), size: end - start });
  const subresource = subresourceAt(resource, Math.floor(start / SUBRESOURCE_SPACING));
  const { width, height } = extentOf(resource, subresource.plane, subresource.mip);
  const element = start % SUBRESOURCE_SPACING;
  const [x, y, z] = [element % width, Math.floor(element / width) % height, Math.floor(element / (width * height))];
  return regionOf(subresource, boxAt(x, y, z, { width: 1, height: 1, layers: 1 }));
}

/** Such as "bytes 16 to 31", or "texel 3,0 of subresource 0" for where a run starts. */
export function spanText(resource: Resource, span: Span): string {
  const region = regionOfRun(resource, span);
  const { left, top, front, right } = region.box!;
  if (resource.dimension === 'buffer') return right - left === 1 ? `byte ${left}` : `bytes ${left} to ${right - 1}`;
  return `texel ${resource.dimension === '3d' ? [left, top, front] : [left, top]} of subresource ${subresourceIndex(region)}`;
}
