/** Reads the fields of a block, low bits first. */
export class BitReader {
  private bytes: Uint8Array = new Uint8Array(0);
  private at = 0;
  private bit = 0;

  start(bytes: Uint8Array, offset: number): void {
    this.bytes = bytes;
    this.at = offset;
    this.bit = 0;
  }

  /** At most 16 bits. */
  read(count: number): number {
    const first = this.at + (this.bit >> 3);
    const shift = this.bit & 7;
    let word = 0;
    for (let i = 0; i * 8 < shift + count; i++) word |= this.bytes[first + i] << (i * 8);
    this.bit += count;
    return (word >>> shift) & ((1 << count) - 1);
  }
}
