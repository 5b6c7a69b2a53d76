// Work that we cannot execute: all that it may write becomes unknown.
import type { GpuAddress } from '../../../generated/api.js';
import * as api from '../../../generated/enums.js';
import type { Access } from '../../../ops/access.js';
import { bufferRegion, wholeResource } from '../../../ops/geometry.js';
import type { UnknownOp } from '../../../ops/op.js';
import type { Region } from '../../../ops/resource.js';
import { clampedRange } from '../../pipeline/views.js';
import {
  ANY_QUEUE,
  command,
  COMPUTE,
  DIRECT,
  GRAPHICS,
  IN_PASS,
  NOT_COPY,
  type Action,
  type Command,
  type Commands,
} from '../lists/command.js';
import type { Execution } from '../lists/execution.js';
import type { Recorder } from '../lists/recorder.js';
import { reachableAccesses } from '../lists/stages.js';
import { prepareDraw, unknownWork } from '../lists/work.js';
import { TILE_BYTES } from '../objects/resources.js';
import { ANY_STATE, State } from '../tracking/state-names.js';
import type { TrackedResource } from '../tracking/tracked-resource.js';

const RAY_TRACING = 'ray tracing';
const MAX_POSTBUILD_BYTES = 16;

function modified(region: Region): Access {
  return { region, mode: 'modify', usage: 'unordered-access' };
}

/** Every live resource that allows unordered access and passes the test. */
export function writableAccesses({ tracker }: Execution, test: (tracked: TrackedResource) => boolean): Access[] {
  return [...tracker.live.values()]
    .filter((tracked) => tracked.flags & api.D3D12_RESOURCE_FLAG_ALLOW_UNORDERED_ACCESS && test(tracked))
    .flatMap(({ resource }) => wholeResource(resource).map(modified));
}

/** Shader records can hold any table of the bound heaps, and the address of any buffer. */
export function prepareRays(execution: Execution): UnknownOp {
  const buffers = writableAccesses(execution, ({ resource, status }) => {
    return resource.dimension === 'buffer' && ((status.uniform?.state ?? 0) & ~State.UNORDERED_ACCESS) === 0;
  });
  return unknownWork(RAY_TRACING, [...reachableAccesses(execution, execution.state.compute, true), ...buffers]);
}

export function prepareMesh(execution: Execution): UnknownOp {
  // A pipeline with a mesh shader is never one that we can execute.
  return prepareDraw(execution, false, 'mesh') as UnknownOp;
}

function spoil(reason: string, regions: readonly Region[]): Action {
  return (execution) => {
    const op = unknownWork(reason, regions.map(modified));
    execution.useAll(op, ANY_STATE, ANY_STATE);
    execution.emitPredicated(op);
  };
}

/** With no size, all from the address on, since only the driver knows how much it writes. */
function written({ device }: Recorder, address: GpuAddress | undefined, size?: number): Region[] {
  const range = address && device.rangeAt(address, size);
  return range && range.size > 0 ? [bufferRegion(range)] : [];
}

const metaCommand: Command<unknown> = command('dispatch', DIRECT | COMPUTE | IN_PASS, () => (execution) => {
  const accesses = writableAccesses(execution, () => true);
  execution.emitPredicated(unknownWork('meta command', accesses));
});

export const UNSUPPORTED: Commands = {
  'ID3D12GraphicsCommandList6.DispatchMesh': command(
    'draw',
    GRAPHICS,
    () => (execution) => execution.emitPredicated(prepareMesh(execution)),
  ),
  'ID3D12GraphicsCommandList4.DispatchRays': command(
    'dispatch',
    NOT_COPY,
    () => (execution) => execution.emitPredicated(prepareRays(execution)),
  ),
  'ID3D12GraphicsCommandList4.InitializeMetaCommand': metaCommand,
  'ID3D12GraphicsCommandList4.ExecuteMetaCommand': metaCommand,
  'ID3D12GraphicsCommandList4.BuildRaytracingAccelerationStructure': command(
    'other',
    NOT_COPY,
    (recorder, { pDesc, pPostbuildInfoDescs }) =>
      spoil(RAY_TRACING, [
        ...written(recorder, pDesc?.DestAccelerationStructureData),
        ...written(recorder, pDesc?.ScratchAccelerationStructureData),
        ...(pPostbuildInfoDescs ?? []).flatMap(({ DestBuffer }) => written(recorder, DestBuffer, MAX_POSTBUILD_BYTES)),
      ]),
  ),
  'ID3D12GraphicsCommandList4.EmitRaytracingAccelerationStructurePostbuildInfo': command(
    'other',
    NOT_COPY,
    (recorder, args) =>
      spoil(
        RAY_TRACING,
        written(recorder, args.pDesc?.DestBuffer, MAX_POSTBUILD_BYTES * args.NumSourceAccelerationStructures),
      ),
  ),
  'ID3D12GraphicsCommandList4.CopyRaytracingAccelerationStructure': command('other', NOT_COPY, (recorder, args) =>
    spoil(RAY_TRACING, written(recorder, args.DestAccelerationStructureData)),
  ),
  'ID3D12GraphicsCommandList.CopyTiles': command('copy', ANY_QUEUE, ({ device }, args) => {
    const reason = 'tile copy';
    if (args.Flags & api.D3D12_TILE_COPY_FLAG_LINEAR_BUFFER_TO_SWIZZLED_TILED_RESOURCE) {
      return spoil(reason, wholeResource(device.find(args.pTiledResource, 'resource').resource));
    }
    const { resource, offset } = device.exactRange(args.pBuffer, args.BufferStartOffsetInBytes, 1);
    return spoil(reason, [
      bufferRegion(clampedRange(resource, offset, TILE_BYTES * (args.pTileRegionSize?.NumTiles || 1))),
    ]);
  }),
};
