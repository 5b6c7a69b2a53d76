import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { attempt, InputError } from '../io/errors.js';

const PIECE_BYTES = 2 ** 18;

/** A file or pipe to import, read in pieces. */
export class InputFile {
  /** The first bytes, to tell the format by. */
  readonly head: Buffer;
  /** How far the current reading has come. */
  position = 0;
  private readonly descriptor: number;
  /** Null for a pipe. */
  private readonly size: number | null;

  constructor(
    readonly path: string,
    private readonly progress?: (share: number) => void,
  ) {
    this.descriptor = attempt(`open ${path}`, () => openSync(path, 'r'));
    try {
      const stats = fstatSync(this.descriptor);
      this.size = stats.isFile() ? stats.size : null;
      this.head = this.read();
    } catch (error) {
      this.close();
      throw error;
    }
  }

  /** From the start, each time. */
  *pieces(): Generator<Buffer> {
    if (this.size === null && this.position > this.head.length) {
      throw new InputError(`${this.path} must be read twice, which a pipe does not allow. Save it to a file first.`);
    }
    this.position = this.head.length;
    for (let piece = this.head; piece.length > 0; piece = this.read()) {
      if (this.size) this.progress?.(this.position / this.size);
      yield piece;
    }
  }

  close(): void {
    closeSync(this.descriptor);
  }

  private read(): Buffer {
    const piece = Buffer.allocUnsafe(PIECE_BYTES);
    let filled = 0;
    for (let count = 1; count > 0 && filled < piece.length; filled += count) {
      const from = this.size === null ? null : this.position + filled;
      count = attempt(`read ${this.path}`, () => readSync(this.descriptor, piece, filled, piece.length - filled, from));
    }
    this.position += filled;
    return piece.subarray(0, filled);
  }
}
