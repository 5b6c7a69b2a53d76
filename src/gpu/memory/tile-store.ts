import { DEFINED, markOf, type Mark } from '../../ops/mark.js';
import type { Resource } from '../../ops/resource.js';
import type { Arena } from './arena.js';
import { bytesOf, copyBytes, fillBytes, isUniform, part } from './bytes.js';
import { layOut, TILE_ELEMENTS, unmarkPadding, type PlaneLayout, type TiledMip } from './layout.js';
import type { FillLater } from './mapping.js';
import { readTile, sameTile, uniformTile, writableCopy, type Tile } from './tile.js';

// Which copy of a tile is current.
const IN_TILE = 0;
const IN_BOTH = 1;
const IN_ARENA = 2;

// What the arena's marks for a tile hold.
const UNMARKED = 0;
const MARKED = 1;
const MAYBE_MARKED = 2;

const SPARE_BYTES = 64;
const ZERO = new Uint8Array(1);

/** Where a tile lies. */
export interface TilePlace {
  readonly index: number;
  readonly mip: TiledMip;
  /** Its first element, within its subresource and within the plane. */
  readonly start: number;
  readonly planeStart: number;
  readonly count: number;
}

/** The tiles of one plane, and their linear copy in the arena. It moves each tile to the side that needs it. */
export class TileStore {
  readonly layout: PlaneLayout;
  /** 0 while it is not in the arena. */
  address = 0;
  marksAddress = 0;
  private readonly tiles: Tile[];
  private readonly sides: Uint8Array;
  private readonly markStates: Uint8Array;
  /** How many tiles are on each side, and how many in the arena may have marks. */
  private readonly census: number[];
  private markedCount = 0;

  constructor(
    private readonly arena: Arena,
    readonly resource: Resource,
    plane: number,
  ) {
    this.layout = layOut(resource, plane);
    const count = this.layout.tilesPerSlice * resource.arraySize;
    this.tiles = new Array<Tile>(count).fill(initialTile(resource));
    this.sides = new Uint8Array(count);
    this.markStates = new Uint8Array(count);
    this.census = [count, 0, 0];
  }

  get elements(): number {
    return this.layout.slicePitch * this.resource.arraySize;
  }

  /** Whether compiled code can use all of it as it is, without marks. */
  isReady(write: boolean): boolean {
    return this.census[IN_TILE] === 0 && this.markedCount === 0 && !(write && this.census[IN_BOTH] > 0);
  }

  place(slice: number, mip: TiledMip, tile: number): TilePlace {
    const start = tile * TILE_ELEMENTS;
    return {
      index: slice * this.layout.tilesPerSlice + mip.firstTile + tile,
      mip,
      start,
      planeStart: slice * this.layout.slicePitch + mip.offset + start,
      count: Math.min(TILE_ELEMENTS, mip.size - start),
    };
  }

  /** The current contents, for reading at once. */
  peek(place: TilePlace): Tile {
    return this.sides[place.index] === IN_ARENA ? this.arenaTile(place) : this.tiles[place.index];
  }

  /** The current contents, for changing at once. With `withMarks`, its marks are one for each element. */
  edit(place: TilePlace, withMarks: boolean): Tile {
    const { index, count } = place;
    if (this.sides[index] !== IN_TILE) {
      this.moveTo(index, IN_ARENA);
      if (withMarks || this.markStates[index] !== UNMARKED) this.expectMarks(place);
      return this.arenaTile(place);
    }
    if (this.tiles[index].shared) this.tiles[index] = writableCopy(this.tiles[index], count * this.layout.elementBytes);
    const tile = this.tiles[index];
    if (typeof tile.marks === 'number' && (withMarks || tile.marks !== DEFINED))
      tile.marks = new Uint32Array(count).fill(tile.marks);
    return tile;
  }

  replace({ index }: TilePlace, tile: Tile): void {
    if (this.tiles[index] === tile && this.sides[index] === IN_BOTH) return;
    this.tiles[index] = tile;
    this.moveTo(index, IN_TILE);
  }

  isInArena({ index }: TilePlace): boolean {
    return this.sides[index] === IN_ARENA;
  }

  /** The current contents, to keep. */
  share(place: TilePlace): Tile {
    const { index } = place;
    if (this.sides[index] === IN_ARENA) {
      this.settleMarks(place);
      const live = this.arenaTile(place);
      if (!sameTile(this.tiles[index], live)) this.tiles[index] = writableCopy(live, live.bytes.length);
      this.moveTo(index, IN_BOTH);
    }
    const tile = this.tiles[index];
    if (!tile.shared) compactMarks(tile, place);
    tile.shared = true;
    return tile;
  }

  /** Makes the arena's copy current. Compiled code that is to `write` makes it the only current one. */
  load(place: TilePlace, write: boolean): void {
    const { index } = place;
    if (this.sides[index] === IN_TILE) this.copyIn(place);
    if (write) this.moveTo(index, IN_ARENA);
  }

