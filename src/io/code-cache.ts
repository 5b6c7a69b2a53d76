// What shaders were compiled to, kept for later commands. A file is named after its key and this very build, gets that
// name only once it is whole, and ends with a checksum. Whatever goes wrong with it costs only compiling again.
import { mkdirSync, readdirSync, readFileSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { crc32 } from 'node:zlib';
import { cacheFolder } from './cache-folder.js';
import { ABANDONED_MS, BUILD, digest, tryTo, UNUSED_MS } from './cache-upkeep.js';
import { remove, rename, temporaryBeside } from './file-system.js';

export const CODE_CACHE_LIMITS = { bytes: 2 ** 29, files: 2 ** 16 };

/** Each subfolder has its share of the limits, so that keeping to them never means looking at every file. */
const SUBFOLDERS = 64;
/** A subfolder is looked at when a process first writes to it, and whenever it has added this much of that share. */
const UNCHECKED_SHARE = 1 / 8;
const CHECKSUM_BYTES = 4;

export class CodeCache {
  private readonly unchecked = new Map<string, number>();

  constructor(
    private readonly folder: string,
    private readonly build: string,
    private readonly limits: typeof CODE_CACHE_LIMITS = CODE_CACHE_LIMITS,
  ) {}

  /** What was kept under the key, or else what `make` gives. The key must name all that this depends on. */
  get(key: string, make: () => Buffer): Buffer {
    const name = digest(`${this.build}\0${key}`);
    const path = join(this.folder, `${parseInt(name.slice(0, 2), 16) % SUBFOLDERS}`, name);
    // The checksum starts from the name, so that a file which took another's place is no good either.
    const checksumOf = (bytes: Buffer): number => crc32(bytes, crc32(name));
    const file = tryTo(() => readFileSync(path));
    const kept = file && file.length >= CHECKSUM_BYTES && file.subarray(0, -CHECKSUM_BYTES);
    if (kept && file.readUInt32LE(kept.length) === checksumOf(kept)) {
      tryTo(() => utimesSync(path, new Date(), new Date()));
      return kept;
    }
    const made = make();
    const checksum = Buffer.alloc(CHECKSUM_BYTES);
    checksum.writeUInt32LE(checksumOf(made));
    tryTo(() => this.store(path, Buffer.concat([made, checksum])));
    return made;
  }

  private store(path: string, bytes: Buffer): void {
    const folder = dirname(path);
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    const temporary = temporaryBeside(path);
    try {
      writeFileSync(temporary, bytes, { flag: 'wx' });
      rename(temporary, path);
    } catch (error) {
      remove(temporary);
      throw error;
    }
    const share = SUBFOLDERS * Math.max(bytes.length / this.limits.bytes, 1 / this.limits.files);
    const unchecked = (this.unchecked.get(folder) ?? Infinity) + share;
    this.unchecked.set(folder, unchecked < UNCHECKED_SHARE ? unchecked : 0);
    if (unchecked >= UNCHECKED_SHARE) this.prune(folder);
  }

  /** Removes what killed commands left, what has long been unused, and the least recently used over the limits. */
  private prune(folder: string): void {
    const files = readdirSync(folder).flatMap((name) => {
      const stats = /^[0-9a-f]{24}$|^\.clearcut-/.test(name) && statSync(join(folder, name), { throwIfNoEntry: false });
      return stats ? { name, stats } : [];
    });
    let [bytes, count] = [0, 0];
    for (const { name, stats } of files.sort((a, b) => b.stats.mtimeMs - a.stats.mtimeMs)) {
      const [age, isTemporary] = [Date.now() - stats.mtimeMs, name.startsWith('.')];
      if (isTemporary && age < ABANDONED_MS) continue;
      const fits = (bytes + stats.size) * SUBFOLDERS <= this.limits.bytes && count * SUBFOLDERS < this.limits.files;
      if (isTemporary || age > UNUSED_MS || !fits) remove(join(folder, name));
      else [bytes, count] = [bytes + stats.size, count + 1];
    }
  }
}

export interface Codec<T> {
  encode(value: T): Buffer;
  decode(bytes: Buffer): T;
}

const caches = new Map<string, CodeCache>();

/** Gives what `make` does, or did in an earlier command. */
export function cachedCode<T>(key: string, codec: Codec<T>, make: () => T): T {
  if (BUILD === null || process.env.CLEARCUT_CODE_CACHE === '0') return make();
  const folder = join(cacheFolder(), 'code');
  // Tables in the code come from the engine's own mathematical functions.
  if (!caches.has(folder)) caches.set(folder, new CodeCache(folder, `${BUILD} ${process.version}`));
  let made: T | undefined;
  const bytes = caches.get(folder)!.get(key, () => codec.encode((made = make())));
  return made ?? codec.decode(bytes);
}
