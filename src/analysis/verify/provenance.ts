import { planesOf } from '../../formats/planes.js';
import {
  backingRegion,
  boxExtent,
  elementBytes,
  extentOf,
  subresourceIndex,
  subresourcesOf,
  wholeBox,
} from '../../ops/geometry.js';
import { copyElementBytes, isPacked, layoutSpan } from '../../ops/locations.js';
import type { BufferLocation, CopyOp, Layout, TextureLocation } from '../../ops/op.js';
import type { Extent, Region, Resource, Subresource } from '../../ops/resource.js';
import { Runs } from './runs.js';
import { EXACT, spreadOf, type Tolerance } from './tolerance.js';

export interface Writer {
  readonly event: number;
  /** The method, without its interface. */
  readonly name: string;
}

/** Where some bytes came from. Copies pass it on. */
export interface Origin {
  /** Null if nothing has written them. */
  readonly writer: Writer | null;
  /** What they were written as; 0 if untyped. */
  readonly format: number;
  /** The size of an element. */
  readonly bytes: number;
  readonly tolerance: Tolerance;
  /** Elements start at the addresses that leave this remainder. */
  readonly phase: number;
}

export const UNWRITTEN: Origin = { writer: null, format: 0, bytes: 1, tolerance: EXACT, phase: 0 };
/** Bytes between the rows of a copy, which a driver may fill as it likes. */
export const ROW_PADDING: Origin = { ...UNWRITTEN };

type Location = TextureLocation | BufferLocation;

/** A block of elements in the bytes of one subresource. */
interface Place extends Layout {
  readonly runs: Runs<Origin>;
}

/** Visits each unbroken stretch of a block, with its address, its length, and its address when tightly packed. */
function forEachStretch(
  place: Place,
  extent: Extent,
  bytesEach: number,
  visit: (address: number, length: number, packed: number) => void,
): void {
  const row = extent.width * bytesEach;
  if (isPacked(place, extent, bytesEach)) return visit(place.offset, row * extent.height * extent.layers, 0);
  for (let z = 0, packed = 0; z < extent.layers; z++) {
    for (let y = 0; y < extent.height; y++, packed += row) {
      visit(place.offset + z * place.layerPitch + y * place.rowPitch, row, packed);
    }
  }
}

function moved(origin: Origin, distance: number): Origin {
  const phase = (((origin.phase + distance) % origin.bytes) + origin.bytes) % origin.bytes;
  return phase === origin.phase ? origin : { ...origin, phase };
}

function copyRuns(from: Runs<Origin>, address: number, length: number, to: Runs<Origin>, target: number): void {
  const distance = target - address;
  for (const { start, end, value } of from.within(address, address + length, UNWRITTEN)) {
    to.paint(start + distance, end + distance, moved(value, distance));
  }
}

/** The origin of every byte of every resource, kept by ranges and not by texel. */
export class Provenance {
  private readonly resources = new Map<Resource, Map<number, Runs<Origin>>>();

  /** Elements start at the left edge of the region. */
  paint(region: Region, origin: Omit<Origin, 'phase'>): void {
    const backing = backingRegion(region);
    const left = backing.resource.dimension === 'buffer' ? (backing.box?.left ?? 0) : 0;
    const placed = { ...origin, phase: left % origin.bytes };
    this.forEachRange(backing, (runs, start, end) => runs.paint(start, end, placed));
  }

  /** The greatest of a measure over the origins in a region, or 0. */
  greatest(region: Region, measure: (origin: Origin) => number): number {
    let greatest = 0;
    this.forEachRange(backingRegion(region), (runs, start, end) => {
      for (const { value } of runs.within(start, end, UNWRITTEN)) greatest = Math.max(greatest, measure(value));
    });
    return greatest;
  }

  /** How far from ours the values may be that a driver reads from a region. */
  spread(region: Region): number {
    return this.greatest(region, ({ format, tolerance }) => spreadOf(format, tolerance));
  }

