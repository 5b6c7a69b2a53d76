// What each event of a long run reads and writes, as plain numbers that may lie on disk. Reading them backwards tells
// which events some contents depend on, with no object for any event.
import { Spool } from '../../io/spool.js';
import type { Access } from '../../ops/access.js';
import type { DescriptorPage, DescriptorTable } from '../../ops/descriptor-table.js';
import { backingRegion, coversWholeSubresources, subresourceIndex } from '../../ops/geometry.js';
import type { Op } from '../../ops/op.js';
import type { Region, Resource } from '../../ops/resource.js';
import { changesContents } from '../dataflow.js';
import { directAccesses, pagesOf, regionsOfPage, tablesOf } from '../tables.js';

/** What an entry says of its span. */
export const Use = {
  read: 0,
  /** What it leaves depends on what was there. */
  modify: 1,
  replace: 2,
  /** It makes the span undefined, but leaves its bytes. */
  discard: 3,
  /** It reads all that a group lists. In place of a resource, the entry has the number of that group. */
  group: 4,
} as const;
export const USE_MASK = 7;
/** Added to the use by a depth or stencil test. */
export const AS_DEPTH = 8;

/** An entry is a use, the number of a resource, and a span: bytes of a buffer, or subresources of a texture. */
export const ENTRY_WORDS = 4;
/** Bytes from here on, in a heap of over 2 GiB, all count as one. */
const LAST_BYTE = 2 ** 31 - 2;
const BLOCK_WORDS = 2 ** 16;

export interface LedgerData {
  /** Each holds records: entries in the order of the ops, and then the event and the count of its entries. */
  readonly blocks: Spool;
  /** The first event of each block. */
  readonly firstEvents: number[];
  /** By their numbers. A placed buffer counts as its heap. */
  readonly resources: Resource[];
  /** The entries that stand for a descriptor table, or for one of its pages. */
  readonly groups: number[][];
}

export function forEachSpan(viewed: Region, visit: (resource: Resource, start: number, end: number) => void): void {
  const region = backingRegion(viewed);
  const { resource, box, mipCount, sliceCount } = region;
  if (resource.dimension === 'buffer')
    return visit(resource, Math.min(box?.left ?? 0, LAST_BYTE), Math.min(box?.right ?? resource.width, LAST_BYTE + 1));
  const first = subresourceIndex(region);
  if (mipCount === resource.mipLevels) return visit(resource, first, first + mipCount * sliceCount);
  for (let slice = 0, start = first; slice < sliceCount; slice++, start += resource.mipLevels)
    visit(resource, start, start + mipCount);
}

function useOf(op: Op, { region, mode }: Access): number {
  if (mode === 'read') return Use.read;
  const isExact =
    region.resource.dimension === 'buffer'
      ? (region.resource.placement?.heap ?? region.resource).width <= LAST_BYTE
      : coversWholeSubresources(region);
  if (mode === 'modify' || op.kind === 'indirect' || !isExact) return Use.modify;
  return op.kind === 'discard' && op.cause === undefined ? Use.discard : Use.replace;
}

export class LedgerWriter {
  private readonly data: LedgerData = { blocks: new Spool(), firstEvents: [], resources: [], groups: [] };
  private readonly numbers = new Map<Resource, number>();
  private readonly written = new Set<number>();
  private readonly groupNumbers = new WeakMap<DescriptorTable | DescriptorPage, number>();
  /** A heap that is written in every frame shows the same few pages again and again. */
  private readonly groupsByText = new Map<string, number>();
  private readonly words: number[] = [];

  /** `alias` gives the resource to count a resource as. */
  constructor(private readonly alias?: (resource: Resource) => Resource) {}

  /** Events must come in order. */
  add(event: number, ops: readonly Op[]): void {
    if (ops.length > 0) this.record(event, this.entriesOf(ops));
  }

