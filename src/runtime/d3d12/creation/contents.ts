// The contents and states that a capture from mid-run starts from.
import * as api from '../../../generated/enums.js';
import { subresourceCount } from '../../../ops/geometry.js';
import type { ArgsOf } from '../../../trace/call.js';
import type { Handlers } from '../../handlers.js';
import { fillContents, restoreTiles } from '../../pipeline/contents.js';
import { INVALID_CALL } from '../../pipeline/rules.js';
import { refuse } from '../../refusal.js';
import { ALL_SUBRESOURCES } from '../commands/barriers.js';
import type { Device } from '../device.js';
import type { QueryHeap } from '../objects/query-heap.js';
import { tilesOf } from '../tile-mappings.js';
import { PerSubresource } from '../tracking/per-subresource.js';
import { ANY_PATTERN } from '../tracking/sample-patterns.js';
import { layoutState, RESERVED_STATE_BITS, State, stateName } from '../tracking/state-names.js';
import { statusOf, type Status } from '../tracking/tracked-resource.js';

function startingStatus({ state, is_layout, promoted, split_to }: ArgsOf<'Capture.States'>): Status {
  const stateOf = (value: number): number => (is_layout ? layoutState(value) : value & ~RESERVED_STATE_BITS);
  const origin = is_layout ? 'layout' : promoted ? 'promotion' : 'barrier';
  return split_to === null
    ? statusOf(stateOf(state), origin)
    : statusOf(State.IN_TRANSITION, origin, stateOf(split_to));
}

/** Its results would be no better known in a capture of the whole run. */
function isDriverChosen({ types }: QueryHeap): boolean {
  return !types.includes(api.D3D12_QUERY_TYPE_OCCLUSION) && !types.includes(api.D3D12_QUERY_TYPE_SO_STATISTICS_STREAM0);
}

export const STARTING_POINT: Handlers<Device> = {
  'Capture.Start': (device) => void (device.endsEarly = true),

  'Capture.Contents'({ objects, host }, call) {
    const object = objects.get(call.args.object);
    if (object?.type === 'heap') {
      host.reserved.olderHeaps.add(object.buffer);
      fillContents(host, call, object.buffer);
    }
    if (object?.type === 'query heap')
      fillContents(host, call, object.results, isDriverChosen(object) ? { unused: true } : {});
    if (object?.type !== 'resource') return;
    // Whether the program has initialised it is not known, so it is not judged.
    object.uninitialised = null;
    if (object.flags & api.D3D12_RESOURCE_FLAG_ALLOW_DEPTH_STENCIL)
      object.samplePatterns = new PerSubresource(object.resource, ANY_PATTERN);
    if (call.args.data.size > 0 && !object.resource.placement) object.occupancy?.heap.active.add(object);
    fillContents(host, call, object.resource);
  },

  'Capture.Tiles'(device, { args }) {
    const object = device.objects.get(args.resource);
    if (object?.type !== 'resource') return;
    // One with no mapped tile has no Contents to say this.
    object.uninitialised = null;
    restoreTiles(device.host, object.resource, args, (id) => {
      const heap = device.objects.get(id);
      return heap?.type === 'heap' && !heap.doubt ? tilesOf(device, heap) : null;
    });
  },

  'Capture.States'(device, { args }) {
    const { resource, status, fixedState } = device.find(args.resource, 'resource');
    const isWhole = args.subresource === ALL_SUBRESOURCES;
    if (!isWhole && args.subresource >= subresourceCount(resource)) {
      refuse(INVALID_CALL, `There is no subresource ${args.subresource}.`, { resource: resource.id });
    }
    if (fixedState) return;
    const starting = startingStatus(args);
    const state = stateName(starting.state);
    status.update(isWhole ? null : [args.subresource], () => starting);
    const { resources } = device.host.catalog;
    if (isWhole) resources.set(resource.id, { ...resources.get(resource.id)!, state });
    else device.journal.transition({ resource, subresource: args.subresource, state });
  },
};
