/** Modules count on a memory of this many pages, so that a load from the pool of vectors needs no check. */
export const MIN_PAGES = 16;

const POOL_BYTES = 2 ** 18;

interface Space {
  readonly u8: Uint8Array;
  allocate(bytes: number): number;
}

/** Read-only data that compiled code refers to by address. It lives as long as the arena. */
export class Constants {
  private readonly addresses = new Map<string, number>();

  private readonly vectors = new Map<string, number>();
  private readonly pool: number;

  constructor(private readonly space: Space) {
    this.pool = space.allocate(POOL_BYTES);
  }

  /** Null when the pool is full. */
  vectorAddress(hex: string): number | null {
    let address = this.vectors.get(hex);
    if (address === undefined) {
      if (16 * this.vectors.size === POOL_BYTES) return null;
      address = this.pool + 16 * this.vectors.size;
      this.space.u8.set(Buffer.from(hex, 'hex'), address);
      this.vectors.set(hex, address);
    }
    return address;
  }

  /** The key must name the contents. */
  address(key: string, make: () => ArrayBufferView): number {
    let address = this.addresses.get(key);
    if (address === undefined) {
      const { buffer, byteOffset, byteLength } = make();
      address = this.space.allocate(byteLength);
      this.space.u8.set(new Uint8Array(buffer, byteOffset, byteLength), address);
      this.addresses.set(key, address);
    }
    return address;
  }
}
