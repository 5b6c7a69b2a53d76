// D3D11's rules on Map and Unmap.
import * as api from '../../../generated/enums.js';
import { holdsSubresource, subresourceAt } from '../../../ops/geometry.js';
import type { Recording } from '../../../runtime/d3d11/objects/holders.js';
import type { ResourceObject } from '../../../runtime/d3d11/objects/objects.js';
import type { Event } from '../../../runtime/event.js';
import { failed, methodName, type Call } from '../../../trace/call.js';
import type { Inspector, Pass, Step } from '../inspector.js';
import { siteOf, siteOfCall } from '../site.js';
import { INVALID_MAP, USED_WHILE_MAPPED } from './rules.js';

const [INVALID_TYPE, ALREADY_MAPPED, NO_DISCARD, NOT_MAPPED] = [2097210, 2097213, 2097216, 2097218];
const MAPPED_IDS: Partial<Record<Event['kind'], number>> = { draw: 364, dispatch: 2097389 };
const TYPES = ['', 'READ', 'WRITE', 'READ_WRITE', 'WRITE_DISCARD', 'WRITE_NO_OVERWRITE'];

const typeName = (type: number): string => TYPES[type] || 'no valid type';

/** Completes "It is mapped with this type, but ...". */
function typeProblem({ desc: { Usage, CPUAccessFlags = 0 }, resource }: ResourceObject, type: number): string | null {
  const isDynamic = Usage === api.D3D11_USAGE_DYNAMIC;
  if (isDynamic && type < api.D3D11_MAP_WRITE_DISCARD) return 'it is DYNAMIC';
  if (!isDynamic && type >= api.D3D11_MAP_WRITE_DISCARD) return 'it is not DYNAMIC';
  if (type === api.D3D11_MAP_WRITE_NO_OVERWRITE && resource.dimension !== 'buffer') return 'it is no buffer';
  const reads = type === api.D3D11_MAP_READ || type === api.D3D11_MAP_READ_WRITE;
  if (reads && !(CPUAccessFlags & api.D3D11_CPU_ACCESS_READ)) return 'it lacks D3D11_CPU_ACCESS_READ';
  if (type !== api.D3D11_MAP_READ && !(CPUAccessFlags & api.D3D11_CPU_ACCESS_WRITE))
    return 'it lacks D3D11_CPU_ACCESS_WRITE';
  return null;
}

export class Mappings implements Inspector {
  /** By resource and subresource, the event of the Map. */
  private readonly mapped = new Map<number, Map<number, number>>();

  /** What each recording of a deferred context has mapped with WRITE_DISCARD. */
  private readonly discarded = new WeakMap<Recording, Set<number>>();

  constructor(private readonly pass: Pass) {}

  /** A deferred context has no contents to give, so it must discard first. */
  beforeCall(call: Call): void {
    if (call.method !== 'ID3D11DeviceContext.Map' || failed(call)) return;
    const context = this.pass.runtime.d3d11.objects.find(call.object);
    if (context?.type !== 'deferred context') return;
    const { pResource: resource, MapType: type } = call.args;
    const discarded = this.discarded.get(context.recording) ?? new Set<number>();
    if (type === api.D3D11_MAP_WRITE_DISCARD)
      return void this.discarded.set(context.recording, discarded.add(resource));
    const promises = type === api.D3D11_MAP_WRITE_NO_OVERWRITE;
    if (promises && discarded.has(resource)) return;
    const message = `A deferred context maps it with ${typeName(type)}${promises ? ' before it has with WRITE_DISCARD' : ''}.`;
    this.pass.report({
      ...siteOfCall(call),
      rule: INVALID_MAP,
      id: promises ? NO_DISCARD : INVALID_TYPE,
      message,
      resource,
    });
  }

  event(event: Event): void {
    const { call } = event;
    if ((call.method !== 'ID3D11DeviceContext.Map' && call.method !== 'ID3D11DeviceContext.Unmap') || failed(call))
      return;
    const owner = this.pass.runtime.d3d11.objects.find(call.args.pResource);
    if (owner?.type !== 'resource') return;
    const resource = owner.resource.id;
    const open = this.mapped.get(resource) ?? new Map<number, number>();
    const cause = open.get(call.args.Subresource);
    const report = (message: string, id: number, harmless = false): void =>
      this.pass.report({ ...siteOf(event), rule: INVALID_MAP, message, id, resource, cause, harmless });
    if (call.method === 'ID3D11DeviceContext.Map') {
      const problem = typeProblem(owner, call.args.MapType);
      if (problem) report(`It is mapped with ${typeName(call.args.MapType)}, but ${problem}.`, INVALID_TYPE);
      else if (cause !== undefined) report('It is mapped while it is mapped already.', ALREADY_MAPPED);
      this.mapped.set(resource, open.set(call.args.Subresource, event.id));
    } else {
      if (!open.delete(call.args.Subresource)) report('It is unmapped, but is not mapped.', NOT_MAPPED, true);
      if (open.size === 0) this.mapped.delete(resource);
    }
  }

  beforeOp({ op, accesses, event }: Step): void {
    if (op.kind === 'release') this.mapped.delete(op.resource.id);
    const { method } = event.call;
    if (this.mapped.size === 0 || event.kind === 'sync' || !method.startsWith('ID3D11DeviceContext')) return;
    for (const { region } of op.kind === 'indirect' ? accesses.slice(0, op.inputs.length) : accesses) {
      const { resource } = region;
      for (const [index, cause] of this.mapped.get(resource.id) ?? []) {
        if (!holdsSubresource(region, subresourceAt(resource, index))) continue;
        const message = `${methodName(method)} uses it while it is mapped.`;
        return this.pass.report({
          ...siteOf(event),
          rule: USED_WHILE_MAPPED,
          id: MAPPED_IDS[event.kind],
          message,
          resource: resource.id,
          cause,
        });
      }
    }
  }
}
