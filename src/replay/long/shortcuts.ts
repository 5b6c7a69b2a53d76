// Gets the events of a few frames without running the frames before them. Of those it runs only the calls that have a
// lasting effect, such as creations. That choice is a guess, so the events are checked against a digest of the real ones.
import { schema } from '../../generated/schema.js';
import { BitSet } from '../../io/bit-set.js';
import { InputError } from '../../io/errors.js';
import { partitionPoint } from '../../io/partition-point.js';
import type { Event } from '../../runtime/event.js';
import type { RuntimeOptions } from '../../runtime/options.js';
import { Runtime } from '../../runtime/runtime.js';
import type { Call, Method } from '../../trace/call.js';
import type { NextCall } from '../../trace/reader.js';
import { Digester, type Digest } from './digest.js';

/** So many legs are run whole before a wanted one. It is more than the frames that a program has in flight. */
const WARM_UP = 4;

/** The calls up to and including one that ends a frame. */
interface Leg {
  readonly firstCall: number;
  readonly firstEvent: number;
  readonly frame: number;
  /** The earlier legs in which lists that it runs were recorded. */
  readonly needs: readonly number[];
  readonly digest: Digest;
}

export interface Shortcuts {
  readonly legs: readonly Leg[];
  readonly callCount: number;
  /** The calls that are always run, in order, and how many events came before each. */
  readonly lastingCalls: readonly number[];
  readonly lastingEvents: readonly number[];
}

/** A "renewed" call lasts only if no call of the next few frames sets the same thing again. */
type Life = 'fleeting' | 'renewed' | 'lasting';

const FLEETING = /^ID3D12GraphicsCommandList\d*\.|\.ExecuteCommandLists$/;
const RENEWED =
  /^ID3D11DeviceContext\d*\.(?!\w*Tile)|^ID3DUserDefinedAnnotation\.|^Capture\.(Upload|Readback|Snapshot)$|\.(Map|Unmap|CopyDescriptors\w*)$/;

function lifeOf(method: Method): Life {
  const fields = schema.messages[method];
  if (fields.some(({ out, object }) => out && object)) return 'lasting';
  if (FLEETING.test(method)) return 'fleeting';
  const writesDescriptor = fields.some(({ name }) => name === 'DestDescriptor');
  return RENEWED.test(method) || writesDescriptor || schema.methods[method].observation ? 'renewed' : 'lasting';
}

/** Equal for calls of which the later undoes all that the earlier has set. */
function subjectOf({ method, object, args }: Call): string {
  const fields = args as Record<string, unknown>;
  const { DestDescriptor, DestDescriptorRangeStart, pDestDescriptorRangeStarts, pDestDescriptorRangeSizes } = fields;
  const descriptors = DestDescriptor ?? DestDescriptorRangeStart ?? pDestDescriptorRangeStarts;
  if (descriptors)
    return JSON.stringify([descriptors, fields.NumDescriptors ?? pDestDescriptorRangeSizes], ['heap', 'slot']);
  const slots = 'StartSlot' in fields ? `${fields.StartSlot} ${Object.values(fields).find(Array.isArray)?.length}` : '';
  return `${method} ${object} ${slots} ${fields.pAsync ?? ''}`;
}

/** Watches a whole reading. */
export class ShortcutFinder {
  private readonly legs: Leg[] = [];
  private readonly lives = new Map<Method, Life>();
  private readonly lasting: [call: number, event: number][] = [];
  private readonly renewed = new Map<string, { call: number; event: number; leg: number }>();
  private readonly digester = new Digester();
  private open = { firstCall: 0, firstEvent: 0, frame: 0, needs: new Set<number>() };
  private calls = 0;
  private events = 0;
  private frame = 0;

  *watch(calls: Iterable<Call>): Generator<Call> {
    for (const call of calls) {
      if (this.frame > this.open.frame) this.endLeg();
      if (!this.lives.has(call.method)) this.lives.set(call.method, lifeOf(call.method));
      const life = this.lives.get(call.method);
      if (life === 'lasting') this.lasting.push([call.index, this.events]);
      else if (life === 'renewed')
        this.renewed.set(subjectOf(call), { call: call.index, event: this.events, leg: this.legs.length });
      this.calls++;
      yield call;
    }
  }