  /** If all tiles of a subresource hold one defined value, `fillLater` may take over loading them for writing. */
  offerFill(places: readonly TilePlace[], fillLater: FillLater): void {
    const [{ index: first, mip, planeStart }] = places;
    const tile = this.tiles[first];
    const { elementBytes } = this.layout;
    const holdsIt = ({ index }: TilePlace): boolean =>
      this.tiles[index] === tile && this.sides[index] === IN_TILE && this.markStates[index] === UNMARKED;
    if (tile.marks !== DEFINED || tile.bytes.length > elementBytes || !places.every(holdsIt)) return;
    if (!fillLater(this.address + planeStart * elementBytes, mip, elementBytes, tile.bytes)) return;
    for (const { index } of places) this.moveTo(index, IN_ARENA);
  }

  /** Of a loaded tile. Unless `settled` it may say yes in error, but does not look at memory that is being written. */
  hasMarks(place: TilePlace, settled: boolean): boolean {
    if (settled) this.settleMarks(place);
    return this.markStates[place.index] !== UNMARKED;
  }

  /** The arena's marks for a loaded tile are about to be written. */
  expectMarks({ index }: TilePlace): void {
    this.allocateMarks();
    this.setMarkState(index, MAYBE_MARKED);
  }

  allocate(): void {
    this.address ||= this.arena.allocate(this.elements * this.layout.elementBytes + SPARE_BYTES);
  }

  allocateMarks(): void {
    if (this.marksAddress !== 0) return;
    const size = this.elements * 4 + SPARE_BYTES;
    this.marksAddress = this.arena.allocate(size);
    this.arena.u8.fill(0, this.marksAddress, this.marksAddress + size);
  }

  /** Leaves the arena, with its contents. */
  evict(): void {
    for (let slice = 0; slice < this.resource.arraySize; slice++) {
      for (const mip of this.layout.mips) {
        for (let tile = 0; tile < mip.tileCount; tile++) this.share(this.place(slice, mip, tile));
      }
    }
    this.free();
  }

  /** Leaves the arena, and loses what was only there. */
  free(): void {
    if (this.address !== 0) this.arena.free(this.address);
    if (this.marksAddress !== 0) this.arena.free(this.marksAddress);
    this.address = this.marksAddress = this.markedCount = 0;
    this.sides.fill(IN_TILE);
    this.markStates.fill(UNMARKED);
    this.census.splice(0, 3, this.tiles.length, 0, 0);
  }

  private copyIn(place: TilePlace): void {
    const { index, planeStart, count } = place;
    const tile = this.tiles[index];
    const { elementBytes } = this.layout;
    if (!tile.shared) compactMarks(tile, place);
    if (tile.marks !== DEFINED || this.markStates[index] !== UNMARKED) {
      this.allocateMarks();
      const at = this.marksAddress + planeStart * 4;
      if (typeof tile.marks === 'number')
        fillBytes(this.arena.u8, at, count * 4, bytesOf(Uint32Array.of(tile.marks)), 0);
      else copyBytes(bytesOf(tile.marks), 0, this.arena.u8, at, count * 4);
      this.setMarkState(index, tile.marks === DEFINED ? UNMARKED : MAYBE_MARKED);
    }
    readTile(tile, 0, this.arena.u8, this.address + planeStart * elementBytes, count * elementBytes);
    // Bytes that nothing else holds need not be kept twice.
    if (!tile.shared) this.tiles[index] = initialTile(this.resource);
    this.moveTo(index, tile.shared ? IN_BOTH : IN_ARENA);
  }

  private arenaTile(place: TilePlace): Tile {
    const { elementBytes } = this.layout;
    return {
      bytes: part(this.arena.u8, this.address + place.planeStart * elementBytes, place.count * elementBytes),
      marks: this.markStates[place.index] === UNMARKED ? DEFINED : this.arenaMarks(place),
      shared: false,
    };
  }

  private arenaMarks({ planeStart, count }: TilePlace): Uint32Array {
    return new Uint32Array(this.arena.u32.buffer, this.marksAddress + planeStart * 4, count);
  }

  private settleMarks(place: TilePlace): void {
    if (this.markStates[place.index] !== MAYBE_MARKED) return;
    const marks = this.arenaMarks(place);
    unmarkPadding(place.mip, place.start, marks);
    this.setMarkState(place.index, marks[0] === DEFINED && isUniform(marks) ? UNMARKED : MARKED);
  }

  private setMarkState(index: number, state: number): void {
    this.markedCount += Number(state !== UNMARKED) - Number(this.markStates[index] !== UNMARKED);
    this.markStates[index] = state;
  }

  private moveTo(index: number, side: number): void {
    this.census[this.sides[index]]--;
    this.census[side]++;
    this.sides[index] = side;
  }
}

export function initialTile({ initial, createdAt }: Resource): Tile {
  const mark: Mark = initial === 'zero' ? DEFINED : markOf('undefined', createdAt);
  return uniformTile(ZERO, mark);
}

function compactMarks(tile: Tile, { mip, start }: TilePlace): void {
  if (typeof tile.marks === 'number') return;
  unmarkPadding(mip, start, tile.marks);
  if (isUniform(tile.marks)) tile.marks = tile.marks[0];
}
