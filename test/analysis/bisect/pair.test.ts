import { existsSync } from 'node:fs';
import test from 'ava';
import { bisectPair } from '../../../src/analysis/bisect/bisect-pair.js';
import { minimize } from '../../../src/analysis/bisect/minimize.js';
import { RunComparison } from '../../../src/analysis/diff/comparison.js';
import { loadSubject } from '../../../src/analysis/diff/subject.js';
import { parseWhatIf } from '../../../src/replay/what-if.js';
import { clearcut, sampleTrace, scratchFolder } from '../../support/cli.js';
import {
  bisectCalls,
  BLACK,
  BLUE,
  clearing,
  diffCalls,
  GREEN,
  RED,
  replayer,
  subjectOf,
} from '../../support/comparing.js';
import { SmallScene } from '../../support/small-scene.js';

// Event 0 is the submit.
const bisect = (good, bad, options = { resource: 'out' }) =>
  bisectCalls(clearing(good).calls, clearing(bad, { padding: 2 }).calls, options);

test('the first differing event is a decoy, and the cause lies behind a copy', (t) => {
  const run =
    (decoy, cause) =>
    ({ clear, copy }) => {
      clear('out', decoy);
      clear('source', decoy);
      clear('source', cause);
      copy('source', 'out');
      clear('source', decoy);
    };
  const { culprits } = bisect(run(RED, RED), run(BLUE, GREEN));
  t.like(culprits, [
    { event: 3, goodEvent: 3, change: 'changed', differences: [{ path: 'ColorRGBA', a: RED, b: GREEN }] },
  ]);
  t.is(culprits.length, 1);
});

test('where several changes are needed it gives just those', (t) => {
  const run =
    (color) =>
    ({ clear }) => {
      clear('out', BLACK);
      for (let x = 0; x < 8; x++) clear('out', color, [x, 0, x + 1, 8]);
      for (const x of [0, 1, 3, 4, 5, 7]) clear('out', BLUE, [x, 0, x + 1, 8]);
    };
  t.deepEqual(
    bisect(run(RED), run(GREEN)).culprits.map(({ event }) => event),
    [2 + 2, 2 + 6],
  );
});

test('a missing clear is placed before the event that it should precede', (t) => {
  const run =
    (whole) =>
    ({ clear }) => [clear('other', RED), whole && clear('out', RED), clear('out', BLUE, [0, 0, 1, 1])];
  t.like(bisect(run(true), run(false)).culprit, {
    change: 'missing',
    name: 'ClearRenderTargetView',
    event: 2,
    goodEvent: 2,
  });
  const last =
    (present) =>
    ({ clear }) => [clear('out', RED), present && clear('out', BLUE, [0, 0, 1, 1])];
  t.regex(bisect(last(true), last(false)).culprit.sentence, /missing after event 1/);
});

test('a wrong view is named by its resource', (t) => {
  const run =
    (name) =>
    ({ clear }) => [clear('out', RED), clear('other', RED), clear(name, BLUE)];
  t.like(bisect(run('out'), run('other')).culprit, {
    event: 3,
    differences: [{ path: 'RenderTargetView.pResource', a: 'out', b: 'other' }],
  });
});

test('no culprit is named for a harmless change, nor behind unknown texels', (t) => {
  const harmless =
    (color) =>
    ({ clear }) => [clear('out', color, [0, 0, 4, 4]), clear('out', BLUE, [0, 0, 4, 8])];
  t.like(bisect(harmless(RED), harmless(GREEN)), { verdict: 'same', culprit: null });
  const hidden =
    (color) =>
    ({ clear, spoil }) => [clear('feedback', color), spoil('out')];
  t.like(bisect(hidden(RED), hidden(GREEN)), { verdict: 'unknown', culprit: null, suspects: [{ event: 1 }] });
});

test('minimize copes with changes that only work in pairs', (t) => {
  const items = Array.from({ length: 20 }, (_, i) => i);
  t.deepEqual(
    minimize(items, (some) => some.includes(13) && some.includes(2) === some.includes(17)),
    [13],
  );
  t.deepEqual(
    minimize(items, (some) => [1, 9, 19].every((needed) => some.includes(needed))),
    [1, 9, 19],
  );
});

test('the command names the clear that broke the sample, and writes its images', (t) => {
  const [good, bad] = ['shadow-good', 'shadow-bad'].map(sampleTrace);
  const { status, json } = clearcut(['bisect', good, bad, '--json'], { cwd: scratchFolder() });
  const clear = clearcut(['query', bad, '--resource', 'ShadowMap', '--kind', 'clear', '--frame', 2, '--json']).json
    .events[0];
  t.is(status, 0);
  t.like(json.culprit, {
    event: clear.event,
    name: 'ClearDepthStencilView',
    markers: ['Shadow pass'],
    arguments: { Depth: 0.5 },
  });

  const { culprit, output } = clearcut(['bisect', good, bad, '--frame', 0, '-o', scratchFolder(), '--json']).json;
  t.is(culprit.frame, 0);
  t.true([culprit.images[0].before, culprit.images[0].after, ...Object.values(output.images)].every(existsSync));
  t.like(clearcut(['bisect', good, bad, '--set', `${clear.event}:Depth=1`, '--frame', 2, '--json']), {
    status: 1,
    json: { culprit: null },
  });
});

