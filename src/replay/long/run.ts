import type { BitSet } from '../../io/bit-set.js';
import { InputError } from '../../io/errors.js';
import { partitionPoint } from '../../io/partition-point.js';
import type { Resource } from '../../ops/resource.js';
import { Catalog } from '../../runtime/catalog.js';
import type { Event } from '../../runtime/event.js';
import { noSuchEvent } from '../../runtime/no-such-event.js';
import type { RuntimeOptions } from '../../runtime/options.js';
import { streamEvents, type StreamOptions } from '../../runtime/runtime.js';
import type { Call } from '../../trace/call.js';
import { findResource } from '../find-resource.js';

/** A run of up to this many events is held whole, and a longer one is read again whenever it is needed. */
export const HELD_EVENTS = 8000;

export interface CallSource {
  calls(progress?: (share: number) => void): Iterable<Call>;
}

export interface RunOptions extends RuntimeOptions {
  /** In place of HELD_EVENTS. No answer depends on it. */
  readonly heldEvents?: number;
  /** Gets the share of the trace that the first reading has reached. */
  readonly reading?: (share: number) => void;
}

/** What is known of a run once it has been read to its end. */
export interface Outline {
  readonly catalog: Catalog;
  readonly releasedAt: Map<Resource, number>;
  /** The first event of each frame, and then the count of all events. */
  readonly frameStarts: number[];
}

export interface RunObserver extends Pick<StreamOptions, 'onFinding'> {
  /** Wraps the calls of every reading. The runtime takes each before the next is asked for, and fills the catalog. */
  watch?(calls: Iterable<Call>, catalog: Catalog, isFirst: boolean): Iterable<Call>;
  /** Sees each event of the first reading. */
  onEvent?(event: Event): void;
}

/** Gives one object for all resources with the same fields. */
export function resourcePool(): (resource: Resource) => Resource {
  const known = new Map<string, Resource>();
  return (resource) => {
    const key = JSON.stringify(resource);
    if (!known.has(key)) known.set(key, resource);
    return known.get(key)!;
  };
}

/** The events of a trace, which can be streamed any number of times. Every reading has the same `Resource` objects. */
export class Run {
  readonly catalog: Catalog;
  /** How many events, or steps, those who stream it may hold. */
  readonly budget: number;

  /** `options.adopt` must have made the resources of the outline. */
  constructor(
    readonly source: CallSource,
    readonly options: RunOptions,
    readonly outline: Outline,
    /** All events, if they are few. */
    readonly held: readonly Event[] | null = null,
    private readonly watch?: RunObserver['watch'],
  ) {
    this.catalog = outline.catalog;
    this.budget = options.heldEvents ?? HELD_EVENTS;
  }

  static read(source: CallSource, given: RunOptions = {}, observer: RunObserver = {}): Run {
    const { quirks, edits, lastEdited, shaders, heldEvents = HELD_EVENTS } = given;
    const options = { quirks, edits, lastEdited, shaders, heldEvents, adopt: resourcePool() };
    const { watch, onEvent, onFinding } = observer;
    const outline: Outline = { catalog: new Catalog(), releasedAt: new Map(), frameStarts: [] };
    const { catalog, releasedAt, frameStarts } = outline;
    const calls = source.calls(given.reading);
    let held: Event[] | null = [];
    let count = 0;
    for (const event of streamEvents(watch?.(calls, catalog, true) ?? calls, { ...options, catalog, onFinding })) {
      frameStarts[event.frame] ??= event.id;
      for (const op of event.ops) if (op.kind === 'release') releasedAt.set(op.resource, event.id);
      if (++count > heldEvents) held = null;
      held?.push(event);
      onEvent?.(event);
    }
    frameStarts.push(count);
    return new Run(source, options, outline, held, watch);
  }

  /** How many steps a replay of any length gathers before it is settled. */
  get backlog(): number {
    return this.budget / 4;
  }

  get eventCount(): number {
    return this.outline.frameStarts.at(-1)!;
  }

  /** The events after the last Present count as a frame. */
  get frameCount(): number {
    return this.outline.frameStarts.length - 1;
  }

  get largestFrame(): number {
    return this.outline.frameStarts.reduce((most, start, i, all) => Math.max(most, start - (all[i - 1] ?? 0)), 0);
  }

  /** It refuses an event that the run does not have. */
  frameOf(event: number): number {
    if (!(Number.isInteger(event) && event >= 0 && event < this.eventCount)) throw noSuchEvent(event, this.eventCount);
    const { frameStarts } = this.outline;
    return partitionPoint(frameStarts.length, (frame) => frameStarts[frame] <= event) - 1;
  }

  /** The first event of a frame, and the one after its last. It refuses a frame that the run does not have. */
  rangeOf(frame: number): [first: number, end: number] {
    const { frameCount, outline } = this;
    if (frame >= 0 && frame < frameCount) return [outline.frameStarts[frame], outline.frameStarts[frame + 1]];
    const frames =
      frameCount > 1 ? ` Its frames are 0 to ${frameCount - 1}.` : frameCount === 1 ? ' It has only frame 0.' : '';
    throw new InputError(`The trace has no frame ${frame}.${frames}`);
  }

  /** By debug name or id. */
  resource(text: string, position: number = this.eventCount): Resource {
    return findResource(text, this.catalog, this.outline.releasedAt, position);
  }

  /** All, or those that are wanted, in order. */
  *events(wanted?: BitSet): Generator<Event> {
    let next = wanted?.next(0) ?? 0;
    if (next === Infinity) return;
    for (const event of this.held ?? this.stream()) {
      if (event.id < next) continue;
      yield event;
      next = wanted?.next(next + 1) ?? 0;
      if (next === Infinity) return;
    }
  }

  /** The events of each frame in turn. */
  *frames(): Generator<readonly Event[]> {
    let frame: Event[] = [];
    for (const event of this.events()) {
      frame.push(event);
      if (event.id + 1 < this.outline.frameStarts[event.frame + 1]) continue;
      yield frame;
      frame = [];
    }
  }

  private stream(): Iterable<Event> {
    const [calls, catalog] = [this.source.calls(), new Catalog()];
    return streamEvents(this.watch?.(calls, catalog, false) ?? calls, { ...this.options, catalog });
  }
}
