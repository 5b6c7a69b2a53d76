import { accessesOf } from '../../ops/accesses.js';
import type { Resource } from '../../ops/resource.js';
import type { Event } from '../../runtime/event.js';
import { align, type Alignable } from './align.js';
import type { Canonicalizer } from './canonical.js';
import { differences, type Difference } from './differences.js';
import { ownOps } from './op-comparer.js';

/** An event of either run or of both. */
export interface Pair {
  readonly a: Event | null;
  readonly b: Event | null;
  /** In their arguments. */
  readonly differences: readonly Difference[];
  /** For an event that only changed its place: the pair that holds it on the other side. */
  moved?: Pair;
}

export interface Side {
  readonly events: readonly Event[];
  readonly canonical: Canonicalizer;
}

interface Item extends Alignable {
  readonly event: Event;
}

const NONE: readonly never[] = [];
const SKIPPED: readonly Difference[] = [{ path: 'skipped', a: false, b: true }];

function itemOf(event: Event, canonical: Canonicalizer, labels: ReadonlyMap<Resource, string>): Item {
  const { call, kind, markers } = event;
  // What a draw touches comes from the state, and is no part of the call.
  const accesses = kind === 'draw' || kind === 'dispatch' ? NONE : ownOps(event).flatMap(accessesOf);
  const target = [...new Set(accesses.map(({ region }) => labels.get(region.resource)))].join();
  const key = `${call.method} ${JSON.stringify(canonical.argumentsOf(call))} ${target}`;
  let parts: string[] | undefined;
  const partsOnce = (): string[] =>
    (parts ??= Object.values(canonical.argumentsOf(call)).map((part) => JSON.stringify(part)));
  return {
    event,
    key,
    parts: partsOnce,
    target,
    place: markers.join('\n'),
    method: call.method,
    movable: kind === 'clear',
  };
}

function byFrame(events: readonly Event[]): Event[][] {
  const frames: Event[][] = [];
  for (const event of events) (frames[event.frame] ??= []).push(event);
  return frames;
}

function linkMoves(unpaired: readonly [Pair, string][]): void {
  const missing = new Map<string, Pair[]>();
  for (const [pair, key] of unpaired) if (pair.a && !missing.get(key)?.push(pair)) missing.set(key, [pair]);
  for (const [pair, key] of unpaired) {
    const origin = pair.b && missing.get(key)?.shift();
    if (origin) [pair.moved, origin.moved] = [origin, pair];
  }
}

/** Lines up two runs frame by frame. The result keeps the order of both. */
export function pairEvents(
  a: Side,
  b: Side,
  labels: ReadonlyMap<Resource, string>,
  progress?: (share: number) => void,
): Pair[] {
  const pairs: Pair[] = [];
  const [aFrames, bFrames] = [byFrame(a.events), byFrame(b.events)];
  const frames = Math.max(aFrames.length, bFrames.length);
  for (let frame = 0; frame < frames; frame++) {
    const first = (aFrames[frame] ?? []).map((event) => itemOf(event, a.canonical, labels));
    const second = (bFrames[frame] ?? []).map((event) => itemOf(event, b.canonical, labels));
    const unpaired: [Pair, string][] = [];
    const addAlone = (side: 'a' | 'b', { event, key }: Item): void => {
      pairs.push({ a: null, b: null, differences: NONE, [side]: event });
      unpaired.push([pairs.at(-1)!, key]);
    };
    let next = 0;
    align(first, second).forEach((partner, index) => {
      if (partner < 0) return addAlone('a', first[index]);
      while (next < partner) addAlone('b', second[next++]);
      const [x, y] = [first[index], second[next++]];
      const found =
        x.key === y.key
          ? NONE
          : differences(a.canonical.argumentsOf(x.event.call), b.canonical.argumentsOf(y.event.call));
      pairs.push({ a: x.event, b: y.event, differences: y.event.skipped && !x.event.skipped ? SKIPPED : found });
    });
    while (next < second.length) addAlone('b', second[next++]);
    linkMoves(unpaired);
    progress?.(frame / frames);
  }
  return pairs;
}

export function callDiffers({ a, b, differences }: Pair): boolean {
  return !a || !b || differences.length > 0;
}
