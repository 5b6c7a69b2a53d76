import type { Contents } from '../../ops/contents.js';
import { boxExtent } from '../../ops/geometry.js';
import { DEFINED, type Mark } from '../../ops/mark.js';
import type { Box } from '../../ops/resource.js';
import { copyBytes, fillBytes, rotate } from './bytes.js';
import { forEachPackedRun, forEachRun, TILE_ELEMENTS, type TiledMip } from './layout.js';
import { readTile, uniformTile, type Snapshot } from './tile.js';
import type { TilePlace, TileStore } from './tile-store.js';

/** What the host does to one subresource. */
export class Surface {
  readonly mip: TiledMip;
  private readonly elementBytes: number;

  constructor(
    private readonly store: TileStore,
    private readonly slice: number,
    mip: number,
  ) {
    this.mip = store.layout.mips[mip];
    this.elementBytes = store.layout.elementBytes;
  }

  read(box: Box): Contents {
    const { elementBytes } = this;
    const { width, height, layers } = boxExtent(box);
    const elements = width * height * layers;
    const bytes = new Uint8Array(elements * elementBytes);
    let marks = null as Uint32Array | null;
    forEachPackedRun(this.mip, box, (start, length, packed) =>
      this.forEachTile(start, length, (place, from, count, done) => {
        const tile = this.store.peek(place);
        const to = packed + done;
        readTile(tile, from * elementBytes, bytes, to * elementBytes, count * elementBytes);
        if (tile.marks === DEFINED) return;
        marks ??= new Uint32Array(elements);
        if (typeof tile.marks === 'number') marks.fill(tile.marks, to, to + count);
        else marks.set(tile.marks.subarray(from, from + count), to);
      }),
    );
    return {
      width,
      height,
      layers,
      elementBytes,
      bytes,
      marks: marks?.some((mark) => mark !== DEFINED) ? marks : null,
    };
  }

  write(box: Box, { bytes, marks }: Pick<Contents, 'bytes' | 'marks'>): void {
    const { elementBytes } = this;
    forEachPackedRun(this.mip, box, (start, length, packed) =>
      this.forEachTile(start, length, (place, to, count, done) => {
        const from = packed + done;
        if (count === place.count && !this.store.isInArena(place)) {
          const copy = new Uint8Array(count * elementBytes);
          copyBytes(bytes, from * elementBytes, copy, 0, copy.length);
          return this.store.replace(place, {
            bytes: copy,
            marks: marks?.slice(from, from + count) ?? DEFINED,
            shared: false,
          });
        }
        const tile = this.store.edit(place, marks !== null);
        copyBytes(bytes, from * elementBytes, tile.bytes, to * elementBytes, count * elementBytes);
        if (marks) (tile.marks as Uint32Array).set(marks.subarray(from, from + count), to);
        else if (typeof tile.marks !== 'number') tile.marks.fill(DEFINED, to, to + count);
      }),
    );
  }

  /** A tile that is wholly covered costs one write. */
  fill(box: Box | null, pattern: Uint8Array): void {
    const { elementBytes } = this;
    const whole = uniformTile(pattern, DEFINED);
    forEachRun(this.mip, box, (start, length) =>
      this.forEachTile(start, length, (place, to, count, done) => {
        const phase = (done * elementBytes) % pattern.length;
        if (count === place.count && pattern.length <= count * elementBytes) {
          return this.store.replace(place, phase === 0 ? whole : uniformTile(rotate(pattern, phase), DEFINED));
        }
        const tile = this.store.edit(place, false);
        fillBytes(tile.bytes, to * elementBytes, count * elementBytes, pattern, phase);
        if (typeof tile.marks !== 'number') tile.marks.fill(DEFINED, to, to + count);
      }),
    );
  }

  /** The bytes stay. With `keepWorse`, so does a greater mark. */
  mark(box: Box | null, mark: Mark, keepWorse: boolean): void {
    forEachRun(this.mip, box, (start, length) =>
      this.forEachTile(start, length, (place, to, count) => {
        if (count === place.count && !this.store.isInArena(place)) {
          const { bytes, marks } = this.store.share(place);
          if (!keepWorse) return this.store.replace(place, uniformTile(bytes, mark));
          if (typeof marks === 'number') return this.store.replace(place, uniformTile(bytes, Math.max(marks, mark)));
        }
        const marks = this.store.edit(place, true).marks as Uint32Array;
        if (keepWorse) for (let i = to; i < to + count; i++) marks[i] = Math.max(marks[i], mark);
        else marks.fill(mark, to, to + count);
      }),
    );
  }

  snapshot(): Snapshot {
    return Array.from({ length: this.mip.tileCount }, (_, tile) =>
      this.store.share(this.store.place(this.slice, this.mip, tile)),
    );
  }

  restore(snapshot: Snapshot): void {
    snapshot.forEach((contents, tile) => this.store.replace(this.store.place(this.slice, this.mip, tile), contents));
  }

  /** `visit` gets the part of the run in each tile, and how much of the run came before. */
  forEachTile(
    start: number,
    length: number,
    visit: (place: TilePlace, offset: number, count: number, done: number) => void,
  ): void {
    for (let done = 0; done < length;) {
      const place = this.store.place(this.slice, this.mip, Math.floor((start + done) / TILE_ELEMENTS));
      const offset = start + done - place.start;
      const count = Math.min(length - done, place.count - offset);
      if (!(count > 0 && offset >= 0)) throw new RangeError('An op reaches outside its subresource');
      visit(place, offset, count, done);
      done += count;
    }
  }
}
