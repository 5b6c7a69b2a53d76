import test from 'ava';
import { Timeline } from '../../../src/replay/timeline.js';
import { bisectCalls, diffCalls } from '../../support/comparing.js';
import { bindless } from './bindless.js';

const HEAP = { descriptors: 3000, frames: 2 };
const good = bindless(HEAP).calls;
const bad = (options) => bindless({ ...HEAP, spare: 1, ...options }).calls;

test('descriptors that nothing reads make no difference and no culprit', (t) => {
  t.true(diffCalls(good, bad()).same);
  t.deepEqual(
    bisectCalls(good, bad({ background: 1 })).culprits.map(({ name }) => name),
    ['ClearRenderTargetView'],
  );
});

test('of thousands of descriptors that differ, the one that is read is named', (t) => {
  const { culprits, replays } = bisectCalls(good, bad({ rewired: { 5: 2 } }));
  t.like(culprits, [{ differences: [{ path: 'pixel.resources.5.resource', a: 'texture 5', b: 'texture 2' }] }]);
  t.true(culprits.length === 1 && replays <= 2 + Math.ceil(Math.log2(HEAP.descriptors)));
});

test('a texture that is read only through a table is followed back to its upload', (t) => {
  const [upload] = good.filter(({ method }) => method.endsWith('WriteToSubresource')).slice(3);
  const other = good.find(({ method }) => method.endsWith('WriteToSubresource')).args;
  const { culprit } = bisectCalls(good, good.with(upload.index, { ...upload, args: other }));
  t.regex(culprit.sentence, /into texture 3: texel 0,0 is \[0.003922, 0, 0, 1\], not \[0.01569, 0, 0, 1\]/);
});

test('draws share what they depend on behind a table', (t) => {
  const steps = Timeline.of(good).steps.filter((step) => step?.tables.length > 0);
  t.is(steps.length, 16);
  t.is(new Set(steps.flatMap(({ tables }) => tables)).size, 1);
  t.true(steps.every(({ inputs }) => inputs.length === 1));
});
