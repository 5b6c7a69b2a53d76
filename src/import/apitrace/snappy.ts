import { uncompress } from 'snappyjs';
import { InputError } from '../../io/errors.js';
import { IMPORT_LIMITS } from '../limits.js';
import { Cursor, Underflow } from './cursor.js';

export const SNAPPY_MAGIC = 'at';
const LENGTH_BYTES = 4;

/** The stream inside apitrace's own framing: the magic, then Snappy blocks that each follow their length. */
export function* snappyChunks(file: Iterable<Buffer>, onTorn: () => void): Generator<Buffer> {
  let rest: Buffer = Buffer.alloc(0);
  let offset = 0;
  let start = SNAPPY_MAGIC.length;
  for (const piece of file) {
    rest = Buffer.concat([rest, piece]);
    while (start + LENGTH_BYTES <= rest.length) {
      const length = rest.readUInt32LE(start);
      // A crash can leave zeros where the file system had not yet stored the data.
      if (length === 0) return onTorn();
      if (length > IMPORT_LIMITS.snappyChunk) throw damaged(offset + start);
      const end = start + LENGTH_BYTES + length;
      if (end > rest.length) break;
      const { bytes, whole } = expand(rest.subarray(start + LENGTH_BYTES, end), offset + start);
      if (!whole) throw damaged(offset + start);
      yield bytes;
      start = end;
    }
    const used = Math.min(start, rest.length);
    rest = rest.subarray(used);
    offset += used;
    start -= used;
  }
  if (rest.length === 0) return;
  onTorn();
  yield expand(rest.subarray(LENGTH_BYTES), offset).bytes;
}

/** Expands the whole elements of a block, which may be cut short. */
function expand(block: Buffer, offset: number): { bytes: Buffer; whole: boolean } {
  const { declared, end, size } = measure(block);
  if (declared > IMPORT_LIMITS.snappyChunk || size > declared) throw damaged(offset);
  const whole = size === declared && end === block.length;
  if (size === 0) return { bytes: Buffer.alloc(0), whole };
  try {
    return { bytes: uncompress(block.subarray(0, end)).subarray(0, size), whole };
  } catch {
    throw damaged(offset);
  }
}

/**
 * Walks a block's elements without expanding them. snappyjs does not say how much of a torn block it filled, and loops
 * for ever on some literal lengths, so it is given only what this has checked.
 */
function measure(block: Buffer): { declared: number; end: number; size: number } {
  const cursor = new Cursor(block);
  let declared: number;
  try {
    declared = cursor.size();
  } catch (error) {
    return { declared: error instanceof Underflow ? 0 : Infinity, end: 0, size: 0 };
  }
  let end = cursor.position;
  let size = 0;
  while (end < block.length) {
    const kind = block[end] & 3;
    let length = (block[end] >> 2) + 1;
    let next = end + 1;
    if (kind === 0) {
      if (length > 60) {
        const extra = length - 60;
        if (next + extra > block.length) break;
        length = block.readUIntLE(next, extra) + 1;
        next += extra;
      }
      next += length;
    } else {
      if (kind === 1) length = ((length - 1) & 7) + 4;
      next += 1 << (kind - 1);
    }
    if (next > block.length) break;
    end = next;
    size += length;
  }
  return { declared, end, size };
}

function damaged(offset: number): InputError {
  return new InputError(`The apitrace file is damaged: the Snappy chunk at byte ${offset} cannot be expanded.`);
}
