import type { Handlers } from '../handlers.js';
import { SHARED } from '../memory/sharing.js';
import { copyTileMappings, giveUpTiles, updateTileMappings, type TileRegion } from '../memory/tile-calls.js';
import { TileHeap } from '../memory/tile-heap.js';
import { TILE_BYTES, type TileCoordinate } from '../memory/tiling.js';
import type { Device } from './device.js';
import { PLACED_TEXTURE } from './tracking/aliasing.js';
import type { Heap } from './tracking/tracked-resource.js';

/** Lets placed and reserved resources in one heap see each other's writes, once it has both. */
export function joinPlacedAndReserved({ host, tracker }: Device, heap: Heap): void {
  if (heap.tiles && heap.hasPlaced)
    host.reserved.expose(heap.tiles, heap.buffer, (tile) => tracker.aliasing.tileWritten(heap, tile));
}

export function tilesOf(device: Device, heap: Heap): TileHeap {
  if (heap.tiles) return heap.tiles;
  const { buffer: resource } = heap;
  const tiles = new TileHeap(
    Math.floor(resource.width / TILE_BYTES),
    (index) => ({ resource, offset: index * TILE_BYTES, size: TILE_BYTES }),
    device.host.reserved.olderHeaps.has(resource),
  );
  for (const { start, end } of heap.soiled) device.host.reserved.overwritten(tiles.within(start, end), PLACED_TEXTURE);
  heap.tiles = tiles;
  joinPlacedAndReserved(device, heap);
  return tiles;
}

export const TILE_MAPPINGS: Handlers<Device> = {
  'ID3D12CommandQueue.UpdateTileMappings': (device, { args }) => {
    const { resource } = device.find(args.pResource, 'resource');
    if (device.objects.get(args.pHeap)?.type === 'shared object') return giveUpTiles(device.host, resource, SHARED);
    const heap = device.findOrNull(args.pHeap, 'heap');
    if (heap?.doubt) return giveUpTiles(device.host, resource, heap.doubt);
    updateTileMappings(device.host, resource, heap && tilesOf(device, heap), {
      regionCount: args.NumResourceRegions,
      starts: args.pResourceRegionStartCoordinates,
      sizes: args.pResourceRegionSizes,
      rangeCount: args.NumRanges,
      rangeFlags: args.pRangeFlags,
      heapOffsets: args.pHeapRangeStartOffsets,
      tileCounts: args.pRangeTileCounts,
      flags: args.Flags,
    });
  },
  'ID3D12CommandQueue.CopyTileMappings': (device, { args }) => {
    const region = (id: number, start: TileCoordinate | null): TileRegion => ({
      resource: device.find(id, 'resource').resource,
      start,
      size: args.pRegionSize,
    });
    copyTileMappings(
      device.host,
      region(args.pSrcResource, args.pSrcRegionStartCoordinate),
      region(args.pDstResource, args.pDstRegionStartCoordinate),
      args.Flags,
    );
  },
};
