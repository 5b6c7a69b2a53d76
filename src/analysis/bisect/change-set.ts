import { groupBy } from '../../io/group-by.js';
import type { BitSet } from '../../io/bit-set.js';
import { remembering } from '../../io/remembering.js';
import { arraySighter } from '../changes/bindings.js';
import { blame, setterSearches, type Blame } from '../changes/blame.js';
import type { Change, Sighting } from '../changes/change.js';
import { sightings, type AnySighting } from '../changes/changes.js';
import { Context } from '../changes/context.js';
import { ChangeGatherer } from '../changes/gather.js';
import type { RunComparison, PairedFrame } from '../diff/comparison.js';
import type { Pair } from '../diff/pairs.js';

/** What a replay needs of one frame. */
export interface Excerpt {
  readonly pairs: readonly Pair[];
  readonly sightings: readonly AnySighting[];
}

export interface Scope {
  /** The places of the pairs that a replay must run, or null for all. */
  readonly reaching: BitSet | null;
  /** The pairs at which to look for changes. */
  includes(pair: Pair): boolean;
  /** Whether every indirect op counts as changed. */
  readonly hidden: boolean;
  /** No frame after this one matters. */
  readonly lastFrame: number;
  /** Whether the excerpts are few enough to hold. If not, every question reads both runs again. */
  readonly isHeld: boolean;
}

/** A change where it first shows, and the call to blame for it. */
export interface Explanation {
  readonly first: Sighting;
  readonly blame: Blame;
}

/** Where the output depends on more events than this, the clock's changes are folded in all but the last few frames. */
const MOST_UNFOLDED = 100_000;
const UNFOLDED_FRAMES = 4;

/** The changes at some pairs of a comparison. */
export class ChangeSet {
  /** The latest first. */
  readonly changes: readonly Change[];
  private readonly held?: readonly Excerpt[];
  private readonly gatherer: ChangeGatherer;
  /** The last frame with a change. The call that set some state is mostly in the frame that finds it. */
  private lastChanged?: PairedFrame;
  private readonly explanations = new Map<Change, Explanation>();
  private readonly sighterOf = remembering(({ span }: Change) => arraySighter(this.comparison, span!));
  private readonly keyOf = remembering((sighting: Sighting) => this.gatherer.keyOf(sighting));

  constructor(
    private readonly comparison: RunComparison,
    readonly scope: Scope,
    onFrame?: (frame: PairedFrame) => void,
  ) {
    const folds = !scope.isHeld && (scope.reaching?.size ?? 0) > MOST_UNFOLDED;
    this.gatherer = new ChangeGatherer(folds ? scope.lastFrame - UNFOLDED_FRAMES : 0);
    const held: Excerpt[] = [];
    for (const excerpt of this.excerpts(onFrame)) {
      for (const sighting of excerpt.sightings) this.gatherer.add(sighting);
      if (scope.isHeld && excerpt.pairs.length + excerpt.sightings.length > 0) held.push(excerpt);
    }
    if (scope.isHeld) this.held = held;
    this.changes = this.gatherer.finish();
  }

  *excerpts(onFrame?: (frame: PairedFrame) => void): Generator<Excerpt> {
    if (this.held) return yield* this.held;
    const { reaching, includes, hidden, lastFrame } = this.scope;
    const context = new Context(this.comparison);
    try {
      for (const frame of context.frames()) {
        onFrame?.(frame);
        const found = [...sightings(context, frame.pairs.filter(includes), hidden)];
        if (found.length > 0) this.lastChanged = frame;
        yield {
          pairs: reaching ? frame.pairs.filter(({ place }) => reaching.has(place)) : frame.pairs,
          sightings: found,
        };
        if (frame.index >= lastFrame) break;
      }
    } finally {
      // What was found keeps its context alive.
      context.clock.frames.clear();
    }
  }

  /** Gives a function that lists where some changes show in an excerpt. */
  finder(changes: readonly Change[]): (excerpt: Excerpt) => [Change, Sighting][] {
    const plain = new Map(changes.flatMap((change) => (change.span ? [] : [[change.key, change]])));
    const arrays = new Map(
      groupBy(
        changes.filter(({ span }) => span),
        ({ key }) => key,
      ).map((all) => [all[0].key, all]),
    );
    return (excerpt) =>
      excerpt.sightings.flatMap((sighting): [Change, Sighting][] => {
        if ('site' in sighting) {
          const change = plain.get(this.keyOf(sighting));
          return change ? [[change, sighting]] : [];
        }
        return (arrays.get(sighting.key) ?? []).flatMap((change) => {
          const part = this.sighterOf(change)(sighting);
          return part ? [[change, part]] : [];
        });
      });
  }

  /** Ask for many at once, since it may take a reading or two of both runs. */
  explain(changes: readonly Change[]): Explanation[] {
    const wanted = changes.filter((change) => !this.explanations.has(change));
    const firsts = [...this.firstSightings(wanted)].map(([change, first]) => ({
      change,
      first,
      searches: setterSearches(first.cause),
    }));
    const searches = firsts.flatMap((one) => one.searches.flat());
    for (const search of searches) if (search.finder.frame === this.lastChanged!.index) search.add(this.lastChanged!);
    const open = searches.filter(({ isCertain }) => !isCertain);
    const lastFrame = Math.max(...open.map(({ finder }) => finder.frame));
    for (const search of open) search.restart();
    for (const frame of open.length > 0 ? this.comparison.frames() : []) {
      for (const search of open) search.add(frame);
      if (frame.index === lastFrame) break;
    }
    for (const { change, first, searches } of firsts)
      this.explanations.set(change, { first, blame: blame(this.comparison, first, searches) });
    return changes.map((change) => this.explanations.get(change)!);
  }

  private firstSightings(changes: readonly Change[]): Map<Change, Sighting> {
    const [find, count] = [this.finder(changes), new Set(changes).size];
    const firsts = new Map<Change, Sighting>();
    for (const excerpt of count > 0 ? this.excerpts() : []) {
      for (const [change, sighting] of find(excerpt)) if (!firsts.has(change)) firsts.set(change, sighting);
      if (firsts.size === count) break;
    }
    return firsts;
  }
}
