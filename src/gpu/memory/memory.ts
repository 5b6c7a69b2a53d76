import type { TextureView } from '../../ops/bindings.js';
import type { Contents } from '../../ops/contents.js';
import { backingRegion, boxAt, bufferRegion, regionOf, subresourcesOf, wholeBox } from '../../ops/geometry.js';
import type { Mark } from '../../ops/mark.js';
import type { Box, Region, Resource, Subresource } from '../../ops/resource.js';
import { Arena } from './arena.js';
import { decodeContents, decodedTwin } from './decoded.js';
import { TILE_ELEMENTS } from './layout.js';
import type { FillLater, ArenaMapping } from './mapping.js';
import { Surface } from './surface.js';
import type { Snapshot } from './tile.js';
import { TileStore, type TilePlace } from './tile-store.js';

/** Beyond this, planes that the running op does not use leave the arena. */
const RESIDENT_BYTES = 1.5 * 2 ** 30;

/**
 * Work that was put off runs in order pixel by pixel, so a 'write' may follow another with no wait, and so may a
 * 'test', which reads only the pixel that it draws. A 'read' goes anywhere, so it conflicts with a 'write'.
 */
export type MapAccess = 'read' | 'test' | 'write';

/** The span of a plane's elements that compiled code may still be using. */
class Span {
  start = Infinity;
  end = 0;

  add(start: number, end: number): void {
    this.start = Math.min(this.start, start);
    this.end = Math.max(this.end, end);
  }

  overlaps(start: number, end: number): boolean {
    return start < this.end && end > this.start;
  }
}

class Plane {
  mapped = new Span();
  mappedForReading = new Span();
  mappedForWriting = new Span();
  /** Draw after draw asks for the same. */
  recent: {
    start: number;
    end: number;
    base: number;
    access: MapAccess;
    withMarks: boolean;
    mapping: ArenaMapping;
  } | null = null;
  /** The last op that used it. */
  lastOp = 0;
  /** By view format: a decompressed copy, and which of its subresources are up to date. */
  twins: Map<number, { resource: Resource; current: Set<number> }> | null = null;

  constructor(readonly store: TileStore) {}

  /** The first element of a region, and the one after its last. */
  bounds({ mip, mipCount, slice, sliceCount, box, resource }: Region): [start: number, end: number] {
    if (resource.dimension === 'buffer' && box) return [box.left, box.right];
    const { mips, slicePitch } = this.store.layout;
    const last = mips[mip + mipCount - 1];
    return [slice * slicePitch + mips[mip].offset, (slice + sliceCount - 1) * slicePitch + last.offset + last.size];
  }
}

/** The contents of all resources: copy-on-write tiles for the host, made linear in the arena for compiled code. */
export class Memory {
  readonly arena = new Arena();
  /** Called before the host touches what is mapped. It must finish all work that was put off, and `unmapAll`. */
  onConflict: () => void = () => this.unmapAll();
  /** Rises whenever any contents may have changed, other than through a mapping that is still in use. */
  changes = 0;
  private readonly planes = new Map<Resource, Plane[]>();
  private readonly resident = new Set<Plane>();
  private readonly mapped = new Set<Plane>();
  private op = 0;

  constructor(private readonly residentBytes: number = RESIDENT_BYTES) {
    this.arena.reclaim = () => this.evictOldest();
  }

  /** What an op maps stays in the arena until the next begins, even through an `unmapAll`. */
  beginOp(): void {
    this.op++;
  }

