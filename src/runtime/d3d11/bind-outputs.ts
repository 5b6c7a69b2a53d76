// Render targets, depth-stencil views, UAVs and stream-output targets.
import type { BufferRange } from '../../ops/resource.js';
import type { ArgsOf } from '../../trace/call.js';
import { writeBytes } from '../pipeline/copies.js';
import { MAX_RENDER_TARGETS, MAX_STREAM_OUTPUT_TARGETS } from '../pipeline/limits.js';
import { INVALID_CALL } from '../pipeline/rules.js';
import { getBuffer, getView, slotValues, validSlots } from './arguments.js';
import { commands } from './commands.js';
import type { Context } from './context.js';
import { bindOutputs, overlapEachOther, type Binding } from './hazards.js';
import { MessageId } from './message-ids.js';
import type { ViewObject } from './objects.js';
import { onlySlots, withoutSlots, withSlots, type Slots } from './state.js';

const UAV_SLOTS = 64;
/** As a count of views it keeps those that are bound. As a counter value or an offset it keeps that. */
const KEEP = 0xffffffff;

type OutputMergerArgs = ArgsOf<'ID3D11DeviceContext.OMSetRenderTargetsAndUnorderedAccessViews'>;

function setWord(context: Context, { resource, offset }: BufferRange, value: number): void {
  if (value !== KEEP) context.emit(writeBytes(resource, offset, new Uint8Array(Uint32Array.of(value).buffer)));
}

function setCounters(context: Context, uavs: Slots<ViewObject>, counts: readonly number[] | null): void {
  uavs.forEach((uav, i) => {
    if (uav?.view.kind === 'buffer' && uav.view.counter) setWord(context, uav.view.counter, counts?.[i] ?? KEEP);
  });
}

/** Null, with a finding, if the slots do not exist. A null array unbinds them. */
function outputViews(
  context: Context,
  usage: 'rtv' | 'uav',
  start: number,
  count: number,
  ids: readonly number[] | null,
): Slots<ViewObject> | null {
  const limit = usage === 'rtv' ? MAX_RENDER_TARGETS : UAV_SLOTS;
  if (count > 0 && !validSlots(context, start, count, limit, ids ?? new Array<number>(limit))) return null;
  return slotValues(count, (i) => getView(context, usage, ids?.[i] ?? 0));
}

function distinct(context: Context, outputs: Slots<Binding>, messageId: number): boolean {
  if (!overlapEachOther(outputs)) return true;
  context.report(INVALID_CALL, 'One subresource is set as two outputs at once.', null, messageId);
  return false;
}

function sameSampleCount(context: Context, views: Slots<ViewObject>): boolean {
  const samples = views.find((view) => view !== null)?.owner.resource.samples;
  const odd = views.find((view) => view !== null && view.owner.resource.samples !== samples);
  if (!odd) return true;
  const message = 'The targets differ in their sample counts.';
  context.report(INVALID_CALL, message, odd.owner, MessageId.OMSETRENDERTARGETS_INVALIDVIEW);
  return false;
}

function setOutputMerger(context: Context, args: OutputMergerArgs, hazardId: number): void {
  const { NumRTVs, NumUAVs, UAVStartSlot: start } = args;
  const [keepTargets, keepUavs] = [NumRTVs === KEEP, NumUAVs === KEEP];
  const rtvs = keepTargets ? [] : outputViews(context, 'rtv', 0, NumRTVs, args.ppRenderTargetViews);
  const uavs = keepUavs ? [] : outputViews(context, 'uav', start, NumUAVs, args.ppUnorderedAccessViews);
  if (!rtvs || !uavs) return;
  const depthTarget = keepTargets ? null : getView(context, 'dsv', args.pDepthStencilView);
  const added = [...rtvs, depthTarget, ...uavs];
  if (!sameSampleCount(context, [...rtvs, depthTarget])) return;
  if (!distinct(context, added, MessageId.OMSETRENDERTARGETS_INVALIDVIEW)) return;
  // Render targets and UAVs share one range of slots.
  if (uavs.some((uav, i) => uav && rtvs[start + i])) {
    const id = MessageId.DEVICE_OMSETRENDERTARGETSANDUNORDEREDACCESSVIEWS_NO_OP;
    return context.report(INVALID_CALL, 'A render target and a UAV are set in the same slot.', null, id);
  }

  const { outputs } = context.state;
  const targets = keepTargets
    ? withoutSlots(outputs.targets, (_, slot) => uavs.length > 0 && slot >= start)
    : onlySlots(outputs.targets, 0, rtvs);
  const graphicsUavs = keepUavs
    ? withoutSlots(outputs.graphicsUavs, (_, slot) => slot < rtvs.length)
    : onlySlots(outputs.graphicsUavs, start, uavs);
  bindOutputs(
    context,
    keepTargets ? { targets, graphicsUavs } : { targets, graphicsUavs, depthTarget },
    added,
    hazardId,
  );
  setCounters(context, uavs, args.pUAVInitialCounts);
}

