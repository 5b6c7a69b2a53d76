import type { D3D11_SUBRESOURCE_DATA, DXGI_SAMPLE_DESC } from '../../../generated/api.js';
import * as api from '../../../generated/enums.js';
import { D3D11_BIND_RENDER_TARGET, D3D11_RESOURCE_MISC_TILED, D3D11_USAGE_DEFAULT } from '../../../generated/enums.js';
import { InputError } from '../../../io/errors.js';
import { bufferResource, elementBytes, extentOf, subresourceAt, wholeResource } from '../../../ops/geometry.js';
import type { Dimension, Resource } from '../../../ops/resource.js';
import type { Call, CallOf } from '../../../trace/call.js';
import { LIMITS } from '../../../trace/limits.js';
import type { Host } from '../../api.js';
import type { EventKind } from '../../event.js';
import type { Handlers } from '../../handlers.js';
import { CPU_EXECUTOR, type Journal } from '../../journal.js';
import { SHARED, type SharedKey } from '../../memory/sharing.js';
import { addReserved } from '../../memory/tile-calls.js';
import { fullMipCount, hasCenteredSamples, storedFormat, textureProblem } from '../../pipeline/limits.js';
import { isProblem } from '../../pipeline/report.js';
import { INVALID_CREATION } from '../../pipeline/rules.js';
import { unknownContents } from '../../pipeline/unknown.js';
import { refuse } from '../../refusal.js';
import { texelBox } from '../commands/host-layout.js';
import { uploadOps } from '../commands/transfers.js';
import { contextOf, type Context, type Services } from '../context.js';
import { execute } from '../lists/runner.js';
import type { DeviceObject, ResourceFlags, ResourceObject } from '../objects/objects.js';

interface TextureDesc extends ResourceFlags {
  readonly Width: number;
  readonly Height?: number;
  readonly Depth?: number;
  readonly MipLevels: number;
  readonly ArraySize?: number;
  readonly Format: number;
  readonly SampleDesc?: DXGI_SAMPLE_DESC;
}

const SHAREABLE =
  api.D3D11_RESOURCE_MISC_SHARED | api.D3D11_RESOURCE_MISC_SHARED_KEYEDMUTEX | api.D3D11_RESOURCE_MISC_SHARED_NTHANDLE;

type InitialData = D3D11_SUBRESOURCE_DATA | readonly D3D11_SUBRESOURCE_DATA[] | null;

/** For a texture that DXGI made. */
const SURFACE_FLAGS: ResourceFlags = {
  Usage: D3D11_USAGE_DEFAULT,
  BindFlags: D3D11_BIND_RENDER_TARGET,
  MiscFlags: 0,
};

/** From the DXGI_USAGE of its swap chain. */
export function backBufferFlags(usage: number): ResourceFlags {
  const read = usage & api.DXGI_USAGE_SHADER_INPUT ? api.D3D11_BIND_SHADER_RESOURCE : 0;
  const unordered = usage & api.DXGI_USAGE_UNORDERED_ACCESS ? api.D3D11_BIND_UNORDERED_ACCESS : 0;
  return { ...SURFACE_FLAGS, BindFlags: SURFACE_FLAGS.BindFlags | read | unordered };
}

export function resourceObject(
  id: number,
  device: DeviceObject,
  resource: Resource,
  desc: ResourceFlags,
  parent: ResourceObject['parent'] = null,
): ResourceObject {
  return {
    type: 'resource',
    id,
    device,
    resource,
    desc,
    parent,
    minLod: 0,
    mappings: null,
    filledSize: null,
    pool: null,
  };
}

/** An event of the CPU's. What a what-if adds to it runs on the device's context. */
function runOnCpu(context: Context, call: Call, kind: EventKind, act: (call: Call) => void): void {
  context.journal.run(call, kind, CPU_EXECUTOR, (executed) => {
    if (executed.method === call.method) act(executed);
    else execute(context, executed);
  });
}

