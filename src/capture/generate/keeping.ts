// What the wrappers do so that a capture can start in mid-run. native/start/hooks.h declares the functions.
import { optionOf } from '../../codegen/proto-root.js';
import { fieldsOf, type Method } from './model.js';

/** Statements, as in exceptions.ts. */
interface Hook {
  readonly before?: string;
  readonly after?: string;
}

/** The members of native/start/keeping.h's Keep. The first that fits is taken. */
const KEEPS: readonly (readonly [RegExp, string])[] = [
  [/\.SetName$|^IDXGIResource1?\.\w+SharedHandle$/, 'attribute'],
  [/\.SetPrivateData$/, 'privateData'],
  [/\.ResizeBuffers1?$/, 'resize'],
  [/\.CheckFeatureSupport$/, 'fact'],
  [/^ID3D11Device3?\.Create(Buffer|Texture\dD1?)$/, 'resourceCreation'],
  [/^ID3D12GraphicsCommandList\.Reset$/, 'listReset'],
  [/^ID3D12GraphicsCommandList\.Close$/, 'listClose'],
  [/\.BeginEvent(Int)?$/, 'markerBegin'],
  [/\.EndEvent$/, 'markerEnd'],
  [/^ID3D11DeviceContext\d?\.((..)?Get|Is|Flush|FinishCommandList)/, 'never'],
  [/^(ID3D12GraphicsCommandList|ID3D11DeviceContext|ID3DUserDefinedAnnotation)\d*\./, 'command'],
];

export function keepOf({ key, message }: Method): string {
  const fields = fieldsOf(message);
  const listed = KEEPS.find(([pattern]) => pattern.test(key))?.[1];
  if (listed) return listed;
  if (fields.at(-1)?.name === 'DestDescriptor') return 'view';
  return fields.some((field) => optionOf(field, 'out') && optionOf(field, 'object')) ? 'creation' : 'never';
}

/** It may wait for another of the program's threads, such as the one that owns a window. */
export function mayWait({ key }: Method): boolean {
  return /\.(SetEventOn\w+|CreateSwapChain\w*|Resize(Buffers1?|Target)|SetFullscreenState|AcquireSync)$/.test(key);
}

/** The calls that a prologue encodes by hand. */
export const PROLOGUE_CALLS: readonly string[] = [
  ...[
    'Capture.Start',
    'Capture.Contents',
    'Capture.States',
    'Capture.Tiles',
    'TileRun',
    'ID3D11DeviceContext2.ResizeTilePool',
    'ID3D12Fence.Signal',
    'ID3D12GraphicsCommandList.Reset',
  ],
  ...['ID3D12CommandQueue.ExecuteCommandLists', 'ID3D12CommandQueue.Wait', 'ID3D11Device.CreateBuffer'],
  ...[
    'ID3D11DeviceContext.Map',
    'ID3D11DeviceContext.Begin',
    'ID3D11DeviceContext.FinishCommandList',
    'ID3D11Device1.CreateDeviceContextState',
  ],
];

const RESOURCE = 'trackResource(pastMade(result, ppvResource), ';
const used = (kind: string, resource: string): string => `useRecorded(self, StateChange::${kind}, ${resource})`;

/** The first arguments of a call, by position. */
const leading = (count: number): string => Array.from({ length: count }, (_, i) => `argument${i + 1}`).join(', ');

