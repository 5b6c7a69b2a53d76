import { deflateRawSync, inflateRawSync } from 'node:zlib';
import { accessesOf } from '../../ops/accesses.js';
import type { Resource } from '../../ops/resource.js';
import type { Event } from '../../runtime/event.js';
import { align, type Alignable } from './align.js';
import type { Canonicalizer } from './canonical.js';
import { differences, type Difference } from './differences.js';
import { loneLists } from './lists.js';
import { ownOps } from './op-comparer.js';

/** An event of either run or of both. */
export interface Pair {
  a: Event | null;
  b: Event | null;
  /** Counts the pairs of the whole comparison from 0. */
  readonly place: number;
  /** Its event in the second run or, where that has none, the next one. */
  readonly nextInB: number;
  /** In their arguments. */
  readonly differences: readonly Difference[];
  /** For an event that only changed its place: the pair that holds it on the other side. */
  moved?: Pair;
  /** For an event that a run lacks with its whole list: the submit that makes the difference. */
  within?: Pair;
}

export type SideName = 'a' | 'b';
export type Both<T> = Readonly<Record<SideName, T>>;

export const SIDES = ['a', 'b'] as const;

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

function linkMoves(unpaired: readonly [Pair, string][]): void {
  const missing = new Map<string, Pair[]>();
  for (const [pair, key] of unpaired)
    if (pair.a && !pair.within && !missing.get(key)?.push(pair)) missing.set(key, [pair]);
  for (const [pair, key] of unpaired) {
    const origin = pair.b && !pair.within && missing.get(key)?.shift();
    if (origin) [pair.moved, origin.moved] = [origin, pair];
  }
}

/** For each item of `a`, the index of its partner in `b`, or -1. */
function partnersOf(a: readonly Item[], b: readonly Item[], lone: ReadonlySet<Item>): Int32Array {
  if (lone.size === 0) return align(a, b);
  const [first, second] = [a, b].map((items) => items.flatMap((item, i) => (lone.has(item) ? [] : [i])));
  const partners = new Int32Array(a.length).fill(-1);
  align(
    first.map((i) => a[i]),
    second.map((i) => b[i]),
  ).forEach((partner, i) => (partners[first[i]] = second[partner] ?? -1));
  return partners;
}

function linkSubmits(frame: readonly Pair[], lone: ReadonlySet<Event>): void {
  for (const side of ['a', 'b'] as const) {
    const submits = new Map<number | null, Pair>();
    for (const pair of frame) {
      const event = pair[side];
      if (!event) continue;
      if (event.kind === 'submit') submits.set(event.id, pair);
      const submit = submits.get(event.parent);
      if (!submit) continue;
      const wentWithIt = !pair.a || !pair.b ? lone.has(event) || !submit.a || !submit.b : submit[side]!.skipped;
      if (wentWithIt && callDiffers(submit.within ?? submit)) pair.within = submit.within ?? submit;
    }
  }
}

/** How a frame lines up is kept as a byte for each pair. Both sides' bits with no other mean equal calls. */
const [IN_A, IN_B, UNEQUAL, LONE] = [1, 2, 4, 8];

function lineUp(first: readonly Item[], second: readonly Item[]): Uint8Array {
  const lone = loneLists(first, second);
  const codes: number[] = [];
  const addAlone = (side: number, item: Item): number => codes.push(side | (lone.has(item) ? LONE : 0));
  let next = 0;
  partnersOf(first, second, lone).forEach((partner, index) => {
    if (partner < 0) return addAlone(IN_A, first[index]);
    while (next < partner) addAlone(IN_B, second[next++]);
    codes.push(IN_A | IN_B | (first[index].key === second[next++].key ? 0 : UNEQUAL));
  });
  while (next < second.length) addAlone(IN_B, second[next++]);
  return Uint8Array.from(codes);
}

/** Lines up two runs frame by frame, and remembers how in a few bytes a frame, for the readings that follow. */
export class Pairer {
  private readonly scripts: string[] = [];

  constructor(
    readonly canonical: Both<Canonicalizer>,
    private readonly labels: ReadonlyMap<Resource, string>,
  ) {}

  /** The result keeps the order of both runs. `start` is that of the first pair. */
  pair(frame: number, events: Both<readonly Event[]>, start: Pick<Pair, 'place' | 'nextInB'>): Pair[] {
    const { canonical, labels } = this;
    const itemsOf = (side: SideName): Item[] => events[side].map((event) => itemOf(event, canonical[side], labels));
    this.scripts[frame] ??= deflateRawSync(lineUp(itemsOf('a'), itemsOf('b'))).toString('latin1');
    const [lone, unpaired] = [new Set<Event>(), [] as [Pair, string][]];
    let [i, j] = [0, 0];
    const pairs = Array.from(this.scriptOf(frame)!, (code, index): Pair => {
      const nextInB = start.nextInB + j;
      const [a, b] = [code & IN_A ? events.a[i++] : null, code & IN_B ? events.b[j++] : null];
      const found =
        code & UNEQUAL ? differences(canonical.a.argumentsOf(a!.call), canonical.b.argumentsOf(b!.call)) : NONE;
      const pair = {
        a,
        b,
        place: start.place + index,
        nextInB,
        differences: a && b?.skipped && !a.skipped ? SKIPPED : found,
      };
      if (code & LONE) lone.add((a ?? b)!);
      if (!a || !b) unpaired.push([pair, itemOf((a ?? b)!, canonical[a ? 'a' : 'b'], labels).key]);
      return pair;
    });
    linkSubmits(pairs, lone);
    linkMoves(unpaired);
    return pairs;
  }

  /**
   * For the nth event of a frame in the second run: how many of that frame's events in the first run come no later, and
   * whether the last of those is its partner. Undefined until the frame has been paired.
   */
  locate(frame: number, nth: number): { count: number; isPaired: boolean } | undefined {
    let [count, seen] = [0, 0];
    for (const code of this.scriptOf(frame) ?? []) {
      if (code & IN_A) count++;
      if (code & IN_B && seen++ === nth) return { count, isPaired: (code & IN_A) !== 0 };
    }
    return undefined;
  }

  private scriptOf(frame: number): Uint8Array | undefined {
    return frame in this.scripts ? inflateRawSync(Buffer.from(this.scripts[frame], 'latin1')) : undefined;
  }
}

export function callDiffers({ a, b, differences }: Pair): boolean {
  return !a || !b || differences.length > 0;
}
