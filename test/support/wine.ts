// Builds Windows programs with mingw-w64, and runs and captures them with software Direct3D.
import { spawn, spawnSync, type StdioOptions } from 'node:child_process';
import { createHash } from 'node:crypto';
import { closeSync, existsSync, mkdirSync, openSync, readFileSync, renameSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { buildOnce } from '../../src/capture/build-lock.js';
import { compile, findCompiler, findDirectXHeaders, findWine, ON_WINDOWS } from '../../src/capture/toolchain.js';
import { cacheFolder } from '../../src/io/cache-folder.js';
import { packageRoot } from '../../src/io/package-root.js';
import { entryPoint, scratchFolder } from './cli.js';

const LIBRARIES = ['d3d12', 'd3d11', 'dxgi', 'd3dcompiler', 'dxguid'].map((name) => `-l${name}`);

/** What this machine lacks for a capture. */
export const missingForWine = [
  ...(ON_WINDOWS || findWine() ? [] : ['Wine']),
  ...(findCompiler() ? [] : ['mingw-w64']),
  ...(findDirectXHeaders() ? [] : ['DirectX-Headers']),
];

/** Makes `wineTest(title, body)` from ava's `test`. It skips where a tool is missing, and in CI fails instead. */
export function wineTests(test) {
  return (title, body) => {
    const lacking = `${title} (needs ${missingForWine.join(', ')})`;
    if (missingForWine.length === 0) test.serial(title, body);
    else if (process.env.CI) test(lacking, (t) => t.fail('CI must have the tools for this test.'));
    else test.skip(lacking, body);
  };
}

/** The sources, and all that they include by a relative path. */
function withIncludes(sources) {
  const files = new Set<string>(sources);
  for (const file of files) {
    for (const [, name] of readFileSync(file, 'utf8').matchAll(/^#include "(.+)"/gm)) {
      const included = resolve(dirname(file), name);
      if (existsSync(included)) files.add(included);
    }
  }
  return files;
}

/**
 * Compiles C++ sources, named from the package root, and gives the path of the result. It is built again only when the
 * flags, a source or a file that one includes have changed.
 */
export async function buildProgram(name, sources, flags = []) {
  const paths = sources.map((source) => resolve(packageRoot, source));
  const hash = createHash('sha256').update([name, ...sources, ...flags].join());
  for (const file of withIncludes(paths)) hash.update(readFileSync(file));
  const program = join(cacheFolder(), 'test-programs', hash.digest('hex').slice(0, 16), name);
  if (existsSync(program)) return program;
  mkdirSync(dirname(program), { recursive: true });
  const partial = join(dirname(program), `${process.pid}-${name}`);
  const args = ['-std=c++20', '-O1', '-static', '-s', ...paths, ...flags, ...LIBRARIES, '-o', partial];
  const build = () => compile(findCompiler(), args).then(() => renameSync(partial, program));
  await buildOnce(program, () => existsSync(program), build);
  return program;
}

const WITH_WINE = join(packageRoot, 'test', 'wine', 'with-wine');
let hasSession = false;

/**
 * Starting a display and Wine's services takes five times as long as most test programs do, so one of each is kept
 * until this process ends. An idle cmd.exe holds them, and ends when its input closes.
 */
function keepSession() {
  if (hasSession) return;
  hasSession = true;
  const report = join(scratchFolder(), 'display');
  const hold = 'printf "%s\\n" "$DISPLAY" "${XAUTHORITY:-}" >"$0.new"; mv "$0.new" "$0"; exec "$1" cmd';
  const script = `"$0" sh -c '${hold}' "$1" "$2" || touch "$1"`;
  const holder = spawn('sh', ['-c', script, WITH_WINE, report, findWine()], { stdio: ['pipe', 'ignore', 'ignore'] });
  holder.unref();
  while (!existsSync(report)) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 20);
  // If it failed, each command tries for itself, and shows why.
  const [DISPLAY, XAUTHORITY] = readFileSync(report, 'utf8').split('\n');
  if (DISPLAY) Object.assign(process.env, { DISPLAY }, XAUTHORITY && { XAUTHORITY });
}

/** A command as it must be spawned for Direct3D to work. */
export function withWine(command) {
  if (ON_WINDOWS) return command;
  keepSession();
  return [WITH_WINE, ...command];
}

const errorLog = join(scratchFolder(), 'stderr');

/** Like spawnSync. Wine's desktop process inherits stderr and outlives the program, so that must not be a pipe. */
export function spawnLogged(file, args, options = {}) {
  const errors = openSync(errorLog, 'w');
  const stdio: StdioOptions = ['ignore', 'pipe', errors];
  const { status, stdout, error } = spawnSync(file, args.map(String), {
    encoding: 'utf8',
    maxBuffer: 2 ** 30,
    stdio,
    ...options,
  });
  closeSync(errors);
  return { status, stdout, stderr: error?.message ?? readFileSync(errorLog, 'utf8') };
}

function run(command, options) {
  const [file, ...args] = withWine(command);
  return spawnLogged(file, args, { ...options, env: { ...process.env, ...options.env } });
}

export const plainCommand = (program, args = []) => [...(ON_WINDOWS ? [] : [findWine()]), program, ...args];

/** Runs a program without capture. */
export const runProgram = (program, args = [], options = {}) => run(plainCommand(program, args), options);

export const captureCommand = (trace, program, args = [], flags = []) => [
  ...[process.execPath, entryPoint, 'capture', '-o', trace, ...flags],
  ...['--', program, ...args],
];

/** Runs `clearcut capture`. `options.flags` are its own, and the other options are spawnSync's. */
export const captureProgram = (trace, program, args = [], options = {}) =>
  run(captureCommand(trace, program, args, options.flags), options);
