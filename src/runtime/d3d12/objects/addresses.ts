import type { BufferRange, Resource } from '../../../ops/resource.js';

interface AddressRange {
  readonly base: bigint;
  readonly resource: Resource;
}

/** The buffers that were alive at one moment, by GPU virtual address. */
export class AddressMap {
  private readonly ranges: readonly AddressRange[];

  constructor(bases: ReadonlyMap<Resource, bigint>) {
    this.ranges = Array.from(bases, ([resource, base]) => ({ resource, base })).sort((a, b) => Number(a.base - b.base));
  }

  get buffers(): Resource[] {
    return this.ranges.map(({ resource }) => resource);
  }

  /** From an address to the end of the buffer that holds it. */
  find(address: bigint): BufferRange | null {
    let [low, high] = [0, this.ranges.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.ranges[middle].base <= address) low = middle + 1;
      else high = middle;
    }
    // Placed buffers can lie inside each other, so the nearest base need not be the one.
    for (let i = low - 1; i >= 0; i--) {
      const { base, resource } = this.ranges[i];
      const offset = Number(address - base);
      if (offset < resource.width) return { resource, offset, size: resource.width - offset };
      if (!resource.placement) break;
    }
    return null;
  }
}

/** Indirect arguments hold raw addresses, which only the bases that the capture saw can explain. */
export class Addresses {
  private readonly bases = new Map<Resource, bigint>();
  private current: AddressMap | null = null;

  add(resource: Resource, base: bigint): void {
    this.bases.set(resource, base);
    this.current = null;
  }

  remove(resource: Resource): void {
    if (this.bases.delete(resource)) this.current = null;
  }

  snapshot(): AddressMap {
    return (this.current ??= new AddressMap(this.bases));
  }
}
