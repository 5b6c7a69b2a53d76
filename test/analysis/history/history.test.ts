import test from 'ava';
import { pixelHistory } from '../../../src/analysis/history/history.js';
import { D3D11Recorder } from '../../../src/record/d3d11.js';
import { clearcut, sampleTrace } from '../../support/cli.js';
import { BLUE, clearing, GREEN, RED, runOf } from '../../support/comparing.js';
import { assemble } from '../../support/dxbc/assemble.js';

const VERTEX_SHADER = `vs_4_0
input POSITION0 v0.xyzw float
output SV_Position0 o0.xyzw float
dcl_input v0.xyzw
dcl_output_siv o0.xyzw, position
mov o0.xyzw, v0.xyzw
ret`;

const PIXEL_SHADER = `ps_4_0
output SV_Target0 o0.xyzw float
dcl_output o0.xyzw
mov o0.xyzw, l(0.0, 1.0, 0.0, 1.0)
ret`;

/** Triangles that cover a 4x4 target, at these depths. A negative depth makes one face backwards. */
function scene(depths, record, SampleDesc = { Count: 1 }) {
  const recorder = new D3D11Recorder();
  const { device, context } = recorder;
  const texture = (Format, BindFlags) =>
    device.CreateTexture2D({ pDesc: { Width: 4, Height: 4, Format, BindFlags, SampleDesc } });
  const color = device.CreateRenderTargetView({ pResource: texture('R8G8B8A8_UNORM', 'RENDER_TARGET').named('color') });
  const depth = device.CreateDepthStencilView({
    pResource: texture('D32_FLOAT_S8X24_UINT', 'DEPTH_STENCIL').named('depth'),
  });
  const corners = (z) =>
    z > 0 ? [-1, -1, z, 1, -1, 3, z, 1, 3, -1, z, 1] : [-1, -1, -z, 1, 3, -1, -z, 1, -1, 3, -z, 1];
  const vertices = Float32Array.from(depths.flatMap(corners));
  const buffer = device.CreateBuffer({
    pDesc: { ByteWidth: vertices.byteLength, BindFlags: 'VERTEX_BUFFER' },
    pInitialData: { pSysMem: vertices },
  });
  const pInputElementDescs = [{ SemanticName: 'POSITION', Format: 'R32G32B32A32_FLOAT' }];
  context.IASetInputLayout({
    pInputLayout: device.CreateInputLayout({
      pInputElementDescs,
      pShaderBytecodeWithInputSignature: assemble(VERTEX_SHADER),
    }),
  });
  context.IASetVertexBuffers({ ppVertexBuffers: [buffer], pStrides: [16], pOffsets: [0] });
  context.IASetPrimitiveTopology({ Topology: 'TRIANGLELIST' });
  context.VSSetShader({ pVertexShader: device.CreateVertexShader({ pShaderBytecode: assemble(VERTEX_SHADER) }) });
  context.PSSetShader({ pPixelShader: device.CreatePixelShader({ pShaderBytecode: assemble(PIXEL_SHADER) }) });
  context.RSSetViewports({ pViewports: [{ Width: 4, Height: 4, MaxDepth: 1 }] });
  context.OMSetRenderTargets({ ppRenderTargetViews: [color], pDepthStencilView: depth });
  context.ClearRenderTargetView({ pRenderTargetView: color, ColorRGBA: RED });
  context.ClearDepthStencilView({ pDepthStencilView: depth, ClearFlags: 'DEPTH|STENCIL', Depth: 0.5, Stencil: 7 });
  record({
    device,
    context,
    draw: (first, count = 1) => context.Draw({ VertexCount: 3 * count, StartVertexLocation: 3 * first }),
  });
  const run = runOf(recorder.calls);
  const depthClear = run.held.findLast(({ kind }) => kind === 'clear').id;
  return { depthClear, history: (name) => pixelHistory(run, run.resource(name), { x: 1, y: 2 }).events };
}

