import { createHash } from 'node:crypto';
import { remembering } from '../../io/remembering.js';
import type { Pair } from '../diff/pairs.js';
import { sourceOf, type ArraySighting } from './bindings.js';
import type { Change, Sighting } from './change.js';
import type { AnySighting } from './changes.js';

/** Longer keys are kept as a digest. */
const LONGEST_KEY = 32;

const frameOf = ({ a, b }: Pair): number => (b ?? a)!.frame;

/** Where an array binding differs at one draw. */
interface ArraySite {
  readonly place: number;
  readonly frame: number;
  readonly descriptors: readonly number[];
}

/**
 * One change for all descriptors of an array within a span. A heap may differ in any number that nothing reads, so it
 * is split only once a replay has shown that it matters.
 */
function arrayChange(
  traits: Pick<Change, 'key' | 'source'>,
  all: readonly ArraySite[],
  from = 0,
  to = Infinity,
): Change {
  const within = remembering((descriptors: readonly number[]) => descriptors.filter((one) => one >= from && one < to));
  const sites = all.filter(({ descriptors }) => within(descriptors).length > 0);
  const distinct = [...new Set(sites.map(({ descriptors }) => within(descriptors)))];
  const union = distinct.length === 1 ? distinct[0] : [...new Set(distinct.flat())].sort((x, y) => x - y);
  const middle = union[union.length >> 1];
  const split = (): Change[] => [arrayChange(traits, sites, from, middle), arrayChange(traits, sites, middle, to)];
  return {
    ...traits,
    family: traits.key,
    followsClock: false,
    places: sites.map(({ place }) => place),
    lastFrame: sites.at(-1)!.frame,
    span: [from, to],
    ...(union.length > 1 && { split }),
  };
}

interface Gathered extends Change {
  readonly places: number[];
  lastFrame: number;
}

/** Groups sightings into changes. */
export class ChangeGatherer {
  private readonly changes = new Map<string, Gathered>();
  private readonly arrays = new Map<string, { readonly source: Change['source']; readonly sites: ArraySite[] }>();
  /** Uploads that one run lacks. */
  private readonly lone = new Set<Change>();
  private readonly families = new Map<string, string>();

  /** In the frames before `foldBefore`, all that follows the clock in one family and frame is one change. */
  constructor(private readonly foldBefore: number) {}

  keyOf({ key, family, followsClock, site }: Sighting): string {
    const frame = frameOf(site.pair);
    const text = followsClock && frame < this.foldBefore ? `clock ${frame} ${family}` : key;
    return text.length > LONGEST_KEY ? createHash('sha1').update(text).digest('base64') : text;
  }

  add(sighting: AnySighting): void {
    if ('places' in sighting) return this.addArray(sighting);
    const {
      source,
      followsClock,
      site: { pair },
    } = sighting;
    const key = this.keyOf(sighting);
    const known = this.changes.get(key);
    if (known) {
      known.places.push(pair.place);
      known.lastFrame = frameOf(pair);
      return;
    }
    // Many changes share one string.
    const family = this.families.get(sighting.family) ?? sighting.family;
    this.families.set(family, family);
    const change = { key, source, family, followsClock, places: [pair.place], lastFrame: frameOf(pair) };
    this.changes.set(key, change);
    if (source === 'upload' && !(pair.a && pair.b)) this.lone.add(change);
  }

  /** The latest first. */
  finish(): Change[] {
    const changes = [...this.changes.values()];
    // A capture records only the bytes that changed, so the clock also makes uploads that one run lacks.
    const moving = new Set(changes.flatMap(({ family, followsClock }) => (followsClock ? [family] : [])));
    return [
      ...changes.map((one) => (this.lone.has(one) && moving.has(one.family) ? { ...one, followsClock: true } : one)),
      ...Array.from(this.arrays, ([key, { source, sites }]) => arrayChange({ key, source }, sites)),
    ].sort((x, y) => y.places.at(-1)! - x.places.at(-1)!);
  }

  private addArray({ key, works: { pair }, at, places: descriptors }: ArraySighting): void {
    if (!this.arrays.has(key)) this.arrays.set(key, { source: sourceOf(at), sites: [] });
    this.arrays.get(key)!.sites.push({ place: pair.place, frame: frameOf(pair), descriptors });
  }
}
