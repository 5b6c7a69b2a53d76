import { elementBytes, extentOf } from '../../ops/geometry.js';
import type { Box, Resource } from '../../ops/resource.js';
import type { MipLayout } from './mapping.js';

/** A tile is this many consecutive elements of one subresource, so it moves to and from the arena in one piece. */
export const TILE_ELEMENTS = 16384;

export interface TiledMip extends MipLayout {
  /** In elements, with padding. */
  readonly size: number;
  /** Within its array slice. */
  readonly firstTile: number;
  readonly tileCount: number;
}

/** How one plane of a resource is laid out, in the arena and in tiles alike. */
export interface PlaneLayout {
  readonly elementBytes: number;
  readonly mips: readonly TiledMip[];
  readonly slicePitch: number;
  readonly tilesPerSlice: number;
}

const roundUp = (value: number, step: number): number => Math.ceil(value / step) * step;

/** Each mip repeats its first column after its last, and its first row below, so a filter that wraps meets no edge. */
export interface SeamedResource extends Resource {
  readonly seamed: true;
}

export function layOut(resource: Resource | SeamedResource, plane: number): PlaneLayout {
  const seam = 'seamed' in resource ? 1 : 0;
  const padded = resource.dimension !== 'buffer';
  const mips: TiledMip[] = [];
  let offset = 0;
  let firstTile = 0;
  for (let mip = 0; mip < resource.mipLevels; mip++) {
    const { width, height, layers } = extentOf(resource, plane, mip);
    const rowPitch = padded ? roundUp(width + seam, 4) : width;
    const layerPitch = rowPitch * (padded ? roundUp(height + seam, 2) : height);
    const size = layerPitch * layers;
    const tileCount = Math.ceil(size / TILE_ELEMENTS);
    mips.push({ offset, width, height, layers, rowPitch, layerPitch, size, firstTile, tileCount });
    offset += size;
    firstTile += tileCount;
  }
  return { elementBytes: elementBytes(resource, plane), mips, slicePitch: offset, tilesPerSlice: firstTile };
}

/** The runs of elements that make up a box, as few as can be: they take in the padding between whole rows. */
export function forEachRun(mip: TiledMip, box: Box | null, visit: (start: number, count: number) => void): void {
  if (!box) return visit(0, mip.size);
  const wholeRows = box.left === 0 && box.right === mip.width;
  if (wholeRows && box.top === 0 && box.bottom === mip.height) {
    return visit(box.front * mip.layerPitch, (box.back - box.front) * mip.layerPitch);
  }
  for (let z = box.front; z < box.back; z++) {
    const start = z * mip.layerPitch + box.top * mip.rowPitch + box.left;
    const rows = box.bottom - box.top;
    if (wholeRows) visit(start, rows * mip.rowPitch);
    else for (let row = 0; row < rows; row++) visit(start + row * mip.rowPitch, box.right - box.left);
  }
}

/** The runs of a box without any padding, each with its place among the box's tightly packed elements. */
export function forEachPackedRun(
  mip: TiledMip,
  box: Box,
  visit: (start: number, count: number, packed: number) => void,
): void {
  const width = box.right - box.left;
  const rowsPerRun = width === mip.rowPitch ? box.bottom - box.top : 1;
  let packed = 0;
  for (let z = box.front; z < box.back; z++) {
    for (let y = box.top; y < box.bottom; y += rowsPerRun, packed += width * rowsPerRun) {
      visit(z * mip.layerPitch + y * mip.rowPitch + box.left, width * rowsPerRun, packed);
    }
  }
}

/** Nothing writes padding, so its marks must not count. `marks` are those of the mip from the element `start` on. */
export function unmarkPadding(mip: TiledMip, start: number, marks: Uint32Array): void {
  if (mip.width * mip.height === mip.layerPitch) return;
  for (let row = start - (start % mip.rowPitch); row < start + marks.length; row += mip.rowPitch) {
    const used = (row % mip.layerPitch) / mip.rowPitch < mip.height ? mip.width : 0;
    marks.fill(0, Math.max(0, row + used - start), row + mip.rowPitch - start);
  }
}
