import { overlayOf } from '../../analysis/overlay/overlay.js';
import { InputError } from '../../io/errors.js';
import { holdsSubresource } from '../../ops/geometry.js';
import type { AnswerOf, QueryOf } from '../protocol.js';
import type { Traces } from './traces.js';
import { subresourceOf } from './views.js';
import { attachmentsOf, firstLayerOf, workOf } from './work.js';

export function overlayAt(
  traces: Traces,
  { event, kind, edits, layer, ...part }: QueryOf<'overlay'>,
): AnswerOf<'overlay'> {
  const timeline = traces.timelineAt(event, 'main', edits);
  const shown = subresourceOf(timeline, part);
  const view = attachmentsOf(workOf(traces, timeline, event)).find((one) =>
    holdsSubresource({ ...one, plane: shown.plane }, shown),
  );
  if (!view) throw new InputError('The draw does not render to this image, so it has no overlay.');
  const own = (shown.resource.dimension === '3d' ? layer : shown.slice) - firstLayerOf(view);
  const { data, ...overlay } = overlayOf(timeline, { event, kind, layer: own, replayer: traces.replayer });
  return { ...overlay, bytes: new Uint8Array(data.buffer, data.byteOffset, data.length) };
}
