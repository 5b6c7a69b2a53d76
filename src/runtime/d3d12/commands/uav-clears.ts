import { isDeepStrictEqual } from 'node:util';
import type { CpuDescriptor, GpuDescriptor } from '../../../generated/api.js';
import type { ClearOp, DiscardOp } from '../../../ops/op.js';
import { acceptsFloatClear, clearColor, clearUint } from '../../clears/color.js';
import { rectRegions, type Rects } from '../../clears/rects.js';
import type { Report } from '../../pipeline/report.js';
import type { View } from '../../pipeline/views.js';
import { command, COMPUTE, DIRECT, type Action, type Commands } from '../lists/command.js';
import type { Execution } from '../lists/execution.js';
import type { Recorder } from '../lists/recorder.js';
import { MessageId } from '../message-ids.js';
import { isUsable } from '../objects/descriptor-heap.js';
import { refuse } from '../refusal.js';
import { UAV_CLEAR_DESCRIPTORS, UAV_CLEAR_OF_STRUCTURED_BUFFER } from '../rules.js';
import { State } from '../tracking/state-names.js';
import { viewIn } from './bindings.js';
import { clearReport, rectsOf, regionsOf, useRects, type RectArgs } from './clears.js';

interface UavClearArgs extends RectArgs {
  readonly ViewGPUHandleInCurrentHeap: GpuDescriptor;
  readonly ViewCPUHandle: CpuDescriptor;
  readonly pResource: number;
}

/** The GPU handle is read when the list is executed, as a table would be. */
function gpuHandleProblem({ state }: Execution, { heap: id, slot }: GpuDescriptor, view: View): string | null {
  const heap = state.heaps.find((bound) => bound.id === id && bound.shaderVisible);
  if (!heap) return 'The GPU handle does not lie in the shader-visible heap that is bound.';
  const other = viewIn(heap.at(slot) ?? null);
  if (other === view || isDeepStrictEqual(other, view)) return null;
  return 'The two handles hold different views. Most drivers clear the CPU one, as here, but WARP clears the GPU one.';
}

function checkArguments(recorder: Recorder, args: UavClearArgs, view: View): void {
  const { objects } = recorder.device;
  const resource = view.resource.id;
  const cpuHeap = objects.get(args.ViewCPUHandle.heap);
  if (cpuHeap?.type === 'descriptor heap' && cpuHeap.shaderVisible) {
    const message = 'The CPU handle lies in a shader-visible heap, which the CPU must not read.';
    recorder.report(UAV_CLEAR_DESCRIPTORS, { message, id: MessageId.INVALID_DESCRIPTOR_HANDLE, resource });
  }
  const named = objects.get(args.pResource);
  if (named?.type !== 'resource' || named.resource !== view.resource) {
    const message = 'pResource is not the resource of the view.';
    recorder.report(UAV_CLEAR_DESCRIPTORS, {
      message,
      id: MessageId.CLEARUNORDEREDACCESSVIEW_INVALID_RESOURCE_PTR,
      resource,
    });
  }
}

function uavClear(
  recorder: Recorder,
  args: UavClearArgs,
  lower: (view: View, rects: Rects, report: Report) => ClearOp | DiscardOp | null,
): Action {
  const id = MessageId.CLEAR_UNORDERED_ACCESS_VIEW_INVALID_DESCRIPTOR_HANDLE;
  const entry = recorder.read(args.ViewCPUHandle);
  const view = isUsable(entry, 'uav') ? viewIn(entry) : null;
  if (!view) refuse(UAV_CLEAR_DESCRIPTORS, 'The CPU handle holds no UAV of a live resource.', { id });
  const resource = view.resource.id;
  checkArguments(recorder, args, view);
  const rects = rectsOf(args, resource);
  return (execution) => {
    const { journal, tracker } = execution;
    const message = gpuHandleProblem(execution, args.ViewGPUHandleInCurrentHeap, view);
    if (message) journal.report(UAV_CLEAR_DESCRIPTORS, { message, id, resource });
    if (view.kind === 'buffer' && view.stride > 0) {
      journal.report(UAV_CLEAR_OF_STRUCTURED_BUFFER, {
        message: 'The debug layer rejects a clear of a structured view. Here it is cleared as a raw one.',
        id: MessageId.CLEARUNORDEREDACCESSVIEW_INCOMPATIBLE_WITH_STRUCTURED_BUFFERS,
        resource,
      });
    }
    const op = lower(view, rects, clearReport(journal, view));
    if (!op) return;
    const regions = op.kind === 'clear' ? regionsOf(op) : op.regions;
    useRects(execution, regions, State.UNORDERED_ACCESS);
    tracker.hazards.clear(regions);
    execution.emitPredicated(op);
  };
}

export const UAV_CLEARS: Commands = {
  'ID3D12GraphicsCommandList.ClearUnorderedAccessViewUint': command('clear', DIRECT | COMPUTE, (recorder, args) =>
    uavClear(recorder, args, (view, rects, report) => clearUint(view, args.Values, rects, report)),
  ),
  'ID3D12GraphicsCommandList.ClearUnorderedAccessViewFloat': command('clear', DIRECT | COMPUTE, (recorder, args) =>
    uavClear(recorder, args, (view, rects, report) => {
      if (acceptsFloatClear(view, report)) return clearColor(view, args.Values, rects, report);
      // The result is not specified.
      const regions = rectRegions(view, rects, report);
      return regions.length > 0 ? { kind: 'discard', regions } : null;
    }),
  ),
};
