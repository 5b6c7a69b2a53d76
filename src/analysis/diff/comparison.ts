import type { Resource } from '../../ops/resource.js';
import { isWork } from '../../ops/work.js';
import type { Event, Json } from '../../runtime/event.js';
import { AddressTranslator } from './addresses.js';
import { Canonicalizer, type Canonical } from './canonical.js';
import { differences, type Difference } from './differences.js';
import { DifferingBuffers } from './differing-buffers.js';
import { Inliner, Origins } from './inline-uploads.js';
import { labelResources } from './labels.js';
import { matchResources } from './match-resources.js';
import { OpComparer, ownOps } from './op-comparer.js';
import { Pairer, SIDES, type Both, type Pair, type SideName } from './pairs.js';
import { bufferReads, RingFinder } from './rings.js';
import { StandIns } from './stand-ins.js';
import type { Subject } from './subject.js';

/** One frame of both runs. A run that is shorter has no events in it. */
export interface PairedFrame {
  readonly index: number;
  readonly events: Both<readonly Event[]>;
  readonly pairs: readonly Pair[];
}

/** In a description of state these say where something is kept, which differs from run to run. */
const PLACES = new Set(['heap', 'slot', 'descriptorHeaps']);

function canonicalState(state: Json, canonical: Canonicalizer): Canonical {
  if (typeof state !== 'object' || state === null) return state;
  if (Array.isArray(state)) return state.map((element) => canonicalState(element, canonical));
  const { id, ...rest } = state as Record<string, Json>;
  if (typeof rest.hash === 'string') return canonical.shader(rest.hash);
  const isHandle = 'heap' in rest;
  const inRing = canonical.isRing((rest.resource as { id?: number } | null | undefined)?.id);
  const fields = Object.entries(rest).filter(
    ([key]) => (!PLACES.has(key) || (key === 'slot' && !isHandle)) && !(inRing && key === 'offset'),
  );
  if (typeof id === 'number' && fields.length === 0) {
    const object = canonical.object(id);
    // What a view or a state object was made from is spelled out beside its id.
    return typeof object === 'string' ? object : null;
  }
  return Object.fromEntries(fields.map(([key, value]) => [key, canonicalState(value, canonical)]));
}

/**
 * Two runs lined up. It holds what is true of them as a whole, such as which resources match, and streams their events
 * frame by frame. It touches no pixel.
 */
export class RunComparison {
  /** From the resources of `a` to those of `b`. */
  readonly matches: ReadonlyMap<Resource, Resource>;
  readonly labels: ReadonlyMap<Resource, string>;
  readonly addresses: AddressTranslator;
  readonly ops: OpComparer;
  /** The buffers that the runs fill differently. Events are restated with the bytes that they read from these. */
  readonly inlined: ReadonlySet<Resource>;
  readonly origins: Both<Origins> = { a: new Origins(), b: new Origins() };
  readonly standIns = new StandIns();
  /** Upload buffers of either run in which the same data lies at other places. */
  readonly shuffled: ReadonlySet<Resource>;
  /** Those of them that count only by the bytes read from them, wherever those lay. */
  readonly rings: ReadonlySet<Resource> = new Set();
  /** Every frame, if both runs are short. */
  private readonly held?: readonly PairedFrame[];
  private pairer: Pairer;
  private readonly writerPairs: Both<WeakMap<Event, Pair>> = { a: new WeakMap(), b: new WeakMap() };

  constructor(
    readonly a: Subject,
    readonly b: Subject,
    progress?: (share: number) => void,
  ) {
    this.matches = matchResources(a, b);
    this.labels = labelResources(a.run.catalog, b.run.catalog, this.matches);
    this.addresses = new AddressTranslator(a.run.catalog, b.run.catalog, this.matches);
    this.ops = new OpComparer(this.matches, this.addresses.toFirst);
    this.pairer = this.newPairer();
    const [ringFinder, differing] = [new RingFinder(this.ops), new DifferingBuffers()];
    const frames = this.paired({ a: a.run.frames(), b: b.run.frames() }, (_, all) => all);
    const areFilledAlike =
      !(a.run.held && b.run.held) && a.survey.bufferFills.equals(b.survey.bufferFills, this.matches);
    for (const { index, events, pairs } of areFilledAlike ? [] : frames) {
      ringFinder.add(events, pairs);
      for (const pair of pairs) differing.add(pair, () => this.effectDiffers(pair));
      progress?.(index / this.frameCount);
    }
    this.shuffled = this.withPartners(ringFinder.rings);
    this.inlined = this.withPartners(differing.with(this.shuffled));
    if (this.shuffled.size > 0) {
      const rings = new Set(this.shuffled);
      for (const side of SIDES)
        for (const event of this.events(side)) for (const { resource } of bufferReads(event)) rings.delete(resource);
      this.rings = rings;
      this.pairer = this.newPairer();
    }
    if (a.run.held && b.run.held) this.held = [...this.frames()];
  }

