import type { D3D12_HEAP_DESC, D3D12_RESOURCE_DESC } from '../../generated/api.js';
import { D3D12_HEAP_FLAG_CREATE_NOT_ZEROED, D3D12_RESOURCE_DIMENSION_BUFFER } from '../../generated/enums.js';
import { withFields } from '../../json/from-json.js';
import type { Call } from '../../trace/call.js';

function unzeroed(call: Call): Call {
  const args: object = call.args;
  if (/^ID3D12Device\d*\.CreateCommittedResource/.test(call.method)) {
    const { pDesc, HeapFlags } = args as { pDesc: D3D12_RESOURCE_DESC | null; HeapFlags: number };
    if (pDesc?.Dimension !== D3D12_RESOURCE_DIMENSION_BUFFER) return call;
    return withFields(call, { args: { ...args, HeapFlags: HeapFlags | D3D12_HEAP_FLAG_CREATE_NOT_ZEROED } });
  }
  if (!/^ID3D12Device\d*\.CreateHeap/.test(call.method)) return call;
  const { pDesc } = args as { pDesc: D3D12_HEAP_DESC | null };
  return withFields(call, {
    args: { ...args, pDesc: pDesc && { ...pDesc, Flags: pDesc.Flags | D3D12_HEAP_FLAG_CREATE_NOT_ZEROED } },
  });
}

/** The same calls as a driver that does not zero new D3D12 buffers takes them. Wine's is one. */
export function* withUnzeroedBuffers(calls: Iterable<Call>): Generator<Call> {
  for (const call of calls) yield unzeroed(call);
}
