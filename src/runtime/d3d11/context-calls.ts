// Markers, state swaps, and the calls on a context that change no contents.
import { D3D11_RESOURCE_MISC_RESOURCE_CLAMP } from '../../generated/enums.js';
import { floatValue } from '../../trace/float32.js';
import { LIMITS } from '../../trace/limits.js';
import { INVALID_CALL } from '../pipeline/rules.js';
import { needResource } from './arguments.js';
import { commands, type Commands } from './commands.js';
import type { Context } from './context.js';
import { DrawStateCache } from './draw-state.js';
import { MessageId } from './message-ids.js';
import type { ContextStateObject } from './objects.js';
import { boundObjects, DEFAULT_STATE } from './state.js';

function beginMarker(context: Context, name: string): void {
  if (context.markers.length < LIMITS.markerDepth) context.markers = [...context.markers, name];
  else context.hiddenMarkers++;
}

function endMarker(context: Context): void {
  if (context.hiddenMarkers > 0) context.hiddenMarkers--;
  else context.markers = context.markers.slice(0, -1);
}

/** A context's first state has no object until a swap hands it to the program. */
function currentStateObject({ objects, stateObject }: Context, id: number): ContextStateObject | null {
  if (stateObject || !objects.isNew(id)) return stateObject;
  const created: ContextStateObject = { type: 'context state', id, state: DEFAULT_STATE };
  objects.add(created);
  return created;
}

function nothing(): void {}

export const CONTEXT_COMMANDS: Commands = [
  ...commands('marker', {
    'ID3DUserDefinedAnnotation.BeginEvent': (context, { args }) => beginMarker(context, args.Name),
    'ID3DUserDefinedAnnotation.EndEvent': endMarker,
    'ID3DUserDefinedAnnotation.SetMarker': nothing,
    'ID3D11DeviceContext2.BeginEventInt': (context, { args }) => beginMarker(context, args.pLabel),
    'ID3D11DeviceContext2.EndEvent': endMarker,
    'ID3D11DeviceContext2.SetMarkerInt': nothing,
  }),

  ...commands('sync', {
    'ID3D11DeviceContext.Flush': nothing,
    'ID3D11DeviceContext3.Flush1': nothing,
    'ID3D11DeviceContext4.Signal': nothing,
    'ID3D11DeviceContext4.Wait': nothing,
  }),

  ...commands('barrier', { 'ID3D11DeviceContext2.TiledResourceBarrier': nothing }),

  ...commands('other', {
    'ID3D11DeviceContext1.SwapDeviceContextState'(context, { args }) {
      const { objects } = context;
      const current = currentStateObject(context, args.ppPreviousState);
      context.stateObject = current;
      const next = objects.get('context state', args.pState);
      if (!next || next === current) return;
      if (current) {
        current.state = context.state;
        for (const object of boundObjects(current.state)) objects.hold(object);
      }
      context.stateObject = next;
      context.state = next.state;
      for (const object of boundObjects(next.state)) objects.letGo(object);
      next.state = DEFAULT_STATE;
    },

    'ID3D11DeviceContext.SetResourceMinLOD'(context, { args }) {
      const owner = needResource(context, args.pResource);
      if (!owner) return;
      const minLod = floatValue(args.MinLOD);
      if (!(owner.desc.MiscFlags & D3D11_RESOURCE_MISC_RESOURCE_CLAMP)) {
        const message = 'The resource lacks D3D11_RESOURCE_MISC_RESOURCE_CLAMP.';
        return context.report(INVALID_CALL, message, owner, MessageId.DEVICE_SETRESOURCEMINLOD_INVALIDRESOURCE);
      }
      if (!(minLod >= 0 && minLod <= owner.resource.mipLevels)) {
        const message = `A minimum LOD of ${minLod} lies outside the mip chain.`;
        return context.report(INVALID_CALL, message, owner, MessageId.DEVICE_SETRESOURCEMINLOD_INVALIDMINLOD);
      }
      owner.minLod = minLod;
      context.drawStates = new DrawStateCache();
    },
  }),
];
