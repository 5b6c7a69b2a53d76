import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { packageRoot } from '../../src/io/package-root.js';

const scratch = mkdtempSync(join(tmpdir(), 'clearcut-test-'));
process.on('exit', () => rmSync(scratch, { recursive: true, force: true }));

/** A new empty folder, removed when the test file ends. */
export const scratchFolder = () => mkdtempSync(join(scratch, 'case-'));

export const sampleTrace = (name) => join(packageRoot, 'traces', `${name}.cctrace`);

export const entryPoint = join(packageRoot, 'bin', 'run.js');

/** Runs the command line as a user would, with a cache of its own. */
export function clearcut(args, options = {}) {
  const { status, stdout, stderr } = spawnSync(process.execPath, [entryPoint, ...args.map(String)], {
    encoding: 'utf8',
    maxBuffer: 2 ** 28,
    ...options,
    env: { ...process.env, CLEARCUT_CACHE_DIR: join(scratch, 'cache'), CLEARCUT_CODE_CACHE: '1', ...options.env },
  });
  return {
    status,
    stdout,
    stderr,
    get json() {
      return JSON.parse(stdout);
    },
  };
}

/** Seeded, and quick unless CLEARCUT_FUZZ_RUNS asks for more. */
export const fuzzOptions = (runs) => ({ seed: 20261220, numRuns: Number(process.env.CLEARCUT_FUZZ_RUNS ?? runs) });
