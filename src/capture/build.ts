// Builds the capture DLL and its launcher. A package brings them along; a checkout builds them once, into the cache.
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { cacheFolder } from '../io/cache-folder.js';
import { attempt, InputError } from '../io/errors.js';
import { remove, rename } from '../io/file-system.js';
import { packageRoot } from '../io/package-root.js';
import { buildOnce } from './build-lock.js';
import { compile, findCompiler, findDirectXHeaders, INSTALL } from './toolchain.js';

export const LAUNCHER = 'clearcut-launcher.exe';
const DLL = 'clearcut.dll';
const NATIVE = join(packageRoot, 'src', 'capture', 'native');
const COMPILED = join(packageRoot, 'dist', 'src', 'capture');
export const PREBUILT: string = join(COMPILED, 'prebuilt');

const COMPILE = ['-std=c++20', '-O1', '-fno-exceptions', '-fno-strict-aliasing', '-DNOMINMAX', '-DWIN32_LEAN_AND_MEAN'];
const LINK = ['-static', '-s', '-Wl,--no-insert-timestamp'];

const cached = (name: string): string => join(cacheFolder(), 'capture', name);
const hasBinaries = (folder: string): boolean => [DLL, LAUNCHER].every((file) => existsSync(join(folder, file)));

function filesUnder(folder: string, pattern: RegExp): string[] {
  const files = readdirSync(folder, { recursive: true, encoding: 'utf8' }).filter((file) => pattern.test(file));
  return files.map((file) => file.replaceAll('\\', '/')).sort();
}

/** Names all that the binaries are made from. */
function fingerprint(): string {
  const hash = createHash('sha256').update([...COMPILE, ...LINK].join());
  for (const folder of [NATIVE, join(packageRoot, 'proto'), join(COMPILED, 'generate')]) {
    for (const file of filesUnder(folder, /\.(h|cpp|proto|js)$/)) hash.update(readFileSync(join(folder, file)));
  }
  return hash.digest('hex').slice(0, 16);
}

/** The folder with binaries that match the sources, if there is one. */
export function findBinaries(): string | undefined {
  const name = fingerprint();
  return [join(PREBUILT, name), cached(name)].find(hasBinaries);
}

async function compileIn(folder: string, compiler: string, headers: string): Promise<void> {
  const { generateSources } = await import('./generate/sources.js');
  // Most of the time goes to the SDK's headers, so the hand-written files are compiled as one.
  const layer = filesUnder(NATIVE, /(?<!launcher)\.cpp$/).map((file) => `#include "${file}"\n`);
  const sources = { ...generateSources(), 'layer.cpp': layer.join('') };
  for (const [name, text] of Object.entries(sources)) writeFileSync(join(folder, name), text);
  const run = (...args: string[]): Promise<void> =>
    compile(compiler, [...COMPILE, '-I.', '-iquote', NATIVE, `-I${headers}`, ...args], folder);
  const results = await Promise.allSettled([
    run('-c', 'wrappers.cpp').then(() => run(join(NATIVE, 'launcher.cpp'), ...LINK, '-o', LAUNCHER)),
    run('-c', 'layer.cpp'),
  ]);
  for (const result of results) if (result.status === 'rejected') throw result.reason;
  await run('-shared', 'wrappers.o', 'layer.o', ...LINK, '-lntdll', '-Wl,--exclude-all-symbols', '-o', DLL);
  for (const file of [...Object.keys(sources), 'wrappers.o', 'layer.o']) remove(join(folder, file));
}

async function buildInto(target: string, compiler: string, headers: string): Promise<void> {
  const scratch = attempt(`write in ${dirname(target)}`, () => mkdtempSync(`${target}-`));
  try {
    await compileIn(scratch, compiler, headers);
    if (hasBinaries(target)) return;
    remove(target);
    rename(scratch, target);
  } finally {
    remove(scratch);
  }
}

/** Builds into the cache, or waits for another process that is doing so, and gives the folder. */
export async function buildBinaries(onStart?: () => void): Promise<string> {
  const compiler = findCompiler();
  const headers = findDirectXHeaders(compiler);
  if (!compiler || !headers) {
    const missing = [...(compiler ? [] : [INSTALL.compiler]), ...(headers ? [] : [INSTALL.headers])];
    throw new InputError(`The capture DLL must be built first, and that needs more tools. ${missing.join(' ')}`);
  }
  onStart?.();
  const target = cached(fingerprint());
  attempt(`write in ${dirname(target)}`, () => mkdirSync(dirname(target), { recursive: true }));
  await buildOnce(
    target,
    () => hasBinaries(target),
    () => buildInto(target, compiler, headers),
  );
  return target;
}
