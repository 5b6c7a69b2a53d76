// A fault changes how a resource is used, and may make it look like another. So the pairing of resources that only their
// use tells apart is put right by how well the two runs then agree.
import type { Resource } from '../../ops/resource.js';
import { directAccesses } from '../../replay/tables.js';
import type { Run } from '../../replay/long/run.js';

/** Resources of one shape, in order of creation. */
export type Lookalikes = readonly [first: Resource[], second: Resource[]];

export interface Traits {
  /** A digest of what is first uploaded to it. */
  contents(resource: Resource): string | null;
  /** A hash of the events that use it. */
  usage(resource: Resource): number;
}

/** So many uses of each resource are looked at, and so many resources of a shape are tried against one another. */
const MOST_USES = 256;
const MOST_DOUBTFUL = 16;

interface Use {
  readonly resource: Resource;
  readonly usage: string;
}

interface Surrounded {
  readonly use: Use;
  readonly previous: Use | undefined;
  next?: Use;
  /** The last one of the same kind before it. */
  readonly forerunner: Use | undefined;
}

/** The first uses of each resource in one run. */
class Uses {
  private readonly byResource = new Map<Resource, Surrounded[]>();

  constructor(run: Run) {
    const latest = new Map<string, Use>();
    let last: Surrounded | undefined;
    for (const { ops } of run.events()) {
      for (const {
        region: { resource },
        mode,
        usage,
      } of ops.flatMap(directAccesses)) {
        // Initial data comes in the order of creation, and so cannot speak for it.
        if (usage === 'upload') continue;
        const use = { resource, usage: mode + usage };
        if (last) last.next = use;
        last = { use, previous: last?.use, forerunner: latest.get(use.usage) };
        latest.set(use.usage, use);
        const known = this.byResource.get(resource);
        if (!known) this.byResource.set(resource, [last]);
        else if (known.length < MOST_USES) known.push(last);
      }
    }
  }

  /** Each use of these resources alone, with the one before it, with the one after it, and with its forerunner. */
  neighbours(group: readonly Resource[], idOf: (resource: Resource) => number | undefined): string[] {
    const text = (use: Use | undefined): string => (use ? `${use.usage} ${idOf(use.resource)}` : '');
    return group
      .flatMap((resource) => this.byResource.get(resource) ?? [])
      .flatMap(({ use, previous, next, forerunner }) => [
        text(use),
        `${text(previous)}<${text(use)}`,
        `${text(use)}>${text(next)}`,
        `${text(forerunner)}^${text(use)}`,
      ]);
  }
}

function overlap(first: readonly string[], second: readonly string[]): number {
  const left = new Map<string, number>();
  for (const key of first) left.set(key, (left.get(key) ?? 0) + 1);
  return second.filter((key) => left.set(key, (left.get(key) ?? 0) - 1).get(key)! >= 0).length;
}

export class Rematcher {
  private uses?: readonly Uses[];

  /** It changes `matches`. */
  constructor(
    private readonly runs: readonly Run[],
    private readonly matches: Map<Resource, Resource>,
    private readonly traits: Traits,
  ) {}

  /** Pairs them in order of creation, counted from the last or the first, unless the runs then agree less. */
  preferOrder([left, right]: Lookalikes): void {
    for (const shift of new Set([right.length - left.length, 0])) {
      const ordered = left.map((_, i) => right[i + shift]);
      if (left.some((resource, i) => this.matches.get(resource) !== ordered[i])) this.attempt(left, ordered, 0);
    }
  }

  /** Exchanges the partners of those that are not used alike, wherever the runs then agree more. */
  exchange([left, right]: Lookalikes): void {
    const { matches, traits } = this;
    const isSure = (one: Resource): boolean =>
      matches.has(one) && traits.usage(one) === traits.usage(matches.get(one)!);
    const taken = new Set(left.filter(isSure).map((one) => matches.get(one)));
    const doubtful = left.filter((one) => !isSure(one)).slice(0, MOST_DOUBTFUL);
    const offers = right.filter((one) => !taken.has(one)).slice(0, MOST_DOUBTFUL);
    for (const one of doubtful) {
      for (const offer of offers) {
        const holder = left.find((other) => matches.get(other) === offer);
        if (holder !== one) this.attempt(holder ? [one, holder] : [one], [offer, matches.get(one)], 1);
      }
    }
  }

  private attempt(left: readonly Resource[], partners: readonly (Resource | undefined)[], leastGain: number): void {
    const current = left.map((resource) => this.matches.get(resource));
    const before = this.agreement(left);
    this.assign(left, partners);
    if (this.agreement(left) < before + leastGain) this.assign(left, current);
  }

  private assign(left: readonly Resource[], partners: readonly (Resource | undefined)[]): void {
    left.forEach((one, i) => (partners[i] ? this.matches.set(one, partners[i]) : this.matches.delete(one)));
  }

  private agreement(left: readonly Resource[]): number {
    const { matches, traits } = this;
    const [first, second] = (this.uses ??= this.runs.map((run) => new Uses(run)));
    const paired = left.filter((one) => matches.has(one));
    const startAlike = paired.filter(
      (one) => traits.contents(one) && traits.contents(one) === traits.contents(matches.get(one)!),
    );
    const usedAlike = overlap(
      first.neighbours(paired, (resource) => matches.get(resource)?.id),
      second.neighbours(
        paired.map((one) => matches.get(one)!),
        ({ id }) => id,
      ),
    );
    return startAlike.length + usedAlike;
  }
}
