import type { SpooledList } from '../../io/spooled-list.js';
import type { Event } from '../../runtime/event.js';
import { methodName } from '../../trace/call.js';
import { callDifferences, writerPair } from '../changes/blame.js';
import { sightings } from '../changes/changes.js';
import type { Context } from '../changes/context.js';
import type { RunComparison } from './comparison.js';
import { differencesText, MOST_VALUES, type Difference } from './differences.js';
import { eventText } from './event-report.js';
import { leftOutBy } from './left-out.js';
import { callDiffers, type Pair } from './pairs.js';
import { isObservation } from './subject.js';

export interface EventChange {
  /** "state" is an unchanged draw or dispatch that finds other state bound. */
  readonly change: 'added' | 'removed' | 'changed' | 'moved' | 'state';
  readonly name: string;
  /** The event in each trace. */
  readonly a: number | null;
  readonly b: number | null;
  readonly frame: number;
  readonly markers: readonly string[];
  readonly differences: readonly Difference[];
  /** For an event that comes or goes with its whole list: the submit, as that trace numbers it. */
  readonly submit?: number;
  readonly sentence: string;
}

function changeOf(
  change: EventChange['change'],
  { a, b, moved, within }: Pair,
  differences: readonly Difference[],
): EventChange {
  const event = (b ?? a)!;
  const first = (moved?.a ?? a)?.id ?? null;
  const detail = differencesText(differences);
  const sentence = {
    added: `${eventText(event)} is only in the second trace${detail && `: ${detail}`}.`,
    removed: `${eventText(event)} is only in the first trace${detail && `: ${detail}`}.`,
    moved: `${eventText(event)} has moved: it is event ${first} in the first trace.`,
    changed: `${eventText(event)}: ${detail}.`,
    state: `${eventText(event)} finds other state: ${detail || 'the descriptors behind its tables differ'}.`,
  }[change];
  const { frame, markers } = event;
  return {
    change,
    name: methodName(event.call.method),
    a: first,
    b: b?.id ?? null,
    frame,
    markers,
    differences,
    ...(within && { submit: (b ? within.b : within.a)!.id }),
    sentence,
  };
}

/** Lists the calls and the state that differ. Give it the pairs of every frame in order. */
export class ChangeLister {
  /** The values that differ in what some work reads from uploads, by that work and by each upload that brought them. */
  private readonly values = new WeakMap<Event | Pair, Difference[]>();
  /** The uploads that are listed. A later frame may be the first to read some of their values. */
  private readonly listed = new WeakMap<Event, { readonly index: number; readonly pair: Pair }>();
  private lastState = '';

  constructor(
    private readonly context: Context,
    readonly calls: SpooledList<EventChange>,
    /** Where several draws in a row find the same differences, only the first is listed. */
    readonly states: SpooledList<EventChange>,
  ) {}

  private get comparison(): RunComparison {
    return this.context.comparison;
  }

  add(pairs: readonly Pair[]): void {
    if (this.comparison.inlined.size > 0) this.noteValues(pairs.filter(({ a, b }) => a && b));
    for (const pair of pairs) {
      this.listCall(pair);
      if (pair.a && (pair.b?.kind === 'draw' || pair.b?.kind === 'dispatch')) this.listState(pair);
    }
  }

  private noteValues(pairs: readonly Pair[]): void {
    for (const one of sightings(this.context, pairs)) {
      if (!('cause' in one) || one.cause.kind !== 'bytes') continue;
      const writer = writerPair(this.comparison, one.cause);
      const differences = one.cause.differences();
      for (const owner of [one.cause.pair, writer.a, writer.b]) {
        const known = owner && (this.values.get(owner) ?? []);
        if (!known || known.length >= MOST_VALUES) continue;
        const fresh = differences.filter(({ path }) => known.every((other) => other.path !== path));
        if (fresh.length === 0 && this.values.has(owner)) continue;
        this.values.set(owner, [...known, ...fresh]);
        const listed = this.listed.get(owner as Event);
        if (listed) this.calls.replace(listed.index, this.callChange(listed.pair));
      }
    }
  }

  private callChange(pair: Pair): EventChange {
    const event = (pair.b ?? pair.a)!;
    const differences = (event.kind === 'upload' && this.values.get(event)) || callDifferences(pair);
    return changeOf(pair.moved ? 'moved' : !pair.a ? 'added' : !pair.b ? 'removed' : 'changed', pair, differences);
  }

  private listCall(pair: Pair): void {
    const { comparison, calls } = this;
    const event = (pair.b ?? pair.a)!;
    if (!callDiffers(pair) || isObservation(event.call) || (pair.moved && pair.a) || leftOutBy(comparison, pair))
      return;
    if (event.ops.some((op) => op.kind === 'copy' && comparison.rings.has(op.destination.resource))) return;
    if (event.kind === 'upload') this.listed.set(event, { index: calls.length, pair });
    calls.push(this.callChange(pair));
  }

  private listState(pair: Pair): void {
    const { comparison } = this;
    const { origins } = comparison;
    const differs = comparison.effectDiffers(pair);
    // Other values at the same address are listed with their upload.
    const isRebound =
      differs && comparison.effectDiffers({ a: origins.a.original(pair.a!), b: origins.b.original(pair.b!) });
    const values = differs && comparison.rings.size > 0 ? (this.values.get(pair) ?? []) : [];
    const differences = [...(isRebound ? comparison.stateDifferences(pair) : []), ...values];
    const isListed = differences.length > 0 || (isRebound && pair.differences.length === 0);
    const key = isListed ? JSON.stringify(differences) : '';
    if (key !== '' && key !== this.lastState) this.states.push(changeOf('state', pair, differences));
    this.lastState = key;
  }
}
