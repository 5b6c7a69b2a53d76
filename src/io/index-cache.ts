// Indexes live in the user's cache folder, so a trace's own folder may be read-only. The file name changes whenever
// the trace or clearcut does, and a file gets that name only once it is whole.
import { randomBytes } from 'node:crypto';
import { closeSync, fsyncSync, mkdirSync, openSync, readdirSync, realpathSync, statSync, utimesSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { remove, rename } from './file-system.js';
import { cacheFolder } from './cache-folder.js';
import { ABANDONED_MS, BUILD, digest, fingerprint, tryTo, UNUSED_MS } from './cache-upkeep.js';
import { attempt } from './errors.js';
import { packageRoot } from './package-root.js';

export const CACHE_LIMITS = { bytes: 2 ** 31, files: 500, unusedMs: UNUSED_MS, abandonedMs: ABANDONED_MS };

/** A whole index has this modification time, so any later write shows without reading the file. */
const SEAL = new Date('2020-01-01T00:00:00Z');
const CACHE_FILE = /^([0-9a-f]{24})-[0-9a-f]{24}\.ccindex(\.[0-9a-f]+\.tmp)?$/;

/** Where the index of a trace, as it is now, belongs. A trace may have one index of each kind. */
export function indexPathOf(tracePath: string, kind: string = 'sql'): string {
  return attempt(`open ${tracePath}`, () => {
    const place = digest(`${realpathSync(tracePath)}\0${packageRoot}\0${kind}`);
    return join(cacheFolder(), 'indexes', `${place}-${digest(`${fingerprint(tracePath)} ${BUILD}`)}.ccindex`);
  });
}

/** Whether a whole, untouched index is there. If so, it counts as used now. */
export function claim(indexPath: string): boolean {
  let sealed = false;
  tryTo(() => {
    sealed = statSync(indexPath).mtimeMs === SEAL.getTime();
    if (sealed) utimesSync(indexPath, new Date(), SEAL);
  });
  return sealed;
}

export function discard(indexPath: string): void {
  tryTo(() => remove(indexPath));
}

/** Has `fill` write an index into a temporary file, and then puts that in place. */
export function store(indexPath: string, fill: (path: string) => void): void {
  mkdirSync(dirname(indexPath), { recursive: true, mode: 0o700 });
  const temporary = `${indexPath}.${randomBytes(6).toString('hex')}.tmp`;
  const descriptor = openSync(temporary, 'wx');
  try {
    try {
      fill(temporary);
      fsyncSync(descriptor);
    } finally {
      closeSync(descriptor);
    }
    utimesSync(temporary, new Date(), SEAL);
    rename(temporary, indexPath);
  } finally {
    discard(temporary);
  }
  tryTo(() => prune(indexPath));
}

/** Removes older indexes of the same trace, what killed commands left, and the least recently used over the limits. */
export function prune(keptPath: string, limits: typeof CACHE_LIMITS = CACHE_LIMITS): void {
  const folder = dirname(keptPath);
  const keptPlace = CACHE_FILE.exec(basename(keptPath))?.[1];
  const others = readdirSync(folder).flatMap((name) => {
    const path = join(folder, name);
    const [, place, temporary] = CACHE_FILE.exec(name) ?? [];
    const stats = place && path !== keptPath && statSync(path, { throwIfNoEntry: false });
    return stats ? { path, place, temporary, stats } : [];
  });
  let bytes = statSync(keptPath).size;
  let files = 1;
  for (const { path, place, temporary, stats } of others.sort((a, b) => b.stats.atimeMs - a.stats.atimeMs)) {
    if (temporary) {
      if (Date.now() - stats.ctimeMs > limits.abandonedMs) discard(path);
      continue;
    }
    const stale = place === keptPlace || Date.now() - stats.atimeMs > limits.unusedMs;
    if (stale || files >= limits.files || bytes + stats.size > limits.bytes) {
      discard(path);
    } else {
      bytes += stats.size;
      files++;
    }
  }
}
