import { Format, formatInfo } from '../../formats/table.js';
import type { Access } from '../../ops/access.js';
import {
  backingRegion,
  bufferResource,
  contains,
  elementBytes,
  holdsSubresource,
  wholeResource,
} from '../../ops/geometry.js';
import type { Box, Region, Resource } from '../../ops/resource.js';
import type { Journal, Watcher } from '../journal.js';
import { driverChosen, unknownContents } from '../pipeline/unknown.js';
import { UNSEEN, type HeapTile, type TileHeap, type TileUse } from './tile-heap.js';
import { mergeOps } from './tile-merge.js';
import { joinedRegions, pieceCopy } from './tile-pieces.js';
import { LINEAR, TILE_BYTES, Tiling, type PackedMips, type TilePiece } from './tiling.js';

/** BC1 has no block of zeros that reads as zeros. This one does. */
const TRANSPARENT_BC1 = Uint8Array.of(0, 0, 0, 0, 0xff, 0xff, 0xff, 0xff);

const PARTLY_PACKED = 'packed mips of which only some tiles are mapped';
const MAPPED_EARLIER = 'tiles that were mapped before the capture started';
const UNMAPPED_EARLIER = 'tiles of a heap to which nothing was mapped when the capture started';

export interface Reserved {
  tiling: Tiling;
  /** By index, the tiles that are mapped. */
  readonly mapped: Map<number, MappedTile>;
  /** It is older than its capture, which could not tell its mappings. So the other tiles may be mapped too. */
  isOlder?: boolean;
}

interface MappedTile extends TileUse {
  readonly tile: HeapTile;
}

function covers({ region, mode }: Access, { tiling, index }: TileUse): boolean {
  const holds = (piece: Region & { box: Box }): boolean =>
    holdsSubresource(region, piece) && (!region.box || contains(region.box, piece.box));
  return mode === 'write' && tiling.piecesOf(index).every((piece) => holds(piece.region));
}

/**
 * A reserved resource holds a copy of all that its tiles are mapped to, so that ops use it like any other. This keeps
 * the copies right: as mappings change, and after each write to a tile that is unmapped or shares its memory.
 */
export class ReservedResources implements Watcher {
  private readonly resources = new Map<Resource, Reserved>();
  /** By the buffer that holds their bytes, the heaps in which buffers may be placed too. */
  private readonly exposed = new Map<Resource, TileHeap>();
  /** The heaps' buffers and the tile pools that existed when the capture started. */
  readonly olderHeaps = new WeakSet<Resource>();
  /** Regions of views that can be written again with nothing to do afterwards. */
  private settled = new WeakSet<Region>();

  constructor(
    private readonly journal: Journal,
    private readonly internalId: () => number,
  ) {}

  /** The resource must start as zeros, and have standard tiles. */
  add(resource: Resource): void {
    const reserved = { tiling: new Tiling(resource), mapped: new Map() };
    this.resources.set(resource, reserved);
    this.journal.watchers.add(this);
    if (this.unmappedElement(resource) === TRANSPARENT_BC1)
      this.journal.unwatched(() => this.blank(resource, wholeResource(resource)));
  }

  find(resource: Resource): Reserved | undefined {
    return this.resources.get(resource);
  }

  hasHoles(region: Region): boolean {
    const reserved = this.resources.get(region.resource);
    return reserved !== undefined && [...reserved.tiling.tilesIn(region)].some((index) => !reserved.mapped.has(index));
  }

  /** A program asks for this before it maps the packed mips. */
  notePacking(resource: Resource, packed: PackedMips | null): void {
    const reserved = this.resources.get(resource);
    if (packed && reserved?.mapped.size === 0) reserved.tiling = new Tiling(resource, packed);
  }

  /** Maps each tile, or with null unmaps it. */
  map(reserved: Reserved, changes: ReadonlyMap<number, HeapTile | null>): void {
    const { tiling, mapped } = reserved;
    const changed = [...changes].filter(([index, tile]) => (mapped.get(index)?.tile ?? null) !== tile);
    this.changing(() => {
      for (const [index] of changed) this.unmap(reserved, index);
      const uses = changed.flatMap(([index, tile]) => (tile ? { tiling, index, tile } : []));
      for (const use of uses) {
        this.store(use.tile);
        mapped.set(use.index, use);
        use.tile.uses.add(use);
      }
      this.load(uses.map((use) => [use, use.tile]));
      this.loseWrites(
        reserved,
        changed.map(([index]) => index),
      );
    });
  }