test('a call that runs twice is one culprit', (t) => {
  const run = (color) => {
    const scene = new SmallScene();
    const [source, left, right] = ['source', 'left', 'right'].map((name) => scene.texture(name));
    const deferred = scene.device.CreateDeferredContext();
    deferred.ClearRenderTargetView({ pRenderTargetView: scene.target(source), ColorRGBA: color });
    const pCommandList = deferred.FinishCommandList();
    scene.context.ExecuteCommandList({ pCommandList });
    scene.context.CopyResource({ pDstResource: left, pSrcResource: source });
    scene.context.ExecuteCommandList({ pCommandList });
    scene.context.CopyResource({ pDstResource: right, pSrcResource: source });
    scene.context.CopySubresourceRegion({
      pDstResource: right,
      pSrcResource: left,
      pSrcBox: { right: 1, bottom: 1, back: 1 },
    });
    return scene.calls;
  };
  const { culprits } = bisectCalls(run(RED), run(GREEN), { resource: 'right' });
  t.deepEqual(
    culprits.map(({ name }) => name),
    ['ClearRenderTargetView'],
  );
});

test('unnamed textures that are made in another order are told apart by their contents', (t) => {
  const run = (texels, shown) => {
    const scene = new SmallScene();
    const pDesc = { Width: 1, Height: 1, Format: 'R8G8B8A8_UNORM', BindFlags: 'SHADER_RESOURCE' };
    const make = (texel) =>
      scene.device.CreateTexture2D({ pDesc, pInitialData: [{ pSysMem: { u32: [texel] }, SysMemPitch: 4 }] });
    const textures = new Map(texels.map((texel) => [texel, make(texel)]));
    scene.draw(scene.texture('other'), { reads: textures.get(2) });
    scene.draw(scene.texture('out'), { reads: textures.get(shown) });
    return scene.calls;
  };
  const { culprits } = bisectCalls(run([1, 2], 1), run([2, 1], 2), { resource: 'out' });
  t.deepEqual(
    culprits.map(({ name }) => name),
    ['PSSetShaderResources'],
  );
});

test('a resource that is made in another format is told by that', (t) => {
  const run = (format) => {
    const scene = new SmallScene();
    const source = scene.texture('source', format);
    scene.clear(source, [0.2, 1, 0, 1]);
    scene.draw(scene.texture('out'), { reads: source });
    return scene.calls;
  };
  const { culprit } = bisectCalls(run('R8G8B8A8_UNORM'), run('R8_SNORM'), { resource: 'out' });
  t.regex(culprit.sentence, /is source \(4x2 R8_SNORM\), not source \(4x2 R8G8B8A8_UNORM\)/);
});

test('of unnamed resources that are used alike, the one that lacks a call is not mistaken for the next', (t) => {
  const run = (whole) =>
    clearing(
      ({ clear, target, copy }) => {
        target('first');
        if (whole) clear('first', RED);
        clear('second', GREEN);
        copy('first', 'third');
        copy('second', 'fourth');
      },
      { named: false },
    ).calls;
  const { calls } = diffCalls(run(true), run(false));
  t.deepEqual(
    calls.map(({ change, a }) => [change, a]),
    [['removed', 1]],
  );
});

test('a skipped event is named as such', (t) => {
  const { calls } = clearing(({ clear, copy }) => [clear('a', RED), copy('a', 'b'), copy('b', 'c')], { named: false });
  const bad = loadSubject({ calls: () => calls }, parseWhatIf({ skip: '2' }));
  const { culprits } = bisectPair(new RunComparison(subjectOf(calls), bad), replayer);
  t.deepEqual(
    culprits.map(({ event, differences }) => [event, differences]),
    [[2, [{ path: 'skipped', a: false, b: true }]]],
  );
});

test('unnamed resources are paired although their order and their use both differ', (t) => {
  const run = (order, color, decoys) =>
    clearing(
      ({ clear, target, copy }) => {
        order.forEach(target);
        for (const name of decoys) clear(name, BLACK);
        clear('source', color);
        clear('other', BLUE);
        copy('source', 'out');
      },
      { named: false },
    ).calls;
  const { calls } = diffCalls(
    run(['source', 'other', 'out'], RED, []),
    run(['out', 'spare', 'other', 'source'], GREEN, ['out', 'source']),
  );
  t.deepEqual(
    calls.filter(({ change }) => change !== 'added').map(({ differences }) => differences),
    [[{ path: 'ColorRGBA', a: RED, b: GREEN }]],
  );
});
