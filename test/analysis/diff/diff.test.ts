import { existsSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import { clearcut, sampleTrace, scratchFolder } from '../../support/cli.js';
import { BLACK, BLUE, clearing, diffCalls, GREEN, RED, sampleCalls } from '../../support/comparing.js';

const compare = (first, second, options) => diffCalls(clearing(first).calls, clearing(second).calls, options);

test('ids, heap slots and the order of creation do not matter, even without names', (t) => {
  const work = ({ clear, copy }) => {
    clear('a', RED);
    clear('b', GREEN);
    clear('b', BLUE, [0, 0, 2, 2]);
    copy('b', 'c');
  };
  const shuffled = (scene) => {
    ['c', 'b', 'a'].forEach(scene.target);
    work(scene);
  };
  const result = diffCalls(
    clearing(work, { named: false }).calls,
    clearing(shuffled, { named: false, padding: 3 }).calls,
  );
  t.like(result, { same: true, calls: [], states: [], resources: [], compared: 3 });
});

test('two runs that recorded on several threads differ only in what the program changed', (t) => {
  const { calls, states } = diffCalls(sampleCalls('shadow-good'), sampleCalls('shadow-bad'));
  const change = { change: 'changed', name: 'ClearDepthStencilView', differences: [{ path: 'Depth', a: 1, b: 0.5 }] };
  t.like(
    calls,
    [0, 1, 2].map((frame) => ({ ...change, frame })),
  );
  t.is(calls.length + states.length, 3);
});

test('a difference has its count, box and largest error', (t) => {
  const plain = ({ clear }) => clear('a', BLACK);
  const patched = ({ clear }) => {
    clear('a', BLACK);
    clear('a', [0.2, 0, 0, 1], [1, 2, 4, 7]);
  };
  const { same, calls, resources } = compare(plain, patched);
  t.false(same);
  t.like(calls, [{ change: 'added', a: null, b: 2 }]);
  t.like(resources, [{ resource: 'a', plane: 'color', count: 15, box: { x: 1, y: 2, width: 3, height: 5 } }]);
  t.true(Math.abs(resources[0].largestError - 51 / 255) < 1e-6);
  t.like(compare(patched, plain).calls, [{ change: 'removed', a: 2, b: null }]);

  t.true(compare(plain, patched, { tolerance: 51 / 255 }).same);
  t.false(compare(plain, patched, { tolerance: 50 / 255 }).same);
  t.true(compare(plain, patched, { ignore: [{ x: 0, y: 0, width: 4, height: 8 }] }).same);
  t.is(compare(plain, patched, { only: [{ x: 3, y: 0, width: 5, height: 3 }] }).resources[0].count, 1);
});

test('a change that is overwritten is reported, and counts only when strict', (t) => {
  const run =
    (first) =>
    ({ clear }) => [clear('a', first), clear('a', BLUE)];
  t.like(compare(run(RED), run(GREEN)), {
    same: true,
    calls: [{ differences: [{ path: 'ColorRGBA', a: RED, b: GREEN }] }],
  });
  t.false(compare(run(RED), run(GREEN), { strict: true }).same);
});

test('undefined equals undefined, and no defined value, whatever its bytes', (t) => {
  const kept = ({ clear }) => clear('a', RED);
  const discarded =
    (color) =>
    ({ clear, discard }) => [clear('a', color), discard('a')];
  t.like(compare(kept, discarded(RED)), { verdict: 'different', resources: [{ count: 64, undefinedOnOneSide: 64 }] });
  t.true(compare(discarded(RED), discarded(GREEN)).same);
});

test('unknown is never the same, not even as itself', (t) => {
  const spoiled = ({ spoil }) => spoil('a');
  t.like(compare(spoiled, spoiled), { same: false, verdict: 'unknown', resources: [{ count: 0, unknown: 64 }] });
});

test('a resource of another format is a difference', (t) => {
  const work = ({ clear }) => clear('a', RED);
  const { verdict, resources } = diffCalls(clearing(work).calls, clearing(work, { format: 'B8G8R8A8_UNORM' }).calls);
  t.is(verdict, 'different');
  t.regex(resources[0].sentence, /only the first trace has it as 8x8 R8G8B8A8_UNORM/);
});

test('the command reports state at matching draws, writes images, and exits 0, 1 or 2', (t) => {
  const trace = sampleTrace('mirror');
  const { event } = clearcut(['query', trace, '--json']).json.events.find(
    ({ name, markers }) => name === 'OMSetDepthStencilState' && markers[0] === 'Reflections',
  );
  const folder = scratchFolder();
  const { status, json } = clearcut(['diff', trace, trace, '--set', `${event}:StencilRef=9`, '--json']);
  t.true(json.states[0].differences.some(({ b }) => b === 9));
  t.is(status, 1);
  t.is(clearcut(['diff', trace, trace]).status, 0);

  const pair = clearcut([
    'diff',
    sampleTrace('shadow-good'),
    sampleTrace('shadow-bad'),
    '--resource',
    'ShadowMap',
    '-o',
    folder,
    '--json',
  ]);
  t.is(pair.status, 1);
  t.true(Object.values(pair.json.resources[0].images).every(existsSync));

  const unknown = clearing(({ spoil }) => spoil('a')).write(join(folder, 'unknown.cctrace'));
  t.is(clearcut(['diff', unknown, unknown]).status, 2);
});

for (const name of ['shadow-good', 'bundle', 'mirror', 'clearview']) {
  test(`${name} equals itself in every call and all state`, (t) => {
    t.like(diffCalls(sampleCalls(name), sampleCalls(name), { strict: true }), { same: true });
  });
}