  /** Gives a resource the mappings that it had when the capture started. Its contents follow, so nothing is copied. */
  restore(reserved: Reserved, tiles: ReadonlyMap<number, HeapTile>): void {
    reserved.isOlder = false;
    for (const [index, tile] of tiles) {
      const use = { tiling: reserved.tiling, index, tile };
      reserved.mapped.set(index, use);
      tile.uses.add(use);
    }
  }

  /** A region has been given the contents that the capture started from. Its tiles are now ahead of their heaps. */
  filled(reserved: Reserved, region: Region): void {
    reserved.isOlder ??= true;
    if (reserved.isOlder) return;
    const indices = [...reserved.tiling.tilesIn(region)];
    for (const use of indices.flatMap((index) => reserved.mapped.get(index) ?? [])) {
      const arrangement = use.tiling.arrangementOf(use.index);
      // Where resources are placed too, a texture's tile may since have been taken over by one of them.
      if (arrangement === LINEAR || !use.tile.heap.onWrite) Object.assign(use.tile, { ahead: use, arrangement });
    }
    this.changing(() => this.loseWrites(reserved, indices));
  }

  /** From now on the heap's own bytes, those of `buffer`, are always up to date. */
  expose(heap: TileHeap, buffer: Resource, onWrite: (tile: HeapTile) => void): void {
    if (heap.onWrite) return;
    heap.onWrite = onWrite;
    this.exposed.set(buffer, heap);
    this.changing(() => heap.tiles.forEach((tile) => this.store(tile)));
  }

  /** Something that is not mapped to these tiles has written them, or they are gone. */
  overwritten(tiles: readonly HeapTile[], arrangement: string): void {
    for (const tile of tiles) Object.assign(tile, { arrangement, ahead: null });
    this.changing(() => this.load(tiles.flatMap((tile) => [...tile.uses].map((use) => [use, tile] as const))));
  }

  /** What a reserved resource wrote stays in its heaps. */
  release(resource: Resource): void {
    this.exposed.delete(resource);
    const reserved = this.resources.get(resource);
    if (!reserved) return;
    this.changing(() => [...reserved.mapped.keys()].forEach((index) => this.unmap(reserved, index)));
    this.resources.delete(resource);
    if (this.resources.size === 0) this.journal.watchers.delete(this);
  }

  after(accesses: readonly Access[]): void {
    const writers = new Map<HeapTile, Map<TileUse, boolean>>();
    for (const access of accesses) {
      const { region, mode } = access;
      if (mode === 'read' || this.settled.has(region)) continue;
      const reserved = this.resources.get(region.resource);
      if (reserved) this.written(reserved, access, writers);
      const heap = region.resource.placement && this.exposed.get(region.resource.placement.heap);
      const bytes = heap && backingRegion(region).box;
      if (heap && bytes) this.overwritten(heap.within(bytes.left, bytes.right), LINEAR);
    }
    for (const [tile, uses] of writers) this.spread(tile, uses);
  }

  private changing(action: () => void): void {
    this.settled = new WeakSet();
    this.journal.unwatched(action);
  }

  /** Adds the tiles whose memory others see to `writers`, with whether each was written whole. */
  private written(reserved: Reserved, access: Access, writers: Map<HeapTile, Map<TileUse, boolean>>): void {
    const indices = [...reserved.tiling.tilesIn(access.region)];
    let settled = true;
    for (const index of indices) {
      const use = reserved.mapped.get(index);
      const alone = use?.tile.uses.size === 1 && !use.tile.heap.onWrite;
      settled &&= alone;
      if (use && alone) Object.assign(use.tile, { ahead: use, arrangement: use.tiling.arrangementOf(index) });
      else if (use)
        writers.set(use.tile, (writers.get(use.tile) ?? new Map<TileUse, boolean>()).set(use, covers(access, use)));
    }
    if (settled) this.settled.add(access.region);
    else this.loseWrites(reserved, indices);
  }

