import type { BufferRange } from '../../ops/resource.js';
import { LINEAR, TILE_BYTES, type Tiling } from './tiling.js';

/** The arrangement of a tile that nothing has written since the capture started, though the program may have before. */
export const UNSEEN = 'unseen';

/** One tile of a reserved resource. */
export interface TileUse {
  readonly tiling: Tiling;
  readonly index: number;
}

/** 64 KiB of a heap or tile pool. */
export interface HeapTile {
  readonly heap: TileHeap;
  readonly index: number;
  readonly uses: Set<TileUse>;
  /** How the last writer laid it out. */
  arrangement: string;
  /** The only use, if that has been written since the heap's own bytes were. */
  ahead: TileUse | null;
}

/** The memory that reserved resources are mapped to. */
export class TileHeap {
  readonly tiles = new Map<number, HeapTile>();
  /** Set once something else is placed in the heap. It is told of each tile that is written. */
  onWrite: ((tile: HeapTile) => void) | null = null;
  released = false;

  /** `bytesAt` gives the bytes of a tile. A heap that `isOlder` existed when its capture started. */
  constructor(
    public tileCount: number,
    readonly bytesAt: (index: number) => BufferRange,
    private readonly isOlder = false,
  ) {}

  at(index: number): HeapTile {
    let tile = this.tiles.get(index);
    const arrangement = this.isOlder ? UNSEEN : LINEAR;
    if (!tile) this.tiles.set(index, (tile = { heap: this, index, uses: new Set(), arrangement, ahead: null }));
    return tile;
  }

  /** The tiles that hold any of these bytes. */
  within(start: number, end: number): HeapTile[] {
    const first = Math.floor(start / TILE_BYTES);
    return Array.from({ length: Math.ceil(end / TILE_BYTES) - first }, (_, i) => this.at(first + i));
  }
}
