// Calls that bind state, other than root arguments.
import { Format } from '../../../formats/table.js';
import type { CpuDescriptor } from '../../../generated/api.js';
import * as api from '../../../generated/enums.js';
import { D3D12_DSV_FLAG_READ_ONLY_DEPTH, D3D12_DSV_FLAG_READ_ONLY_STENCIL } from '../../../generated/enums.js';
import type { DepthTarget } from '../../../ops/op.js';
import { floatValue } from '../../../trace/float32.js';
import * as limits from '../../pipeline/limits.js';
import { INVALID_CALL } from '../../pipeline/rules.js';
import { viewport } from '../../pipeline/states.js';
import type { View } from '../../pipeline/views.js';
import { refuse } from '../../refusal.js';
import {
  DEFAULT_BLEND_FACTOR,
  INITIAL_STATE,
  NO_ROOT,
  setPipeline,
  withSlots,
  type ListState,
} from '../bound/state.js';
import * as where from '../lists/command.js';
import { command, GRAPHICS, NOT_COPY, type Commands } from '../lists/command.js';
import { unusableDetail, type Recorder } from '../lists/recorder.js';
import { NO_ACTION, type Action } from '../lists/recording.js';
import { isUsable, type Entry } from '../objects/descriptor-heap.js';
import { INVALID_DESCRIPTOR } from '../rules.js';

const DIRECT_ONLY = where.DIRECT | where.IN_PASS;
const ZERO_BLEND_FACTOR = [0, 0, 0, 0];
const FILLED_SIZE_BYTES = 4;

function set<Key extends keyof ListState>(key: Key, value: ListState[Key]): Action {
  return (execution) => void (execution.edit()[key] = value);
}

export function checkSlots(end: number, limit: number, what: string): void {
  if (end > limit) refuse(INVALID_CALL, `There are only ${limit} ${what}.`);
}

/** A null array unbinds its slots. */
function slotsOf<T, R>(count: number, views: readonly T[] | null, convert: (view: T) => R | null): (R | null)[] {
  const slots: (R | null)[] = [];
  for (let i = 0; i < count; i++) slots.push(views?.[i] ? convert(views[i]) : null);
  return slots;
}

export function viewIn(entry: Entry | null): View | null {
  const view = entry?.descriptors[0];
  return view && view.kind !== 'sampler' ? view : null;
}

export function depthTargetIn(entry: Entry | null): DepthTarget | null {
  const view = viewIn(entry);
  if (!entry || view?.kind !== 'texture') return null;
  return {
    view,
    readOnlyDepth: (entry.flags & D3D12_DSV_FLAG_READ_ONLY_DEPTH) !== 0,
    readOnlyStencil: (entry.flags & D3D12_DSV_FLAG_READ_ONLY_STENCIL) !== 0,
  };
}

/** A bad handle binds nothing, so that later draws do not reach the targets that were bound before. */
export function targetEntry(recorder: Recorder, handle: CpuDescriptor, kind: 'rtv' | 'dsv'): Entry | null {
  const entry = recorder.read(handle);
  if (isUsable(entry, kind)) return entry;
  const detail = unusableDetail(entry, kind);
  recorder.report(INVALID_DESCRIPTOR, { ...detail, message: `${detail.message}, so none is bound.` });
  return null;
}

export function indexBytesOf(format: number): 2 | 4 | null {
  return format === Format.R16_UINT ? 2 : format === Format.R32_UINT ? 4 : null;
}

