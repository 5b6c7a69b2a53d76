// Which two surfaces the page shows for a selection.
import { formatInfo } from '../../formats/table.js';
import { touchedSubresources } from '../../images/event-images.js';
import { snapshotIn } from '../../images/snapshot.js';
import { InputError } from '../../io/errors.js';
import { accessesOf } from '../../ops/accesses.js';
import { holdsSubresource, planeCount, wholeBox } from '../../ops/geometry.js';
import type { Rect } from '../../ops/pipeline.js';
import type { Resource, Subresource } from '../../ops/resource.js';
import type { Run } from '../../replay/long/run.js';
import type { Timeline } from '../../replay/timeline.js';
import type { Event, EventKind } from '../../runtime/event.js';
import {
  BUFFER_WINDOW,
  type Edits,
  type Pane,
  type Part,
  type TraceRole,
  type View,
  type ViewQuery,
} from '../protocol.js';
import { resourceOf, type Traces } from './traces.js';

const MOST_TARGETS = 12;
const NO_DRAWING: ReadonlySet<EventKind> = new Set(['upload', 'discard', 'sync', 'other']);

const partOf = ({ resource, plane, mip, slice }: Subresource): Part => ({ resource: resource.id, plane, mip, slice });

export function subresourceOf(
  timeline: Pick<Timeline, 'catalog'>,
  { resource: id, plane, mip, slice }: Part,
): Subresource {
  const resource = resourceOf(timeline, id);
  const isBelow = (index: number, count: number): boolean => Number.isInteger(index) && index >= 0 && index < count;
  if (isBelow(plane, planeCount(resource)) && isBelow(mip, resource.mipLevels) && isBelow(slice, resource.arraySize))
    return { resource, plane, mip, slice };
  throw new InputError(`${timeline.catalog.label(id)} has no such plane, mip or slice.`);
}

function targetsOf({ catalog }: Timeline, event: Event): Part[] {
  const parts = touchedSubresources(event, null)
    .filter(({ resource }) => catalog.resources.has(resource.id))
    .map(partOf);
  return [...new Map(parts.map((part) => [JSON.stringify(part), part])).values()].slice(0, MOST_TARGETS);
}

/** An event that touches nothing shows what the next drawing does or, failing that, the last. */
function nearestTargets(timeline: Timeline, id: number): Part[] {
  const { events } = timeline;
  const own = targetsOf(timeline, timeline.event(id));
  if (own.length > 0) return own;
  for (const step of [1, -1]) {
    for (let at = timeline.indexOf(id) + step; events[at]; at += step) {
      const targets = NO_DRAWING.has(events[at].kind) ? [] : targetsOf(timeline, events[at]);
      if (targets.length > 0) return targets;
    }
  }
  return [];
}

/** The Present of a frame or, in one that has none, its last event. -1 if the run has no such frame. */
const endOfFrame = (run: Run, frame: number): number => (frame < run.frameCount ? run.rangeOf(frame)[1] - 1 : -1);

function clearRects({ ops }: Event, subresource: Subresource): Rect[] {
  const { blockWidth, blockHeight } =
    subresource.plane === 0 ? formatInfo(subresource.resource.format) : { blockWidth: 1, blockHeight: 1 };
  return ops
    .flatMap((op) => (op.kind === 'clear' ? op.fills : []))
    .filter(({ region }) => holdsSubresource(region, subresource))
    .map(({ region }) => region.box ?? wholeBox(subresource))
    .map(({ left, top, right, bottom }) => ({
      left: left * blockWidth,
      top: top * blockHeight,
      right: right * blockWidth,
      bottom: bottom * blockHeight,
    }));
}

function firstTouchedByte({ ops }: Event, resource: Resource): number {
  return ops.flatMap(accessesOf).find(({ region }) => region.resource === resource)?.region.box?.left ?? 0;
}

export function viewOf(traces: Traces, query: ViewQuery): View | null {
  const { subject, edits } = query;
  const unedited = traces.timelineAt(query.event);
  const timeline = traces.timelineAt(query.event, 'main', edits);
  const selected = timeline.event(query.event);
  const event = subject === 'frame' || subject === 'driver' ? timeline.eventsOf(selected.frame).at(-1)! : selected;
  // A skipped event still shows what it would have written.
  const near = nearestTargets(unedited, event.id);
  // A long trace holds only the event's frame, which may touch nothing.
  const earlier = unedited.events[0].id - 1;
  const targets = near.length > 0 || earlier < 0 ? near : nearestTargets(traces.timelineAt(earlier), earlier);
  const { resource = targets[0]?.resource } = query;
  if (resource === undefined) return null;
  const preset = targets.find((target) => target.resource === resource) ?? { plane: 0, mip: 0, slice: 0 };
  const part = {
    resource,
    plane: query.plane ?? preset.plane,
    mip: query.mip ?? preset.mip,
    slice: query.slice ?? preset.slice,
  };
  const subresource = subresourceOf(timeline, part);
  const isBuffer = subresource.resource.dimension === 'buffer';
  const wanted = isBuffer
    ? Math.min(query.offset ?? firstTouchedByte(event, subresource.resource), subresource.resource.width - 1)
    : 0;
  const offset = wanted - (wanted % BUFFER_WINDOW);

  function pane(label: string, trace: TraceRole, applied: Edits, shown: Part, position: number): Pane {
    const source = traces.timelineAt(position === event.id ? position : position - 1, trace, applied);
    const writer = source.before(position).versionOf(subresourceOf(source, shown)).step?.event ?? -1;
    return { label, source: { ...shown, trace, edits: applied, position: writer + 1, offset } };
  }

  function panes(): [Pane | null, Pane] {
    const current = (label: string): Pane => pane(label, 'main', edits, part, event.id + 1);
    if (subject === 'driver') {
      if (snapshotIn(unedited.event(event.id))?.source.resource.id !== resource)
        return [null, current('Replay; the trace has no snapshot of this')];
      const source = { ...part, trace: 'driver' as const, edits: [], position: event.id + 1, offset };
      return [{ label: 'Driver', source }, current('Replay')];
    }
    if (subject !== 'event' && traces.settings.other !== undefined) {
      const { matches } = traces.comparison;
      const partner = [...matches].find(([, match]) => match.id === resource)?.[0];
      const last =
        subject === 'frame'
          ? endOfFrame(traces.run('other'), event.frame)
          : traces.comparison.counterpart(event.id).latest;
      return [
        partner ? pane('A', 'other', [], { ...part, resource: partner.id }, last + 1) : null,
        current(edits.length > 0 ? 'B, edited' : 'B'),
      ];
    }
    if (subject !== 'event' && edits.length > 0)
      return [pane('As captured', 'main', [], part, event.id + 1), current('Edited')];
    return subject === 'frame'
      ? [null, current(`Frame ${event.frame}`)]
      : [pane('Before', 'main', edits, part, event.id), current('After')];
  }

  const [left, right] = panes();
  return { part, targets, left, right, rects: isBuffer ? [] : clearRects(event, subresource), event: event.id };
}
