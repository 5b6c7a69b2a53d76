import { Emulator, type OpObserver } from '../../gpu/emulator.js';
import { UnsupportedError } from '../../gpu/unsupported.js';
import type { Texel } from '../../images/inspect.js';
import { selectSubresource, type Selection } from '../../images/selection.js';
import { InputError } from '../../io/errors.js';
import { accessesOf } from '../../ops/accesses.js';
import { subresourceIndex, subresourcesOf } from '../../ops/geometry.js';
import type { Op } from '../../ops/op.js';
import type { Resource } from '../../ops/resource.js';
import { changesContents } from '../../replay/dataflow.js';
import type { IndexedRun } from '../../replay/long/indexed-run.js';
import type { Run } from '../../replay/long/run.js';
import type { EventKind } from '../../runtime/event.js';
import { eventText, reportEvent, type EventReport } from '../diff/event-report.js';
import { reportFragments, type FragmentReport } from './fragments.js';
import { covers, isWithinBounds, pointLimits, readPoint, regionOfPoint, sameTexel, type Point } from './point.js';

export interface HistoryOptions extends Selection {
  readonly x: number;
  readonly y: number;
  /** Only the events of this frame. */
  readonly frame?: number;
  /** Only the events up to this one. */
  readonly event?: number;
  readonly threads?: number;
  readonly progress?: (share: number) => void;
}

export interface HistoryEntry extends EventReport {
  readonly kind: EventKind;
  readonly before: Texel;
  readonly after: Texel;
  readonly changed: boolean;
  readonly fragments: readonly FragmentReport[];
  readonly sentence: string;
}

export interface History {
  readonly resource: number;
  readonly x: number;
  readonly y: number;
  readonly events: readonly HistoryEntry[];
}

const writesPoint = (op: Op, point: Point, certainly: boolean): boolean =>
  accessesOf(op).some(({ region, mode }) => (certainly ? mode === 'write' : mode !== 'read') && covers(region, point));

/** Follows which event last wrote each depth and stencil texel under a pixel. */
class DepthWriters implements OpObserver {
  private readonly writers = new Map<string, number>();
  private watched: { point: Point; texel: Texel }[] = [];

  constructor(
    private readonly resources: ReadonlySet<Resource>,
    private readonly pixel: Point,
  ) {}

  readonly writerOf = (point: Point): number | null => this.writers.get(keyOf(point)) ?? null;

  before(op: Op, _event: number, { memory }: Emulator): void {
    const regions = accessesOf(op).flatMap(({ region, mode }) =>
      mode !== 'read' && this.resources.has(region.resource) ? [region] : [],
    );
    this.watched = regions
      .flatMap(subresourcesOf)
      .map((subresource) => ({ ...this.pixel, subresource, z: subresource.resource.samples > 1 ? this.pixel.z : 0 }))
      .filter(isWithinBounds)
      .map((point) => ({ point, texel: readPoint(memory, point) }));
  }

  after(op: Op, event: number, { memory }: Emulator): void {
    for (const { point, texel } of this.watched.splice(0)) {
      if (writesPoint(op, point, true) || !sameTexel(texel, readPoint(memory, point)))
        this.writers.set(keyOf(point), event);
    }
  }
}

function keyOf({ subresource }: Point): string {
  return `${subresource.resource.id}/${subresourceIndex(subresource)}`;
}

function pointOf({ catalog }: Run, resource: Resource, options: HistoryOptions): Point {
  const label = catalog.label(resource.id);
  const subresource = selectSubresource(resource, options, label);
  const point = {
    subresource,
    x: options.x,
    y: options.y,
    z: (resource.dimension === '3d' ? options.slice : options.sample) ?? 0,
  };
  if (isWithinBounds(point)) return point;
  const { width, height } = pointLimits(subresource);
  throw new InputError(`${label} has no pixel ${point.x},${point.y}: it is ${width}x${height}.`);
}

/** The chosen events. */
function rangeOf(run: Run, { frame, event }: HistoryOptions): { first: number; end: number } {
  if (event !== undefined) run.frameOf(event);
  const [first, end] = frame === undefined ? [0, run.eventCount] : run.rangeOf(frame);
  return { first, end: Math.min(end, (event ?? Infinity) + 1) };
}

/** Each event that touched a pixel, with its values and what became of each fragment there. It holds no event. */
export function pixelHistory(run: IndexedRun, resource: Resource, options: HistoryOptions): History {
  const point = pointOf(run, resource, options);
  const watch = { region: regionOfPoint(point), ...rangeOf(run, options) };
  const { events: needed, watched: listed, depthTargets } = run.slice({ watch });
  const depth = new DepthWriters(depthTargets, point);
  const releases = [...run.outline.releasedAt].reverse();
  let fragments: FragmentReport[] = [];
  let touched = false;

  const emulator = new Emulator({
    threads: options.threads,
    observer: {
      before(op, event, running): void {
        if (op.kind === 'draw' && listed.has(event)) {
          try {
            fragments.push(...(reportFragments(running.gpu, op, event, point, depth.writerOf) ?? []));
          } catch (error) {
            // The draw itself will fail too, and show as unknown.
            if (!(error instanceof UnsupportedError)) throw error;
          }
        }
        if (op.kind !== 'indirect') touched ||= writesPoint(op, point, op.kind !== 'unknown');
        depth.before(op, event, running);
      },
      after: (op, event, running) => depth.after(op, event, running),
    },
  });

  const events: HistoryEntry[] = [];
  let done = 0;
  try {
    for (const event of run.work(needed)) {
      options.progress?.(done++ / needed.size);
      while (releases.length > 0 && releases.at(-1)![1] < event.id) emulator.memory.release(releases.pop()![0]);
      const before = listed.has(event.id) ? readPoint(emulator.memory, point, options.format) : null;
      [fragments, touched] = [[], false];
      emulator.run(event.id, event.ops.filter(changesContents));
      if (!before) continue;
      const after = readPoint(emulator.memory, point, options.format);
      const changed = !sameTexel(before, after);
      if (!changed && !touched && fragments.length === 0) continue;
      // What was never written is undefined since the first event at which it exists.
      const was = before.text.replace(new RegExp(` since event ${event.id}$`), '');
      const sentence = `${eventText(event)}: ${changed ? `${was} becomes ${after.text}` : `stays ${after.text}`}.`;
      events.push({
        ...reportEvent(event, run.catalog),
        kind: event.kind,
        before,
        after,
        changed,
        fragments,
        sentence,
      });
    }
  } finally {
    emulator.close();
  }
  return { resource: resource.id, x: point.x, y: point.y, events };
}
