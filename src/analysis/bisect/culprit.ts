import type { EventImage } from '../../images/event-images.js';
import { BitSet } from '../../io/bit-set.js';
import { counted } from '../../io/text.js';
import type { Blame } from '../changes/blame.js';
import { uploadTarget } from '../changes/calls.js';
import type { Change, Source } from '../changes/change.js';
import type { RunComparison } from '../diff/comparison.js';
import { differencesText, type Difference } from '../diff/differences.js';
import { eventText, reportEvent, whereText, type EventReport } from '../diff/event-report.js';
import type { Pair } from '../diff/pairs.js';
import type { ChangeSet } from './change-set.js';

export interface Culprit extends EventReport {
  /** For a "missing" call, `event` is the one that it should have come before, and the rest describes it in GOOD. */
  readonly change: 'changed' | 'missing' | 'extra' | 'moved' | 'state';
  /** What kind of thing was changed. */
  readonly source: Source;
  readonly goodEvent: number | null;
  /** From GOOD (`a`) to BAD (`b`). */
  readonly differences: readonly Difference[];
  /** The first event of BAD whose result it changes. */
  readonly effectEvent: number;
  /** How many events it changes, of those that the output depends on. */
  readonly reach: number;
  /** How many more changes of its kind are folded into it. */
  readonly repeats: number;
  /** Its part of the difference, from 0 to 1. Null for a suspect. */
  readonly share: number | null;
  /** Its values also differ from frame to frame, as if they followed the clock. */
  readonly followsClock: boolean;
  readonly sentence: string;
  /** Of what `effectEvent` writes. For a missing call: BAD as it is, and with the call put back. */
  readonly images?: readonly EventImage[];
}

/** Of the changes that are folded into a culprit, so many are asked what else they say. */
const MOST_DESCRIBED = 16;

/** Equal for one call, however often a list runs it. */
function callOf({ a, b, moved }: Pair): string {
  const inBad = b ?? moved?.b;
  return inBad ? `bad ${inBad.call.index}` : `good ${a!.call.index}`;
}

/** Those of a culprit's changes that are described. The first is among them. */
function described(changes: readonly Change[]): Change[] {
  const firsts = [...new Map(changes.toReversed().map((change) => [change.family, change])).values()];
  return [...new Set([...changes.slice(0, MOST_DESCRIBED), ...firsts.slice(0, MOST_DESCRIBED)])];
}

function changeOf({ pair, isFinder }: Blame): Culprit['change'] {
  return isFinder ? 'state' : pair.moved ? 'moved' : !pair.b ? 'missing' : !pair.a ? 'extra' : 'changed';
}

export class CulpritWriter {
  constructor(
    private readonly comparison: RunComparison,
    private readonly set: ChangeSet,
  ) {}

  /** Equal for one call, however often a list runs it, and for calls that repeat it in other frames. */
  identitiesOf(changes: readonly Change[]): string[] {
    return this.set.explain(changes).map(({ blame: blamed }, i) => {
      const { a, b, differences } = blamed.pair;
      if (changes[i].source !== 'call') return callOf(blamed.pair);
      const event = (b ?? a)!;
      const all = this.comparison.argumentsOf(b ? 'b' : 'a', event);
      return JSON.stringify([changeOf(blamed), event.call.method, event.markers, all, differences]);
    });
  }

  /** Looks up at once what the culprits with these changes will say. */
  prepare(culprits: readonly (readonly Change[])[]): void {
    this.set.explain(culprits.flatMap(described));
  }

  /** The first change is named, and the others are folded into it. */
  culprit(changes: readonly Change[], share: number | null): Culprit {
    const { comparison } = this;
    const [lead] = changes;
    const [{ first, blame: blamed }] = this.set.explain([lead]);
    const { a, b, moved } = blamed.pair;
    const change = changeOf(blamed);
    const event = (b ?? moved?.b ?? a)!;
    const report = reportEvent(event, comparison[change === 'missing' ? 'a' : 'b'].run.catalog);
    const goodEvent = (a ?? moved?.a)?.id ?? null;
    const { differences, repeats } = this.fold(changes);
    const reached = new BitSet();
    for (const { places } of changes) for (const place of places) reached.add(place);

    const [badEvent, last] = [blamed.pair.nextInB, comparison.b.run.eventCount - 1];
    const gap = badEvent > last ? `after event ${last}` : `before event ${badEvent}`;
    const target = uploadTarget(event);
    const into = target ? `, into ${comparison.label(target)}` : '';
    const details = differencesText(differences);
    const effect = details && ` So ${details}.`;
    const sentence = {
      changed: `${eventText(event)}${into}: ${details || 'other bytes are written'}.`,
      state: `${eventText(event)} finds other state: ${details || 'what it reads or writes lies elsewhere'}.`,
      extra: `${eventText(event)} is extra: GOOD does not make this call.${effect}`,
      moved: `${eventText(event)} is out of order: GOOD makes this call as event ${goodEvent}.`,
      missing: `${report.name} is missing ${gap} (${whereText(event)}): GOOD makes this call as event ${goodEvent}.${effect}`,
    }[change];
    const clamped = (id: number): number => Math.max(0, Math.min(id, last));
    return {
      ...report,
      event: change === 'missing' ? clamped(badEvent) : event.id,
      change,
      source: lead.source,
      goodEvent,
      differences,
      effectEvent: clamped(first.site.pair.nextInB),
      reach: reached.size,
      repeats,
      share,
      followsClock: changes.every(({ followsClock }) => followsClock),
      sentence:
        sentence +
        (repeats > 0
          ? ` ${counted(repeats, 'more change', 'more changes')} like it ${repeats === 1 ? 'is' : 'are'} folded in.`
          : ''),
    };
  }

  /** What the first change's call differs in, and how many changes lie in other calls. */
  private fold(changes: readonly Change[]): { differences: Difference[]; repeats: number } {
    const blames = this.set.explain(described(changes)).map(({ blame }) => blame);
    const own = blames.filter(({ pair }) => callOf(pair) === callOf(blames[0].pair));
    const byPath = new Map(own.flatMap(({ differences }) => differences.map((one) => [one.path, one] as const)));
    return { differences: [...byPath.values()], repeats: changes.length - own.length };
  }
}
