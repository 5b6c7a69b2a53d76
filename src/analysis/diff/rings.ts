// Threads that take space from one upload buffer get other offsets in each run. Then uploads and addresses differ
// everywhere to no effect, and none can be undone alone. Such runs are compared by the bytes that their work reads.
import type { Access } from '../../ops/access.js';
import { accessesOf } from '../../ops/accesses.js';
import { backingRegion, intersect, regionOf, subresourceAt } from '../../ops/geometry.js';
import type { Region, Resource } from '../../ops/resource.js';
import { Timeline } from '../../replay/timeline.js';
import type { Event, EventKind } from '../../runtime/event.js';
import { uploadedRange, UploadInliner, type StandIns } from './inline-uploads.js';
import { ownOps, type OpComparer } from './op-comparer.js';
import { callDiffers, type Pair } from './pairs.js';
import type { Subject } from './subject.js';

export interface Rings {
  readonly a: Subject;
  readonly b: Subject;
  /** The buffers of both runs that no op reads any more, so that their layout means nothing. */
  readonly buffers: ReadonlySet<Resource>;
}

const WORK: ReadonlySet<EventKind> = new Set(['draw', 'dispatch', 'copy']);

function readsOf({ ops }: Event): Region[] {
  return ops.flatMap(accessesOf).flatMap(({ region, mode }) => (mode === 'read' ? [region] : []));
}

function onlyUploadsWrite(timeline: Timeline, buffer: Resource): boolean {
  const whole = regionOf(subresourceAt(buffer, 0));
  const memory = backingRegion(whole);
  if (buffer.dimension !== 'buffer' || memory.resource.initial !== 'zero') return false;
  // A placed buffer shares its history with the rest of its heap.
  const spoils = ({ region, mode }: Access): boolean => {
    const { resource, box } = backingRegion(region);
    return (
      mode !== 'read' && resource === memory.resource && (!box || !memory.box || intersect(box, memory.box) !== null)
    );
  };
  const ops = timeline.history(whole).flatMap(({ step }) => step?.ops ?? []);
  return ops.every((op) => uploadedRange(op)?.resource === buffer || !accessesOf(op).some(spoils));
}

/** Matching events that read from other places in buffers, and those buffers. */
function relocations(pairs: readonly Pair[], ops: OpComparer): { moved: Pair[]; buffers: Set<Resource> } {
  const [moved, buffers] = [new Set<Pair>(), new Set<Resource>()];
  for (const pair of pairs) {
    if (!pair.a || !pair.b || ops.same(ownOps(pair.a), ownOps(pair.b))) continue;
    const second = readsOf(pair.b);
    readsOf(pair.a).forEach((x, i) => {
      const y = second[i];
      if (x.resource.dimension !== 'buffer' || y?.resource.dimension !== 'buffer') return;
      if (x.box?.left === y.box?.left && ops.same(x.resource, y.resource, 'resource')) return;
      moved.add(pair);
      buffers.add(x.resource).add(y.resource);
    });
  }
  return { moved: [...moved], buffers };
}

function restate(subject: Subject, buffers: readonly Resource[], standIns: StandIns): Subject {
  const { events, catalog, findings } = subject.timeline;
  const own = buffers.filter((buffer) => catalog.resources.get(buffer.id)?.resource === buffer);
  const inliner = new UploadInliner(
    own.filter((buffer) => onlyUploadsWrite(subject.timeline, buffer)),
    standIns,
  );
  const restated = events.map((event) => inliner.restate(event));
  return { ...subject, timeline: new Timeline(restated, catalog, findings), inlined: { events, reads: inliner.reads } };
}

/** Null unless some work reads the same bytes from another place. A wrong address reads other bytes. */
export function findRings(
  a: Subject,
  b: Subject,
  pairs: readonly Pair[],
  matches: ReadonlyMap<Resource, Resource>,
  ops: OpComparer,
): Rings | null {
  if (!pairs.some((pair) => callDiffers(pair) && (pair.a ?? pair.b)!.kind === 'upload')) return null;
  // Offsets that recur in another order mislead the alignment, so the work is also paired by count.
  const [firstWork, secondWork] = [a, b].map(({ timeline }) => timeline.events.filter(({ kind }) => WORK.has(kind)));
  const counted = firstWork.map((event, i) => ({ a: event, b: secondWork[i] ?? null, differences: [] }));
  const { moved, buffers } = relocations([...pairs, ...counted], ops);
  if (moved.length === 0) return null;
  for (const [x, y] of matches) if (buffers.has(x) || buffers.has(y)) buffers.add(x).add(y);
  const standIns: StandIns = new Map();
  const [first, second] = [a, b].map((subject) => restate(subject, [...buffers], standIns));
  const agrees = (pair: Pair): boolean =>
    ops.same(ownOps(first.timeline.events[pair.a!.id]), ownOps(second.timeline.events[pair.b!.id]));
  if (!moved.some(agrees)) return null;
  for (const { timeline } of [first, second])
    for (const event of timeline.events) for (const { resource } of readsOf(event)) buffers.delete(resource);
  return { a: first, b: second, buffers };
}
