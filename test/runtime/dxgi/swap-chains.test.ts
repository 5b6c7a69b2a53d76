import test from 'ava';
import { D3D11Recorder } from '../../../src/record/d3d11.js';
import { outcomeOf, Rig } from '../d3d12/rig.js';

const SIZE = { Width: 2, Height: 1 };
const GONE = ['undefined', 'undefined'];

function frame(r, swapChain, buffer, red, Flags = 0) {
  r.transition(buffer, 'PRESENT', 'RENDER_TARGET');
  if (red !== null) r.clear({ view: r.rtv(buffer) }, red);
  r.transition(buffer, 'RENDER_TARGET', 'PRESENT');
  r.flush();
  swapChain.Present({ Flags });
}

const presented = (out) => out.named('Present').map(({ ops }) => ops.at(-1).source.resource.id);

test('buffers start undefined, take turns, and keep the presented image at the end of the trace', (t) => {
  const r = new Rig();
  const { swapChain, buffers } = r.swapChain(SIZE);
  t.deepEqual(r.outcome().values(buffers[0]), GONE);
  for (const i of [0, 1, 0]) frame(r, swapChain, buffers[i], 1);
  const out = r.outcome();
  t.deepEqual(
    presented(out),
    [0, 1, 0].map((i) => buffers[i].id),
  );
  t.deepEqual(
    out.named('Present').map((event) => event.frame),
    [0, 1, 2],
  );
  t.deepEqual([out.values(buffers[0]), out.allFindings], [[255, 255], []]);
});

for (const [SwapEffect, values] of [
  ['FLIP_DISCARD', GONE],
  ['FLIP_SEQUENTIAL', [255, 255]],
]) {
  test(`${SwapEffect}: what a buffer holds at its next use`, (t) => {
    const r = new Rig();
    const { swapChain, buffers } = r.swapChain({ ...SIZE, SwapEffect });
    for (const [i, red] of [
      [0, 1],
      [1, 0],
      [0, null],
    ])
      frame(r, swapChain, buffers[i], red);
    const out = r.outcome();
    t.deepEqual(out.values(buffers[0]), values);
    if (values === GONE) t.is(out.cause(buffers[0]), out.named('Present')[0]);
  });
}

test('a test present is no frame, and a recorded index wins over counting', (t) => {
  const r = new Rig();
  const { swapChain, buffers } = r.swapChain(SIZE);
  swapChain.Present({ Flags: 'TEST' });
  swapChain.Present({ BackBufferIndex: 1 });
  t.deepEqual(presented(r.outcome()), [buffers[1].id]);
});

test('a snapshot is the witness of the next present, which needs the PRESENT state', (t) => {
  const r = new Rig();
  const { swapChain, buffers } = r.swapChain(SIZE);
  r.transition(buffers[0], 'PRESENT', 'RENDER_TARGET');
  r.flush();
  r.call(swapChain, 'Capture.Snapshot', { row_pitch: 8, data: { u32: [1, 2] } });
  swapChain.Present();
  swapChain.Present();
  const out = r.outcome();
  t.deepEqual(
    out.named('Present').map(({ ops }) => ops[0].witness?.data.size),
    [8, undefined],
  );
  t.deepEqual(out.findings, ['wrong-state 538']);
});

test('a buffer that is asked for again keeps its contents, until a resize makes new ones', (t) => {
  const r = new Rig();
  const { swapChain, buffers } = r.swapChain(SIZE);
  buffers[0].Release();
  frame(r, swapChain, swapChain.GetBuffer(), 1);
  t.deepEqual(r.outcome().values(buffers[0]), [255, 255]);
  swapChain.ResizeBuffers({ Width: 3 });
  const resized = swapChain.GetBuffer();
  frame(r, swapChain, resized, 1);
  t.deepEqual(
    [r.outcome().values(resized), presented(r.outcome())],
    [
      [255, 255, 255],
      [buffers[0].id, resized.id],
    ],
  );
});

test('in D3D11 the images of a sequential chain move through buffer 0', (t) => {
  const r = new D3D11Recorder();
  const { swapChain, backBuffer } = r.swapChain({ ...SIZE, BufferCount: 2, SwapEffect: 'FLIP_SEQUENTIAL' });
  const pRenderTargetView = r.device.CreateRenderTargetView({ pResource: backBuffer });
  for (const red of [0.2, 0.4, null, null]) {
    if (red) r.context.ClearRenderTargetView({ pRenderTargetView, ColorRGBA: [red, 0, 0, 0] });
    swapChain.Present();
  }
  const out = outcomeOf(r.calls);
  t.deepEqual(
    out.named('Present').map(({ id }) => out.values(backBuffer, { at: out.timeline.after(id) })[0]),
    [51, 102, 51, 102],
  );
});
