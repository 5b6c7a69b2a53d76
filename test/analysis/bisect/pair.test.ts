import { existsSync } from 'node:fs';
import test from 'ava';
import { minimize } from '../../../src/analysis/bisect/minimize.js';
import { clearcut, sampleTrace, scratchFolder } from '../../support/cli.js';
import { bisectCalls, BLACK, BLUE, clearing, GREEN, RED } from '../../support/comparing.js';

// Event 0 is the submit.
const bisect = (good, bad, options = { resource: 'out' }) => bisectCalls(clearing(good).calls, clearing(bad, { padding: 2 }).calls, options);

test('the first differing event is a decoy, and the cause lies behind a copy', (t) => {
  const run = (decoy, cause) => ({ clear, copy }) => {
    clear('out', decoy);
    clear('source', decoy);
    clear('source', cause);
    copy('source', 'out');
    clear('source', decoy);
  };
  const { culprits } = bisect(run(RED, RED), run(BLUE, GREEN));
  t.like(culprits, [{ event: 3, goodEvent: 3, change: 'changed', differences: [{ path: 'ColorRGBA', a: RED, b: GREEN }] }]);
  t.is(culprits.length, 1);
});

test('where several changes are needed it gives just those', (t) => {
  const run = (color) => ({ clear }) => {
    clear('out', BLACK);
    for (let x = 0; x < 8; x++) clear('out', color, [x, 0, x + 1, 8]);
    for (const x of [0, 1, 3, 4, 5, 7]) clear('out', BLUE, [x, 0, x + 1, 8]);
  };
  t.deepEqual(bisect(run(RED), run(GREEN)).culprits.map(({ event }) => event), [2 + 2, 2 + 6]);
});

test('a missing clear is placed before the event that it should precede', (t) => {
  const run = (whole) => ({ clear }) => [clear('other', RED), whole && clear('out', RED), clear('out', BLUE, [0, 0, 1, 1])];
  t.like(bisect(run(true), run(false)).culprit, { change: 'missing', name: 'ClearRenderTargetView', event: 2, goodEvent: 2 });
  const last = (present) => ({ clear }) => [clear('out', RED), present && clear('out', BLUE, [0, 0, 1, 1])];
  t.regex(bisect(last(true), last(false)).culprit.sentence, /missing after event 1/);
});

test('a wrong view is named by its resource', (t) => {
  const run = (name) => ({ clear }) => [clear('out', RED), clear('other', RED), clear(name, BLUE)];
  t.like(bisect(run('out'), run('other')).culprit, { event: 3, differences: [{ path: 'RenderTargetView.pResource', a: 'out', b: 'other' }] });
});

test('no culprit is named for a harmless change, nor behind unknown texels', (t) => {
  const harmless = (color) => ({ clear }) => [clear('out', color, [0, 0, 4, 4]), clear('out', BLUE, [0, 0, 4, 8])];
  t.like(bisect(harmless(RED), harmless(GREEN)), { verdict: 'same', culprit: null });
  const hidden = (color) => ({ clear, spoil }) => [clear('feedback', color), spoil('out')];
  t.like(bisect(hidden(RED), hidden(GREEN)), { verdict: 'unknown', culprit: null, suspects: [{ event: 1 }] });
});

test('minimize copes with changes that only work in pairs', (t) => {
  const items = Array.from({ length: 20 }, (_, i) => i);
  t.deepEqual(minimize(items, (some) => some.includes(13) && some.includes(2) === some.includes(17)), [13]);
  t.deepEqual(minimize(items, (some) => [1, 9, 19].every((needed) => some.includes(needed))), [1, 9, 19]);
});

test('the command names the clear that broke the sample, and writes its images', (t) => {
  const [good, bad] = ['shadow-good', 'shadow-bad'].map(sampleTrace);
  const { status, json } = clearcut(['bisect', good, bad, '--json'], { cwd: scratchFolder() });
  const clear = clearcut(['query', bad, '--resource', 'ShadowMap', '--kind', 'clear', '--frame', 2, '--json']).json.events[0];
  t.is(status, 0);
  t.like(json.culprit, { event: clear.event, name: 'ClearDepthStencilView', markers: ['Shadow pass'], arguments: { Depth: 0.5 } });

  const { culprit, output } = clearcut(['bisect', good, bad, '--frame', 0, '-o', scratchFolder(), '--json']).json;
  t.is(culprit.frame, 0);
  t.true([culprit.images[0].before, culprit.images[0].after, ...Object.values(output.images)].every(existsSync));
  t.like(clearcut(['bisect', good, bad, '--set', `${clear.event}:Depth=1`, '--frame', 2, '--json']), { status: 1, json: { culprit: null } });
});
