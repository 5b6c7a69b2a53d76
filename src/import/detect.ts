import { extname } from 'node:path';
import { constants, createBrotliDecompress, createGunzip } from 'node:zlib';
import { InputError } from '../io/errors.js';
import { MAGIC } from '../trace/container.js';
import { NEWEST_VERSION } from './apitrace/parser.js';
import { SNAPPY_MAGIC } from './apitrace/snappy.js';
import type { Compression } from './apitrace/stream.js';
import type { InputFile } from './input-file.js';
import { encodingOf } from './jsonl/lines.js';

const RECAPTURE = 'which cannot be imported. Run the program under "clearcut capture" instead.';

const FOREIGN_FILES: readonly { magic?: string; extension?: string; what: string }[] = [
  { magic: 'RDOC', extension: '.rdc', what: `a RenderDoc capture (.rdc), ${RECAPTURE}` },
  { magic: 'GFXR', extension: '.gfxr', what: `a GFXReconstruct capture (.gfxr), ${RECAPTURE}` },
  { extension: '.wpix', what: `a PIX capture (.wpix), ${RECAPTURE}` },
  {
    magic: '\x28\xb5\x2f\xfd',
    what: 'compressed with Zstandard. Convert an apitrace file with "apitrace repack --snappy".',
  },
  { magic: 'PK\x03\x04', what: 'a zip archive. Unpack it first.' },
  { magic: '7z\xbc\xaf', what: 'a 7-Zip archive. Unpack it first.' },
  { magic: '\xfd7zXZ', what: 'compressed with xz. Unpack it first.' },
  { magic: 'BZh', what: 'compressed with bzip2. Unpack it first.' },
  { magic: '\xff\xfe\0\0', what: 'text in UTF-32. Save it as UTF-8.' },
  { magic: '\0\0\xfe\xff', what: 'text in UTF-32. Save it as UTF-8.' },
];

const SAMPLE_BYTES = 512;

function isText(head: Buffer): boolean {
  const sample = new TextDecoder(encodingOf(head)).decode(head.subarray(0, SAMPLE_BYTES));
  return /^\s*\{\s*"/.test(sample) || !/[^\P{Cc}\s]|\ufffd./su.test(sample);
}

/** The first byte that a compressed stream expands to, if it does. */
function firstByte(head: Buffer, compression: 'gzip' | 'brotli'): Promise<number | undefined> {
  const stream = (compression === 'gzip' ? createGunzip : createBrotliDecompress)({ chunkSize: constants.Z_MIN_CHUNK });
  return new Promise<number | undefined>((resolve) => {
    stream.on('data', (chunk: Buffer) => resolve(chunk[0])).on('error', () => resolve(undefined));
    stream.on('end', () => resolve(undefined)).end(head);
  }).finally(() => stream.destroy());
}

/** Tells the format by content, or refuses the file by name. */
export async function detectFormat({ path, head }: InputFile): Promise<'jsonl' | Compression> {
  const start = head.toString('latin1', 0, 32);
  const extension = extname(path).toLowerCase();
  const foreign = FOREIGN_FILES.find(
    (kind) => (kind.magic && start.startsWith(kind.magic)) || kind.extension === extension,
  );
  if (foreign) throw new InputError(`${path} is ${foreign.what}`);
  if (head.length === 0) throw new InputError(`${path} is empty.`);
  if (start.startsWith('\n') && start.includes(`\n\b${MAGIC}`)) {
    throw new InputError(`${path} is a clearcut trace already, and needs no import.`);
  }
  if (start === SNAPPY_MAGIC) {
    throw new InputError(`${path} is an apitrace file with no calls. Its program was killed before any were written.`);
  }
  if (isText(head)) return 'jsonl';
  if (start.startsWith(SNAPPY_MAGIC)) return 'snappy';
  // Brotli has no magic. An apitrace stream starts with its version, for which a few newer ones are allowed here.
  const compression = start.startsWith('\x1f\x8b') ? 'gzip' : 'brotli';
  if (((await firstByte(head, compression)) ?? Infinity) <= NEWEST_VERSION + 2) return compression;
  if (compression === 'gzip')
    throw new InputError(`${path} is a gzip file with no apitrace stream in it. Unpack it first.`);
  throw new InputError(`${path} is neither JSON Lines nor an apitrace file.`);
}
