import { spawnSync } from 'node:child_process';
import { mkdirSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { packageRoot } from '../../src/io/package-root.js';
import { examplesIn, inputFile } from '../import/support.js';

/** Runs an example from the manual in a project that has the package installed, and gives that folder. */
export function runExample(t, page, index) {
  const script = inputFile(examplesIn(page, 'js')[index], 'example.mjs');
  const cwd = dirname(script);
  mkdirSync(join(cwd, 'node_modules'));
  symlinkSync(packageRoot, join(cwd, 'node_modules', 'clearcut'), 'junction');
  t.like(
    spawnSync(process.execPath, [script], { cwd, env: { ...process.env, CLEARCUT_CACHE_DIR: cwd }, encoding: 'utf8' }),
    { stderr: '', status: 0 },
  );
  return cwd;
}
