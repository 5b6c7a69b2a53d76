import * as api from '../../../generated/enums.js';
import { InputError } from '../../../io/errors.js';
import { bufferResource } from '../../../ops/geometry.js';
import type { ArgsOf } from '../../../trace/call.js';
import { LIMITS } from '../../../trace/limits.js';
import type { Handlers } from '../../handlers.js';
import { INVALID_CREATION } from '../../pipeline/rules.js';
import { refuse } from '../../refusal.js';
import type { Device } from '../device.js';
import type { QueryLayout } from '../objects/query-heap.js';

const TIMESTAMPS = { bytes: 8, types: [api.D3D12_QUERY_TYPE_TIMESTAMP] };

const STREAMS = [0, 1, 2, 3].map((stream) => api.D3D12_QUERY_TYPE_SO_STATISTICS_STREAM0 + stream);

const LAYOUTS = new Map<number, QueryLayout>([
  [
    api.D3D12_QUERY_HEAP_TYPE_OCCLUSION,
    { bytes: 8, types: [api.D3D12_QUERY_TYPE_OCCLUSION, api.D3D12_QUERY_TYPE_BINARY_OCCLUSION] },
  ],
  [api.D3D12_QUERY_HEAP_TYPE_TIMESTAMP, TIMESTAMPS],
  [api.D3D12_QUERY_HEAP_TYPE_COPY_QUEUE_TIMESTAMP, TIMESTAMPS],
  [api.D3D12_QUERY_HEAP_TYPE_PIPELINE_STATISTICS, { bytes: 88, types: [api.D3D12_QUERY_TYPE_PIPELINE_STATISTICS] }],
  [api.D3D12_QUERY_HEAP_TYPE_PIPELINE_STATISTICS1, { bytes: 112, types: [api.D3D12_QUERY_TYPE_PIPELINE_STATISTICS1] }],
  [api.D3D12_QUERY_HEAP_TYPE_SO_STATISTICS, { bytes: 16, types: STREAMS }],
  [
    api.D3D12_QUERY_HEAP_TYPE_VIDEO_DECODE_STATISTICS,
    { bytes: 32, types: [api.D3D12_QUERY_TYPE_VIDEO_DECODE_STATISTICS] },
  ],
]);

function createQueryHeap(
  device: Device,
  { index, args: { pDesc, ppvHeap } }: { index: number; args: ArgsOf<'ID3D12Device.CreateQueryHeap'> },
): void {
  const layout = pDesc && LAYOUTS.get(pDesc.Type);
  if (!layout) refuse(INVALID_CREATION, 'The query heap has no description, or no valid type.');
  const size = Math.max(pDesc.Count, 1) * layout.bytes;
  if (size > LIMITS.resourceBytes) {
    throw new InputError(`Call ${index} asks for ${size} bytes of queries, over the limit of ${LIMITS.resourceBytes}.`);
  }
  const results = device.journal.adopt(bufferResource(device.host.internalId(), size, 'zero', device.journal.eventId));
  device.add(ppvHeap, { type: 'query heap', ...layout, results });
}

export const QUERY_HEAP_CREATION: Handlers<Device> = {
  'ID3D12Device.CreateQueryHeap': createQueryHeap,
  'ID3D12Device15.CreateQueryHeap1': createQueryHeap,
};