  add(event: Event): void {
    this.digester.add(event);
    this.events++;
    if (event.kind === 'present') this.frame++;
    const { legs, open } = this;
    const { index } = event.call;
    if (index < open.firstCall) open.needs.add(partitionPoint(legs.length, (leg) => legs[leg].firstCall <= index) - 1);
  }

  finish(): Shortcuts {
    this.endLeg();
    const lasting = this.lasting.sort(([x], [y]) => x - y);
    return {
      legs: this.legs,
      callCount: this.calls,
      lastingCalls: lasting.map(([call]) => call),
      lastingEvents: lasting.map(([, event]) => event),
    };
  }

  private endLeg(): void {
    const count = this.legs.push({ ...this.open, needs: [...this.open.needs], digest: this.digester.take() });
    this.open = { firstCall: this.calls, firstEvent: this.events, frame: this.frame, needs: new Set() };
    for (const [subject, { call, event, leg }] of this.renewed) {
      if (leg + WARM_UP >= count) continue;
      this.lasting.push([call, event]);
      this.renewed.delete(subject);
    }
  }
}

/** What to run for the events of some legs. */
export interface Route {
  readonly wantedLegs: BitSet;
  readonly calls: BitSet;
}

export function routeTo({ legs, callCount, lastingCalls }: Shortcuts, events: BitSet): Route {
  const [wantedLegs, whole, calls] = [new BitSet(), new BitSet(), new BitSet()];
  let end = 0;
  legs.forEach(({ firstEvent, needs }, leg) => {
    if (events.next(firstEvent) >= (legs[leg + 1]?.firstEvent ?? Infinity)) return;
    wantedLegs.add(leg);
    for (const one of [leg, ...needs]) whole.addRange(Math.max(0, one - WARM_UP), one + 1);
    end = legs[leg + 1]?.firstCall ?? callCount;
  });
  for (const leg of whole) calls.addRange(legs[leg].firstCall, legs[leg + 1]?.firstCall ?? callCount);
  for (const call of lastingCalls) if (call < end) calls.add(call);
  return { wantedLegs, calls };
}

/**
 * The events of each wanted leg. It stops at the first leg whose events are not the real ones, and returns whether it
 * got through. Without `withState`, their `bound` and `transitions` are not checked.
 */
export function* follow(
  { legs, callCount, lastingCalls, lastingEvents }: Shortcuts,
  route: Route,
  read: (next: NextCall) => Iterable<Call>,
  options: RuntimeOptions,
  withState: boolean,
): Generator<readonly Event[], boolean> {
  const digester = new Digester();
  let events: Event[] | null = null;
  const runtime = new Runtime({ event: (event) => events?.push(event) }, options);
  const { journal } = runtime;
  let [leg, lasting] = [0, 0];
  for (const call of read((from) => route.calls.next(from))) {
    while (legs[leg + 1]?.firstCall <= call.index) leg++;
    while (lastingCalls[lasting] < call.index) lasting++;
    const { firstCall, firstEvent, frame, digest } = legs[leg];
    if (call.index === firstCall) {
      journal.eventId = firstEvent;
      events = route.wantedLegs.has(leg) ? [] : null;
    } else if (call.index === lastingCalls[lasting]) journal.eventId = lastingEvents[lasting];
    journal.frame = frame;
    try {
      runtime.process(call);
      if (call.index === callCount - 1) runtime.finish();
    } catch (error) {
      // A what-if may not fit an event that is not the real one.
      if (error instanceof InputError) return false;
      throw error;
    }
    if (!events || call.index + 1 < (legs[leg + 1]?.firstCall ?? callCount)) continue;
    for (const event of events) digester.add(event);
    const [work, state] = digester.take();
    if (work !== digest[0] || (withState && state !== digest[1])) return false;
    yield events;
    events = null;
  }
  return true;
}
