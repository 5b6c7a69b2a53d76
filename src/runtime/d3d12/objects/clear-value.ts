// The optimized clear value, which affects only speed.
import { findFormat, formatName } from '../../../formats/table.js';
import type { D3D12_CLEAR_VALUE, D3D12_RESOURCE_DESC } from '../../../generated/api.js';
import { D3D12_RESOURCE_DIMENSION_BUFFER } from '../../../generated/enums.js';
import { floatBits, floatValue, type Float32 } from '../../../trace/float32.js';
import { flushedBits } from '../../clears/color.js';
import { CLEAR_DEPTH, CLEAR_STENCIL, type DepthStencilClear } from '../../clears/depth.js';
import type { Journal } from '../../journal.js';
import { MessageId } from '../message-ids.js';
import { INVALID_CLEAR_VALUE, MISMATCHED_CLEAR_VALUE } from '../rules.js';
import { TARGET_FLAGS, type TrackedResource } from '../tracking/tracked-resource.js';

function creationProblem(desc: D3D12_RESOURCE_DESC, { Format }: D3D12_CLEAR_VALUE): [string, number] | null {
  if (desc.Dimension === D3D12_RESOURCE_DIMENSION_BUFFER || !(desc.Flags & TARGET_FLAGS)) {
    const what = desc.Dimension === D3D12_RESOURCE_DIMENSION_BUFFER ? 'A buffer' : 'A texture that is no target';
    return [`${what} cannot have a clear value`, MessageId.CREATERESOURCE_INVALIDCLEARVALUE];
  }
  const [format, own] = [findFormat(Format), findFormat(desc.Format)];
  if (!format) return [`${Format} is not a format`, MessageId.CREATERESOURCE_UNRECOGNIZEDCLEARVALUEFORMAT];
  if (format.numeric !== 'typeless' && (format.family === own?.family || own?.kind === 'video')) return null;
  const message = `A ${formatName(desc.Format)} texture cannot have a clear value of format ${format.name}`;
  return [message, MessageId.CREATERESOURCE_INVALIDCLEARVALUEFORMAT];
}

/** Judges the value that a creation call passes, whether or not the call succeeded. */
export function checkCreationValue(
  journal: Journal,
  desc: D3D12_RESOURCE_DESC,
  value: D3D12_CLEAR_VALUE,
  id: number,
): void {
  const resource = id || undefined;
  const problem = creationProblem(desc, value);
  if (problem) {
    const message = `${problem[0]}, so creation fails with E_INVALIDARG.`;
    return journal.report(INVALID_CLEAR_VALUE, { message, id: problem[1], resource });
  }
  for (const float of value.DepthStencil ? [value.DepthStencil.Depth] : (value.Color ?? [])) {
    flushedBits(float, (rule, message) =>
      journal.report(rule, { message, id: MessageId.CREATERESOURCE_CLEARVALUEDENORMFLUSH, resource }),
    );
  }
}

function same(a: Float32, b: Float32 | undefined): boolean {
  return b !== undefined && (floatBits(a) === floatBits(b) || floatValue(a) === floatValue(b));
}

function reportMismatch(journal: Journal, { resource, clearValue }: TrackedResource, id: number): void {
  const message = clearValue
    ? 'The clear differs from the optimized clear value that the resource was created with.'
    : 'The resource was created with no optimized clear value.';
  journal.report(MISMATCHED_CLEAR_VALUE, { message, id, resource: resource.id });
}

export function checkClearColor(journal: Journal, tracked: TrackedResource, color: readonly Float32[]): void {
  const cannotHaveOne = tracked.swapChainBuffer || tracked.resource.dimension === 'buffer';
  if (cannotHaveOne || color.every((value, i) => same(value, tracked.clearValue?.Color?.[i]))) return;
  reportMismatch(journal, tracked, MessageId.CLEARRENDERTARGETVIEW_MISMATCHINGCLEARVALUE);
}

export function checkClearDepth(journal: Journal, tracked: TrackedResource, clear: DepthStencilClear): void {
  const optimized = tracked.clearValue?.DepthStencil;
  const depthDiffers = clear.flags & CLEAR_DEPTH && !same(clear.depth, optimized?.Depth);
  const stencilDiffers = clear.flags & CLEAR_STENCIL && clear.stencil !== optimized?.Stencil;
  if (depthDiffers || stencilDiffers)
    reportMismatch(journal, tracked, MessageId.CLEARDEPTHSTENCILVIEW_MISMATCHINGCLEARVALUE);
}
