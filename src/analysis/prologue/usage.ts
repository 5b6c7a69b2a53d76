// Which of the contents that a capture starts from are read before they are overwritten.
import { InputError } from '../../io/errors.js';
import type { Access } from '../../ops/access.js';
import { accessesOf } from '../../ops/accesses.js';
import {
  backingRegion,
  coversWholeSubresources,
  subresourceCount,
  subresourceIndex,
  subresourcesOf,
} from '../../ops/geometry.js';
import type { Region, Resource } from '../../ops/resource.js';
import type { Event } from '../../runtime/event.js';
import { forEachEvent } from '../../runtime/runtime.js';
import type { Call, CallOf } from '../../trace/call.js';

/** A buffer is followed in units of this many bytes, and a texture by subresource. */
export const UNIT_BYTES = 256;

export enum Fate {
  untouched,
  read,
  overwritten,
}

/** The units of one resource that a region touches, or with `whole` those that it covers. */
export function unitRuns(region: Region, whole = false): [first: number, end: number][] {
  const { resource, box } = region;
  if (resource.dimension !== 'buffer') {
    if (whole && !coversWholeSubresources(region)) return [];
    return subresourcesOf(region)
      .map(subresourceIndex)
      .map((index) => [index, index + 1]);
  }
  const { left = 0, right = resource.width } = box ?? {};
  const [down, up] = whole ? [Math.ceil, right < resource.width ? Math.floor : Math.ceil] : [Math.floor, Math.ceil];
  return [[down(left / UNIT_BYTES), up(right / UNIT_BYTES)]];
}

/** What first happens to each unit of a resource. */
class Fates {
  readonly units: Uint8Array;
  private untouched: number;

  constructor(resource: Resource) {
    this.untouched =
      resource.dimension === 'buffer' ? Math.ceil(resource.width / UNIT_BYTES) : subresourceCount(resource);
    this.units = new Uint8Array(this.untouched);
  }

  decide(region: Region, fate: Fate): void {
    if (this.untouched === 0) return;
    for (const [first, end] of unitRuns(region, fate === Fate.overwritten)) {
      const run = this.units.subarray(first, end);
      for (let at = run.indexOf(Fate.untouched); at >= 0; at = run.indexOf(Fate.untouched, at)) {
        run[at] = fate;
        this.untouched--;
      }
    }
  }
}

export class Usage {
  /** False if the calls could not be followed to their end. */
  isComplete = true;
  /** By the index of its call, what each Contents fills. */
  readonly filled = new Map<number, { readonly object: number; readonly region: Region }>();
  private readonly fates = new Map<Resource, Fates>();
  private readonly accessed = new Set<Resource>();

  /** The fates of the units that hold a region's bytes. */
  fatesOf(region: Region): Uint8Array {
    return this.fates.get(backingRegion(region).resource)!.units;
  }

  /** The objects whose memory is used, which calls may reach by an address or a descriptor without naming them. */
  objects(all: boolean): number[] {
    const filled = [...this.filled.values()].filter(({ region }) => all || this.accessed.has(region.resource));
    return [...filled.map(({ object }) => object), ...[...this.accessed].map(({ id }) => id)];
  }

  addEvent({ call, ops }: Event): void {
    for (const op of ops) {
      for (const access of accessesOf(op)) {
        if (call.method === 'Capture.Contents') this.addContents(call, access.region);
        else this.addAccess(access);
      }
    }
  }

  private addContents({ index, args }: CallOf<'Capture.Contents'>, region: Region): void {
    // The ops that follow the first only blank the tiles that are not mapped.
    if (this.filled.has(index)) return;
    this.filled.set(index, { object: args.object, region });
    const { resource } = backingRegion(region);
    if (!this.fates.has(resource)) this.fates.set(resource, new Fates(resource));
  }

  private addAccess({ region, mode }: Access): void {
    this.accessed.add(region.resource);
    const backing = backingRegion(region);
    this.fates.get(backing.resource)?.decide(backing, mode === 'write' ? Fate.overwritten : Fate.read);
  }
}

/** `visit` gets every call, even if they cannot all be executed. */
export function findUsage(calls: Iterable<Call>, visit: (call: Call) => void): Usage {
  const usage = new Usage();
  const source = calls[Symbol.iterator]();
  function* visited(): Generator<Call> {
    for (let next = source.next(); !next.done; next = source.next()) {
      visit(next.value);
      yield next.value;
    }
  }
  try {
    forEachEvent(visited(), {}, (event) => usage.addEvent(event));
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    usage.isComplete = false;
    for (const rest = visited(); !rest.next().done;);
  }
  return usage;
}
