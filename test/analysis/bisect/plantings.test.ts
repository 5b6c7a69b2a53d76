import test from 'ava';
import { bisectPair } from '../../../src/analysis/bisect/bisect-pair.js';
import { RunComparison } from '../../../src/analysis/diff/comparison.js';
import { replayer, sampleCalls, subjectOf } from '../../support/comparing.js';
import { FAULTS, pictures, plant, seededRandom } from './plantings.js';

const PER_KIND = 18;
const SEED = Number(process.env.CLEARCUT_SEED ?? 1);

const scenes = ['shadow-good', 'mirror', 'bundle', 'clearview'].map((name) => {
  const calls = sampleCalls(name);
  const good = subjectOf(calls);
  const bundles = new Set(
    calls.flatMap(({ method, args }) => (method.endsWith('ExecuteBundle') ? [args.pCommandList] : [])),
  );
  const events = good.run.held.map((event) => ({ ...event, inBundle: bundles.has(event.call.object) }));
  return { name, calls, good, events, pictures: pictures(calls) };
});

const replays = [];

for (const [number, [kind, fault]] of Object.entries(FAULTS).entries()) {
  test.serial(`bisect names a planted fault among decoys: ${kind}`, (t) => {
    const random = seededRandom(SEED * 100 + number);
    let found = 0;
    for (let tries = 0; found < PER_KIND && tries < 30 * PER_KIND; tries++) {
      const scene = random.pick(scenes);
      const planting = plant(scene.calls, scene.events, fault, random);
      if (!planting) continue;
      const result = bisectPair(new RunComparison(scene.good, subjectOf(planting.bad)), replayer);
      replayer.reset();
      const named = result.culprits.map(({ change, call, goodEvent }) =>
        change === 'missing' ? `no event ${goodEvent}` : `call ${call}`,
      );
      const note = `${scene.name}, try ${tries}, at event ${planting.removed.id}: ${result.culprits.map(({ sentence }) => sentence).join(' ')}`;
      if (pictures(planting.bad) === scene.pictures) t.is(result.verdict, 'same', note);
      else {
        t.deepEqual(
          named,
          [planting.planted < 0 ? `no event ${planting.removed.id}` : `call ${planting.planted}`],
          note,
        );
        replays.push(result.replays);
        found++;
      }
    }
    t.is(found, PER_KIND);
  });
}

test.serial('that makes over 200 plantings', (t) => {
  const mean = replays.reduce((sum, count) => sum + count) / replays.length;
  t.log(`${replays.length} plantings; replays for each: mean ${mean.toFixed(1)}, most ${Math.max(...replays)}`);
  t.true(replays.length > 200);
});
