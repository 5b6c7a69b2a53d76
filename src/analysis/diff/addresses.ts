// A buffer of indirect arguments holds GPU addresses, and the driver gives out other ones in each run.
import { sameBytes } from '../../gpu/memory/bytes.js';
import type { Surface } from '../../images/surface.js';
import type { Resource } from '../../ops/resource.js';
import type { Catalog } from '../../runtime/catalog.js';
import { AddressMap } from '../../runtime/d3d12/objects/addresses.js';

const ADDRESS_BYTES = 8;
/** Indirect arguments are packed, so an address need not lie at a multiple of its size. */
const ALIGNMENT = 4;

const viewOf = ({ buffer, byteOffset, byteLength }: Uint8Array): DataView =>
  new DataView(buffer, byteOffset, byteLength);

/** Restates the second run's addresses as the first's. Where a run gave one address out twice, only one buffer is found. */
export class AddressTranslator {
  private readonly second: AddressMap;
  /** For each buffer of the second run, the address of its match. */
  private readonly firstBases = new Map<Resource, bigint>();

  constructor(a: Catalog, b: Catalog, matches: ReadonlyMap<Resource, Resource>) {
    const bases = new Map<Resource, bigint>();
    for (const [first, second] of matches) {
      const [from, to] = [a.resources.get(first.id)?.address, b.resources.get(second.id)?.address];
      if (!from || !to) continue;
      this.firstBases.set(second, from);
      bases.set(second, to);
    }
    this.second = new AddressMap(bases);
  }

  /** One that lies in no matched buffer stays as it is. */
  readonly toFirst = (address: bigint): bigint => {
    const range = this.second.find(address);
    return range ? this.firstBases.get(range.resource)! + BigInt(range.offset) : address;
  };

  /** The same surfaces, but where both hold the address of the same byte, the second holds the first's. */
  reconcile([a, b]: readonly [Surface, Surface]): [Surface, Surface] {
    if (a.role !== 'buffer' || this.firstBases.size === 0 || sameBytes(a.contents.bytes, b.contents.bytes))
      return [a, b];
    const bytes = Uint8Array.from(b.contents.bytes);
    const [first, second] = [viewOf(a.contents.bytes), viewOf(bytes)];
    for (let at = 0; at + ADDRESS_BYTES <= Math.min(first.byteLength, bytes.length); at += ALIGNMENT) {
      if (first.getInt32(at) === second.getInt32(at) && first.getInt32(at + 4) === second.getInt32(at + 4)) continue;
      const address = first.getBigUint64(at, true);
      if (this.toFirst(second.getBigUint64(at, true)) === address) second.setBigUint64(at, address, true);
    }
    return [a, { ...b, contents: { ...b.contents, bytes } }];
  }
}