  /** Brings what was written to a tile to the heap, and from there to every other use. */
  private spread(tile: HeapTile, writers: ReadonlyMap<TileUse, boolean>): void {
    const [first, ...more] = writers.keys();
    tile.arrangement = first.tiling.arrangementOf(first.index);
    tile.ahead = more.length === 0 ? first : null;
    if (tile.ahead) this.store(tile);
    else {
      const scratch = this.journal.adopt(
        bufferResource(this.internalId(), writers.size * TILE_BYTES, 'zero', this.journal.eventId),
      );
      const replaced = [...writers.values()].every(Boolean);
      for (const op of mergeOps([first, ...more], tile.heap.bytesAt(tile.index), scratch, replaced))
        this.journal.emit(op);
    }
    this.load([...tile.uses].filter((use) => more.length > 0 || use !== first).map((use) => [use, tile]));
    tile.heap.onWrite?.(tile);
  }

  /** Unmapped tiles read as zeros, whatever is written to them. */
  private loseWrites({ tiling, mapped, isOlder }: Reserved, indices: readonly number[]): void {
    const [unmapped, partial]: TilePiece[][] = [[], []];
    const seen = new Set<number>();
    for (const index of indices) {
      if (seen.has(index)) continue;
      const group = tiling.isPacked(index) ? tiling.packedWith(index) : [index];
      const holes = group.filter((each) => !mapped.has(each)).length;
      for (const each of group) {
        seen.add(each);
        if (holes > 0) (holes < group.length ? partial : unmapped).push(...tiling.piecesOf(each));
      }
    }
    if (!isOlder) this.blank(tiling.resource, joinedRegions(unmapped));
    else if (unmapped.length > 0) this.journal.emit(unknownContents(MAPPED_EARLIER, joinedRegions(unmapped)));
    if (partial.length > 0) this.journal.emit(unknownContents(PARTLY_PACKED, joinedRegions(partial)));
  }

  private unmap({ mapped }: Reserved, index: number): void {
    const use = mapped.get(index);
    if (!use) return;
    this.store(use.tile);
    use.tile.uses.delete(use);
    mapped.delete(index);
  }

  private store(tile: HeapTile): void {
    const { ahead, heap, index } = tile;
    tile.ahead = null;
    if (!ahead || heap.released) return;
    for (const piece of ahead.tiling.piecesOf(ahead.index))
      this.journal.emit(pieceCopy(piece, heap.bytesAt(index), 'store'));
  }

  private load(uses: readonly (readonly [TileUse, HeapTile])[]): void {
    const [lost, unseen]: TilePiece[][] = [[], []];
    for (const [{ tiling, index }, tile] of uses) {
      const [pieces, arrangement] = [tiling.piecesOf(index), tiling.arrangementOf(index)];
      // A placed buffer may have brought bytes of the heap into the capture.
      const held =
        tile.arrangement === UNSEEN && arrangement === LINEAR && tile.heap.onWrite ? LINEAR : tile.arrangement;
      if (held === UNSEEN && !tile.heap.released) unseen.push(...pieces);
      else if (tile.heap.released || held !== arrangement) lost.push(...pieces);
      else for (const piece of pieces) this.journal.emit(pieceCopy(piece, tile.heap.bytesAt(tile.index), 'load'));
    }
    if (lost.length > 0) this.journal.emit({ kind: 'discard', regions: joinedRegions(lost) });
    // Most such tiles are about to be filled, so this is not listed as work that could not be executed.
    const writes = joinedRegions(unseen).map((region): Access => ({ region, mode: 'write', usage: 'copy' }));
    if (writes.length > 0) this.journal.emit(driverChosen(UNMAPPED_EARLIER, writes));
  }

  private unmappedElement(resource: Resource): Uint8Array {
    return formatInfo(resource.format).family === Format.BC1_TYPELESS
      ? TRANSPARENT_BC1
      : new Uint8Array(elementBytes(resource, 0));
  }

  private blank(resource: Resource, regions: readonly Region[]): void {
    const value = { element: this.unmappedElement(resource), format: resource.format || Format.R8_UINT };
    if (regions.length > 0)
      this.journal.emit({ kind: 'clear', fills: regions.map((region) => ({ region, ...value })) });
  }
}
