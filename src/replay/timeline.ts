import { partitionPoint } from '../io/partition-point.js';
import type { Resource, Subresource } from '../ops/resource.js';
import { subresourceIndex } from '../ops/geometry.js';
import { Catalog } from '../runtime/catalog.js';
import type { Event } from '../runtime/event.js';
import type { Finding } from '../runtime/finding.js';
import type { RuntimeOptions } from '../runtime/options.js';
import { streamEvents } from '../runtime/runtime.js';
import type { Call } from '../trace/call.js';
import { backingSubresource, Dataflow, initialVersion, type Step, type Version } from './dataflow.js';
import { findResource } from './find-resource.js';
import { noSuchEvent } from '../runtime/no-such-event.js';
import type { Moment } from './replayer.js';

export class NotHeldError extends Error {
  constructor(readonly event: number) {
    super(`Event ${event} is not held`);
  }
}

/** What a timeline that holds only some events knows of the whole run. */
export interface Surroundings {
  readonly eventCount: number;
  readonly releasedAt: ReadonlyMap<Resource, number>;
  /** The versions that the events from `first` up to `end`, which are not held, leave behind. */
  writtenIn?(first: number, end: number): Version[];
  nameOf?(version: Version): string;
}

/**
 * Events held in memory with what each depends on, for questions that move back and forth. Of a long run it holds some
 * frames, and its moments are right only in those.
 */
export class Timeline {
  /** Those that are held, in order. */
  readonly events: Event[] = [];
  /** For each of `events`. Null for one that writes nothing. */
  readonly steps: (Step | null)[] = [];
  private readonly dataflow = new Dataflow();
  private readonly histories = new Map<Resource, Version[][]>();
  private readonly releasedAt = new Map<Resource, number>();
  /** By the event that follows them: what the events that are not held have written. */
  private readonly gaps = new Map<number, readonly Version[]>();

  constructor(
    events: Iterable<Event>,
    readonly catalog: Catalog,
    readonly findings: readonly Finding[] = [],
    private readonly surroundings?: Surroundings,
  ) {
    for (const event of events) this.add(event);
  }

  static of(calls: Iterable<Call>, options: RuntimeOptions = {}, catalog: Catalog = new Catalog()): Timeline {
    const findings: Finding[] = [];
    return new Timeline(
      streamEvents(calls, { ...options, catalog, onFinding: (finding) => findings.push(finding) }),
      catalog,
      findings,
    );
  }

  /** Of the whole run. */
  get eventCount(): number {
    return this.surroundings?.eventCount ?? this.events.length;
  }

  holds(id: number): boolean {
    return this.events[this.indexOf(id)]?.id === id;
  }

  event(id: number): Event {
    if (this.holds(id)) return this.events[this.indexOf(id)];
    if (Number.isInteger(id) && id >= 0 && id < this.eventCount) throw new NotHeldError(id);
    throw noSuchEvent(id, this.eventCount);
  }

  /** Those that are held. */
  eventsOf(frame: number): readonly Event[] {
    const { events } = this;
    const countBefore = (end: number): number => partitionPoint(events.length, (i) => events[i].frame < end);
    return events.slice(countBefore(frame), countBefore(frame + 1));
  }

  /** The place in `events` of this event or, if it is not held, of the next that is. */
  indexOf(id: number): number {
    const { events } = this;
    return events[id]?.id === id ? id : partitionPoint(events.length, (i) => events[i].id < id);
  }

  /** What the events just before this one have written, if those are not held. */
  gapBefore(id: number): readonly Version[] {
    return this.gaps.get(id) ?? [];
  }

  /** By debug name or id. */
  resource(text: string, position: number = this.eventCount): Resource {
    return findResource(text, this.catalog, this.surroundings?.releasedAt ?? this.releasedAt, position);
  }

  before(event: number): Moment {
    return { versionOf: (subresource) => this.versionBefore(subresource, event) };
  }

  after(event: number): Moment {
    return this.before(event + 1);
  }

  /** A released resource holds what it held last. */
  get end(): Moment {
    return this.before(this.eventCount);
  }

  /** Every version of a subresource in order, the first being its contents when created. */
  history(subresource: Subresource): readonly Version[] {
    return this.historyOf(backingSubresource(subresource));
  }

  private historyOf(subresource: Subresource): Version[] {
    let histories = this.histories.get(subresource.resource);
    if (!histories) this.histories.set(subresource.resource, (histories = []));
    return (histories[subresourceIndex(subresource)] ??= [initialVersion(subresource)]);
  }

  private versionBefore(subresource: Subresource, event: number): Version {
    const history = this.history(subresource);
    return history[partitionPoint(history.length, (i) => i === 0 || history[i].step!.event < event) - 1];
  }

  private add(event: Event): void {
    const expected = (this.events.at(-1)?.id ?? -1) + 1;
    const gap = event.id > expected ? this.surroundings?.writtenIn?.(expected, event.id) : undefined;
    if (gap) this.gaps.set(event.id, gap);
    for (const version of gap ?? []) {
      this.dataflow.setVersion(version);
      this.note(version);
    }
    const step = this.dataflow.add(event.id, event.ops);
    this.events.push(event);
    this.steps.push(step);
    if (step) for (const version of step.outputs) this.note(version);
    for (const op of event.ops) if (op.kind === 'release') this.releasedAt.set(op.resource, event.id);
  }

  private note(version: Version): void {
    if (this.surroundings?.nameOf) version.name = this.surroundings.nameOf(version);
    this.historyOf(version.subresource).push(version);
  }
}
