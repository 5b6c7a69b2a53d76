// A reserved resource is emulated once it is mapped whole to one run of a heap. Until then its contents are unknown.
import * as api from '../../generated/enums.js';
import { wholeResource } from '../../ops/geometry.js';
import type { ArgsOf } from '../../trace/call.js';
import type { Handlers } from '../handlers.js';
import type { Device } from './device.js';
import { packedBytes, TILE_BYTES } from './objects/resources.js';
import type { Occupancy, TrackedResource } from './tracking/tracked-resource.js';
import { UNMAPPED_TILES } from './tracking/tracker.js';

type Update = ArgsOf<'ID3D12CommandQueue.UpdateTileMappings'>;

/** Exact for a buffer, and for a texture whose mips fill their tiles. */
function tilesNeeded({ resource }: TrackedResource): number {
  return Math.ceil(packedBytes(resource) / TILE_BYTES);
}

function wholeMapping(device: Device, tracked: TrackedResource, args: Update): Occupancy | null {
  const { pResourceRegionStartCoordinates: starts, pResourceRegionSizes: sizes, pRangeTileCounts: counts } = args;
  const heap = device.objects.get(args.pHeap);
  const oneRun = args.NumResourceRegions === 1 && args.NumRanges === 1;
  if (heap?.type !== 'heap' || !oneRun || (args.pRangeFlags?.[0] ?? 0) !== api.D3D12_TILE_RANGE_FLAG_NONE) return null;
  if (starts?.some(({ X, Y, Z, Subresource }) => X || Y || Z || Subresource)) return null;
  const needed = tilesNeeded(tracked);
  const tiles = sizes?.[0]?.NumTiles ?? (starts ? 1 : (counts?.[0] ?? needed));
  if (tiles < needed) return null;
  const start = (args.pHeapRangeStartOffsets?.[0] ?? 0) * TILE_BYTES;
  return { heap, start, end: start + tiles * TILE_BYTES };
}

function remap(device: Device, tracked: TrackedResource, occupancy: Occupancy | null): void {
  if (tracked.resource.placement) return;
  tracked.occupancy?.heap.active.delete(tracked);
  tracked.occupancy = occupancy;
  tracked.opaque = occupancy ? null : UNMAPPED_TILES;
  tracked.opaqueInSubmit = -1;
  if (!occupancy) return;
  tracked.requireInitialising(device.journal.eventId);
  device.journal.emit({ kind: 'discard', regions: wholeResource(tracked.resource) });
}

export const TILE_MAPPINGS: Handlers<Device> = {
  'ID3D12CommandQueue.UpdateTileMappings': (device, { args }) => {
    const tracked = device.find(args.pResource, 'resource');
    remap(device, tracked, wholeMapping(device, tracked, args));
  },
  'ID3D12CommandQueue.CopyTileMappings': (device, { args }) => {
    // The two now share tiles, so a write to either can change both.
    for (const id of [args.pDstResource, args.pSrcResource]) remap(device, device.find(id, 'resource'), null);
  },
};
