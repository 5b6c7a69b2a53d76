import { createHash } from 'node:crypto';

interface Space {
  readonly u8: Uint8Array;
  allocate(bytes: number): number;
}

/** Read-only data that compiled code refers to. It lives as long as the arena, and equal data is there once. */
export class Constants {
  private readonly addresses = new Map<string, number>();

  constructor(private readonly space: Space) {}

  addressOf(data: Uint8Array): number {
    const hash = createHash('sha256').update(data).digest('base64');
    let address = this.addresses.get(hash);
    if (address === undefined) {
      address = this.space.allocate(data.length);
      this.space.u8.set(data, address);
      this.addresses.set(hash, address);
    }
    return address;
  }
}
