import { randomBytes } from 'node:crypto';
import { closeSync, openSync, readSync, unlinkSync, writeSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { crc32 } from 'node:zlib';
import { attempt, InputError } from './errors.js';

const HELD_BYTES = 2 ** 21;

/** Where a block lies in a file. */
export type BlockPlace = readonly [offset: number, length: number, checksum: number];

export class DamagedBlockError extends InputError {}

export function writeBlock(file: number, offset: number, bytes: Uint8Array): BlockPlace {
  for (let done = 0; done < bytes.length;) done += writeSync(file, bytes, done, bytes.length - done, offset + done);
  return [offset, bytes.length, crc32(bytes)];
}

/** It starts at a multiple of 8 in its buffer, so any typed array can lie over it. */
export function readBlock(file: number, [offset, length, checksum]: BlockPlace): Uint8Array {
  const bytes = new Uint8Array(length);
  for (let done = 0, count = 1; done < length && count > 0; done += count)
    count = readSync(file, bytes, done, length - done, offset + done);
  if (crc32(bytes) !== checksum)
    throw new DamagedBlockError('A file of working data was damaged. The next run makes a new one.');
  return bytes;
}

/** Blocks of bytes that are written once. The first few stay in memory, and the rest go to a temporary file. */
export class Spool {
  private readonly blocks: (Uint8Array | BlockPlace)[];
  private heldBytes = 0;
  private fileBytes = 0;

  /** Given a file and the blocks in it, it reads those, and owns the file. `onDamage` is told when one is not as written. */
  constructor(
    private file: number | null = null,
    places: readonly BlockPlace[] = [],
    private readonly onDamage?: () => void,
  ) {
    this.blocks = [...places];
  }

  get length(): number {
    return this.blocks.length;
  }

  add(bytes: Uint8Array): void {
    this.heldBytes += bytes.length;
    if (this.heldBytes <= HELD_BYTES) return void this.blocks.push(new Uint8Array(bytes));
    attempt(`write working data to ${tmpdir()}`, () => {
      if (this.file === null) {
        const path = join(tmpdir(), `clearcut-${randomBytes(8).toString('hex')}.tmp`);
        this.file = openSync(path, 'wx+', 0o600);
        // It lasts while it is open, so that even a killed command leaves nothing behind.
        unlinkSync(path);
      }
      this.blocks.push(writeBlock(this.file, this.fileBytes, bytes));
    });
    this.fileBytes += bytes.length;
  }

  at(index: number): Uint8Array {
    const block = this.blocks[index];
    try {
      return block instanceof Uint8Array ? block : readBlock(this.file!, block);
    } catch (error) {
      this.onDamage?.();
      throw error;
    }
  }

  close(): void {
    if (this.file !== null) closeSync(this.file);
    this.file = null;
  }
}