const HOOKS: readonly (readonly [RegExp, Hook])[] = [
  [/^ID3D12Device\d*\.CreateCommandQueue1?$/, { after: 'trackQueue(pastMade(result, ppCommandQueue), pDesc)' }],
  [/^ID3D12Device\.CreateFence$/, { after: 'trackFence(pastMade(result, ppFence), InitialValue, Flags)' }],
  [/\.CreateQueryHeap1?$/, { after: 'trackQueries(pastMade(result, ppvHeap))' }],
  [/^ID3D12GraphicsCommandList\.EndQuery$/, { before: 'queryEndRecorded(self, pQueryHeap, Type, Index)' }],
  [/\.CreateDescriptorHeap$/, { after: 'trackDescriptors(pastMade(result, ppvHeap))' }],
  [/\.CreateCommandList$/, { after: 'listCreated(pastMade(result, ppCommandList), pCommandAllocator, pInitialState)' }],
  [/\.CreateCommandList1$/, { after: 'listCreated(pastMade(result, ppCommandList))' }],
  [/^ID3D12\w+\.Create(Committed|Shared)Resource\d?$/, { after: `${RESOURCE}argument4)` }],
  [/\.CreatePlacedResource\d?$/, { after: `trackPlaced(${RESOURCE}argument4), pHeap, HeapOffset)` }],
  [/\.CreateReservedResource\d?$/, { after: `${RESOURCE}argument2); trackReserved(pastMade(result, ppvResource))` }],
  [
    /^IDXGISwapChain\.GetBuffer$/,
    { after: 'trackResource(pastMade(result, ppSurface), D3D12_RESOURCE_STATE_PRESENT)' },
  ],
  [
    /^ID3D12Device\.OpenSharedHandle$/,
    { after: 'trackResource(pastMade(result, ppvObj), D3D12_RESOURCE_STATE_COMMON)' },
  ],
  [/^ID3D12Device\.Evict$/, { before: 'programEvicts = true' }],
  [/\.UpdateTileMappings$/, { after: `if (SUCCEEDED(result)) tilesMapped(self, ${leading(9)})` }],
  [/\.CopyTileMappings$/, { after: `if (SUCCEEDED(result)) tileMappingsCopied(self, ${leading(5)})` }],
  [/\.CopyDescriptors$/, { before: `descriptorsCopied(${leading(6)})` }],
  [
    /\.CopyDescriptorsSimple$/,
    { before: 'descriptorsCopied(1, &argument2, &NumDescriptors, 1, &argument3, &NumDescriptors)' },
  ],
  [
    /^ID3D12GraphicsCommandList\.OMSetRenderTargets$/,
    { before: 'if (argument3 && argument2) descriptorsRead(pastOf(self), *argument2, argument1)' },
  ],
  [/^ID3D12GraphicsCommandList\d?\.(Resource)?Barrier$/, { before: 'barriersRecorded(self, argument1, argument2)' }],
  [/^ID3D12GraphicsCommandList\.CopyTextureRegion$/, { before: 'copyRecorded(self, pDst, pSrc)' }],
  [
    /^ID3D12GraphicsCommandList\.CopyResource$/,
    { before: `${used('isCopiedTo', 'pDstResource')}; ${used('isCopiedFrom', 'pSrcResource')}` },
  ],
  [/^ID3D12GraphicsCommandList\.DiscardResource$/, { before: used('isUsed', 'pResource') }],
  [/^ID3D12CommandQueue\.ExecuteCommandLists$/, { before: 'listsSubmitted(self, NumCommandLists, ppCommandLists)' }],
  [/^ID3D12CommandQueue\.Signal$/, { before: 'signalQueued(self, pFence, Value)' }],
  [/^ID3D12CommandQueue\.Wait$/, { before: 'waitQueued(self, pFence, Value)' }],
  [/^ID3D12Fence\.Signal$/, { before: 'fenceSignalled(self, Value)' }],

  [
    /^ID3D11Device3?\.Create(Buffer|Texture\dD1?)$/,
    { after: 'if (auto* past = pastMade(result, argument3)) trackUse(*past, argument1->MiscFlags)' },
  ],
  [/\.CreateDeferredContext\d?$/, { after: 'deferredContextCreated(pastMade(result, ppDeferredContext))' }],
  [/\.FinishCommandList$/, { after: 'commandListFinished(self, pastMade(result, ppCommandList), argument1)' }],
  [/\.ExecuteCommandList$/, { before: 'remapsExecuted(self, pCommandList)' }],
  [/\.ResizeTilePool$/, { after: 'tilePoolResized(result, pTilePool, NewSizeInBytes)' }],
  [/\.SwapDeviceContextState$/, { before: 'contextStateSwapped(self, pState)' }],
  [/^ID3D11DeviceContext\.Begin$/, { before: 'queryMarked(self, pAsync, true)' }],
  [/^ID3D11DeviceContext\.End$/, { before: 'queryMarked(self, pAsync, false)' }],
  [/^ID3D11DeviceContext\.SOSetTargets$/, { before: 'streamTargetsSet(NumBuffers, ppSOTargets)' }],
  [
    /^ID3D11DeviceContext\.Map$/,
    { after: 'mappingOpened(self, result, pResource, Subresource, MapType, pMappedResource)' },
  ],
  [/^ID3D11DeviceContext\.Unmap$/, { before: 'mappingClosing(self, pResource, Subresource)' }],
  // A thread that holds the device's lock must not be stopped, since starting a capture takes it.
  [/^ID3D11Multithread\.Enter$/, { before: 'Thread::current().pass.enter()' }],
  [/^ID3D11Multithread\.Leave$/, { after: 'Thread::current().pass.leave()' }],

  [/^IDXGISwapChain1?\.Present1?$/, { after: 'framePresented(self, result, argument2)' }],
];

/** Adds these hooks after the others of a method. */
export function withKeeping<T extends Hook>(method: string, hook: T): T {
  const own = HOOKS.find(([pattern]) => pattern.test(method))?.[1];
  const both = (part: 'before' | 'after'): Hook =>
    own?.[part] ? { [part]: [hook[part], own[part]].filter(Boolean).join('; ') } : {};
  return { ...hook, ...both('before'), ...both('after') };
}
