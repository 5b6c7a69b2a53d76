// Which events some contents depend on. In a buffer it goes by bytes, so that the constants of one frame do not bring
// along those of every earlier frame.
import { BitSet } from '../../io/bit-set.js';
import { subresourceAt } from '../../ops/geometry.js';
import type { Region, Resource, Subresource } from '../../ops/resource.js';
import {
  AS_DEPTH,
  ENTRY_WORDS,
  forEachSpan,
  isWrite,
  readBackwards,
  Use,
  USE_MASK,
  type LedgerData,
} from './ledger.js';
import { Spans } from './spans.js';

/** Some regions after so many events. */
export interface Goal {
  readonly regions: readonly Region[];
  readonly position: number;
}

export interface SliceOptions {
  readonly goals?: readonly Goal[];
  /** Events that are wanted for their own sake. */
  readonly kept?: BitSet;
  /** Each event from `first` up to `end` that writes this region is wanted, with what the region held before it. */
  readonly watch?: { readonly region: Region; readonly first: number; readonly end: number };
  /** Contents that are at hand, so that what led to them is not needed. */
  readonly givens?: readonly Goal[];
}

export interface Slice {
  /** Running just these, in order, gives the wanted contents. */
  readonly events: BitSet;
  /** Those that `watch` asked for, and the resources that they test depth or stencil against. */
  readonly watched: BitSet;
  readonly depthTargets: ReadonlySet<Resource>;
  /** The givens that stand in for some events. */
  readonly used: ReadonlySet<Goal>;
}

/** What later events still read, at some point of a walk backwards. */
class Wanted {
  private readonly bytes: (Spans | undefined)[] = [];
  /** A discard hides earlier marks, but not earlier bytes. */
  private readonly marks: (Spans | undefined)[] = [];
  /** The groups that are wanted whole, and those that list each resource. */
  private readonly wholeGroups = new Set<number>();
  private readonly inGroups = new Set<number>();

  constructor(private readonly groups: LedgerData['groups']) {}

  meets(use: number, resource: number, start: number, end: number): boolean {
    return (use === Use.discard ? this.marks : this.bytes)[resource]?.meets(start, end) ?? false;
  }

  /** Goes back over one entry. */
  undo(use: number, resource: number, start: number, end: number): void {
    if (use === Use.group) return this.addGroup(resource);
    const [bytes, marks] = [(this.bytes[resource] ??= new Spans()), (this.marks[resource] ??= new Spans())];
    if (use === Use.read || use === Use.modify) {
      bytes.add(start, end);
      return marks.add(start, end);
    }
    marks.remove(start, end);
    if (use === Use.replace) bytes.remove(start, end);
    if (this.inGroups.has(resource)) this.wholeGroups.clear();
  }

  private addGroup(group: number): void {
    if (this.wholeGroups.has(group)) return;
    this.wholeGroups.add(group);
    const entries = this.groups[group];
    for (let at = 0; at < entries.length; at += ENTRY_WORDS) {
      if (entries[at] === Use.read) this.inGroups.add(entries[at + 1]);
      this.undo(entries[at], entries[at + 1], entries[at + 2], entries[at + 3]);
    }
  }
}

type Span = readonly [resource: number, start: number, end: number];

export function slice(ledger: LedgerData, { goals = [], kept, watch, givens = [] }: SliceOptions): Slice {
  const numbers = new Map(ledger.resources.map((resource, number) => [resource, number]));
  function spansOf(regions: readonly Region[]): Span[] {
    const spans: Span[] = [];
    for (const region of regions)
      forEachSpan(
        region,
        (resource, start, end) => numbers.has(resource) && spans.push([numbers.get(resource)!, start, end]),
      );
    return spans;
  }

  const wanted = new Wanted(ledger.groups);
  const [events, watched, depthTargets, used] = [new BitSet(), new BitSet(), new Set<Resource>(), new Set<Goal>()];
  const watchedSpans = spansOf(watch ? [watch.region] : []);
  const isGiven = new Set(givens);
  // At one position, a given can serve a goal.
  const ahead = [...givens, ...goals].sort((x, y) => x.position - y.position);

  function passGoalsAfter(event: number): void {
    while (ahead.length > 0 && ahead.at(-1)!.position > event) {
      const goal = ahead.pop()!;
      for (const span of spansOf(goal.regions)) {
        if (isGiven.has(goal) && wanted.meets(Use.replace, ...span)) used.add(goal);
        wanted.undo(isGiven.has(goal) ? Use.replace : Use.read, ...span);
      }
    }
  }

  const end = kept ? Infinity : Math.max(watch?.end ?? 0, ...goals.map(({ position }) => position));
  readBackwards(ledger, 0, end, (event, words, from, to) => {
    passGoalsAfter(event);
    const isInWatch = watch !== undefined && event >= watch.first && event < watch.end;
    let [isNeeded, isWatched] = [kept?.has(event) ?? false, false];
    for (let at = from; at < to; at += ENTRY_WORDS) {
      if (!isWrite(words[at])) continue;
      const [resource, start, stop] = [words[at + 1], words[at + 2], words[at + 3]];
      isNeeded ||= wanted.meets(words[at] & USE_MASK, resource, start, stop);
      isWatched ||= isInWatch && watchedSpans.some((span) => span[0] === resource && span[1] < stop && start < span[2]);
    }
    if (!isNeeded && !isWatched) return;
    events.add(event);
    for (let at = to - ENTRY_WORDS; at >= from; at -= ENTRY_WORDS) {
      wanted.undo(words[at] & USE_MASK, words[at + 1], words[at + 2], words[at + 3]);
      if (isWatched && words[at] & AS_DEPTH) depthTargets.add(ledger.resources[words[at + 1]]);
    }
    if (!isWatched) return;
    watched.add(event);
    for (const span of watchedSpans) wanted.undo(Use.read, ...span);
  });
  return { events, watched, depthTargets, used };
}

/** The last event from `first` up to `end` that wrote each subresource, of those that any wrote. */
export function lastWrites(
  ledger: LedgerData,
  first: number,
  end: number,
): { subresource: Subresource; event: number }[] {
  const found: { subresource: Subresource; event: number }[] = [];
  const seen: boolean[][] = [];
  readBackwards(ledger, first, end, (event, words, from, to) => {
    for (let at = from; at < to; at += ENTRY_WORDS) {
      if (!isWrite(words[at])) continue;
      const resource = ledger.resources[words[at + 1]];
      const known = (seen[words[at + 1]] ??= []);
      const isBuffer = resource.dimension === 'buffer';
      for (let index = isBuffer ? 0 : words[at + 2]; index < (isBuffer ? 1 : words[at + 3]); index++) {
        if (!known[index]) found.push({ subresource: subresourceAt(resource, index), event });
        known[index] = true;
      }
    }
  });
  return found;
}
