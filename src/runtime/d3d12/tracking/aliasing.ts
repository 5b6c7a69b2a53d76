import { bufferRegion, wholeResource } from '../../../ops/geometry.js';
import type { Journal } from '../../journal.js';
import type { ReservedResources } from '../../memory/reserved.js';
import type { HeapTile } from '../../memory/tile-heap.js';
import { LINEAR, TILE_BYTES } from '../../memory/tiling.js';
import { MISSING_ALIASING_BARRIER } from '../rules.js';
import type { Heap, Occupancy, Span, TrackedResource } from './tracked-resource.js';

/** The arrangement of a tile that a placed texture has written, which no reserved resource shares. */
export const PLACED_TEXTURE = 'placed texture';

function overlap(a: Span, b: Span): Span | null {
  const [start, end] = [Math.max(a.start, b.start), Math.min(a.end, b.end)];
  return start < end ? { start, end } : null;
}

/** Spans that touch are joined, so that a heap with thousands of textures keeps few. */
function including(spans: readonly Span[], added: Span): Span[] {
  const touches = ({ start, end }: Span): boolean => start <= added.end && added.start <= end;
  const joined = spans
    .filter(touches)
    .reduce((a, b) => ({ start: Math.min(a.start, b.start), end: Math.max(a.end, b.end) }), added);
  return [...spans.filter((span) => !touches(span)), joined];
}

function without(spans: readonly Span[], hole: Span): Span[] {
  return spans
    .flatMap(({ start, end }) => [
      { start, end: Math.min(end, hole.start) },
      { start: Math.max(start, hole.end), end },
    ])
    .filter(({ start, end }) => start < end);
}

/** Placed buffers read and write the bytes of their heap. All else keeps bytes of its own. */
function sharesBytes(tracked: TrackedResource): boolean {
  return tracked.resource.placement !== undefined;
}

/**
 * Which resource has the use of each part of a heap. Buffers inherit each other's data; a texture's layout is the
 * driver's secret, so whatever else shares memory with one loses its contents.
 */
export class Aliasing {
  private epoch = 0;

  constructor(
    private readonly journal: Journal,
    private readonly reserved: ReservedResources,
  ) {}

  /** An aliasing barrier, or the end of a submit, which serves as one. */
  separate(): void {
    this.epoch++;
  }

  barrier(before: TrackedResource | null, after: TrackedResource | null): void {
    this.separate();
    if (before?.occupancy && !after && !sharesBytes(before)) this.invalidate(before, before.occupancy);
    if (!after?.occupancy) return;
    if (!sharesBytes(after)) this.invalidate(after, after.occupancy);
    this.use(after, after.occupancy, true);
  }

  use(tracked: TrackedResource, place: Occupancy, writes: boolean): void {
    tracked.usedInEpoch = this.epoch;
    const { heap } = place;
    if (heap.active.has(tracked)) return;
    if (sharesBytes(tracked)) {
      for (const span of heap.soiled) this.discardSpan(tracked, span);
      heap.soiled = without(heap.soiled, place);
    }
    if (!writes) return;
    if (!sharesBytes(tracked)) {
      heap.soiled = including(heap.soiled, place);
      if (heap.tiles) this.reserved.overwritten(heap.tiles.within(place.start, place.end), PLACED_TEXTURE);
    }
    for (const other of heap.active) {
      if (overlap(place, other.occupancy!) && !(sharesBytes(tracked) && sharesBytes(other))) this.evict(other, tracked);
    }
    heap.active.add(tracked);
  }

  /** A reserved resource has written a tile of the heap. */
  tileWritten(heap: Heap, { index, arrangement }: HeapTile): void {
    const span = { start: index * TILE_BYTES, end: (index + 1) * TILE_BYTES };
    const linear = arrangement === LINEAR;
    heap.soiled = linear ? without(heap.soiled, span) : including(heap.soiled, span);
    for (const other of heap.active) {
      if (overlap(span, other.occupancy!) && !(linear && sharesBytes(other))) this.lose(other, span);
    }
  }

  private evict(loser: TrackedResource, winner: TrackedResource): void {
    if (loser.usedInEpoch === this.epoch) {
      this.journal.report(MISSING_ALIASING_BARRIER, {
        message: `It takes over the memory of #${loser.resource.id}, which this submit has used, with no aliasing barrier.`,
        resource: winner.resource.id,
      });
    }
    this.lose(loser, winner.occupancy!);
  }

  private lose(loser: TrackedResource, taken: Span): void {
    const place = loser.occupancy!;
    if (!sharesBytes(loser)) return this.invalidate(loser, place);
    const lost = overlap(place, taken)!;
    this.discardSpan(loser, lost);
    place.heap.soiled = without(place.heap.soiled, lost);
    place.heap.active.delete(loser);
  }

  private invalidate(tracked: TrackedResource, { heap }: Occupancy): void {
    heap.active.delete(tracked);
    tracked.requireInitialising(this.journal.eventId);
    this.journal.emit({ kind: 'discard', regions: wholeResource(tracked.resource), aliased: true });
  }

  private discardSpan({ resource, occupancy }: TrackedResource, span: Span): void {
    const part = overlap(occupancy!, span);
    if (!part) return;
    const range = { resource, offset: part.start - occupancy!.start, size: part.end - part.start };
    this.journal.emit({ kind: 'discard', regions: [bufferRegion(range)], aliased: true });
  }
}