function fill(journal: Journal, resource: Resource, data: InitialData): void {
  const subresources = [data ?? []].flat().slice(0, resource.mipLevels * resource.arraySize);
  subresources.forEach(({ pSysMem, SysMemPitch, SysMemSlicePitch }, index) => {
    const target = subresourceAt(resource, index);
    const ops = uploadOps(target, texelBox(target), pSysMem, SysMemPitch, SysMemSlicePitch);
    if (!isProblem(ops)) return ops.forEach((op) => journal.emit(op));
    journal.report(INVALID_CREATION, {
      message: `The initial data of subresource ${index} is too short.`,
      resource: resource.id,
    });
  });
}

function initialDataOf(call: Call): InitialData {
  return 'pInitialData' in call.args ? call.args.pInitialData : null;
}

function add(services: Services, call: Call, resource: Resource, desc: ResourceFlags): ResourceObject | null {
  const { host, objects } = services;
  const device = objects.get('device', call.object);
  if (!device || !objects.isNew(resource.id) || host.catalog.resources.has(resource.id)) return null;
  const object = resourceObject(resource.id, device, resource, desc);
  objects.add(object);
  host.doubts.distrust(resource, host.doubts.take());
  if (desc.MiscFlags & D3D11_RESOURCE_MISC_TILED) addReserved(host, resource);
  if (desc.MiscFlags & SHAREABLE) host.sharing.allow(resource);
  host.catalog.resources.set(resource.id, { resource, call: call.index, state: null, swapChain: null });
  if (initialDataOf(call))
    runOnCpu(contextOf(services, device), call, 'upload', (executed) =>
      fill(host.journal, resource, initialDataOf(executed)),
    );
  return object;
}

/** Tiles that are not mapped read as zeros. */
function initialContents({ MiscFlags }: ResourceFlags): Resource['initial'] {
  return MiscFlags & D3D11_RESOURCE_MISC_TILED ? 'zero' : 'undefined';
}

function checkSize(resource: Resource, call: Call): void {
  const { width, height, layers } = extentOf(resource, 0, 0);
  if (width * height * layers * resource.arraySize * elementBytes(resource, 0) <= LIMITS.resourceBytes) return;
  throw new InputError(`Call ${call.index} creates a texture over the limit of ${LIMITS.resourceBytes / 2 ** 30} GiB.`);
}

function textureOf({ journal }: Host, id: number, dimension: Dimension, desc: TextureDesc): Resource {
  const { Width: width, Height: height = 1, Depth: depth = 1, ArraySize: arraySize = 1 } = desc;
  const [format] = storedFormat(desc.Format);
  const samples = desc.SampleDesc?.Count || 1;
  const mipLevels = desc.MipLevels || (samples > 1 ? 1 : fullMipCount(width, height, depth));
  const resource: Resource = {
    id,
    dimension,
    format,
    width,
    height,
    depth,
    arraySize,
    mipLevels,
    samples,
    ...(desc.SampleDesc && hasCenteredSamples(desc.SampleDesc) && { centeredSamples: true }),
    ...(desc.SampleDesc?.Quality && desc.SampleDesc.Count > 1 ? { sampleQuality: desc.SampleDesc.Quality } : {}),
    initial: initialContents(desc),
    createdAt: journal.eventId,
  };
  const problem = textureProblem(resource);
  if (problem) refuse(INVALID_CREATION, problem);
  return journal.adopt(resource);
}

function createTexture(
  services: Services,
  call: Call,
  id: number,
  dimension: Dimension,
  desc: TextureDesc | null,
): ResourceObject | null {
  if (id === 0 || !desc) return null;
  const resource = textureOf(services.host, id, dimension, desc);
  services.host.doubts.pending ??= storedFormat(desc.Format)[1];
  if (!(desc.MiscFlags & D3D11_RESOURCE_MISC_TILED)) checkSize(resource, call);
  return add(services, call, resource, desc);
}

/** The CPU, or another process, has written the resource where the capture cannot see. */
function writtenOutside(services: Services, { device, resource }: ResourceObject, call: Call, reason: string): void {
  const context = contextOf(services, device);
  runOnCpu(context, call, 'upload', () => context.journal.emit(unknownContents(reason, wholeResource(resource))));
}

