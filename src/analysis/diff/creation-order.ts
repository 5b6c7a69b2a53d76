// A fault changes how a resource is used, and may make it look like another. Its place in the order of creation stays.
import { accessesOf } from '../../ops/accesses.js';
import type { Resource } from '../../ops/resource.js';
import type { Timeline } from '../../replay/timeline.js';

type Matches = Map<Resource, Resource>;

/** Every use of a resource in one run, in order. */
class Uses {
  private readonly resources: Resource[] = [];
  private readonly usages: string[] = [];
  private readonly places = new Map<Resource, number[]>();

  constructor({ events }: Timeline) {
    for (const { ops } of events) {
      for (const { region, usage } of ops.flatMap(accessesOf)) {
        // Initial data comes in the order of creation, and so cannot speak for it.
        if (usage === 'upload') continue;
        const place = this.resources.push(region.resource) - 1;
        this.usages.push(usage);
        if (!this.places.get(region.resource)?.push(place)) this.places.set(region.resource, [place]);
      }
    }
  }

  /** Each use of these resources with the one before it, and with the one after it. */
  neighbours(group: readonly Resource[], idOf: (resource: Resource) => number | undefined): string[] {
    const text = (at: number): string => (this.resources[at] ? `${this.usages[at]} ${idOf(this.resources[at])}` : '');
    const places = group.flatMap((resource) => this.places.get(resource) ?? []);
    return places.flatMap((at) => [`${text(at - 1)}<${text(at)}`, `${text(at)}>${text(at + 1)}`]);
  }
}

function overlap(first: readonly string[], second: readonly string[]): number {
  const left = new Map<string, number>();
  for (const key of first) left.set(key, (left.get(key) ?? 0) + 1);
  return second.filter((key) => left.set(key, (left.get(key) ?? 0) - 1).get(key)! >= 0).length;
}

/**
 * Pairs each group of lookalikes in order of creation instead, unless the runs then agree less. Where one run has more
 * of them, they are counted from the first or from the last.
 */
export function preferCreationOrder(
  a: Timeline,
  b: Timeline,
  groups: Iterable<readonly [Resource[], Resource[]]>,
  matches: Matches,
  contentsOf: (resource: Resource | undefined) => string | null,
): void {
  let uses: Uses[] | undefined;
  for (const [left, right] of groups) {
    const assign = (partners: readonly (Resource | undefined)[]): void =>
      left.forEach((resource, i) => (partners[i] ? matches.set(resource, partners[i]) : matches.delete(resource)));
    const agreement = (): number => {
      const [first, second] = (uses ??= [new Uses(a), new Uses(b)]);
      const startAlike = left.filter((one) => contentsOf(one) && contentsOf(one) === contentsOf(matches.get(one)));
      const usedAlike = overlap(
        first.neighbours(left, (resource) => matches.get(resource)?.id),
        second.neighbours(right, ({ id }) => id),
      );
      return startAlike.length + usedAlike;
    };
    for (const shift of new Set([right.length - left.length, 0])) {
      const [current, ordered] = [left.map((resource) => matches.get(resource)), left.map((_, i) => right[i + shift])];
      if (current.every((partner, i) => partner === ordered[i])) continue;
      const before = agreement();
      assign(ordered);
      if (agreement() < before) assign(current);
    }
  }
}