  /** For an event that may run either list of ops. It replaces only what both would. */
  addEither(event: number, first: readonly Op[], second: readonly Op[]): void {
    const [a, b] = [this.entriesOf(first), this.entriesOf(second)];
    if (a.length === b.length && a.every((word, i) => word === b[i])) return this.record(event, a);
    const [ofFirst, ofSecond] = [a, b].map((words) =>
      Array.from({ length: words.length / ENTRY_WORDS }, (_, i) => words.slice(i * ENTRY_WORDS, (i + 1) * ENTRY_WORDS)),
    );
    const inFirst = new Set(ofFirst.map(String));
    const certain = ofSecond.filter((entry) => entry[0] === Use.replace && inFirst.has(String(entry)));
    const inBoth = new Set(certain.map(String));
    const possible = [...ofFirst, ...ofSecond]
      .filter((entry) => !inBoth.has(String(entry)))
      .map((entry) => (isWrite(entry[0]) ? entry.with(0, Use.modify) : entry));
    this.record(event, [...possible, ...certain].flat());
  }

  finish(): LedgerData {
    this.endBlock();
    return this.data;
  }

  private record(event: number, entries: readonly number[]): void {
    if (entries.length === 0) return;
    const { words } = this;
    if (words.length === 0) this.data.firstEvents.push(event);
    for (const word of entries) words.push(word);
    if (words.push(event, entries.length / ENTRY_WORDS) >= BLOCK_WORDS) this.endBlock();
  }

  private endBlock(): void {
    if (this.words.length > 0) this.data.blocks.add(new Uint8Array(new Int32Array(this.words).buffer));
    this.words.length = 0;
  }

  /** Of each op the reads come first, since it may overwrite what it reads. */
  private entriesOf(ops: readonly Op[]): number[] {
    const entries: number[] = [];
    for (const op of ops) {
      if (!changesContents(op)) continue;
      for (const table of tablesOf(op)) entries.push(Use.group, this.tableNumber(table), 0, 0);
      const accesses = directAccesses(op);
      for (const access of accesses) if (access.mode === 'read') this.addAccess(entries, op, access);
      for (const access of accesses) if (access.mode !== 'read') this.addAccess(entries, op, access);
    }
    return entries;
  }

  private addAccess(entries: number[], op: Op, access: Access): void {
    const use = useOf(op, access) | (access.usage === 'depth-stencil' ? AS_DEPTH : 0);
    forEachSpan(this.aliased(access.region), (resource, start, end) => {
      if (isWrite(use)) this.written.add(this.numberOf(resource));
      // What nothing has written yet depends on no event.
      else if (use === Use.read && !this.written.has(this.numbers.get(resource)!)) return;
      entries.push(use, this.numberOf(resource), start, end);
    });
  }

  private aliased(region: Region): Region {
    return this.alias ? { ...region, resource: this.alias(region.resource) } : region;
  }

  private numberOf(resource: Resource): number {
    if (!this.numbers.has(resource)) this.numbers.set(resource, this.data.resources.push(resource) - 1);
    return this.numbers.get(resource)!;
  }

  private tableNumber(table: DescriptorTable): number {
    return this.groupNumber(table, () => pagesOf(table).flatMap((page) => [Use.group, this.pageNumber(page), 0, 0]));
  }

  private pageNumber(page: DescriptorPage): number {
    return this.groupNumber(page, () => {
      const entries: number[] = [];
      for (const region of regionsOfPage(page))
        forEachSpan(this.aliased(region), (one, start, end) => entries.push(Use.read, this.numberOf(one), start, end));
      return entries;
    });
  }

  private groupNumber(shared: DescriptorTable | DescriptorPage, entriesOf: () => number[]): number {
    if (!this.groupNumbers.has(shared)) {
      const entries = entriesOf();
      const text = entries.join();
      if (!this.groupsByText.has(text)) this.groupsByText.set(text, this.data.groups.push(entries) - 1);
      this.groupNumbers.set(shared, this.groupsByText.get(text)!);
    }
    return this.groupNumbers.get(shared)!;
  }
}

export function isWrite(use: number): boolean {
  return (use & USE_MASK) !== Use.read && use !== Use.group;
}

/** Visits the records of the events from `first` up to `end`, the last first. Their entries lie from `from` up to `to`. */
export function readBackwards(
  { blocks, firstEvents }: LedgerData,
  first: number,
  end: number,
  visit: (event: number, words: Int32Array, from: number, to: number) => void,
): void {
  for (let block = firstEvents.findLastIndex((event) => event < end); block >= 0; block--) {
    const words = new Int32Array(blocks.at(block).buffer);
    for (let at = words.length; at > 0;) {
      const [event, to] = [words[at - 2], at - 2];
      at = to - ENTRY_WORDS * words[at - 1];
      if (event < first) return;
      if (event < end) visit(event, words, at, to);
    }
  }
}
