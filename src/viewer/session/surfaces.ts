import { readWitness, snapshotIn } from '../../images/snapshot.js';
import { frameOf, surfaceOf, type Surface } from '../../images/surface.js';
import { InputError } from '../../io/errors.js';
import { boxAt } from '../../ops/geometry.js';
import { BUFFER_WINDOW, type SurfaceQuery } from '../protocol.js';
import type { Traces } from './traces.js';
import { subresourceOf } from './views.js';

export function surfaceAt(traces: Traces, query: SurfaceQuery): Surface {
  if (query.trace === 'driver') {
    const op = snapshotIn(traces.timelineAt(query.position - 1).event(query.position - 1));
    if (!op) throw new InputError('That event has no snapshot.');
    return surfaceOf(op.source, readWitness(op));
  }
  const timeline = traces.timelineAt(query.position - 1, query.trace, query.edits);
  const subresource = subresourceOf(timeline, query);
  const { dimension, width } = subresource.resource;
  if (!(query.offset >= 0 && query.offset < width)) throw new InputError(`The buffer has no byte ${query.offset}.`);
  const window = { width: Math.min(BUFFER_WINDOW, width - query.offset), height: 1, layers: 1 };
  const box = dimension === 'buffer' ? boxAt(query.offset, 0, 0, window) : undefined;
  return frameOf(subresource, (plane) => traces.replayer.read(timeline.before(query.position), plane, box));
}
