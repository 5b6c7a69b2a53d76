import test from 'ava';
import { statSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { twoFrames, written } from '../query/fixture.js';
import { clearcut, scratchFolder } from '../support/cli.js';

const { recorder } = twoFrames();

test('info gives counts and resources', (t) => {
  const path = written(recorder);
  const { json } = clearcut(['info', path, '--json']);
  t.like(json, { calls: recorder.calls.length, frames: 2, truncated: false, bytes: statSync(path).size });
  t.deepEqual(
    json.resources.map(({ name }) => name),
    ['Back0', 'Back1', 'Depth'],
  );
  t.regex(clearcut(['info', path]).stdout, /Depth +D32_FLOAT +8x8, 2 slices/);
});

test('a truncated trace is said to be so, also once it is indexed', (t) => {
  const path = written(recorder);
  truncateSync(path, statSync(path).size - 1);
  for (const run of ['first', 'second']) {
    const { status, json, stderr } = clearcut(['info', path, '--json']);
    t.like({ status, ...json }, { status: 0, truncated: true, frames: 2 }, run);
    t.regex(stderr, /is truncated/);
  }
});

test('what is no trace gets its cause', (t) => {
  t.regex(clearcut(['info', join(scratchFolder(), 'missing')]).stderr, /Cannot open .*no such file/);
  t.regex(clearcut(['info', scratchFolder()]).stderr, /is a folder/);
});
