import { spawnSync } from 'node:child_process';
import { lstatSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import { assertNotInput, AtomicFile, writeFileAtomic } from '../../src/io/atomic-file.js';
import { scratchFolder } from '../support/cli.js';

const posixTest = process.platform === 'win32' ? test.skip : test;
const module = JSON.stringify(new URL('../../src/io/atomic-file.js', import.meta.url).href);

function folderWithOldFile() {
  const folder = scratchFolder();
  writeFileSync(join(folder, 'file'), 'old');
  return { folder, path: join(folder, 'file') };
}

function assertUntouched(t, { folder, path }) {
  t.deepEqual(readdirSync(folder), ['file']);
  t.is(readFileSync(path, 'utf8'), 'old');
}

test('a file changes only at commit', (t) => {
  const place = folderWithOldFile();
  const file = new AtomicFile(place.path);
  file.write('ne');
  file.write('w');
  assertUntouched(t, place);
  file.commit();
  t.is(readFileSync(place.path, 'utf8'), 'new');
  t.deepEqual(readdirSync(place.folder), ['file']);
});

for (const signal of ['SIGINT', 'SIGKILL']) {
  posixTest(`${signal} while writing leaves the old file and nothing else`, (t) => {
    const place = folderWithOldFile();
    const script = `import { AtomicFile } from ${module}; const file = new AtomicFile(process.argv[1]); file.write('half');
      process.kill(process.pid, '${signal}'); for (;;);`;
    t.is(spawnSync(process.execPath, ['--input-type=module', '-e', script, place.path]).signal, signal);
    assertUntouched(t, place);
  });
}

posixTest('a write that finds no room keeps the old file, and names the cause', (t) => {
  const place = folderWithOldFile();
  const script = `import { writeFileAtomic } from ${module};
    try { writeFileAtomic(process.argv[1], Buffer.alloc(1e6)); } catch (error) { console.log(error.message); }`;
  const limited = [
    '-c',
    'ulimit -f 8; exec "$@"',
    'sh',
    process.execPath,
    '--input-type=module',
    '-e',
    script,
    place.path,
  ];
  t.regex(spawnSync('sh', limited, { encoding: 'utf8' }).stdout, /^Cannot write .*file: the file is too large/);
  assertUntouched(t, place);
});

posixTest('a link is written through, and counts as the file that it names', (t) => {
  const { folder, path } = folderWithOldFile();
  const link = join(folder, 'link');
  symlinkSync(path, link);
  writeFileAtomic(link, 'new');
  t.true(lstatSync(link).isSymbolicLink());
  t.is(readFileSync(path, 'utf8'), 'new');
  t.throws(() => assertNotInput(link, path), { message: /also the input/ });
});
