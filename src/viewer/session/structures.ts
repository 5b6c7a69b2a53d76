import { shaderStagesOf } from '../../analysis/debug/bound-work.js';
import { boundStructures } from '../../analysis/debug/structures.js';
import { specimensOf } from '../../ops/specimen.js';
import { reflectBinding } from '../../shader/reflection/reflect.js';
import type { Event } from '../../runtime/event.js';
import type { QueryOf, Structure } from '../protocol.js';
import type { Traces } from './traces.js';

/** How many events on each side are asked. */
const REACH = 2000;

function structuresIn({ id, ops }: Event, resource: number): Structure[] {
  const found = specimensOf(ops)
    .flatMap(shaderStagesOf)
    .flatMap((stage) => boundStructures(stage).filter(({ binding }) => reflectBinding(stage.shader, binding)?.type))
    .filter(({ view }) => view.resource.id === resource)
    .map(({ name, view: { offset, size }, stride, fields }) => ({
      label: `${name} of event ${id}`,
      offset,
      count: Math.floor(size / stride),
      stride,
      fields,
    }));
  return [...new Map(found.map((one) => [`${one.label} ${one.offset}`, one])).values()];
}

/** How the shaders of an event declare a buffer or, if they do not, those of the nearest event that does. */
export function structuresAt(traces: Traces, { event, resource }: QueryOf<'structures'>): Structure[] {
  const timeline = traces.timelineAt(event);
  for (let distance = 0; distance <= REACH; distance++) {
    for (const id of new Set([event + distance, event - distance])) {
      const found = timeline.holds(id) ? structuresIn(timeline.event(id), resource) : [];
      if (found.length > 0) return found;
    }
  }
  return [];
}
