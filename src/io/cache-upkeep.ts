// What the caches of indexes and of compiled code have in common.
import { createHash } from 'node:crypto';
import { statSync } from 'node:fs';
import { join } from 'node:path';
import { packageRoot } from './package-root.js';

/** A temporary file this old was left by a command that was killed. */
export const ABANDONED_MS = 3_600_000;
export const UNUSED_MS = 30 * 24 * 3_600_000;

export function digest(text: string): string {
  return createHash('sha256').update(text).digest('hex').slice(0, 24);
}

/** It changes whenever the file does. Null if there is none. */
export function fingerprint(path: string): string | null {
  const stats = statSync(path, { bigint: true, throwIfNoEntry: false });
  return stats ? [stats.size, stats.ino, stats.mtimeNs, stats.ctimeNs].join() : null;
}

/**
 * The manifest is written anew by every build and install. It is looked at as this code is loaded, since a command
 * may outlive the build that it came from.
 */
export const BUILD = fingerprint(join(packageRoot, 'oclif.manifest.json'));

/** Upkeep may fail: the folder can be read-only, and other commands work in it too. */
export function tryTo<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch (error) {
    if (!(error as NodeJS.ErrnoException).syscall) throw error;
    return undefined;
  }
}
