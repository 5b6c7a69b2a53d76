// Tiled resources and their pools.
import * as api from '../../../generated/enums.js';
import { bufferResource } from '../../../ops/geometry.js';
import type { BufferRange, Resource } from '../../../ops/resource.js';
import { failed } from '../../../trace/call.js';
import { copyTileMappings, tileCopyOps, updateTileMappings, type TileRegion } from '../../memory/tile-calls.js';
import { TileHeap } from '../../memory/tile-heap.js';
import { TILE_BYTES, type TileCoordinate, type TileRegionSize } from '../../memory/tiling.js';
import { bufferLocation, hostLocation } from '../../pipeline/copies.js';
import type { Context } from '../context.js';
import { command, type Commands } from '../lists/command.js';
import type { ResourceObject } from '../objects/objects.js';
import { needResource } from './arguments.js';

/** The arrangement of a tile that was cut off its pool. */
const GONE = 'gone';

export function poolOf({ host }: Pick<Context, 'host'>, object: ResourceObject): TileHeap {
  if (object.pool) return object.pool.tiles;
  const memory = new Map<number, Resource>();
  const bytesAt = (index: number): BufferRange => {
    const resource =
      memory.get(index) ??
      host.journal.adopt(bufferResource(host.internalId(), TILE_BYTES, 'undefined', object.resource.createdAt));
    memory.set(index, resource);
    return { resource, offset: 0, size: TILE_BYTES };
  };
  const isOlder = host.reserved.olderHeaps.has(object.resource);
  const tiles = new TileHeap(Math.floor(object.resource.width / TILE_BYTES), bytesAt, isOlder);
  object.pool = { tiles, memory };
  return tiles;
}

function regionIn(context: Context, id: number, start: TileCoordinate | null, size: TileRegionSize | null): TileRegion {
  return { resource: needResource(context, id).resource, start, size };
}

export const TILES: Commands = {
  'ID3D11DeviceContext2.UpdateTileMappings': command('other', (context, args, call) => {
    if (failed(call)) return;
    const { resource } = needResource(context, args.pTiledResource);
    const pool = args.pTilePool === 0 ? null : poolOf(context, needResource(context, args.pTilePool));
    // A resource is mapped to one pool at a time.
    const reserved = context.host.reserved.find(resource);
    const others = pool ? [...(reserved?.mapped.values() ?? [])].filter(({ tile }) => tile.heap !== pool) : [];
    if (reserved && others.length > 0)
      context.host.reserved.map(reserved, new Map(others.map(({ index }) => [index, null])));
    updateTileMappings(context.host, resource, pool, {
      regionCount: args.NumTiledResourceRegions,
      starts: args.pTiledResourceRegionStartCoordinates,
      sizes: args.pTiledResourceRegionSizes,
      rangeCount: args.NumRanges,
      rangeFlags: args.pRangeFlags,
      heapOffsets: args.pTilePoolStartOffsets,
      tileCounts: args.pRangeTileCounts,
      flags: args.Flags,
    });
  }),

  'ID3D11DeviceContext2.CopyTileMappings': command('other', (context, args, call) => {
    if (failed(call)) return;
    const from = regionIn(context, args.pSourceTiledResource, args.pSourceRegionStartCoordinate, args.pTileRegionSize);
    const to = regionIn(context, args.pDestTiledResource, args.pDestRegionStartCoordinate, args.pTileRegionSize);
    copyTileMappings(context.host, from, to, args.Flags);
  }),

  'ID3D11DeviceContext2.CopyTiles': command('other', (context, args) => {
    const tiles = regionIn(context, args.pTiledResource, args.pTileRegionStartCoordinate, args.pTileRegionSize);
    const buffer = bufferLocation(needResource(context, args.pBuffer).resource, Number(args.BufferStartOffsetInBytes));
    for (const op of tileCopyOps(context.host, tiles, buffer, args.Flags)) context.emitPredicated(op);
  }),

  'ID3D11DeviceContext2.UpdateTiles': command('other', (context, args) => {
    const tiles = regionIn(
      context,
      args.pDestTiledResource,
      args.pDestTileRegionStartCoordinate,
      args.pDestTileRegionSize,
    );
    const flags = args.Flags | api.D3D12_TILE_COPY_FLAG_LINEAR_BUFFER_TO_SWIZZLED_TILED_RESOURCE;
    for (const op of tileCopyOps(context.host, tiles, hostLocation(args.pSourceTileData), flags))
      context.emitPredicated(op);
  }),

  'ID3D11DeviceContext2.ResizeTilePool': command('other', (context, args, call) => {
    if (failed(call)) return;
    const pool = poolOf(context, needResource(context, args.pTilePool));
    pool.tileCount = Math.floor(Number(args.NewSizeInBytes) / TILE_BYTES);
    context.host.reserved.overwritten(
      [...pool.tiles.values()].filter(({ index }) => index >= pool.tileCount),
      GONE,
    );
  }),
};
