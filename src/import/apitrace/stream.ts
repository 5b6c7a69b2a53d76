import { Readable } from 'node:stream';
import { constants, createBrotliDecompress, createGunzip } from 'node:zlib';
import { InputError, messageOf } from '../../io/errors.js';
import type { InputFile } from '../input-file.js';
import { IMPORT_LIMITS } from '../limits.js';
import { snappyChunks } from './snappy.js';

export type Compression = 'snappy' | 'gzip' | 'brotli';

const CHUNK_BYTES = 2 ** 18;

/** An error would drop the bytes that the stream still holds. With these flushes a torn end is none. */
const EXPANDERS = {
  gzip: () => createGunzip({ chunkSize: CHUNK_BYTES, finishFlush: constants.Z_SYNC_FLUSH }),
  brotli: () => createBrotliDecompress({ chunkSize: CHUNK_BYTES, finishFlush: constants.BROTLI_OPERATION_FLUSH }),
};

async function* zlibChunks(pieces: Iterable<Buffer>, compression: 'gzip' | 'brotli'): AsyncGenerator<Buffer> {
  const source = Readable.from(pieces, { objectMode: false });
  const expander = EXPANDERS[compression]();
  source.on('error', (error) => expander.destroy(error)).pipe(expander);
  try {
    yield* expander as AsyncIterable<Buffer>;
  } catch (error) {
    if (error instanceof InputError) throw error;
    throw new InputError(
      `The apitrace file is damaged: its ${compression} stream cannot be expanded (${messageOf(error)}).`,
    );
  } finally {
    source.destroy();
  }
}

/** The uncompressed stream of an apitrace file. `onTorn` is called if a Snappy chunk is cut short. */
export async function* expand(file: InputFile, compression: Compression, onTorn: () => void): AsyncGenerator<Buffer> {
  const { freeExpansion, expansionRatio } = IMPORT_LIMITS;
  const pieces = file.pieces();
  let total = 0;
  for await (const chunk of compression === 'snappy' ? snappyChunks(pieces, onTorn) : zlibChunks(pieces, compression)) {
    total += chunk.length;
    if (total > freeExpansion + expansionRatio * file.position) {
      throw new InputError(
        `The apitrace file expands to more than ${expansionRatio} times its size, which is the limit.`,
      );
    }
    yield chunk;
  }
}