test('a rejected fragment names its test, the value that it failed against, and who wrote that', (t) => {
  const { depthClear, history } = scene([0.75, 0.25, 0.375, -0.125], ({ draw }) =>
    [0, 1, 2, 3].forEach((first) => draw(first)),
  );
  const winner = depthClear + 2;
  t.like(history('color'), [
    { name: 'ClearRenderTargetView', before: { state: 'undefined' }, after: { values: RED } },
    { changed: false, fragments: [{ verdict: 'depth', depth: 0.75, against: { value: '0.5', event: depthClear } }] },
    {
      event: winner,
      before: { values: RED },
      after: { values: GREEN },
      fragments: [{ verdict: 'passed', output: '(0, 1, 0, 1)' }],
    },
    { fragments: [{ verdict: 'depth', against: { value: '0.25', event: winner } }] },
    { fragments: [{ verdict: 'cull', against: null }] },
  ]);
  t.deepEqual(
    history('depth').map(({ after }) => after.values[0]),
    [0.5, 0.5, 0.25, 0.25, 0.25],
  );
});

test('a fragment can fail against an earlier one of its own draw', (t) => {
  const { depthClear, history } = scene([0.25, 0.375], ({ draw }) => draw(0, 2));
  t.like(history('color')[1].fragments, [
    { primitive: 0, verdict: 'passed' },
    { primitive: 1, against: { value: '0.25', event: depthClear + 1 } },
  ]);
});

test('a draw with the centre multisample pattern covers a sample by the centre of its pixel', (t) => {
  // The triangle's left side lies at x = 1.4375, between the pixel's centre and the first standard sample.
  const draw = ({ context, draw }) => {
    context.RSSetViewports({ pViewports: [{ TopLeftX: 1.4375, Width: 2, Height: 4, MaxDepth: 1 }] });
    draw(0);
  };
  const last = (Quality) => scene([0.25], draw, { Count: 4, Quality }).history('color').at(-1).after.values;
  t.deepEqual([0xffffffff, 0xfffffffe].map(last), [RED, GREEN]);
});

test('a draw with no viewport is listed, with that as the reason', (t) => {
  const { history } = scene([0.25], ({ context, draw }) => {
    context.RSSetViewports({ pViewports: [] });
    draw(0);
  });
  t.like(history('color')[1], {
    changed: false,
    fragments: [
      { verdict: 'viewport', sentence: 'Primitive 0 at depth 0.25 would lie here, but the draw has no viewport.' },
    ],
  });
});

test('a stencil failure names the stencil value', (t) => {
  const { depthClear, history } = scene([0.25], ({ device, context, draw }) => {
    const face = { StencilFailOp: 'KEEP', StencilDepthFailOp: 'KEEP', StencilPassOp: 'KEEP', StencilFunc: 'EQUAL' };
    const pDepthStencilDesc = {
      DepthFunc: 'LESS',
      StencilEnable: true,
      StencilReadMask: 255,
      FrontFace: face,
      BackFace: face,
    };
    context.OMSetDepthStencilState({
      pDepthStencilState: device.CreateDepthStencilState({ pDepthStencilDesc }),
      StencilRef: 1,
    });
    draw(0);
  });
  t.like(history('color')[1].fragments, [{ verdict: 'stencil', against: { value: '7', event: depthClear } }]);
});

test('events that miss the pixel are left out, and those that write it again are not', (t) => {
  const work = ({ clear, spoil }) => [
    clear('out', RED),
    clear('out', BLUE, [4, 4, 8, 8]),
    clear('out', RED, [0, 0, 2, 2]),
    spoil('out'),
  ];
  const run = runOf(clearing(work).calls);
  const { events } = pixelHistory(run, run.resource('out'), { x: 1, y: 1 });
  t.deepEqual(
    events.map(({ event, changed, after }) => [event, changed, after.state]),
    [
      [1, true, 'defined'],
      [3, false, 'defined'],
      [4, true, 'unknown'],
    ],
  );
});

test('the command leads from a shadow texel to the bad clear', (t) => {
  const run = (pixel) =>
    clearcut(['history', sampleTrace('shadow-bad'), '-r', 'ShadowMap', '--pixel', pixel, '--frame', 1, '--json']);
  const [clear, ...draws] = run('256,180').json.events;
  t.like(clear, { name: 'ClearDepthStencilView', frame: 1, after: { values: [0.5] } });
  t.true(draws.some(({ fragments }) => fragments.some(({ against }) => against?.event === clear.event)));
  t.regex(run('512,0').stderr, /has no pixel 512,0: it is 512x512/);
});
