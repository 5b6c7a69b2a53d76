// Lines the changes up and undoes ever more of them, which leads from BAD's picture to GOOD's. A stretch of that line
// with one picture at both ends holds no culprit, so only the others are halved. That finds k culprits among n changes
// in about k log n replays, and how far the picture moves over each is its share of the difference.
import { createHash } from 'node:crypto';
import { groupBy } from '../../io/group-by.js';
import type { Change } from '../changes/change.js';

/** The output with some changes undone. */
export interface Outcome {
  readonly mends: boolean;
  /** How far it is from GOOD's. */
  readonly distance: number;
  /** Equal for equal outputs. */
  readonly digest: number;
}

/** Changes that matter, and that are reported as one. */
export interface Finding {
  /** The first is the one to name. */
  readonly changes: readonly Change[];
  readonly weight: number;
  /** False where the replays ran out before it was told apart from its neighbours. */
  readonly isSettled: boolean;
}

export interface SearchResult {
  readonly findings: readonly Finding[];
  /** A replay showed that undoing just these mends the output. */
  readonly isProved: boolean;
  /** The replays ran out. */
  readonly isCut: boolean;
}

interface Stretch {
  readonly changes: readonly Change[];
  readonly before: Outcome;
  readonly after: Outcome;
}

export interface SearchOptions {
  readonly budget: number;
  /** BAD as it is. */
  readonly start: Outcome;
  replay(undone: readonly Change[]): Outcome;
  /** Findings with one identity are one culprit. */
  identitiesOf(changes: readonly Change[]): unknown[];
}

const CLOCK = Symbol('clock');
/** So many calls of one family are no longer listed one by one. */
const MANY_CALLS = 4;

const matters = ({ before, after }: Stretch): boolean => before.digest !== after.digest;
const weightOf = ({ before, after }: Stretch): number => Math.abs(before.distance - after.distance);
const heaviestFirst = (x: Stretch, y: Stretch): number => weightOf(y) - weightOf(x);
const changesIn = (all: readonly Pick<Finding, 'changes'>[]): Change[] => all.flatMap(({ changes }) => changes);
const isValue = ({ source }: Change): boolean => source === 'value' || source === 'upload';

export class Search {
  replays = 0;
  private isCut = false;
  /** What follows the clock is one family, unless nothing else matters. */
  private joinsClock = true;
  private readonly ids = new Map<Change, number>();
  private readonly outcomes = new Map<string, Outcome>();

  constructor(private readonly options: SearchOptions) {
    this.outcomes.set('', options.start);
  }

  /** Null once the budget is spent. */
  outcome(undone: readonly Change[]): Outcome | null {
    for (const change of undone) if (!this.ids.has(change)) this.ids.set(change, this.ids.size);
    const ids = Uint32Array.from(undone, (change) => this.ids.get(change)!).sort();
    const key = ids.length === 0 ? '' : createHash('sha1').update(ids).digest('base64');
    if (!this.outcomes.has(key)) {
      if ((this.isCut ||= this.replays >= this.options.budget)) return null;
      this.replays++;
      this.outcomes.set(key, this.options.replay(undone));
    }
    return this.outcomes.get(key)!;
  }

  /** `changes` come latest first: a later write hides an earlier one, so what it hides never seems to matter. */
  run(changes: readonly Change[]): SearchResult {
    let findings = this.find(changes);
    if (!this.isCut && findings.length > 0 && changesIn(findings).every(({ followsClock }) => followsClock)) {
      this.joinsClock = false;
      findings = this.find(changesIn(findings));
    }
    const isProved = this.outcome(changesIn(findings))?.mends ?? false;
    return { findings: isProved ? this.withoutNeedless(findings) : findings, isProved, isCut: this.isCut };
  }

  /** A change may show only once another is undone. Then what was found does not mend, and the rest is searched again. */
  private find(changes: readonly Change[]): Finding[] {
    const found: Stretch[] = [];
    for (let rest = changes; rest.length > 0;) {
      const base = changesIn(found);
      const before = this.outcome(base);
      if (!before || before.mends) break;
      const after = this.outcome([...base, ...rest]);
      if (!after) break;
      const line = this.narrow(base, { changes: this.linedUp(rest), before, after });
      if (!line.some(matters)) break;
      found.push(...line.filter(matters));
      rest = changesIn(line.filter((stretch) => !matters(stretch)));
    }
    return this.findingsOf(found);
  }

  private familyOf = (change: Change): unknown => (this.joinsClock && change.followsClock ? CLOCK : change.family);

  /** The clock is undone first, so that every other change is weighed in a picture that it alone spoils. */
  private linedUp(changes: readonly Change[]): Change[] {
    const families = groupBy(changes, this.familyOf);
    return families.sort(([x], [y]) => +(this.familyOf(y) === CLOCK) - +(this.familyOf(x) === CLOCK)).flat();
  }

