interface Space {
  readonly u8: Uint8Array;
  allocate(bytes: number): number;
}

/** Read-only data that compiled code refers to by address. It lives as long as the arena. */
export class Constants {
  private readonly addresses = new Map<string, number>();

  constructor(private readonly space: Space) {}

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
