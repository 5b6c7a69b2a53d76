import { spawnSync } from 'node:child_process';
import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import test from 'ava';
import { buildOnce } from '../../src/capture/build-lock.js';
import { scratchFolder } from '../support/cli.js';

function builder(folder) {
  const state = { started: 0, done: false };
  const build = async () => {
    state.started++;
    await setTimeout(20);
    state.done = true;
  };
  return { state, run: () => buildOnce(join(folder, 'thing'), () => state.done, build) };
}

test('those who need one thing at once wait for one build', async (t) => {
  const folder = scratchFolder();
  const { state, run } = builder(folder);
  await Promise.all([run(), run(), run()]);
  t.is(state.started, 1);
  t.deepEqual(readdirSync(folder), []);
});

test('neither a build that failed nor one that was killed holds up the next', async (t) => {
  const folder = scratchFolder();
  await t.throwsAsync(
    buildOnce(
      join(folder, 'thing'),
      () => false,
      () => Promise.reject(new Error('no')),
    ),
  );
  t.deepEqual(readdirSync(folder), []);
  writeFileSync(join(folder, 'thing.lock'), String(spawnSync(process.execPath, ['--version']).pid));
  const { state, run } = builder(folder);
  await run();
  t.true(state.done);
});
