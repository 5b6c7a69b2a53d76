import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import { D3D12Recorder } from '../../../src/record/d3d12.js';
import { clearcut, sampleTrace, scratchFolder } from '../../support/cli.js';
import { BLUE, clearing, GREEN, RED, trimCalls } from '../../support/comparing.js';
import { SmallScene } from '../../support/small-scene.js';

const folder = scratchFolder();
const small = join(folder, 'small.cctrace');
const count = (calls, name) => calls.filter(({ method }) => method.endsWith(name)).length;

function saved(trace, resource, ...flags) {
  const file = join(folder, 'saved.bin');
  if (clearcut(['save', trace, '-r', resource, '-o', file, ...flags]).status !== 0)
    throw new Error(`${resource} of ${trace} was not saved`);
  return readFileSync(file);
}

test('only the work and the objects that the output depends on are kept', (t) => {
  const work = ({ clear, copy }) => [
    clear('unrelated', RED),
    clear('source', RED),
    clear('source', GREEN),
    copy('source', 'out'),
    clear('out', BLUE),
  ];
  const { calls } = trimCalls(clearing(work).calls, { event: 4, resource: 'out' });
  t.deepEqual(
    ['ClearRenderTargetView', 'CopyResource', 'CreateCommittedResource'].map((name) => count(calls, name)),
    [1, 1, 2],
  );
});

test('uploads to other bytes of a buffer, and those since overwritten, are left out', (t) => {
  const recorder = new D3D12Recorder();
  const buffer = (Type, InitialResourceState) =>
    recorder.device.CreateCommittedResource({
      pHeapProperties: { Type },
      pDesc: { Dimension: 'BUFFER', Width: 64 },
      InitialResourceState,
    });
  const [ring, out] = [buffer('UPLOAD', 'GENERIC_READ'), buffer('DEFAULT', 'COPY_DEST').named('out')];
  for (const [offset, value] of [
    [0, 1],
    [16, 2],
    [16, 3],
    [32, 4],
    [20, 5],
  ])
    recorder.upload(ring, { u32: [value] }, { offset });
  const list = recorder.commandList();
  list.CopyBufferRegion({ pDstBuffer: out, pSrcBuffer: ring, SrcOffset: 16, NumBytes: 8 });
  recorder.submit(list);
  const { calls } = trimCalls(recorder.calls, { resource: 'out' });
  t.deepEqual(
    calls.filter(({ method }) => method === 'Capture.Upload').map(({ args }) => args.data.bytes()[0]),
    [3, 5],
  );
});

for (const [name, resource] of [
  ['shadow-good', 'BackBuffer0'],
  ['bundle', 'BackBuffer0'],
  ['mirror', 'SceneColor'],
]) {
  test.serial(`one draw's output of ${name} has the same bytes from a small, valid trace`, (t) => {
    const trace = sampleTrace(name);
    const { event } = clearcut(['query', trace, '--kind', 'draw', '--frame', 2, '-r', resource, '--json']).json
      .events[3];
    const { json } = clearcut(['trim', trace, '--event', event, '-r', resource, '-o', small, '--json']);
    t.true(saved(small, resource).equals(saved(trace, resource, '--event', event)));
    t.true(json.calls < clearcut(['info', trace, '--json']).json.calls / 2);
    t.true(json.bytes < statSync(trace).size);
    t.is(clearcut(['check', small]).status, 0);
  });
}

for (const name of ['shadow-good', 'mirror']) {
  test.serial(`a range of frames of ${name} still matches the driver's snapshots`, (t) => {
    clearcut(['trim', sampleTrace(name), '--frames', '1-2', '-o', small]);
    t.like(clearcut(['replay', small, '--verify', '--json']).json, { frames: 2, verify: { compared: 2, matched: 2 } });
    t.is(clearcut(['check', small]).status, 0);
  });
}

test.serial('a what-if is written into the trace, and the input is never replaced', (t) => {
  const trace = clearing(({ clear }) => [clear('out', RED), clear('out', GREEN)]).write(
    join(folder, 'what-if.cctrace'),
  );
  clearcut(['trim', trace, '-r', 'out', '--skip', 2, '--set', '1:ColorRGBA[2]=1', '-o', small]);
  t.deepEqual([...saved(small, 'out').subarray(0, 4)], [255, 0, 255, 255]);
  t.regex(clearcut(['trim', trace, '-r', 'out', '-o', trace]).stderr, /also the input/);
});

test('the state that an indirect draw finds is kept', (t) => {
  const scene = new SmallScene();
  const pDesc = { ByteWidth: 16, MiscFlags: 'DRAWINDIRECT_ARGS' };
  const pBufferForArgs = scene.device.CreateBuffer({ pDesc, pInitialData: { pSysMem: { u32: [3, 1, 0, 0] } } });
  const out = scene.texture('out');
  scene.clear(out);
  scene.draw(out, { issue: () => scene.context.DrawInstancedIndirect({ pBufferForArgs }) });
  const { calls } = trimCalls(scene.calls, { resource: 'out' });
  t.deepEqual(
    ['RSSetViewports', 'ClearState'].map((name) => count(calls, name)),
    [1, 0],
  );
});
