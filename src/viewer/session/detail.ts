import { InputError } from '../../io/errors.js';
import { shownFields, type Fields } from '../../json/fields.js';
import { objectText, valueText } from '../../json/text.js';
import { accessesOf } from '../../ops/accesses.js';
import type { Timeline } from '../../replay/timeline.js';
import type { Catalog } from '../../runtime/catalog.js';
import type { Event } from '../../runtime/event.js';
import { valueToJson } from '../../json/to-json.js';
import { methodName, type Call } from '../../trace/call.js';
import type { ArgumentRow, Creation, EventDetail } from '../protocol.js';
import { stateRows } from './state-rows.js';
import { touchedBy } from './thumbnails.js';
import { resourceOf, type Traces } from './traces.js';

function argumentRows({ call }: Event, { names }: Catalog): ArgumentRow[] {
  const args = call.args as unknown as Fields;
  return shownFields(call.method, args).map((field) => {
    const text = valueText(field, args[field.name], { names });
    const isRects = field.typeName === 'RECT';
    const isPlain = !field.object && !field.out && !['message', 'data', 'string'].includes(field.type);
    const editable = isPlain
      ? text.replace(/^\[|\]$/g, '')
      : isRects
        ? JSON.stringify(valueToJson(field, args[field.name]))
        : null;
    return { name: field.name, text, editable };
  });
}

/** A structure's fields are rows of their own. */
function flatRows(message: string, fields: Fields, catalog: Catalog): Creation['arguments'] {
  return shownFields(message, fields).flatMap((field) => {
    const value = fields[field.name];
    const isSpread =
      /^(p(\w*Desc|HeapProperties)|BufferDesc$)/.test(field.name) && field.type === 'message' && value !== null;
    if (isSpread) return flatRows(field.typeName!, value as Fields, catalog);
    return field.out ? [] : [{ name: field.name, text: valueText(field, value, catalog) }];
  });
}

/** The call that made a resource, or a back buffer's swap chain. */
export function creationOf(traces: Traces, id: number): Creation {
  const { catalog } = traces.run();
  const { call: index, swapChain } = catalog.resources.get(resourceOf({ catalog }, id).id)!;
  const shapesChain = ({ method, object, args }: Call): boolean =>
    'ppSwapChain' in args ? args.ppSwapChain === swapChain : object === swapChain && method.includes('.ResizeBuffers');
  let found: Call | undefined;
  for (const call of traces.reader.calls()) {
    if (call.index > index) break;
    if (shapesChain(call) || (call.index === index && !found)) found = call;
  }
  if (!found) throw new InputError(`The trace has no call ${index}.`);
  const { method, args } = found;
  return {
    call: found.index,
    method: methodName(method),
    arguments: flatRows(method, args as unknown as Fields, catalog),
  };
}

export function eventDetail(timeline: Timeline, id: number): EventDetail {
  const event = timeline.event(id);
  const accesses = event.ops
    .flatMap(accessesOf)
    .filter(({ region }) => timeline.catalog.resources.has(region.resource.id))
    .map(({ region, mode, usage }) => ({
      resource: region.resource.id,
      mode: mode === 'read' ? 'reads' : 'writes',
      usage,
    }));
  return {
    call: event.call.index,
    object: event.call.object === 0 ? '' : objectText(event.call.object, timeline.catalog),
    arguments: argumentRows(event, timeline.catalog),
    accesses: [...new Map(accesses.map((access) => [JSON.stringify(access), access])).values()],
    state: stateRows(timeline, event),
    touched: touchedBy(timeline, event),
  };
}