  /** It follows the heavier half down before it turns to the next stretch, so that an early stop has the largest. */
  private narrow(base: readonly Change[], whole: Stretch): Stretch[] {
    let line = [whole];
    for (let recent: Stretch[] = []; ;) {
      const isOpen = (stretch: Stretch): boolean => matters(stretch) && !this.isSettled(stretch, line);
      const [stretch] = [...recent.filter(isOpen).sort(heaviestFirst), ...line.filter(isOpen).sort(heaviestFirst)];
      if (!stretch) return line;
      const at = line.indexOf(stretch);
      const [first, second] = this.halves(stretch.changes);
      const middle = this.outcome([...base, ...changesIn(line.slice(0, at)), ...first]);
      if (!middle) return line;
      recent = [
        { changes: first, before: stretch.before, after: middle },
        { changes: second, before: middle, after: stretch.after },
      ];
      line = line.toSpliced(at, 1, ...recent);
      if (!middle.mends) continue;
      recent[1] = { changes: changesIn(line.slice(at + 1)), before: middle, after: middle };
      line = [...line.slice(0, at + 1), recent[1]];
    }
  }

  private isOneFamily({ changes }: Stretch): boolean {
    return this.familyOf(changes[0]) === this.familyOf(changes.at(-1)!);
  }

  /** The stretches of its family that matter. */
  private kinOf(stretch: Stretch, line: readonly Stretch[]): Stretch[] {
    const family = this.familyOf(stretch.changes[0]);
    return line.filter((one) => matters(one) && this.isOneFamily(one) && this.familyOf(one.changes[0]) === family);
  }

  private isSettled(stretch: Stretch, line: readonly Stretch[]): boolean {
    const isSingle = ({ changes }: Stretch): boolean => changes.length === 1 && !changes[0].split;
    if (!this.isOneFamily(stretch)) return false;
    if (isSingle(stretch) || this.familyOf(stretch.changes[0]) === CLOCK) return true;
    // Once a mistake is known to repeat, the rest of its family is folded into it.
    const kin = this.kinOf(stretch, line);
    return isValue(stretch.changes[0]) ? kin.length > 1 : kin.length >= MANY_CALLS && kin.some(isSingle);
  }

  private halves(changes: readonly Change[]): [readonly Change[], readonly Change[]] {
    if (changes.length === 1) {
      const [first, second] = changes[0].split!();
      return [[first], [second]];
    }
    const families = groupBy(changes, this.familyOf);
    const cut = (at: number): [Change[], Change[]] => [changes.slice(0, at), changes.slice(at)];
    if (families.length > 1)
      return cut(families.slice(0, this.familyOf(changes[0]) === CLOCK ? 1 : families.length >> 1).flat().length);
    // A mistake in every frame is mostly mended in the last alone.
    const older = changes.findIndex(({ lastFrame }) => lastFrame !== changes[0].lastFrame);
    const hasLastFrame = changes[0].lastFrame === this.lastFrame(changes[0]);
    return cut(older > 0 && hasLastFrame ? older : changes.length >> 1);
  }

  private lastFrame({ family }: Change): number {
    return [...this.ids.keys()].reduce(
      (last, one) => (one.family === family ? Math.max(last, one.lastFrame) : last),
      0,
    );
  }

  private findingsOf(stretches: readonly Stretch[]): Finding[] {
    const merge = (group: readonly Finding[]): Finding => ({
      // A single change is known to matter, so it leads.
      changes: changesIn(
        group.toSorted((x, y) => +(y.changes.length === 1) - +(x.changes.length === 1) || y.weight - x.weight),
      ),
      weight: group.reduce((sum, { weight }) => sum + weight, 0),
      isSettled: group.some(({ isSettled }) => isSettled),
    });
    const folded = groupBy(stretches, (stretch) => {
      const [change] = stretch.changes;
      const family = this.familyOf(change);
      const folds = family === CLOCK || isValue(change) || this.kinOf(stretch, stretches).length >= MANY_CALLS;
      return this.isOneFamily(stretch) && folds ? family : stretch;
    }).map((group) =>
      merge(
        group.map((one) => ({
          changes: one.changes,
          weight: weightOf(one),
          isSettled: this.isSettled(one, stretches),
        })),
      ),
    );
    const named = folded.filter(({ isSettled, changes }) => isSettled && this.familyOf(changes[0]) !== CLOCK);
    // A lone finding has no other to be the same as.
    const identities = named.length > 1 ? this.options.identitiesOf(named.map(({ changes }) => changes[0])) : [];
    return groupBy(folded, (finding) => identities[named.indexOf(finding)] ?? finding).map(merge);
  }

  /** Leaves each out in turn. What then remains of the difference is its weight, whatever the order was. */
  private withoutNeedless(all: readonly Finding[]): Finding[] {
    let findings = all.toSorted((x, y) => x.weight - y.weight);
    for (const finding of findings) {
      const others = findings.filter((other) => other !== finding);
      const outcome = this.outcome(changesIn(others));
      if (!outcome) break;
      findings = outcome.mends ? others : [...others, { ...finding, weight: outcome.distance }];
    }
    return findings;
  }
}
