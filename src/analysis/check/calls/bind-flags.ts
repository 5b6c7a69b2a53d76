// D3D11 binds a buffer only as what its flags allow. Windows leaves the slot empty otherwise, and Wine may not.
import * as api from '../../../generated/enums.js';
import type { Event } from '../../../runtime/event.js';
import { methodName, type Call } from '../../../trace/call.js';
import type { Inspector, Pass } from '../inspector.js';
import { siteOf } from '../site.js';
import { MISSING_BIND_FLAG } from './rules.js';

type BindFlag = Extract<keyof typeof api, `D3D11_BIND_${string}`>;

/** By the first two letters of the call. */
const CONSTANT_BUFFER_IDS: Record<string, number> = {
  VS: 246,
  GS: 250,
  PS: 256,
  HS: 2097183,
  DS: 2097199,
  CS: 2097326,
};

function buffersSetBy({ method, args }: Call): [ids: readonly number[] | null, BindFlag, messageId: number] | null {
  if ('ppConstantBuffers' in args && method.includes('SetConstant'))
    return [args.ppConstantBuffers, 'D3D11_BIND_CONSTANT_BUFFER', CONSTANT_BUFFER_IDS[methodName(method).slice(0, 2)]];
  if (method === 'ID3D11DeviceContext.IASetVertexBuffers')
    return [args.ppVertexBuffers, 'D3D11_BIND_VERTEX_BUFFER', 238];
  if (method === 'ID3D11DeviceContext.IASetIndexBuffer') return [[args.pIndexBuffer], 'D3D11_BIND_INDEX_BUFFER', 241];
  return method === 'ID3D11DeviceContext.SOSetTargets' ? [args.ppSOTargets, 'D3D11_BIND_STREAM_OUTPUT', 253] : null;
}

export class BindFlags implements Inspector {
  constructor(private readonly pass: Pass) {}

  event(event: Event): void {
    const set = event.kind === 'state' && buffersSetBy(event.call);
    if (!set) return;
    const [ids, flag, id] = set;
    for (const each of ids ?? []) {
      const buffer = this.pass.runtime.d3d11.objects.find(each);
      if (buffer?.type !== 'resource' || buffer.desc.BindFlags & api[flag]) continue;
      const message = `${methodName(event.call.method)} is given it, but it was created without ${flag}.`;
      this.pass.report({ ...siteOf(event), rule: MISSING_BIND_FLAG, id, message, resource: buffer.resource.id });
    }
  }
}
