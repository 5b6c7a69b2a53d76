// Tells what a file is that was given in place of another.
import { closeSync, openSync, readSync, statSync } from 'node:fs';
import { extname } from 'node:path';
import { attempt, InputError } from './errors.js';

const RECAPTURE = 'which clearcut can neither open nor import. Run the program under `clearcut capture` instead.';

const FOREIGN_FILES: readonly { magic?: string; extension?: string; what: string }[] = [
  { magic: 'RDOC', extension: '.rdc', what: `a RenderDoc capture (.rdc), ${RECAPTURE}` },
  { magic: 'GFXR', extension: '.gfxr', what: `a GFXReconstruct capture (.gfxr), ${RECAPTURE}` },
  { extension: '.wpix', what: `a PIX capture (.wpix), ${RECAPTURE}` },
  { extension: '.vsglog', what: `a Visual Studio graphics log (.vsglog), ${RECAPTURE}` },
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
  { magic: 'MZ', what: 'a program. Record it with `clearcut capture -o game.cctrace -- PROGRAM`.' },
  { magic: '\x89PNG', what: 'a PNG image, which holds no calls.' },
  { magic: '{"format":"clearcut-baseline"', what: 'a baseline of `clearcut test`. Name its .cctrace file instead.' },
];

/** Throws if a file is of a kind that can be neither opened nor imported. `head` is its first bytes. */
export function refuseForeignFile(path: string, head: Buffer): void {
  const start = head.toString('latin1', 0, 32);
  const extension = extname(path).toLowerCase();
  const foreign = FOREIGN_FILES.find(
    ({ magic, ...kind }) => (magic && start.startsWith(magic)) || kind.extension === extension,
  );
  if (foreign) throw new InputError(`${path} is ${foreign.what}`);
}

/** By the start of a trace's header packet. */
export function startsAsTrace(head: Buffer): boolean {
  const start = head.toString('latin1', 0, 32);
  return start.startsWith('\n') && start.includes('\n\bclearcut');
}

function headOf(path: string): Buffer {
  const head = Buffer.alloc(32);
  if (!statSync(path, { throwIfNoEntry: false })?.isFile()) return head;
  const descriptor = openSync(path, 'r');
  try {
    return head.subarray(0, readSync(descriptor, head));
  } finally {
    closeSync(descriptor);
  }
}

/** For an output that is no trace. A capture may be the only record of a bug, so nothing else takes its place. */
export function assertNoTrace(output: string, what: string): void {
  const isNamedSo = /\.cc(trace|baseline)$/i.test(output);
  if (isNamedSo || startsAsTrace(attempt(`write ${output}`, () => headOf(output)))) {
    const reason = isNamedSo
      ? `a name that ends in ${extname(output)} is kept for ${/trace$/i.test(output) ? 'traces' : 'baselines'}`
      : 'it is a trace';
    throw new InputError(`Cannot write ${what} to ${output}: ${reason}. Choose another name.`);
  }
}
