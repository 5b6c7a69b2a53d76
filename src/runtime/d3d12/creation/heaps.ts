import type { D3D12_HEAP_DESC, D3D12_HEAP_PROPERTIES } from '../../../generated/api.js';
import * as api from '../../../generated/enums.js';
import { InputError } from '../../../io/errors.js';
import { bufferResource } from '../../../ops/geometry.js';
import type { Resource } from '../../../ops/resource.js';
import { LIMITS } from '../../../trace/limits.js';
import { releaseMemory } from '../../api.js';
import type { Handlers } from '../../handlers.js';
import { INVALID_CREATION } from '../../pipeline/rules.js';
import { refuse } from '../../refusal.js';
import type { Device } from '../device.js';
import type { Heap } from '../tracking/tracked-resource.js';

const MAPPABLE_HEAPS: readonly number[] = [
  api.D3D12_HEAP_TYPE_UPLOAD,
  api.D3D12_HEAP_TYPE_READBACK,
  api.D3D12_HEAP_TYPE_GPU_UPLOAD,
];

export function checkSize(device: Device, bytes: number): void {
  if (bytes <= LIMITS.resourceBytes) return;
  throw new InputError(
    `Call ${device.journal.callIndex} asks for ${bytes} bytes at once, over the limit of ${LIMITS.resourceBytes}.`,
  );
}

export function isMappable(properties: D3D12_HEAP_PROPERTIES | null): boolean {
  if (properties?.Type === api.D3D12_HEAP_TYPE_CUSTOM) {
    return properties.CPUPageProperty > api.D3D12_CPU_PAGE_PROPERTY_NOT_AVAILABLE;
  }
  return MAPPABLE_HEAPS.includes(properties?.Type ?? 0);
}

export function initialContents(properties: D3D12_HEAP_PROPERTIES | null, heapFlags: number): Resource['initial'] {
  // A capture records what the program wrote as changes from zero.
  const uploaded = isMappable(properties) && properties?.Type !== api.D3D12_HEAP_TYPE_READBACK;
  return heapFlags & api.D3D12_HEAP_FLAG_CREATE_NOT_ZEROED && !uploaded ? 'undefined' : 'zero';
}

function createHeap(device: Device, { args }: { args: { pDesc: D3D12_HEAP_DESC | null; ppvHeap: number } }): void {
  const { pDesc: desc, ppvHeap: id } = args;
  if (!desc?.SizeInBytes) refuse(INVALID_CREATION, 'The heap has no description, or no bytes.');
  const size = Number(desc.SizeInBytes);
  checkSize(device, size);
  device.add(id, {
    type: 'heap',
    buffer: device.journal.adopt(
      bufferResource(id, size, initialContents(desc.Properties, desc.Flags), device.journal.eventId),
    ),
    heapType: desc.Properties.Type,
    cpuReadable: isMappable(desc.Properties),
    active: new Set(),
    soiled: [],
    tiles: null,
    hasPlaced: false,
    sharedTextures: desc.Flags & api.D3D12_HEAP_FLAG_SHARED ? [] : null,
    doubt: device.host.doubts.take(),
    references: 1,
  });
}

export function releaseHeap({ host }: Device, heap: Heap): void {
  if (--heap.references > 0) return;
  if (heap.tiles) heap.tiles.released = true;
  releaseMemory(host, heap.buffer);
}

export const HEAP_CREATION: Handlers<Device> = {
  'ID3D12Device.CreateHeap': createHeap,
  'ID3D12Device4.CreateHeap1': createHeap,
  'ID3D12CompatibilityDevice.CreateSharedHeap': createHeap,
};
