import test from 'ava';
import { execFile } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, statSync, truncateSync, utimesSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { CACHE_LIMITS, indexPathOf, prune } from '../../src/io/index-cache.js';
import { openIndex } from '../../src/query/open.js';
import { clearcut, entryPoint, scratchFolder } from '../support/cli.js';
import { twoFrames, written } from './fixture.js';

const newTrace = () => written(twoFrames().recorder);

/** Opens an index, and tells whether it had to be built and what its clears wrote. */
async function visit(path) {
  let built = false;
  const index = await openIndex(path, { progress: () => (built = true) });
  try {
    return { built, cleared: [...index.events({ kind: 'clear', frame: 0 })].map(({ target }) => target.name) };
  } finally {
    index.close();
  }
}

const FRESH = { built: true, cleared: ['Depth', 'Back0'] };

test('an index is built once, and not beside the trace', async (t) => {
  const path = newTrace();
  t.deepEqual(await visit(path), FRESH);
  t.deepEqual(await visit(path), { ...FRESH, built: false });
  t.deepEqual(readdirSync(dirname(path)), [basename(path)]);
});

test('a changed trace gets a new index, though its modification time is the same', async (t) => {
  const path = newTrace();
  const other = written(twoFrames({ depthName: 'Other' }).recorder);
  utimesSync(path, 1e9, 1e9);
  await visit(path);
  const old = indexPathOf(path);
  writeFileSync(path, readFileSync(other));
  utimesSync(path, 1e9, 1e9);
  t.deepEqual(await visit(path), { built: true, cleared: ['Other', 'Back0'] });
  t.false(existsSync(old));
});

const unnoticed = (damage) => (file) => {
  const { atime, mtime } = statSync(file);
  damage(file);
  utimesSync(file, atime, mtime);
};

const DAMAGE = {
  'with a changed letter': (file) =>
    writeFileSync(file, readFileSync(file, 'latin1').replaceAll('Back0', 'Hack0'), 'latin1'),
  emptied: unnoticed((file) => truncateSync(file, 0)),
  'cut short': unnoticed((file) => truncateSync(file, 8192)),
  overwritten: unnoticed((file) => writeFileSync(file, 'no database'.repeat(500))),
};

for (const [name, damage] of Object.entries(DAMAGE)) {
  test(`an index ${name} is rebuilt`, async (t) => {
    const path = newTrace();
    await visit(path);
    damage(indexPathOf(path));
    t.deepEqual(await visit(path), FRESH);
  });
}

test('a bad page that a query reaches has the index removed', async (t) => {
  const path = newTrace();
  const index = await openIndex(path);
  const [[page, size]] = index.sql(
    "SELECT rootpage, page_size FROM sqlite_schema, pragma_page_size WHERE name = '_events'",
  ).rows;
  index.close();
  unnoticed((file) => writeFileSync(file, readFileSync(file).fill(0, (page - 1) * size, page * size)))(
    indexPathOf(path),
  );
  await t.throwsAsync(visit(path), { name: 'InputError', message: /damaged/ });
  t.deepEqual(await visit(path), FRESH);
});

test('a damaged trace leaves nothing in the cache', (t) => {
  const [path, cache] = [newTrace(), scratchFolder()];
  const bytes = readFileSync(path);
  bytes[bytes.length >> 1] ^= 1;
  writeFileSync(path, bytes);
  const { status, stderr } = clearcut(['info', path], { env: { CLEARCUT_CACHE_DIR: cache } });
  t.is(status, 2);
  t.regex(stderr, /damaged in the packet/);
  t.deepEqual(readdirSync(join(cache, 'indexes')), []);
});

test('a cache that cannot be written is done without', (t) => {
  const path = newTrace();
  const { status, json } = clearcut(['query', path, '--kind', 'clear', '--json'], {
    env: { CLEARCUT_CACHE_DIR: path },
  });
  t.is(status, 0);
  t.is(json.events.length, 4);
});

test('commands that start at once all answer, and leave one index', async (t) => {
  const [path, cache] = [newTrace(), scratchFolder()];
  const info = () =>
    promisify(execFile)(process.execPath, [entryPoint, 'info', path, '--json'], {
      env: { ...process.env, CLEARCUT_CACHE_DIR: cache },
    });
  for (const { stdout } of await Promise.all([info(), info(), info()])) t.is(JSON.parse(stdout).frames, 2);
  t.is(readdirSync(join(cache, 'indexes')).length, 1);
});

function pruned(limits) {
  const folder = scratchFolder();
  const files = {
    kept: `${'a'.repeat(24)}-${'0'.repeat(24)}.ccindex`,
    yesterday: `${'b'.repeat(24)}-${'0'.repeat(24)}.ccindex`,
    older: `${'c'.repeat(24)}-${'0'.repeat(24)}.ccindex`,
    building: `${'a'.repeat(24)}-${'0'.repeat(24)}.ccindex.12ab.tmp`,
    foreign: 'notes.txt',
  };
  Object.values(files).forEach((name, days) => {
    writeFileSync(join(folder, name), Buffer.alloc(100));
    utimesSync(join(folder, name), Date.now() / 1000 - days * 86_400, 0);
  });
  prune(join(folder, files.kept), { ...CACHE_LIMITS, ...limits });
  return Object.keys(files).filter((key) => !existsSync(join(folder, files[key])));
}

test('the cache drops the least recently used, and only its own files', (t) => {
  t.deepEqual(pruned({}), []);
  t.deepEqual(pruned({ bytes: 250 }), ['older']);
  t.deepEqual(pruned({ bytes: 1 }), ['yesterday', 'older']);
  t.deepEqual(pruned({ files: 2 }), ['older']);
  t.deepEqual(pruned({ unusedMs: 1.5 * 86_400_000 }), ['older']);
  t.deepEqual(pruned({ abandonedMs: -1000 }), ['building']);
});
