// D3D12 reads a texture back through a buffer. Its bytes are compared as the picture that they are.
import type { Contents } from '../../ops/contents.js';
import { backingRegion, intersect, regionOf } from '../../ops/geometry.js';
import { copyElementBytes, locationRegion } from '../../ops/locations.js';
import type { BufferLocation, CopyOp, Op, TextureLocation } from '../../ops/op.js';
import type { Box, Region, Resource, Subresource } from '../../ops/resource.js';
import { backingSubresource, type Moment, type Version } from '../../replay/dataflow.js';
import { directAccesses } from '../../replay/tables.js';

export interface Picture {
  readonly copy: CopyOp & { readonly source: TextureLocation; readonly destination: BufferLocation };
  /** The bytes of the buffer that hold it, with the padding between rows. */
  readonly range: Box;
  /** The texture as it was copied. */
  readonly version: Version;
}

/** How far back in a buffer's history copies are looked for. */
const MOST_WRITES = 256;

function overlap(a: Region, b: Region): boolean {
  const [x, y] = [backingRegion(a), backingRegion(b)];
  return x.resource === y.resource && (!x.box || !y.box || intersect(x.box, y.box) !== null);
}

export const copiesPicture = (op: Op): op is Picture['copy'] =>
  op.kind === 'copy' && op.source.kind === 'texture' && op.destination.kind === 'buffer';

/** What one op wrote to a buffer or heap. */
interface Write {
  readonly regions: readonly Region[];
  readonly picture: Picture | null;
}

/** Follows what is written to the buffers and heaps to which a run copies textures. */
export class PictureFinder {
  /** For each, the writes of its latest events. */
  private readonly writes = new Map<Resource, Write[][]>();

  constructor(buffers: Iterable<Resource>) {
    for (const buffer of buffers) this.writes.set(buffer, []);
  }

  /** Give it the ops of every event, with the moment before it. */
  add(ops: readonly Op[], before: Moment): void {
    if (this.writes.size === 0) return;
    const fresh = new Map<Resource, Write[]>();
    for (const op of ops) {
      const regions = directAccesses(op).flatMap(({ mode, region }) => (mode === 'read' ? [] : [region]));
      for (const buffer of new Set(regions.map((region) => backingRegion(region).resource))) {
        if (!this.writes.has(buffer)) continue;
        const picture = copiesPicture(op) && !op.destination.interleaved ? pictureOf(op, before) : null;
        if (!fresh.get(buffer)?.push({ regions, picture })) fresh.set(buffer, [{ regions, picture }]);
      }
    }
    for (const [buffer, writes] of fresh) {
      const all = this.writes.get(buffer)!;
      if (all.push(writes) > MOST_WRITES) all.shift();
    }
  }

  /** The textures that now lie in some bytes of a buffer, if nothing else was written there. */
  picturesIn(buffer: Subresource, range: Box | null): Picture[] {
    const wanted = regionOf(buffer, range);
    const pictures: Picture[] = [];
    const isFree = (region: Region): boolean => pictures.every((one) => !overlap(regionOf(buffer, one.range), region));
    for (const { regions, picture } of this.writes.get(backingSubresource(buffer).resource)?.flat().reverse() ?? []) {
      if (!regions.some((region) => overlap(region, wanted) && isFree(region))) continue;
      if (picture?.copy.destination.resource !== buffer.resource) return [];
      pictures.push(picture);
    }
    return pictures.sort((x, y) => x.range.left - y.range.left);
  }
}

function pictureOf(copy: Picture['copy'], before: Moment): Picture {
  const range = locationRegion(copy.destination, copy.extent, copyElementBytes(copy)).box!;
  return { copy, range, version: before.versionOf(copy.source) };
}

/** The elements of a picture, from the bytes of its range. */
export function unpack({ copy }: Picture, buffer: Contents): Contents {
  const { width, height, layers } = copy.extent;
  const elementBytes = copyElementBytes(copy);
  const bytes = new Uint8Array(width * height * layers * elementBytes);
  const marks = buffer.marks && new Uint32Array(width * height * layers);
  for (let row = 0; row < height * layers; row++) {
    const start = Math.floor(row / height) * copy.destination.layerPitch + (row % height) * copy.destination.rowPitch;
    bytes.set(buffer.bytes.subarray(start, start + width * elementBytes), row * width * elementBytes);
    for (let i = 0; marks && i < width * elementBytes; i++) {
      const element = row * width + Math.floor(i / elementBytes);
      marks[element] = Math.max(marks[element], buffer.marks![start + i]);
    }
  }
  return { width, height, layers, elementBytes, bytes, marks };
}