export const BINDINGS: Commands = {
  'ID3D12GraphicsCommandList.ClearState': command('state', where.DIRECT | where.COMPUTE, ({ device }, args) => {
    const pipeline = device.findOrNull(args.pPipelineState, 'pipeline state');
    const blendFactor = device.host.quirks === 'documented' ? ZERO_BLEND_FACTOR : DEFAULT_BLEND_FACTOR;
    return (execution) => {
      const { counters } = execution.state;
      execution.graphics = execution.compute = NO_ROOT;
      Object.assign(execution.edit(), INITIAL_STATE, { pipeline, counters, blendFactor, blendFactorDisputed: true });
    };
  }),
  'ID3D12GraphicsCommandList.SetPipelineState': command('state', NOT_COPY, ({ device }, args) => {
    const pipeline = device.findOrNull(args.pPipelineState, 'pipeline state');
    return (execution) => setPipeline(execution.edit(), pipeline);
  }),
  'ID3D12GraphicsCommandList4.SetPipelineState1': command('state', NOT_COPY, (_, { pStateObject }) => (execution) => {
    setPipeline(execution.edit(), null, pStateObject);
  }),
  'ID3D12GraphicsCommandList.SetDescriptorHeaps': command('state', NOT_COPY, ({ device }, { ppDescriptorHeaps }) =>
    set(
      'heaps',
      (ppDescriptorHeaps ?? []).flatMap((id) => device.findOrNull(id, 'descriptor heap') ?? []),
    ),
  ),
  'ID3D12GraphicsCommandList.IASetPrimitiveTopology': command('state', GRAPHICS, (_, args) =>
    set('topology', args.PrimitiveTopology),
  ),
  'ID3D12GraphicsCommandList.IASetIndexBuffer': command('state', GRAPHICS, (recorder, { pView }) => {
    const range = pView && recorder.device.rangeAt(pView.BufferLocation, pView.SizeInBytes);
    if (!range) return set('indexBuffer', null);
    if (pView.Format === Format.UNKNOWN) {
      const message =
        'The index format is UNKNOWN, which is not allowed. Drivers have been seen to read R16_UINT, as here.';
      recorder.report(INVALID_CALL, { message, resource: range.resource.id });
    }
    const indexBytes =
      indexBytesOf(pView.Format || Format.R16_UINT) ?? refuse(INVALID_CALL, 'Indices must be R16_UINT or R32_UINT.');
    return set('indexBuffer', { resource: range.resource, offset: range.offset, size: range.size, indexBytes });
  }),
  'ID3D12GraphicsCommandList.IASetVertexBuffers': command(
    'state',
    GRAPHICS,
    ({ device }, { StartSlot, NumViews, pViews }) => {
      checkSlots(StartSlot + NumViews, limits.MAX_VERTEX_BUFFERS, 'vertex buffer slots');
      // Unlike a view with no address, a null array unbinds nothing.
      if (!pViews) return NO_ACTION;
      const buffers = slotsOf(NumViews, pViews, ({ BufferLocation, SizeInBytes, StrideInBytes: stride }) => {
        const range = device.rangeAt(BufferLocation, SizeInBytes);
        return range && { resource: range.resource, offset: range.offset, size: range.size, stride };
      });
      return (execution) => {
        const state = execution.edit();
        state.vertexBuffers = withSlots(state.vertexBuffers, StartSlot, buffers);
      };
    },
  ),
  'ID3D12GraphicsCommandList.SOSetTargets': command(
    'state',
    DIRECT_ONLY,
    ({ device }, { StartSlot, NumViews, pViews }) => {
      checkSlots(StartSlot + NumViews, limits.MAX_STREAM_OUTPUT_TARGETS, 'stream output slots');
      const targets = slotsOf(NumViews, pViews, ({ BufferLocation, SizeInBytes, BufferFilledSizeLocation: filled }) => {
        const range = SizeInBytes ? device.rangeAt(BufferLocation, Number(SizeInBytes)) : null;
        return range && { ...range, filledSize: device.exactRange(filled.resource, filled.offset, FILLED_SIZE_BYTES) };
      });
      return (execution) => {
        const state = execution.edit();
        state.streamOutputTargets = withSlots(state.streamOutputTargets, StartSlot, targets);
      };
    },
  ),
  'ID3D12GraphicsCommandList.RSSetViewports': command('state', DIRECT_ONLY, (_, { pViewports }) => {
    checkSlots(pViewports?.length ?? 0, limits.MAX_VIEWPORTS, 'viewports');
    return set('viewports', (pViewports ?? []).map(viewport));
  }),
  'ID3D12GraphicsCommandList.RSSetScissorRects': command('state', DIRECT_ONLY, (_, { pRects }) => {
    checkSlots(pRects?.length ?? 0, limits.MAX_VIEWPORTS, 'scissor rects');
    return set('scissors', pRects ?? []);
  }),
  'ID3D12GraphicsCommandList.OMSetRenderTargets': command('state', where.DIRECT, (recorder, args) => {
    const { NumRenderTargetDescriptors: count, pRenderTargetDescriptors: given, pDepthStencilDescriptor: depth } = args;
    checkSlots(count, limits.MAX_RENDER_TARGETS, 'render target slots');
    const first = args.RTsSingleHandleToDescriptorRange ? given?.[0] : undefined;
    const handles = first ? Array.from({ length: count }, (_, i) => ({ ...first, slot: first.slot + i })) : given;
    const targets = slotsOf(count, handles, (handle) => viewIn(targetEntry(recorder, handle, 'rtv')));
    const depthTarget = depth && depthTargetIn(targetEntry(recorder, depth, 'dsv'));
    return (execution) => void Object.assign(execution.edit(), { targets, depthTarget });
  }),
  'ID3D12GraphicsCommandList.OMSetBlendFactor': command('state', GRAPHICS, (_, { BlendFactor }) => {
    const blendFactor = BlendFactor?.length === 4 ? BlendFactor.map(floatValue) : DEFAULT_BLEND_FACTOR;
    return (execution) => void Object.assign(execution.edit(), { blendFactor, blendFactorDisputed: false });
  }),
  'ID3D12GraphicsCommandList.OMSetStencilRef': command('state', GRAPHICS, (_, { StencilRef }) =>
    set('stencilRefs', [StencilRef & 0xff, StencilRef & 0xff]),
  ),
  'ID3D12GraphicsCommandList8.OMSetFrontAndBackStencilRef': command('state', GRAPHICS, (_, args) =>
    set('stencilRefs', [args.FrontStencilRef & 0xff, args.BackStencilRef & 0xff]),
  ),
  'ID3D12GraphicsCommandList1.OMSetDepthBounds': command('state', GRAPHICS, (_, { Min, Max }) =>
    set('depthBounds', [floatValue(Min) || 0, floatValue(Max) || 0]),
  ),
  'ID3D12GraphicsCommandList1.SetSamplePositions': command(
    'state',
    GRAPHICS,
    (_, { NumPixels: pixels, pSamplePositions: given }) => {
      if (!given?.length) return set('samplePattern', null);
      if (pixels !== 1 && pixels !== 4) refuse(INVALID_CALL, 'Sample positions are given for 1 pixel or for 4.');
      const clamped = (value: number): number => Math.min(Math.max(value, -8), 7);
      return set('samplePattern', { pixels, positions: given.map(({ X, Y }) => [clamped(X), clamped(Y)]) });
    },
  ),
  'ID3D12GraphicsCommandList9.RSSetDepthBias': command('state', GRAPHICS, (_, args) =>
    set('depthBias', {
      depthBias: floatValue(args.DepthBias),
      depthBiasClamp: floatValue(args.DepthBiasClamp),
      slopeScaledDepthBias: floatValue(args.SlopeScaledDepthBias),
    }),
  ),
  'ID3D12GraphicsCommandList9.IASetIndexBufferStripCutValue': command('state', GRAPHICS, (_, args) =>
    set('stripCut', args.IBStripCutValue),
  ),
  'ID3D12GraphicsCommandList5.RSSetShadingRate': command(
    'state',
    GRAPHICS,
    (_, { baseShadingRate: shadingRate, combiners }) => {
      const shadingRateCombines = [0, 1].map(
        (i) => (combiners?.[i] ?? 0) !== api.D3D12_SHADING_RATE_COMBINER_PASSTHROUGH,
      );
      return (execution) => void Object.assign(execution.edit(), { shadingRate, shadingRateCombines });
    },
  ),
  'ID3D12GraphicsCommandList5.RSSetShadingRateImage': command('state', GRAPHICS, (_, args) =>
    set('shadingRateImage', args.shadingRateImage),
  ),
  'ID3D12GraphicsCommandList1.SetViewInstanceMask': command('state', GRAPHICS, (_, { Mask }) => set('viewMask', Mask)),
  'ID3D12GraphicsCommandList3.SetProtectedResourceSession': command('state', where.ANY_QUEUE, () => NO_ACTION),
};