  get frameCount(): number {
    return Math.max(this.a.run.frameCount, this.b.run.frameCount);
  }

  /** Whether every reading gives the very same objects, at no cost. */
  get isHeld(): boolean {
    return this.held !== undefined;
  }

  /** With their events restated. */
  *frames(): Generator<PairedFrame> {
    if (this.held) return yield* this.held;
    // With rings, where bytes lay must not steer the alignment. Without, it is that of the events as they were.
    const keyed = (side: SideName, events: readonly Event[]): readonly Event[] =>
      this.shuffled.size > 0 || this.inlined.size === 0
        ? events
        : events.map((event) => this.origins[side].original(event));
    for (const frame of this.paired({ a: this.restated('a'), b: this.restated('b') }, keyed)) {
      for (const side of this.inlined.size > 0 ? SIDES : []) {
        let next = 0;
        for (const pair of frame.pairs) {
          const event = pair[side] && (pair[side] = frame.events[side][next++]);
          const original = event && this.origins[side].original(event);
          if (original && !original.ops.every(isWork)) this.writerPairs[side].set(original, pair);
        }
      }
      yield frame;
    }
  }

  /** The restated events of one run. */
  *events(side: SideName): Generator<Event> {
    for (const events of this.held?.map((frame) => frame.events[side]) ?? this.restated(side)) yield* events;
  }

  label(resource: Resource): string {
    return this.labels.get(resource) ?? `#${resource.id}`;
  }

  /** Of an event that brought some bytes to where they are read. */
  pairOfWriter(side: SideName, writer: Event): Pair {
    return this.writerPairs[side].get(writer)!;
  }

  /** For an event of the second run: its partner in the first, and the last event there that comes no later, or -1. */
  counterpart(event: number): { readonly partner: number | null; readonly latest: number } {
    const frame = this.b.run.frameOf(event);
    const nth = event - this.b.run.rangeOf(frame)[0];
    if (!this.pairer.locate(frame, nth)) for (const { index } of this.frames()) if (index === frame) break;
    const { count, isPaired } = this.pairer.locate(frame, nth)!;
    const latest = (this.a.run.outline.frameStarts[frame] ?? this.a.run.eventCount) + count - 1;
    return { partner: isPaired ? latest : null, latest };
  }

  argumentsOf(side: SideName, { call }: Event): Record<string, Canonical> {
    return this.pairer.canonical[side].argumentsOf(call);
  }

  /** Whether the two events are told to do different things, by their arguments or by the state. */
  effectDiffers({ a, b }: Pick<Pair, SideName>): boolean {
    return !this.ops.sameOps(a ? ownOps(a) : [], b ? ownOps(b) : []);
  }

  /** Of two pieces of state, as the runtime describes them. */
  describedDifferences(a: Json, b: Json, path?: string): Difference[] {
    const { canonical } = this.pairer;
    return differences(canonicalState(a, canonical.a), canonicalState(b, canonical.b), path);
  }

  stateDifferences({ a, b }: Pair): Difference[] {
    return a?.bound && b?.bound ? this.describedDifferences(a.bound.describe(), b.bound.describe()) : [];
  }

  private newPairer(): Pairer {
    const [a, b] = [this.a, this.b].map((subject) => new Canonicalizer(subject, this.labels, this.rings));
    return new Pairer({ a, b }, this.labels);
  }

  private *restated(side: SideName): Generator<readonly Event[]> {
    const inliner = new Inliner(this.origins[side], this.inlined, this.standIns);
    for (const events of this[side].run.frames()) yield events.map((event) => inliner.restate(event));
  }

  /** The pairs hold the events that `keyed` gives. */
  private *paired(
    frames: Both<Iterator<readonly Event[]>>,
    keyed: (side: SideName, events: readonly Event[]) => readonly Event[],
  ): Generator<PairedFrame> {
    const start = { place: 0, nextInB: 0 };
    for (let index = 0; index < this.frameCount; index++) {
      const [a, b] = SIDES.map((side): readonly Event[] => frames[side].next().value ?? []);
      const pairs = this.pairer.pair(index, { a: keyed('a', a), b: keyed('b', b) }, start);
      start.place += pairs.length;
      start.nextInB += b.length;
      yield { index, events: { a, b }, pairs };
    }
  }

  private withPartners(resources: Set<Resource>): Set<Resource> {
    for (const [x, y] of this.matches) if (resources.has(x) || resources.has(y)) resources.add(x).add(y);
    return resources;
  }
}
