import { planesOf } from '../../formats/planes.js';
import { render } from '../../images/render.js';
import { frameOf, layerOf, type Surface } from '../../images/surface.js';
import { thinned } from '../../images/thinned.js';
import { accessesOf } from '../../ops/accesses.js';
import type { Subresource } from '../../ops/resource.js';
import type { Timeline } from '../../replay/timeline.js';
import type { Event } from '../../runtime/event.js';
import type { QueryOf, Thumbnail, Touched } from '../protocol.js';
import type { Traces } from './traces.js';
import { subresourceOf } from './views.js';

const [WIDTH, HEIGHT] = [128, 72];
/** Of inputs, and of outputs. A bindless draw may read thousands. */
const MOST_TOUCHED = 12;

/** The textures that an event reads, as they were before it, and those that it writes, as they are after it. */
export function touchedBy(timeline: Timeline, event: Event): Touched[] {
  const found = { input: new Map<string, Subresource>(), output: new Map<string, Subresource>() };
  for (const { region, mode } of event.ops.flatMap(accessesOf)) {
    const { resource, plane, mip, slice } = region;
    const some = found[mode === 'read' ? 'input' : 'output'];
    if (resource.dimension === 'buffer' || !timeline.catalog.resources.has(resource.id)) continue;
    if (some.size < MOST_TOUCHED) some.set([resource.id, plane, mip, slice].join(), { resource, plane, mip, slice });
  }
  return (['input', 'output'] as const).flatMap((role) =>
    [...found[role].values()].map((subresource) => {
      const writer = timeline.before(event.id + Number(role === 'output')).versionOf(subresource).step?.event ?? -1;
      return { role, part: { ...subresource, resource: subresource.resource.id }, position: writer + 1 };
    }),
  );
}

export function thumbnailAt(traces: Traces, query: QueryOf<'thumbnail'>): Thumbnail {
  const timeline = traces.timelineAt(query.position - 1, 'main', query.edits);
  const read = (plane: Subresource): Surface['contents'] =>
    traces.replayer.read(timeline.before(query.position), plane);
  // Planar video shows as its luma.
  const { chroma, ...whole } = frameOf(subresourceOf(timeline, query), read);
  const surface = layerOf(chroma ? { ...whole, format: planesOf(whole.format)[0].format } : whole, 0);
  const step = Math.ceil(Math.max(surface.width / WIDTH, surface.height / HEIGHT));
  const [across, down] = [surface.contents.width, surface.contents.height].map((size) => Math.ceil(size / step));
  const { width, height, data } = render(step > 1 ? thinned(surface, across, down) : surface);
  return { width, height, bytes: new Uint8Array(data.buffer) };
}
