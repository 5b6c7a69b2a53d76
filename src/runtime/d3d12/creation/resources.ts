// Resources, from creation to release.
import { Format } from '../../../formats/table.js';
import type { D3D12_CLEAR_VALUE, D3D12_HEAP_PROPERTIES, D3D12_RESOURCE_DESC } from '../../../generated/api.js';
import * as api from '../../../generated/enums.js';
import { bufferResource, elementBytes, extentOf, planeCount } from '../../../ops/geometry.js';
import type { Dimension, Resource } from '../../../ops/resource.js';
import type { Call } from '../../../trace/call.js';
import { releaseMemory } from '../../api.js';
import type { Handlers } from '../../handlers.js';
import { sameShape, SHARED } from '../../memory/sharing.js';
import { addReserved } from '../../memory/tile-calls.js';
import { TILE_BYTES } from '../../memory/tiling.js';
import { fullMipCount, hasCenteredSamples, storedFormat, textureProblem } from '../../pipeline/limits.js';
import { INVALID_CREATION } from '../../pipeline/rules.js';
import { refuse } from '../../refusal.js';
import type { Device } from '../device.js';
import { joinPlacedAndReserved } from '../tile-mappings.js';
import { layoutState, RESERVED_STATE_BITS, State, stateName } from '../tracking/state-names.js';
import { statusOf, TrackedResource, type Status } from '../tracking/tracked-resource.js';
import { checkSize, initialContents, isMappable, releaseHeap } from './heaps.js';

const DIMENSIONS: readonly (Dimension | undefined)[] = [undefined, 'buffer', '1d', '2d', '3d'];
const FEEDBACK_FORMATS = [Format.SAMPLER_FEEDBACK_MIN_MIP_OPAQUE, Format.SAMPLER_FEEDBACK_MIP_REGION_USED_OPAQUE];
const MAX_MIP_LEVELS = 15;

interface CreationArgs {
  readonly pDesc: D3D12_RESOURCE_DESC | null;
  readonly pOptimizedClearValue: D3D12_CLEAR_VALUE | null;
  readonly ppvResource: number;
  readonly GPUVirtualAddress: bigint;
  readonly InitialResourceState?: number;
  readonly InitialState?: number;
  readonly InitialLayout?: number;
}

type Creation<Args> = Pick<Call, 'index'> & { readonly args: CreationArgs & Args };

/** With no padding, which no driver can beat. */
function packedBytes(resource: Resource): number {
  let bytes = 0;
  for (let plane = 0; plane < planeCount(resource); plane++) {
    for (let mip = 0; mip < resource.mipLevels; mip++) {
      const { width, height, layers } = extentOf(resource, plane, mip);
      bytes += width * height * layers * elementBytes(resource, plane);
    }
  }
  return bytes * resource.arraySize;
}

export function shapeOf(
  device: Device,
  { ppvResource: id, pDesc }: CreationArgs,
  initial: Resource['initial'],
): Resource {
  device.checkNew(id);
  const dimension = pDesc && DIMENSIONS[pDesc.Dimension];
  if (!dimension) refuse(INVALID_CREATION, 'The resource has no description, or no valid dimension.');
  const width = Number(pDesc.Width);
  let resource = bufferResource(id, width, initial, device.journal.eventId);
  if (dimension !== 'buffer') {
    const count = Math.max(pDesc.DepthOrArraySize, 1);
    const [depth, arraySize] = dimension === '3d' ? [count, 1] : [1, count];
    const samples = Math.max(pDesc.SampleDesc.Count, 1);
    const { Height: height } = pDesc;
    const mipLevels = pDesc.MipLevels || (samples > 1 ? 1 : fullMipCount(width, height, depth));
    const format = FEEDBACK_FORMATS.includes(pDesc.Format) ? Format.R8_UINT : storedFormat(pDesc.Format)[0];
    resource = { ...resource, dimension, format, height, depth, arraySize, mipLevels, samples };
    if (hasCenteredSamples(pDesc.SampleDesc)) resource = { ...resource, centeredSamples: true };
  }
  // D3D12 lets a chain go on past 1x1.
  const chain = resource.mipLevels > MAX_MIP_LEVELS ? Infinity : fullMipCount(width, resource.height, resource.depth);
  const judged = { ...resource, mipLevels: Math.min(resource.mipLevels, chain) };
  const problem = dimension === 'buffer' ? width === 0 && 'A buffer has no bytes.' : textureProblem(judged);
  if (problem) refuse(INVALID_CREATION, problem);
  checkSize(device, packedBytes(resource));
  return device.journal.adopt(resource);
}

function initialStatus({ InitialLayout, InitialResourceState, InitialState }: CreationArgs, buffer: boolean): Status {
  if (InitialLayout === undefined) {
    return statusOf((InitialResourceState ?? InitialState ?? State.COMMON) & ~RESERVED_STATE_BITS, 'barrier');
  }
  return buffer ? statusOf(State.COMMON, 'barrier') : statusOf(layoutState(InitialLayout), 'layout');
}

/** The state that a resource has for life, if it has one. */
function fixedState(heapType: number, flags: number, { state }: Status): number | null {
  if (heapType === api.D3D12_HEAP_TYPE_UPLOAD) return api.D3D12_RESOURCE_STATE_GENERIC_READ;
  if (heapType === api.D3D12_HEAP_TYPE_READBACK) return state === State.RESOLVE_DEST ? state : State.COPY_DEST;
  const structure = State.RAYTRACING_ACCELERATION_STRUCTURE;
  return state === structure || flags & api.D3D12_RESOURCE_FLAG_RAYTRACING_ACCELERATION_STRUCTURE ? structure : null;
}

