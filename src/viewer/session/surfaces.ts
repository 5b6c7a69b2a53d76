import { part, sameBytes } from '../../gpu/memory/bytes.js';
import { readWitness, snapshotIn } from '../../images/snapshot.js';
import { frameOf, surfaceOf, type Surface } from '../../images/surface.js';
import { InputError } from '../../io/errors.js';
import { boxAt } from '../../ops/geometry.js';
import { BUFFER_WINDOW, keyOf, type Patch, type SurfaceQuery } from '../protocol.js';
import type { Traces } from './traces.js';
import { subresourceOf } from './views.js';

const RUN_BYTES = 1024;

/** The surface that was read last, which is the base of the next patch when a user steps forward. */
const latest = new WeakMap<Traces, { key: string; surface: Surface }>();

function read(traces: Traces, query: SurfaceQuery): Surface {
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

export function surfaceAt(traces: Traces, query: SurfaceQuery): Surface {
  const key = keyOf('surface', query);
  if (latest.get(traces)?.key !== key) latest.set(traces, { key, surface: read(traces, query) });
  return latest.get(traces)!.surface;
}

/** Most events change a small part of a large target, and sending it whole would take longer than replaying them. */
export function patchAt(traces: Traces, { base, ...query }: SurfaceQuery & { base: number }): Patch | null {
  const [old, now] = [surfaceAt(traces, { ...query, position: base }), surfaceAt(traces, query)];
  if (now.contents.marks || now.chroma) return null;
  const [before, after] = [old.contents.bytes, now.contents.bytes];
  const runs: [start: number, end: number][] = [];
  for (let start = 0; start < after.length; start += RUN_BYTES) {
    const count = Math.min(RUN_BYTES, after.length - start);
    if (sameBytes(part(before, start, count), part(after, start, count))) continue;
    if (runs.at(-1)?.[1] === start) runs.at(-1)![1] += count;
    else runs.push([start, start + count]);
  }
  return runs.map(([start, end]) => [start, part(after, start, end - start)]);
}
