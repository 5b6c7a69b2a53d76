// The package, on Windows Node under Wine. It downloads Node, so it runs only in CI or where CLEARCUT_WINDOWS_NODE names
// a version.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { copyFileSync, openSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import test from 'ava';
import { findWine, ON_WINDOWS } from '../../src/capture/toolchain.js';
import { buildSample } from '../samples/samples.js';
import { clearcut, scratchFolder } from '../support/cli.js';
import { runProgram, wineTests, withWine } from '../support/wine.js';
import { installForWindows, WINDOWS_NODE } from './installation.js';

const isWanted = !ON_WINDOWS && (process.env.CI || process.env.CLEARCUT_WINDOWS_NODE);
const windowsTest = isWanted ? wineTests(test) : test.skip;

const cwd = join(scratchFolder(), 'Prüfung 日本');
const onDriveZ = (path) => `Z:${path.replaceAll('/', '\\')}`;
// Wine's prefix may claim to be Windows 7, on which Node would refuse to start.
const env = { NODE_SKIP_PLATFORM_CHECK: '1', LC_ALL: 'C.UTF-8', CLEARCUT_CACHE_DIR: onDriveZ(join(cwd, 'cache')) };
let node, script;

/** Windows Node cannot write to a Unix pipe, so its output goes to a file. */
function toFile() {
  const path = join(scratchFolder(), 'stdout');
  return { descriptor: openSync(path, 'w'), read: () => readFileSync(path, 'utf8') };
}

function runNode(...args) {
  const [out, errors] = [toFile(), toFile()];
  const stdio = ['ignore', out.descriptor, errors.descriptor];
  const { status } = runProgram(node, args, { cwd, env, stdio, timeout: 180_000 });
  return { status, stdout: out.read(), stderr: errors.read(), json: () => JSON.parse(out.read()) };
}

const onWindows = (...args) => runNode(onDriveZ(script), ...args);

function succeeds(t, ...args) {
  const result = onWindows(...args, '--json');
  t.is(result.status, 0, result.stderr + result.stdout);
  return result.json();
}

const here = (...args) => clearcut([...args, '--json'], { cwd }).json;
const capture = (t, trace, ...args) => succeeds(t, 'capture', '-o', trace, 'shadow.exe', ...args);

windowsTest('the package installs, and brings its capture DLL', async (t) => {
  [node, script] = installForWindows(cwd);
  copyFileSync(await buildSample('shadow'), join(cwd, 'shadow.exe'));
  t.is(runNode('-p', 'process.platform + process.version').stdout.trim(), `win32v${WINDOWS_NODE}`);
  t.like(succeeds(t, 'doctor'), { ready: true, checks: [{ name: 'dll', ok: true }] });
});

windowsTest('capture writes traces that replay to what the driver showed', (t) => {
  t.like(capture(t, 'gut.cctrace', '--snapshots'), { exitCode: 0, truncated: false });
  const bad = onWindows('capture', '-o', 'böse.cctrace', '--', 'shadow', '--shadow-clear', '0.5');
  t.is(bad.status, 0, bad.stderr);
  t.like(here('replay', 'gut.cctrace', '--verify').verify, { compared: 3, matched: 3 });
});

windowsTest('query gives the rows that it gives here', (t) => {
  const query = ['query', 'gut.cctrace', '--sql', "SELECT count(*) AS n FROM events WHERE name LIKE 'Draw%'"];
  const answer = succeeds(t, ...query);
  t.true(answer.rows[0].n > 0);
  t.deepEqual(answer, here(...query));
});

windowsTest('bisect finds the planted fault, and stops at a mistyped command', (t) => {
  const { culprit } = onWindows('bisect', 'gut.cctrace', 'böse.cctrace', '--json').json();
  t.like(culprit, { name: 'ClearDepthStencilView', differences: [{ path: 'Depth', a: 1, b: 0.5 }] });
  t.true(readdirSync(join(cwd, 'clearcut-bisect')).some((name) => name.endsWith('.png')));
  const mistyped = onWindows('bisect', 'böse.cctrace', '--run', 'no-such-judge');
  t.is(mistyped.status, 2);
  // Wine's cmd.exe exits 9009 for it where Windows' exits 1, so it must be refused before any shell runs.
  t.regex(mistyped.stderr, /"no-such-judge", which is not in this folder or on the PATH/);
  writeFileSync(join(cwd, 'judge.cmd'), '@if not exist %1 exit /b 125\r\n@exit /b 1\r\n');
  const judged = onWindows('bisect', 'böse.cctrace', '--run', 'judge');
  t.regex(judged.stdout + judged.stderr, /fails the command/);
});

windowsTest('view serves a trace, which can be captured again while it is open', async (t) => {
  // The shell says which process becomes the viewer.
  const command = ['sh', '-c', 'echo $$; exec "$@"', 'sh', findWine(), node, onDriveZ(script), 'view', 'gut.cctrace'];
  const [file, ...args] = withWine(command);
  const log = toFile();
  const viewer = spawn(file, args, {
    cwd,
    env: { ...process.env, ...env },
    stdio: ['ignore', log.descriptor, log.descriptor],
  });
  const ended = once(viewer, 'exit');
  while (!/http:.*\n/.test(log.read()) && viewer.exitCode === null) await setTimeout(100);
  t.is(viewer.exitCode, null, log.read());
  const stop = () =>
    viewer.exitCode === null && !viewer.signalCode && process.kill(parseInt(log.read()), 'SIGKILL') && ended;
  t.teardown(stop);
  const url = new URL(/http:\S+/.exec(log.read())[0]);
  t.regex(await (await fetch(url)).text(), /gut\.cctrace/);
  t.is((await fetch(new URL(`/api/summary${url.search}`, url))).status, 200);

  const before = readFileSync(join(cwd, 'gut.cctrace'));
  capture(t, 'gut.cctrace', '--start', '1', '--frames', '1', '--fixed-time');
  t.notDeepEqual(readFileSync(join(cwd, 'gut.cctrace')), before);
  // The old file has a name until its last reader has gone.
  await stop();
  succeeds(t, 'info', 'gut.cctrace');
  t.deepEqual(
    readdirSync(cwd)
      .filter((name) => /cctrace|\.tmp$/.test(name))
      .sort(),
    ['böse.cctrace', 'gut.cctrace'],
  );
});
