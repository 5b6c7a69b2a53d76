import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import { ON_WINDOWS } from '../../src/capture/toolchain.js';
import { clearcut, scratchFolder } from '../support/cli.js';
import { wineTests } from '../support/wine.js';
import { cacheFolder } from '../../src/io/cache-folder.js';

const offWindows = ON_WINDOWS ? test.skip : test;

/** The headers of a PE file, as its specification lays them out. */
function executable(machine, characteristics = 0x2) {
  const bytes = Buffer.alloc(0x100);
  bytes.write('MZ');
  bytes.writeUInt32LE(0x80, 0x3c);
  bytes.write('PE\0\0', 0x80);
  bytes.writeUInt16LE(machine, 0x84);
  bytes.writeUInt16LE(characteristics, 0x96);
  return bytes;
}

/** Tries to capture a file with these bytes, which must fail and leave the older trace and nothing else. */
function refusal(t, contents, { args = ['-o', 'old.cctrace', '--', 'app.exe'], env = {} } = {}) {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, 'app.exe'), contents);
  writeFileSync(join(cwd, 'old.cctrace'), 'older');
  const { status, stderr } = clearcut(['capture', ...args], { cwd, env });
  t.is(status, 2);
  t.deepEqual(readdirSync(cwd), ['app.exe', 'old.cctrace']);
  t.is(readFileSync(join(cwd, 'old.cctrace'), 'utf8'), 'older');
  return stderr;
}

test('what is not a 64-bit Windows program is refused by name', (t) => {
  t.regex(refusal(t, executable(0x14c)), /app.exe is a 32-bit program/);
  t.regex(refusal(t, executable(0xaa64)), /app.exe is an ARM64 program/);
  t.regex(refusal(t, executable(0x8664, 0x2002)), /app.exe is a DLL/);
  t.regex(refusal(t, '#!/bin/sh\n'), /app.exe is not a Windows program/);
  t.regex(refusal(t, '', { args: ['-o', 'old.cctrace', 'gone.exe'] }), /Cannot open gone.exe: no such file/);
});

test('bad flags are refused before the program runs', (t) => {
  t.regex(refusal(t, executable(0x8664), { args: ['-o', 'app.exe', 'app.exe'] }), /also the input/);
  t.regex(refusal(t, executable(0x8664), { args: ['-o', 'x', '--frames', '0', 'app.exe'] }), /1 or more/);
});

offWindows('a missing Wine says what to install', (t) => {
  t.regex(
    refusal(t, executable(0x8664), { env: { PATH: '', WINE: '' } }),
    /Wine, which was not found.*apt install wine/,
  );
});

offWindows('doctor names what is missing, with the remedy', (t) => {
  const { status, json } = clearcut(['doctor', '--json'], { env: { PATH: '', WINE: '' } });
  t.is(status, 1);
  t.like(json, { ready: false, checks: [{ name: 'wine', ok: false }] });
  t.regex(json.checks[0].fix, /apt install wine/);
});

const wineTest = wineTests(test);
const sharedCache = { CLEARCUT_CACHE_DIR: cacheFolder() };

wineTest('doctor is content where a capture works', (t) => {
  t.like(clearcut(['doctor']), { status: 0 });
});

(ON_WINDOWS ? test.skip : wineTest)('a Wine that does not run replaces no trace', (t) => {
  const wine = join(scratchFolder(), 'wine');
  writeFileSync(wine, '#!/bin/sh\nexit 3\n', { mode: 0o755 });
  t.regex(
    refusal(t, executable(0x8664), { env: { ...sharedCache, WINE: wine } }),
    /ended with code 3 before it started app.exe/,
  );
});
