// Most events change a small part of a large target, and sending it whole would take longer than replaying them.
import { layOut, TILE_ELEMENTS } from '../../gpu/memory/layout.js';
import { readTile, type Snapshot, type Tile } from '../../gpu/memory/tile.js';
import { isPlanarVideo } from '../../images/surface.js';
import type { Patch, PatchedView, QueryOf, SurfaceQuery } from '../protocol.js';
import type { Traces } from './traces.js';
import { subresourceOf, viewOf } from './views.js';

const CHUNK_BYTES = 256;

function bytesIn(tile: Tile, size: number): Buffer {
  const bytes = tile.bytes.length >= size ? tile.bytes : new Uint8Array(size);
  if (bytes !== tile.bytes) readTile(tile, 0, bytes, 0, size);
  return Buffer.from(bytes.buffer, bytes.byteOffset, size);
}

/** A range without the chunks at either end in which two buffers agree. */
function trimmed(a: Buffer, b: Buffer, from: number, to: number): [start: number, end: number] {
  const agree = (start: number, end: number): boolean => a.compare(b, start, end, start, end) === 0;
  if (agree(from, to)) return [from, from];
  let [start, end] = [from, to];
  while (end - start > CHUNK_BYTES && agree(start, start + CHUNK_BYTES)) start += CHUNK_BYTES;
  while (end - start > CHUNK_BYTES && agree(end - CHUNK_BYTES, end)) end -= CHUNK_BYTES;
  return [start, end];
}

function snapshotOf(traces: Traces, query: SurfaceQuery): Snapshot {
  const timeline = traces.timelineAt(query.position - 1, query.trace === 'other' ? 'other' : 'main', query.edits);
  return traces.replayer.snapshot(timeline.before(query.position).versionOf(subresourceOf(timeline, query)));
}

/** Only the tiles that are not shared are looked at. Null where marks or further planes call for the whole surface. */
function patchOf(traces: Traces, base: SurfaceQuery, source: SurfaceQuery): Patch | null {
  const { resource, plane, mip } = subresourceOf(traces.run(source.trace === 'other' ? 'other' : 'main'), source);
  if (resource.dimension === 'buffer' || isPlanarVideo(resource)) return null;
  const [before, after] = [snapshotOf(traces, base), snapshotOf(traces, source)];
  if (after.some(({ marks }) => (typeof marks === 'number' ? marks : marks.some(Boolean)))) return null;
  const { elementBytes, mips } = layOut(resource, plane);
  const { width, height, rowPitch, layerPitch, size } = mips[mip];
  const [spans, runs]: [number[], Buffer[]] = [[], []];
  after.forEach((tile, i) => {
    if (tile === before[i]) return;
    const [first, end] = [i * TILE_ELEMENTS, Math.min(size, (i + 1) * TILE_ELEMENTS)];
    const [old, now] = [before[i], tile].map((one) => bytesIn(one, (end - first) * elementBytes));
    for (let row = first - (first % rowPitch); row < end; row += rowPitch) {
      const y = (row % layerPitch) / rowPitch;
      const [from, to] = [Math.max(row, first), Math.min(row + width, end)].map((at) => (at - first) * elementBytes);
      const [start, stop] = y < height && from < to ? trimmed(old, now, from, to) : [0, 0];
      if (start === stop) continue;
      const packedRow = (Math.floor(row / layerPitch) * height + y) * width;
      spans.push((packedRow + first - row) * elementBytes + start, stop - start);
      runs.push(now.subarray(start, stop));
    }
  });
  return { base, spans: Uint32Array.from(spans), bytes: Buffer.concat(runs) };
}

const isSamePart = (a: SurfaceQuery, b: SurfaceQuery): boolean =>
  a.trace !== 'driver' &&
  (['trace', 'resource', 'plane', 'mip', 'slice'] as const).every((key) => a[key] === b[key]) &&
  a.edits.join() === b.edits.join();

/** A view, and how to make its surfaces from those that the page holds, or the right one from the left. */
export function patchedView(traces: Traces, { held, ...query }: QueryOf<'patchedView'>): PatchedView | null {
  const view = viewOf(traces, query);
  if (!view) return null;
  function patchFor(source: SurfaceQuery | undefined, bases: readonly SurfaceQuery[]): Patch | null {
    const distance = ({ position }: SurfaceQuery): number => Math.abs(position - source!.position);
    const [base] = bases.filter((one) => source && isSamePart(one, source)).sort((a, b) => distance(a) - distance(b));
    return base && distance(base) > 0 ? patchOf(traces, base, source!) : null;
  }
  const left = view.left?.source;
  return { view, left: patchFor(left, held), right: patchFor(view.right.source, left ? [...held, left] : held) };
}