  /** `withMarks` asks for marks even where all is defined, as code that may write some must. */
  map(region: Region, access: MapAccess, withMarks: boolean = false, fillLater?: FillLater): ArenaMapping {
    const backing = backingRegion(region);
    const plane = this.planeOf(backing);
    const [start, end] = plane.bounds(backing);
    const base = region.resource.placement?.offset ?? 0;
    const { recent, store } = plane;
    if (
      recent?.start === start &&
      recent.end === end &&
      recent.base === base &&
      recent.access === access &&
      recent.withMarks === withMarks
    ) {
      plane.lastOp = this.op;
      return recent.mapping;
    }
    const write = access === 'write';
    if (access !== 'test' && (write ? plane.mappedForReading : plane.mappedForWriting).overlaps(start, end))
      this.onConflict();
    const marked = this.load(plane, backing, write, withMarks, fillLater);
    this.mapped.add(plane);
    plane.mapped.add(start, end);
    if (access === 'read') plane.mappedForReading.add(start, end);
    if (write) {
      this.changes++;
      plane.mappedForWriting.add(start, end);
      outdateTwins(plane);
    }
    const { elementBytes, slicePitch, mips } = store.layout;
    const mapping = {
      address: store.address + base,
      marks: marked ? store.marksAddress + base * 4 : 0,
      elementBytes,
      slicePitch,
      mips,
    };
    plane.recent = { start, end, base, access, withMarks, mapping };
    return mapping;
  }

  /** A block-compressed view for reading, as texels of `decodedFormat(view.format)`. */
  mapDecoded(view: TextureView): ArenaMapping {
    const plane = this.planeOf(view);
    plane.twins ??= new Map();
    const twin = plane.twins.get(view.format) ?? {
      resource: decodedTwin(view.resource, view.format),
      current: new Set(),
    };
    plane.twins.set(view.format, twin);
    for (const subresource of subresourcesOf(view)) {
      const key = subresource.slice * view.resource.mipLevels + subresource.mip;
      if (twin.current.has(key)) continue;
      const target = { ...subresource, resource: twin.resource };
      const mip = this.planeOf(target).store.layout.mips[target.mip];
      this.write(target, 0, 0, 0, decodeContents(this.read(subresource), view.format, mip));
      twin.current.add(key);
    }
    return this.map({ ...view, resource: twin.resource }, 'read');
  }

  unmapAll(): void {
    for (const plane of this.mapped) {
      plane.recent = null;
      if (plane.lastOp === this.op && this.op > 0) continue;
      plane.mapped = new Span();
      plane.mappedForReading = new Span();
      plane.mappedForWriting = new Span();
      this.mapped.delete(plane);
    }
  }

  /** A copy, which the caller may keep or change. */
  read(subresource: Subresource, box: Box = wholeBox(subresource)): Contents {
    const region = backingRegion(regionOf(subresource, box));
    return this.surfaces(region, false)[0].read(region.box!);
  }

  /** A few bytes of a buffer, from `start` on, for reading at once. Within one tile nothing is copied. */
  peek(
    buffer: Resource,
    offset: number,
    size: number,
  ): { bytes: Uint8Array; marks: Uint32Array | null; start: number } {
    const { placement } = buffer;
    const at = offset + (placement?.offset ?? 0);
    const plane = this.planes.get(placement?.heap ?? buffer)?.[0];
    const start = at % TILE_ELEMENTS;
    if (plane && !plane.mappedForWriting.overlaps(at, at + size)) {
      const { store } = plane;
      const { bytes, marks } = store.peek(store.place(0, store.layout.mips[0], (at - start) / TILE_ELEMENTS));
      const hasOneMark = typeof marks === 'number';
      if (start + size <= bytes.length && !(hasOneMark && marks))
        return { bytes, marks: hasOneMark ? null : marks, start };
    }
    const region = bufferRegion({ resource: buffer, offset, size });
    const { bytes, marks } = this.read(region, region.box!);
    return { bytes, marks, start: 0 };
  }

  write(subresource: Subresource, x: number, y: number, z: number, contents: Contents): void {
    const region = backingRegion(regionOf(subresource, boxAt(x, y, z, contents)));
    this.surfaces(region, true)[0].write(region.box!, contents);
  }

  /** `element` is one element of a texture, or a pattern of any length for a buffer. */
  fill(region: Region, element: Uint8Array): void {
    const backing = backingRegion(region);
    for (const surface of this.surfaces(backing, true)) surface.fill(backing.box, element);
  }

