// Lets one process build a thing while the others that need it wait, in place of each building its own.
import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { remove } from '../io/file-system.js';

const POLL_MS = 200;

/** A lock this old is taken for lost, since its process id may have been given out again. */
const LONGEST_BUILD_MS = 10 * 60_000;

const codeOf = (error: unknown): string | undefined => (error as NodeJS.ErrnoException).code;

function isAbandoned(lock: string): boolean {
  try {
    process.kill(Number(readFileSync(lock, 'latin1')) || process.pid, 0);
    return Date.now() - statSync(lock).mtimeMs > LONGEST_BUILD_MS;
  } catch (error) {
    return codeOf(error) !== 'ENOENT';
  }
}

/** False while another build holds it. If no lock can be made, the build goes ahead and finds the cause itself. */
function take(lock: string): boolean {
  try {
    writeFileSync(lock, String(process.pid), { flag: 'wx' });
    return true;
  } catch (error) {
    if (codeOf(error) !== 'EEXIST') return true;
    if (!isAbandoned(lock)) return false;
    remove(lock);
    return take(lock);
  }
}

/** The lock only saves time: `build` must do no harm if it runs twice at once, as it may after a build was killed. */
export async function buildOnce(target: string, isBuilt: () => boolean, build: () => Promise<void>): Promise<void> {
  const lock = `${target}.lock`;
  while (!take(lock)) await setTimeout(POLL_MS);
  try {
    if (!isBuilt()) await build();
  } finally {
    remove(lock);
  }
}
