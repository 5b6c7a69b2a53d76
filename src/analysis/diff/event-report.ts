import { callText } from '../../json/text.js';
import { argsToJson } from '../../json/to-json.js';
import type { Catalog } from '../../runtime/catalog.js';
import type { Event, JsonObject } from '../../runtime/event.js';
import { methodName } from '../../trace/call.js';

export interface EventReport {
  readonly event: number;
  readonly call: number;
  readonly frame: number;
  readonly name: string;
  readonly markers: readonly string[];
  readonly arguments: JsonObject;
  /** The call on one line. */
  readonly callText: string;
}

export function reportEvent({ id, call, frame, markers }: Event, { names }: Catalog): EventReport {
  return {
    event: id,
    call: call.index,
    frame,
    name: methodName(call.method),
    markers,
    arguments: argsToJson(call),
    callText: callText(call, { names }),
  };
}

/** As "frame 2, Scene > Shadow pass". */
export function whereText({ frame, markers }: Pick<Event, 'frame' | 'markers'>): string {
  return markers.length > 0 ? `frame ${frame}, ${markers.join(' > ')}` : `frame ${frame}`;
}

/** As "ClearDepthStencilView at event 12 (frame 2, Shadow pass)". */
export function eventText(event: Event): string {
  return `${methodName(event.call.method)} at event ${event.id} (${whereText(event)})`;
}