function openShared(
  services: Services,
  call: CallOf<
    'ID3D11Device.OpenSharedResource' | 'ID3D11Device1.OpenSharedResource1' | 'ID3D11Device1.OpenSharedResourceByName'
  >,
): void {
  const { host, objects } = services;
  const { ppResource: id, TextureDesc: desc } = call.args;
  const device = objects.get('device', call.object);
  if (!device || !objects.isNew(id)) return;
  const key = 'lpName' in call.args ? call.args.lpName : call.args.hResource;
  const known = host.sharing.open(key, desc && textureOf(host, id, '2d', desc));
  if (known) return objects.add(resourceObject(id, device, known, desc ?? { ...SURFACE_FLAGS, BindFlags: 0 }));
  const object = createTexture(services, call as Call, id, '2d', desc);
  if (!object) return;
  writtenOutside(services, object, call as Call, SHARED);
  host.sharing.admit(object.resource);
}

function exportResource({ host, objects }: Services, id: number, keys: readonly SharedKey[], holds: boolean): void {
  const object = objects.find(id);
  if (object?.type === 'resource') host.sharing.export(keys, object.resource, holds ? object.resource : null);
}

function surfaceWritten(services: Services, call: Call): void {
  const object = services.objects.find(call.object);
  if (object?.type === 'resource') writtenOutside(services, object, call, 'surface written through DXGI or GDI');
}

const DXGI_MAP_WRITE = 2;

export const RESOURCE_HANDLERS: Handlers<Services> = {
  'ID3D11Device.CreateBuffer'(services, call) {
    const { pDesc, ppBuffer: id } = call.args;
    if (id === 0 || !pDesc) return;
    const { journal } = services.host;
    const resource = bufferResource(id, Math.max(1, pDesc.ByteWidth), initialContents(pDesc), journal.eventId);
    add(services, call, journal.adopt(resource), pDesc);
  },
  'ID3D11Device.CreateTexture1D': (services, call) =>
    createTexture(services, call, call.args.ppTexture1D, '1d', call.args.pDesc),
  'ID3D11Device.CreateTexture2D': (services, call) =>
    createTexture(services, call, call.args.ppTexture2D, '2d', call.args.pDesc),
  'ID3D11Device.CreateTexture3D': (services, call) =>
    createTexture(services, call, call.args.ppTexture3D, '3d', call.args.pDesc),
  'ID3D11Device3.CreateTexture2D1': (services, call) =>
    createTexture(services, call, call.args.ppTexture2D, '2d', call.args.pDesc1),
  'ID3D11Device3.CreateTexture3D1': (services, call) =>
    createTexture(services, call, call.args.ppTexture3D, '3d', call.args.pDesc1),
  'ID3D11Device.OpenSharedResource': openShared,
  'ID3D11Device1.OpenSharedResource1': openShared,
  'ID3D11Device1.OpenSharedResourceByName': openShared,

  'IDXGIResource.GetSharedHandle': (services, { object, args }) =>
    exportResource(services, object, [args.pSharedHandle], false),
  'IDXGIResource1.CreateSharedHandle': (services, { object, args }) =>
    exportResource(services, object, [args.pHandle, args.lpName], true),

  'ID3D11Device2.GetResourceTiling'({ host, objects }, { args }) {
    const object = objects.find(args.pTiledResource);
    if (object?.type === 'resource') host.reserved.notePacking(object.resource, args.pPackedMipDesc);
  },

  'IDXGIDevice.CreateSurface'(services, call) {
    const { pDesc, ppSurface } = call.args;
    if (!pDesc || services.objects.find(call.object)?.type !== 'device') return;
    for (const id of ppSurface ?? [])
      createTexture(services, call, id, '2d', { ...pDesc, ...SURFACE_FLAGS, MipLevels: 1 });
  },

  'IDXGIResource1.CreateSubresourceSurface'({ objects }, { object, args: { ppSurface: id } }) {
    const parent = objects.find(object);
    if (parent?.type !== 'resource' || !objects.isNew(id)) return;
    objects.add(resourceObject(id, parent.device, parent.resource, parent.desc, parent));
  },

  'IDXGISurface.Map'(services, call) {
    if (call.args.MapFlags & DXGI_MAP_WRITE) surfaceWritten(services, call);
  },
  'IDXGISurface1.ReleaseDC': surfaceWritten,
};