  /** The origins of a block of elements, as if it were tightly packed. */
  read(location: Location, extent: Extent, bytesEach: number): Runs<Origin> {
    const place = this.placeOf(location);
    const packedRuns = new Runs<Origin>();
    forEachStretch(place, extent, bytesEach, (address, length, packed) =>
      copyRuns(place.runs, address, length, packedRuns, packed),
    );
    return packedRuns;
  }

  copy(op: CopyOp, writer: Writer): void {
    const { source, destination, extent } = op;
    const bytesEach = copyElementBytes(op);
    const size = extent.width * extent.height * extent.layers * bytesEach;
    const origins = source.kind === 'host' ? new Runs<Origin>() : this.read(source, extent, bytesEach);
    if (source.kind === 'host') origins.paint(0, size, { ...UNWRITTEN, writer });
    if (destination.kind === 'texture') giveFormat(origins, size, destination);
    else if (source.kind === 'texture') giveFormat(origins, size, source);

    const place = this.placeOf(destination);
    forEachStretch(place, extent, bytesEach, (address, length, packed) =>
      copyRuns(origins, packed, length, place.runs, address),
    );
    if (destination.kind === 'buffer' && !isPacked(place, extent, bytesEach)) padRows(place, extent, bytesEach);
  }

  release(resource: Resource): void {
    this.resources.delete(resource);
  }

  private forEachRange(region: Region, visit: (runs: Runs<Origin>, start: number, end: number) => void): void {
    const bytesEach = elementBytes(region.resource, region.plane);
    for (const subresource of subresourcesOf(region)) {
      const box = region.box ?? wholeBox(subresource);
      const place = this.placeAt(subresource, box.left, box.top, box.front);
      forEachStretch(place, boxExtent(box), bytesEach, (address, length) =>
        visit(place.runs, address, address + length),
      );
    }
  }

  private placeOf(location: Location): Place {
    if (location.kind === 'texture') return this.placeAt(location, location.x, location.y, location.z);
    const { heap, offset } = location.resource.placement ?? { heap: location.resource, offset: 0 };
    const { runs } = this.placeAt({ resource: heap, plane: 0, mip: 0, slice: 0 }, 0, 0, 0);
    return { runs, offset: offset + location.offset, rowPitch: location.rowPitch, layerPitch: location.layerPitch };
  }

  private placeAt(subresource: Subresource, x: number, y: number, z: number): Place {
    const { resource, plane, mip } = subresource;
    const subresources = this.resources.get(resource) ?? new Map<number, Runs<Origin>>();
    const index = subresourceIndex(subresource);
    const runs = subresources.get(index) ?? new Runs<Origin>();
    this.resources.set(resource, subresources.set(index, runs));
    const { width, height } = extentOf(resource, plane, mip);
    const bytesEach = elementBytes(resource, plane);
    const rowPitch = width * bytesEach;
    return { runs, offset: (z * height + y) * rowPitch + x * bytesEach, rowPitch, layerPitch: rowPitch * height };
  }
}

/** Plain bytes that pass through a texture take its format, which says which of their bits are padding. */
function giveFormat(origins: Runs<Origin>, size: number, { resource, plane }: Subresource): void {
  const { format, bytes } = planesOf(resource.format)[plane];
  const typed = new Map<Origin, Origin>();
  for (const { start, end, value } of origins.within(0, size, UNWRITTEN)) {
    if (value.format !== 0 || value.tolerance !== EXACT) continue;
    if (!typed.has(value)) typed.set(value, { ...value, format, bytes, phase: 0 });
    origins.paint(start, end, typed.get(value)!);
  }
}

/** What another op wrote between the rows stays comparable. */
function padRows(place: Place, extent: Extent, bytesEach: number): void {
  const lastRowPadding = Math.max(0, place.rowPitch - extent.width * bytesEach);
  const limit = place.offset + layoutSpan(place, extent, bytesEach) + lastRowPadding;
  for (const { start, end, value } of place.runs.within(place.offset, limit, ROW_PADDING)) {
    if (value === ROW_PADDING) place.runs.paint(start, end, value);
  }
}
