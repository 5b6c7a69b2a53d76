import { InputError } from '../../io/errors.js';

/** The bytes at hand end inside an event. Not an Error: it is thrown at every chunk boundary, and needs no stack. */
export class Underflow {
  /** @param end How far the bytes must reach for the read that failed. */
  constructor(readonly end: number) {}
}

const MAX_VARINT_BYTES = 10;

/** Reads apitrace's basic types. */
export class Cursor {
  position = 0;

  constructor(readonly buffer: Buffer) {}

  byte(): number {
    if (this.position >= this.buffer.length) throw new Underflow(this.position + 1);
    return this.buffer[this.position++];
  }

  /** A bigint only where a number would lose bits. */
  integer(): number | bigint {
    let value = 0;
    for (let scale = 1; scale < 2 ** 49; scale *= 128) {
      const byte = this.byte();
      value += (byte & 127) * scale;
      if (byte < 128) return value;
    }
    let wide = BigInt(value);
    for (let index = 7; index < MAX_VARINT_BYTES; index++) {
      const byte = this.byte();
      wide |= BigInt(byte & 127) << BigInt(7 * index);
      if (byte < 128) return wide <= Number.MAX_SAFE_INTEGER ? Number(wide) : wide;
    }
    throw new InputError('an integer is longer than 64 bits');
  }

  /** A count or an id. */
  size(): number {
    return Number(this.integer());
  }

  take(length: number): Buffer {
    const end = this.position + length;
    if (end > this.buffer.length) throw new Underflow(end);
    const bytes = this.buffer.subarray(this.position, end);
    this.position = end;
    return bytes;
  }

  /** Bytes that follow their length. */
  bytes(): Buffer {
    return this.take(this.size());
  }
}
