import type { Mark } from '../../ops/mark.js';
import { copyBytes, fillBytes, sameBytes } from './bytes.js';

/** A run of elements. */
export interface Tile {
  /** All of its bytes, or fewer: a value that repeats. */
  readonly bytes: Uint8Array;
  /** One mark for all elements, or one each. */
  marks: Mark | Uint32Array;
  /** Something else holds it too, so a write must copy it first. */
  shared: boolean;
}

/** The contents of one subresource at one time. It shares tiles with other snapshots and with live memory. */
export type Snapshot = readonly Tile[];

export function uniformTile(value: Uint8Array, mark: Mark): Tile {
  return { bytes: value, marks: mark, shared: true };
}

export function readTile({ bytes }: Tile, from: number, target: Uint8Array, to: number, count: number): void {
  if (from + count <= bytes.length) copyBytes(bytes, from, target, to, count);
  else fillBytes(target, to, count, bytes, from);
}

export function writableCopy(tile: Tile, size: number): Tile {
  const bytes = new Uint8Array(size);
  readTile(tile, 0, bytes, 0, size);
  return { bytes, marks: typeof tile.marks === 'number' ? tile.marks : tile.marks.slice(), shared: false };
}

/** It may say no of equal tiles that are stored in different ways. */
export function sameTile(a: Tile, b: Tile): boolean {
  if (a === b) return true;
  const sameMarks =
    typeof a.marks === 'number' || typeof b.marks === 'number' ? a.marks === b.marks : sameBytes(a.marks, b.marks);
  return sameMarks && sameBytes(a.bytes, b.bytes);
}

export function tileBytes({ bytes, marks }: Tile): number {
  return bytes.length + (typeof marks === 'number' ? 0 : marks.byteLength);
}
