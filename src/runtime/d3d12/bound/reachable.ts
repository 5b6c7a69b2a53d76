// All that work could touch whose shaders, root signature or pipeline we cannot read.
import * as api from '../../../generated/enums.js';
import type { Access, Usage } from '../../../ops/access.js';
import { BINDING_USAGES } from '../../../ops/accesses.js';
import { isTable, regionsOfTable, type Descriptors } from '../../../ops/descriptor-table.js';
import { bufferRegion, wholeResource } from '../../../ops/geometry.js';
import type { Region } from '../../../ops/resource.js';
import { viewRegion } from '../../clears/rects.js';
import type { Execution } from '../lists/execution.js';
import type { DescriptorHeap } from '../objects/descriptor-heap.js';
import { indexesHeap } from '../objects/root-signature.js';
import type { TrackedResource } from '../tracking/tracked-resource.js';
import { arrayIn, boundHeap } from './stages.js';
import type { RootState } from './state.js';

type ViewKind = keyof typeof BINDING_USAGES;

function accessesOfRun(kind: ViewKind, descriptors: Descriptors): Access[] {
  const table = isTable(descriptors) ? descriptors : { pages: [descriptors], start: 0, length: descriptors.length };
  return regionsOfTable(table).map((region) => ({
    region,
    mode: kind === 'uav' ? 'modify' : 'read',
    usage: BINDING_USAGES[kind],
  }));
}

function accessesInHeap(
  execution: Execution,
  heap: DescriptorHeap,
  kind: ViewKind,
  slot: number,
  count: number,
): Access[] {
  return accessesOfRun(kind, arrayIn(execution, heap, { kind, written: kind === 'uav' }, slot, count));
}

export function modified(region: Region, usage: Usage = 'unordered-access'): Access {
  return { region, mode: 'modify', usage };
}

/** Every live resource that allows unordered access and passes the test. */
export function writableAccesses(
  { tracker }: Execution,
  test: (tracked: TrackedResource) => boolean = () => true,
): Access[] {
  return [...tracker.live.values()]
    .filter((tracked) => tracked.flags & api.D3D12_RESOURCE_FLAG_ALLOW_UNORDERED_ACCESS && test(tracked))
    .flatMap(({ resource }) => wholeResource(resource).map((region) => modified(region)));
}

/** What root arguments lead to, and the bound heap if the root signature or `wholeHeap` lets shaders index it. */
export function reachableAccesses(execution: Execution, { signature, values }: RootState, wholeHeap = false): Access[] {
  if (signature?.unsupported) return writableAccesses(execution);
  const parts: Access[][] = [];
  for (const [parameter, { ranges }] of (signature?.parameters ?? []).entries()) {
    const value = values[parameter];
    if (!value) continue;
    for (const { kind, offset, count } of ranges) {
      if (kind === 'sampler') continue;
      if (value.form === 'table') parts.push(accessesInHeap(execution, value.heap, kind, value.slot + offset, count));
      else parts.push(accessesOfRun(kind, value.descriptors));
    }
  }
  const heap = wholeHeap || (signature && indexesHeap(signature, 'srv')) ? boundHeap(execution, 'srv') : undefined;
  if (heap)
    for (const kind of ['cbv', 'srv', 'uav'] as const) parts.push(accessesInHeap(execution, heap, kind, 0, Infinity));
  return parts.flat();
}

/** Every target, stream-output buffer and running query. */
export function outputAccesses({ state, tracker }: Execution): Access[] {
  const { targets, depthTarget, streamOutputTargets, counters } = state;
  const ranges = streamOutputTargets.flatMap((target) => (target ? [target, target.filledSize] : []));
  const planes = depthTarget
    ? wholeResource(depthTarget.view.resource).map(({ plane }) => ({ ...viewRegion(depthTarget.view), plane }))
    : [];
  const accesses = [
    ...targets.flatMap((view) => (view ? modified(viewRegion(view), 'render-target') : [])),
    ...planes.map((region) => modified(region, 'depth-stencil')),
    ...ranges.map((range) => modified(bufferRegion(range), 'stream-output')),
  ];
  for (const { region } of accesses) tracker.mayUse(region, 'modify');
  return [...accesses, ...counters.map(({ range }) => modified(bufferRegion(range), 'query'))];
}