export function register(
  device: Device,
  { index, args }: Creation<unknown>,
  resource: Resource,
  heapType = 0,
): TrackedResource {
  const { Flags: flags, Format: format } = args.pDesc!;
  const given = initialStatus(args, resource.dimension === 'buffer');
  const fixed = fixedState(heapType, flags, given);
  const status = fixed === null ? given : statusOf(fixed, 'barrier');
  const tracked = new TrackedResource(resource, flags, status);
  tracked.fixedState = fixed !== null;
  tracked.clearValue = args.pOptimizedClearValue;
  if (FEEDBACK_FORMATS.includes(format)) tracked.opaque = 'sampler feedback';
  device.add(args.ppvResource, tracked);
  const { doubts } = device.host;
  doubts.distrust(
    resource,
    doubts.take() ?? (tracked.opaque || resource.dimension === 'buffer' ? null : storedFormat(format)[1]),
  );
  device.tracker.live.set(resource, tracked);
  if (resource.dimension === 'buffer' && args.GPUVirtualAddress) device.addresses.add(resource, args.GPUVirtualAddress);
  if (resource.id === args.ppvResource)
    device.host.catalog.resources.set(resource.id, {
      resource,
      call: index,
      state: stateName(status.state),
      address: args.GPUVirtualAddress,
      swapChain: null,
    });
  return tracked;
}

function createCommitted(
  device: Device,
  call: Creation<{ pHeapProperties: D3D12_HEAP_PROPERTIES | null; HeapFlags: number }>,
): void {
  const { pHeapProperties: properties, HeapFlags: flags } = call.args;
  const resource = shapeOf(device, call.args, initialContents(properties, flags));
  const tracked = register(device, call, resource, properties?.Type);
  tracked.cpuReadable = isMappable(properties);
  if (flags & api.D3D12_HEAP_FLAG_SHARED) device.host.sharing.allow(resource);
  if (flags & api.D3D12_HEAP_FLAG_CREATE_NOT_ZEROED) tracked.requireInitialising(resource.createdAt);
}

function createPlaced(
  device: Device,
  call: Creation<{ pHeap: number; HeapOffset: bigint; SizeInBytes: bigint }>,
): void {
  const { args } = call;
  let resource = shapeOf(device, args, 'undefined');
  if (device.objects.get(args.pHeap)?.type === 'shared object') {
    register(device, call, resource).opaque = SHARED;
    return device.host.sharing.admit(resource);
  }
  const heap = device.find(args.pHeap, 'heap');
  const start = Number(args.HeapOffset);
  const isBuffer = resource.dimension === 'buffer';
  const alignment = Math.min(Number(args.pDesc!.Alignment) || TILE_BYTES, TILE_BYTES);
  const size = isBuffer
    ? resource.width
    : Number(args.SizeInBytes) || Math.ceil(packedBytes(resource) / alignment) * alignment;
  if (start + (isBuffer ? size : 1) > heap.buffer.width)
    refuse(INVALID_CREATION, 'The resource does not fit in its heap.');
  // Devices share a texture by each placing it at the same offset of a shared heap.
  const twin = heap.sharedTextures?.find(
    (other) => !other.released && other.occupancy?.start === start && sameShape(other.resource, resource),
  );
  if (twin) {
    twin.references++;
    return device.add(args.ppvResource, twin);
  }
  if (isBuffer) {
    resource = device.journal.adopt({
      ...resource,
      initial: heap.buffer.initial,
      placement: { heap: heap.buffer, offset: start },
    });
    heap.references++;
  }
  const tracked = register(device, call, resource, heap.heapType);
  tracked.cpuReadable = heap.cpuReadable;
  tracked.occupancy = { heap, start, end: start + size };
  device.host.doubts.distrust(resource, heap.doubt);
  if (heap.sharedTextures) device.host.sharing.allow(resource);
  if (!isBuffer) heap.sharedTextures?.push(tracked);
  heap.hasPlaced = true;
  joinPlacedAndReserved(device, heap);
  tracked.requireInitialising(resource.createdAt);
}

function createReserved(device: Device, call: Creation<unknown>): void {
  const tracked = register(device, call, shapeOf(device, call.args, 'zero'));
  tracked.requireInitialising(tracked.resource.createdAt);
  addReserved(device.host, tracked.resource);
}

export function releaseResource(device: Device, tracked: TrackedResource): void {
  if (tracked.swapChainBuffer || --tracked.references > 0) return;
  const { resource, occupancy } = tracked;
  device.retire(tracked);
  device.addresses.remove(resource);
  occupancy?.heap.active.delete(tracked);
  releaseMemory(device.host, resource);
  if (occupancy && resource.placement) releaseHeap(device, occupancy.heap);
}

export const RESOURCE_CREATION: Handlers<Device> = {
  'ID3D12Device.CreateCommittedResource': createCommitted,
  'ID3D12Device4.CreateCommittedResource1': createCommitted,
  'ID3D12Device8.CreateCommittedResource2': createCommitted,
  'ID3D12Device10.CreateCommittedResource3': createCommitted,
  'ID3D12Device.CreatePlacedResource': createPlaced,
  'ID3D12Device8.CreatePlacedResource1': createPlaced,
  'ID3D12Device10.CreatePlacedResource2': createPlaced,
  'ID3D12Device.CreateReservedResource': createReserved,
  'ID3D12Device4.CreateReservedResource1': createReserved,
  'ID3D12Device10.CreateReservedResource2': createReserved,
  'ID3D12CompatibilityDevice.CreateSharedResource': createCommitted,
  'ID3D12Device.GetResourceTiling': ({ objects, host }, { args }) => {
    const tracked = objects.get(args.pTiledResource);
    if (tracked?.type === 'resource') host.reserved.notePacking(tracked.resource, args.pPackedMipDesc);
  },
};