export const OUTPUT_COMMANDS = commands('state', {
  'ID3D11DeviceContext.OMSetRenderTargets'(context, { args: { NumViews, ppRenderTargetViews, pDepthStencilView } }) {
    const args = {
      NumRTVs: Math.min(NumViews, KEEP - 1),
      ppRenderTargetViews,
      pDepthStencilView,
      UAVStartSlot: 0,
      NumUAVs: 0,
      ppUnorderedAccessViews: null,
      pUAVInitialCounts: null,
    };
    setOutputMerger(context, args, MessageId.DEVICE_OMSETRENDERTARGETS_HAZARD);
  },

  'ID3D11DeviceContext.OMSetRenderTargetsAndUnorderedAccessViews'(context, { args }) {
    setOutputMerger(context, args, MessageId.DEVICE_OMSETRENDERTARGETSANDUNORDEREDACCESSVIEWS_HAZARD);
  },

  'ID3D11DeviceContext.CSSetUnorderedAccessViews'(context, { args }) {
    const uavs = outputViews(context, 'uav', args.StartSlot, args.NumUAVs, args.ppUnorderedAccessViews);
    if (!uavs || !distinct(context, uavs, MessageId.DEVICE_CSSETUNORDEREDACCESSVIEWS_INVALIDVIEW)) return;
    // A view that moves to another slot leaves its old one.
    const end = args.StartSlot + uavs.length;
    const moves = (uav: ViewObject, slot: number): boolean =>
      (slot < args.StartSlot || slot >= end) && uavs.includes(uav);
    const computeUavs = withSlots(withoutSlots(context.state.outputs.computeUavs, moves), args.StartSlot, uavs);
    bindOutputs(context, { computeUavs }, uavs, MessageId.DEVICE_CSSETUNORDEREDACCESSVIEWS_HAZARD);
    setCounters(context, uavs, args.pUAVInitialCounts);
  },

  'ID3D11DeviceContext.SOSetTargets'(context, { args: { NumBuffers, ppSOTargets, pOffsets } }) {
    const ids = ppSOTargets ?? new Array<number>(MAX_STREAM_OUTPUT_TARGETS).fill(0);
    if (!validSlots(context, 0, NumBuffers, MAX_STREAM_OUTPUT_TARGETS, ids)) return;
    const buffers = slotValues(NumBuffers, (i) => getBuffer(context, ids[i]));
    if (!distinct(context, buffers, MessageId.DEVICE_SOSETTARGETS_HAZARD)) return;
    const streamTargets = onlySlots(context.state.outputs.streamTargets, 0, buffers);
    bindOutputs(context, { streamTargets }, buffers, MessageId.DEVICE_SOSETTARGETS_HAZARD);
    buffers.forEach((buffer, i) => {
      if (!buffer) return;
      buffer.filledSize ??= { resource: context.objects.internalBuffer(4), offset: 0, size: 4 };
      const offset = pOffsets?.[i] ?? 0;
      setWord(context, buffer.filledSize, offset === KEEP ? KEEP : Math.min(offset, buffer.resource.width));
    });
  },
});
