// What objects hold when a capture from mid-run starts.
import { accessesOf } from '../../ops/accesses.js';
import { boxExtent, elementBytes, extentOf, planeCount, wholeResource } from '../../ops/geometry.js';
import type { Op } from '../../ops/op.js';
import type { Resource } from '../../ops/resource.js';
import type { ArgsOf, CallOf } from '../../trace/call.js';
import type { Host } from '../api.js';
import { CPU_EXECUTOR } from '../journal.js';
import type { Reserved } from '../memory/reserved.js';
import { giveUpTiles } from '../memory/tile-calls.js';
import type { HeapTile, TileHeap } from '../memory/tile-heap.js';
import { pieceLocation } from '../memory/tile-pieces.js';
import { accepted, attempt, refuse } from '../refusal.js';
import { bufferLocation, byteExtent, checkedCopy, hostLocation, textureLocation } from './copies.js';
import { INVALID_COPY } from './rules.js';
import { driverChosen, unknownWork } from './unknown.js';

type Contents = ArgsOf<'Capture.Contents'>;

function subresourceOp(resource: Resource, { plane, mip, slice, layer, offset, data, missing, unused }: Contents): Op {
  const extras = { resource: resource.id };
  if (plane >= planeCount(resource) || mip >= resource.mipLevels || slice >= resource.arraySize) {
    refuse(INVALID_COPY, 'The contents are for a subresource that does not exist.', extras);
  }
  if (data.size === 0) {
    const accesses = [{ region: wholeResource(resource)[plane], mode: 'write', usage: 'upload' }] as const;
    return unused
      ? driverChosen('contents that the frames do not read, which the capture left out', accesses)
      : unknownWork(`contents that the capture could not read, as ${missing}`, accesses);
  }
  if (resource.dimension === 'buffer') {
    const copy = checkedCopy(hostLocation(data), bufferLocation(resource, offset), byteExtent(data.size));
    return accepted(copy, INVALID_COPY, extras);
  }
  const { width } = extentOf(resource, plane, mip);
  const rowBytes = width * elementBytes(resource, plane);
  if (offset % rowBytes !== 0 || data.size % rowBytes !== 0) {
    refuse(INVALID_COPY, `The contents are not whole rows of ${rowBytes} bytes.`, extras);
  }
  const destination = textureLocation({ resource, plane, mip, slice }, 0, offset / rowBytes, layer);
  const extent = { width, height: data.size / rowBytes, layers: 1 };
  return accepted(checkedCopy(hostLocation(data, 0, rowBytes), destination, extent), INVALID_COPY, extras);
}

function tileOp(reserved: Reserved | undefined, { object, data }: Contents, tile: number): Op {
  if (!reserved?.mapped.has(tile) || reserved.tiling.isPacked(tile) || reserved.tiling.resource.samples > 1) {
    refuse(INVALID_COPY, `The contents are for tile ${tile}, which is not a mapped tile of its own.`, {
      resource: object,
    });
  }
  const [piece] = reserved.tiling.piecesOf(tile);
  const source = hostLocation(data, 0, piece.rowPitch, piece.layerPitch);
  return accepted(checkedCopy(source, pieceLocation(piece), boxExtent(piece.region.box)), INVALID_COPY, {
    resource: object,
  });
}

/** Makes the event that fills a resource. `changes` replace arguments of the call. */
export function fillContents(
  { journal, reserved, doubts }: Host,
  call: CallOf<'Capture.Contents'>,
  resource: Resource,
  changes: Partial<Contents> = {},
): void {
  const tiled = reserved.find(resource);
  if (call.args.tile !== null && doubts.distrusts(resource)) return;
  journal.run(call, 'upload', CPU_EXECUTOR, (executed) => {
    if (executed.method !== call.method) return;
    const contents = { ...executed.args, ...changes };
    attempt(journal, () => {
      const op = contents.tile === null ? subresourceOp(resource, contents) : tileOp(tiled, contents, contents.tile);
      journal.unwatched(() => journal.emit(op));
      if (tiled) for (const { region } of accessesOf(op)) reserved.filled(tiled, region);
    });
  });
}

/** `heapOf` gives the heap or tile pool with an id, or null if we cannot tell what it holds. */
export function restoreTiles(
  host: Host,
  resource: Resource,
  args: ArgsOf<'Capture.Tiles'>,
  heapOf: (id: number) => TileHeap | null,
): void {
  const packing = { NumStandardMips: args.standard_mips, NumTilesForPackedMips: args.packed_tiles };
  host.reserved.notePacking(resource, packing);
  const reserved = host.reserved.find(resource);
  if (!reserved) return;
  const giveUp = (): void =>
    giveUpTiles(host, resource, 'tile mappings from before the capture that do not fit their resource or heap');
  if (reserved.tiling.count !== args.tile_count || reserved.mapped.size > 0) return giveUp();
  const tiles = new Map<number, HeapTile>();
  for (const { first, count, heap: id, first_in_heap } of args.runs ?? []) {
    const heap = heapOf(id);
    if (!heap || first + count > args.tile_count || first_in_heap + count > heap.tileCount) return giveUp();
    for (let i = 0; i < count; i++) tiles.set(first + i, heap.at(first_in_heap + i));
  }
  host.reserved.restore(reserved, tiles);
}
