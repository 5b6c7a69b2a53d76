import test from 'ava';
import { execFile } from 'node:child_process';
import { copyFileSync, readdirSync, readFileSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { CodeCache } from '../../src/io/code-cache.js';
import { entryPoint, sampleTrace, scratchFolder } from '../support/cli.js';

const filesIn = (folder) =>
  readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .map((name) => join(folder, name))
    .filter((path) => statSync(path).isFile())
    .sort();

/** What the cache gives for a key, where making it anew gives `fresh`. */
const got = (cache, key, fresh) => cache.get(key, () => Buffer.from(fresh)).toString();

test('what one command made, a later one of the same build finds under the same key', (t) => {
  const folder = scratchFolder();
  t.is(got(new CodeCache(folder, 'build'), 'key', 'first'), 'first');
  t.is(got(new CodeCache(folder, 'build'), 'key', 'second'), 'first');
  t.is(got(new CodeCache(folder, 'build'), 'other key', 'third'), 'third');
  t.is(got(new CodeCache(folder, 'other build'), 'key', 'fourth'), 'fourth');
});

test('a file that is cut short, changed or swapped is made again', (t) => {
  const [folder, other] = [scratchFolder(), scratchFolder()];
  const cache = new CodeCache(folder, 'build');
  got(cache, 'key', 'original');
  got(new CodeCache(other, 'build'), 'other key', 'stranger');
  const [path] = filesIn(folder);
  const damages = [
    () => writeFileSync(path, ''),
    () => writeFileSync(path, Buffer.alloc(4)),
    () => writeFileSync(path, readFileSync(path).subarray(0, -1)),
    () => writeFileSync(path, readFileSync(path).fill(0, 2, 3)),
    () => copyFileSync(filesIn(other)[0], path),
  ];
  damages.forEach((damage, i) => {
    damage();
    t.is(got(cache, 'key', `mended ${i}`), `mended ${i}`);
    t.is(got(cache, 'key', 'unused'), `mended ${i}`);
  });
});

test('a folder that cannot be written only means making it each time', (t) => {
  const file = join(scratchFolder(), 'file');
  writeFileSync(file, '');
  const cache = new CodeCache(join(file, 'code'), 'build');
  t.deepEqual([got(cache, 'key', 'first'), got(cache, 'key', 'second')], ['first', 'second']);
});

test('it keeps to its limits, by dropping what was used longest ago', (t) => {
  const folder = scratchFolder();
  const limits = { bytes: 64 * 3000, files: 64 * 100 };
  const cache = new CodeCache(folder, 'build', limits);
  const contents = 'x'.repeat(996);
  got(cache, 'favourite', contents);
  const [favourite] = filesIn(folder);
  const [abandoned, notOurs] = ['.clearcut-0.tmp', 'notes.txt'].map((name) => join(dirname(favourite), name));
  for (const path of [abandoned, notOurs]) {
    writeFileSync(path, '');
    utimesSync(path, 1, 1);
  }
  for (let i = 0; i < 500; i++) {
    got(cache, `key ${i}`, contents);
    t.is(got(cache, 'favourite', 'dropped'), contents);
  }
  const files = filesIn(folder);
  t.true(files.reduce((sum, path) => sum + statSync(path).size, 0) <= limits.bytes);
  t.deepEqual([files.includes(abandoned), files.includes(notOurs)], [false, true]);
});

test('two commands may fill it at once, and a third then compiles nothing', async (t) => {
  const folder = scratchFolder();
  const env = { ...process.env, CLEARCUT_CACHE_DIR: folder, CLEARCUT_CODE_CACHE: '1' };
  const verified = async () => {
    const args = [entryPoint, 'replay', sampleTrace('shadow-dxil'), '--verify', '--json'];
    return JSON.parse((await promisify(execFile)(process.execPath, args, { env })).stdout).verify;
  };
  // A file that is written again is a new one.
  const identities = () => filesIn(join(folder, 'code')).map((path) => `${path} ${statSync(path).ino}`);
  const [first, second] = await Promise.all([verified(), verified()]);
  const filled = identities();
  t.deepEqual([second, await verified()], [first, first]);
  t.true(first.compared > 0 && filled.length > 5);
  t.deepEqual(identities(), filled);
});
