import { bisectPair } from '../../analysis/bisect/bisect-pair.js';
import { check } from '../../analysis/check/check.js';
import { pixelHistory } from '../../analysis/history/history.js';
import { planeNames } from '../../images/selection.js';
import { InputError } from '../../io/errors.js';
import { openIndex } from '../../query/open.js';
import type { AnswerOf, QueryOf, Topic } from '../protocol.js';
import { constantsAt } from './constants.js';
import { creationOf, eventDetail } from './detail.js';
import { editableAt } from './editable.js';
import { meshAt } from './meshes.js';
import { openingOf } from './opening.js';
import { overlayAt } from './overlays.js';
import { patchedView } from './patches.js';
import { codeAt, debugAt } from './shaders.js';
import { resourceTimeline, summarize } from './summary.js';
import { resourceOf, type Traces } from './traces.js';
import { eventsIn, stretchAt } from './stretches.js';
import { structuresAt } from './structures.js';
import { surfaceAt } from './surfaces.js';
import { thumbnailAt } from './thumbnails.js';
import { viewOf } from './views.js';

const ANSWERS: { [T in Topic]: (traces: Traces, query: QueryOf<T>) => AnswerOf<T> | Promise<AnswerOf<T>> } = {
  summary: (traces, { event }) => summarize(traces, [stretchAt(traces.run(), event)]),
  event: (traces, { event, edits }) => eventDetail(traces.timelineAt(event, 'main', edits), event),
  view: viewOf,
  surface: surfaceAt,
  patchedView,
  thumbnail: thumbnailAt,
  constants: constantsAt,
  structures: structuresAt,
  opening: openingOf,
  creation: (traces, { resource }) => creationOf(traces, resource),
  shader: codeAt,
  debug: debugAt,
  mesh: meshAt,
  overlay: overlayAt,
  editable: editableAt,
  resource: (traces, { resource, event }) =>
    resourceTimeline(eventsIn(traces.run(), [stretchAt(traces.run(), event)]), resource),
  changes: (traces) => traces.changes,
  bisect: ({ comparison, replayer }) => bisectPair(comparison, replayer),

  findings(traces) {
    const { reader, settings } = traces;
    return check(reader, { ...traces.options([]), threads: settings.threads }).findings;
  },

  history(traces, { resource: id, plane, mip, slice, layer, x, y, frame, format, edits }) {
    const run = traces.run('main', edits);
    const resource = resourceOf(run, id);
    const place = resource.dimension === '3d' ? { slice: layer } : { slice, sample: layer };
    const options = {
      ...place,
      x,
      y,
      mip,
      format,
      plane: planeNames(resource)[plane],
      threads: traces.settings.threads,
    };
    const own = pixelHistory(run, resource, { ...options, frame });
    if (own.events.length > 0 || frame === 0) return own;
    // A texel that this frame only reads got its value earlier.
    return pixelHistory(run, resource, { ...options, event: run.rangeOf(frame)[0] - 1 });
  },

  async inState(traces, { state, resource, event }) {
    const { first, end } = stretchAt(traces.run(), event);
    const index = await openIndex(traces.settings.trace);
    try {
      const ids: number[] = [];
      for (const { event: id } of index.events({
        state,
        resource: resource === undefined ? undefined : `#${resource}`,
      }))
        if (id >= first && id < end) ids.push(id);
      return ids;
    } finally {
      index.close();
    }
  },
};

/** Answers one of the page's questions, with the library calls that the commands use. */
export async function answer<T extends Topic>(traces: Traces, topic: T, query: QueryOf<T>): Promise<AnswerOf<T>> {
  if (!Object.hasOwn(ANSWERS, topic)) throw new InputError('There is no such question.');
  return ANSWERS[topic](traces, query);
}
