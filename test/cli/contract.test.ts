import { spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import { packageRoot } from '../../src/io/package-root.js';
import { clearcut, entryPoint, sampleTrace, scratchFolder } from '../support/cli.js';

const { commands } = JSON.parse(readFileSync(join(packageRoot, 'oclif.manifest.json'), 'utf8'));
const manual = readFileSync(join(packageRoot, 'docs', 'commands.md'), 'utf8');

test('every command takes --json, has examples in its help, and is in the manual', (t) => {
  for (const [name, { flags, examples }] of Object.entries(commands)) {
    t.true('json' in flags && examples.length > 0, name);
    t.true(manual.includes(`\`${name}`), name);
  }
});

test('whatever replays takes the what-if flags', (t) => {
  for (const name of ['replay', 'show', 'save', 'check', 'history', 'diff', 'bisect', 'trim', 'test', 'view']) {
    t.deepEqual(
      ['skip', 'set', 'quirks'].filter((flag) => !(flag in commands[name].flags)),
      [],
      name,
    );
  }
});

test('bad input gets exit 2, its cause and no stack trace', (t) => {
  const trace = sampleTrace('clearview');
  const foreign = join(scratchFolder(), 'frame.rdc');
  writeFileSync(foreign, 'RDOC'.padEnd(64, '\0'));
  const cut = join(scratchFolder(), 'cut.cctrace');
  writeFileSync(cut, readFileSync(trace).subarray(0, 100));
  const cases = [
    [['replay', cut, '--verify'], /holds no calls/],
    [['replay', foreign], /a RenderDoc capture .* `clearcut capture` instead/],
    [['info', 'absent.cctrace'], /absent\.cctrace: no such file/],
    [['replay', trace, '--skip', '3-1'], /runs backwards/],
    [['replay', trace, '--set', 'Depth=1'], /EVENT:ARGUMENT=VALUE/],
    [['replay', trace, '--set', '2:Deep=1'], /Cannot change event 2/],
    [['bisect', trace], /second trace, or one condition/],
    [['history', trace, '-r', 'x', '--pixel', '1'], /"1" is not X,Y/],
    [['test', trace, '--shard', '5/4'], /^--shard: "5\/4" is no shard\. Write 1\/4/],
    [['replay', trace, '--verfy'], /Did you mean --verify\?/],
    [['capture', '-o', 'x.cctrace', 'game.exe', '--level', '3'], /put `--` before the program/],
    [['bisct', trace], /Did you mean `clearcut bisect`\?/],
  ];
  for (const [args, cause] of cases) {
    const { status, stderr, json } = clearcut([...args, '--json']);
    t.is(status, 2, args.join(' '));
    t.regex(json.error.message, cause);
    t.notRegex(stderr, /^\s+at /m);
  }
});

test('a report never takes the place of a trace, whatever its name', (t) => {
  const [named, renamed] = ['other.cctrace', 'other.html'].map((name) => join(scratchFolder(), name));
  const original = readFileSync(sampleTrace('clearview'));
  for (const path of [named, renamed]) {
    writeFileSync(path, original);
    t.regex(
      clearcut(['view', sampleTrace('clearview'), '-o', path]).stderr,
      /Cannot write a report to .* Choose another name/,
    );
    t.deepEqual(readFileSync(path), original);
  }
});

test('without the SQLite binary, doctor and a query both give the remedy', (t) => {
  const env = { NODE_OPTIONS: '--no-addons' };
  const { status, json } = clearcut(['doctor', '--json'], { env });
  t.is(status, 1);
  t.like(json.checks.at(-1), { name: 'sqlite', ok: false });
  t.regex(
    clearcut(['query', sampleTrace('bundle')], { env }).stderr,
    /^Error: The index .*`npm rebuild better-sqlite3`/,
  );
});

(process.platform === 'linux' ? test : test.skip)('a command runs under a limit of 3 GB on its addresses', (t) => {
  const command = [process.execPath, entryPoint, 'replay', sampleTrace('clearview')];
  const { status, stdout } = spawnSync('sh', ['-c', 'ulimit -v 3000000; exec "$@"', 'sh', ...command], {
    encoding: 'utf8',
  });
  t.is(status, 0);
  t.regex(stdout, /^Replayed \d+ events/);
});

test('shell completion knows the commands and their flags', (t) => {
  const home = scratchFolder();
  const env = { CLEARCUT_CACHE_DIR: home };
  t.is(clearcut(['autocomplete', 'bash'], { env }).status, 0);
  t.regex(readFileSync(join(home, 'autocomplete/functions/bash/clearcut.bash'), 'utf8'), /^bisect .*--reference/m);
  t.is(clearcut(['autocomplete', 'powershell'], { env }).status, 0);
  t.regex(readFileSync(join(home, 'autocomplete/functions/powershell/clearcut.ps1'), 'utf8'), /"reference"/);
});