  /** The bytes stay. With `keepWorse`, so does a greater mark. */
  mark(region: Region, mark: Mark, keepWorse: boolean = false): void {
    const backing = backingRegion(region);
    for (const surface of this.surfaces(backing, true)) surface.mark(backing.box, mark, keepWorse);
  }

  /** Of a resource with bytes of its own, so not of a placed buffer. */
  snapshot(subresource: Subresource): Snapshot {
    return this.surfaces(regionOf(subresource), false)[0].snapshot();
  }

  /** Takes a snapshot of any subresource with the same size and element size. */
  restore(subresource: Subresource, snapshot: Snapshot): void {
    this.surfaces(regionOf(subresource), true)[0].restore(snapshot);
  }

  /** Frees a resource, which then holds what it did when new. A placed buffer's bytes stay with its heap. */
  release(resource: Resource): void {
    this.changes++;
    for (const plane of this.planes.get(resource)?.filter(Boolean) ?? []) {
      if (this.mapped.has(plane)) this.onConflict();
      plane.store.free();
      this.resident.delete(plane);
      for (const twin of plane.twins?.values() ?? []) this.release(twin.resource);
    }
    this.planes.delete(resource);
  }

  releaseAll(): void {
    for (const resource of this.planes.keys()) this.release(resource);
  }

  private planeOf({ resource, plane }: Subresource): Plane {
    let planes = this.planes.get(resource);
    if (!planes) this.planes.set(resource, (planes = []));
    return (planes[plane] ??= new Plane(new TileStore(this.arena, resource, plane)));
  }

  private surfaces(region: Region, write: boolean): Surface[] {
    const plane = this.planeOf(region);
    if ((write ? plane.mapped : plane.mappedForWriting).overlaps(...plane.bounds(region))) this.onConflict();
    if (write) {
      this.changes++;
      outdateTwins(plane);
      // Making room for its marks must not evict the plane itself.
      plane.lastOp = this.op;
    }
    return subresourcesOf(region).map(({ slice, mip }) => new Surface(plane.store, slice, mip));
  }

  /** Makes the arena's copy of a region current, and tells whether it comes with marks. */
  private load(plane: Plane, region: Region, write: boolean, withMarks: boolean, fillLater?: FillLater): boolean {
    const { store, mappedForWriting } = plane;
    this.makeResident(plane);
    if (withMarks) store.allocateMarks();
    if (store.isReady(write) && !(write && withMarks)) return withMarks;
    let marked = withMarks;
    const places = this.placesOf(plane, region);
    if (fillLater && region.mipCount * region.sliceCount === 1) store.offerFill(places, fillLater);
    for (const place of places) {
      store.load(place, write);
      marked ||= store.hasMarks(place, !mappedForWriting.overlaps(place.planeStart, place.planeStart + place.count));
    }
    if (write && marked) for (const place of places) store.expectMarks(place);
    return marked;
  }

  private placesOf({ store }: Plane, region: Region): TilePlace[] {
    const places: TilePlace[] = [];
    const range = region.resource.dimension === 'buffer' ? region.box : null;
    for (const { slice, mip } of subresourcesOf(region)) {
      const surface = new Surface(store, slice, mip);
      surface.forEachTile(range?.left ?? 0, range ? range.right - range.left : surface.mip.size, (place) =>
        places.push(place),
      );
    }
    return places;
  }

  private makeResident(plane: Plane): void {
    plane.lastOp = this.op;
    if (plane.store.address !== 0) return;
    const size = plane.store.elements * plane.store.layout.elementBytes;
    while (this.arena.used + size > this.residentBytes && this.evictOldest());
    plane.store.allocate();
    this.resident.add(plane);
  }

  private evictOldest(): boolean {
    let oldest: Plane | undefined;
    for (const plane of this.resident) if (plane.lastOp < (oldest?.lastOp ?? this.op)) oldest = plane;
    if (!oldest) return false;
    if (this.mapped.has(oldest)) this.onConflict();
    oldest.store.evict();
    this.resident.delete(oldest);
    return true;
  }
}

function outdateTwins({ twins }: Plane): void {
  if (twins) for (const twin of twins.values()) twin.current.clear();
}
