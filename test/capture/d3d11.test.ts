import test from 'ava';
import { runProgram, wineTests } from '../support/wine.js';
import { buildProbe, captureCase, textOf } from './support.js';

const wineTest = wineTests(test);
const captured = (t, name, flags?) => captureCase(t, 'd3d11_probe', name, flags);

wineTest('each way to map gives what the program wrote, and no more than its pages', async (t) => {
  const { transfers, all } = await captured(t, 'maps');
  t.deepEqual(transfers('Upload', 'ring'), [
    [0, 'one'],
    [0, 'onetwo'],
    [2 ** 20, 'far'],
  ]);
  t.is(Math.max(...all('Upload').map(({ args }) => args.data.size)), 4096);
  t.deepEqual(transfers('Upload', 'filled'), [[4, 'new']]);
  t.deepEqual(transfers('Upload', 'staging'), [
    [8, 'rw'],
    [0, 'w'],
  ]);
  t.deepEqual(transfers('Readback', 'staging'), [[0, '....new.........']]);
});

wineTest('an upload belongs to the context that mapped it', async (t) => {
  const { all, argsOf } = await captured(t, 'deferred');
  t.deepEqual(
    all('Upload').map(({ object, args }) => [object, textOf(args.data)]),
    [
      [argsOf('CreateDeferredContext').ppDeferredContext, 'list'],
      [argsOf('D3D11CreateDevice').ppImmediateContext, 'immediate'],
    ],
  );
  t.is(argsOf('ExecuteCommandList').pCommandList, argsOf('FinishCommandList').ppCommandList);
});

wineTest('texture data is read up to its last texel', async (t) => {
  const { all, argsOf } = await captured(t, 'textureData');
  t.deepEqual(
    argsOf('CreateTexture2D').pInitialData.map(({ pSysMem }) => pSysMem.size),
    [100 + 2 * 8, 8, 8, 8],
  );
  t.is(argsOf('CreateTexture3D').pInitialData, null);
  t.deepEqual(
    all('UpdateSubresource').map(({ args }) => args.pSrcData.size),
    [100 + 20 + 3 * 2, 0],
  );
});

wineTest('a state object keeps one id while the runtime keeps it', async (t) => {
  t.is(runProgram(await buildProbe('d3d11_probe'), ['identity']).status, 0);
  const { all, argsOf } = await captured(t, 'identity');
  const state = argsOf('RSGetState').ppRasterizerState;
  t.deepEqual(
    all('CreateRasterizerState').map(({ args }) => args.ppRasterizerState),
    [state, state],
  );
  t.true(all('Destroy').find(({ object }) => object === state).index > all('RSSetState')[1].index);
  t.like(all('SetMarker')[0], { object: argsOf('D3D11CreateDevice').ppImmediateContext, args: { Name: 'marker' } });
});

wineTest('a resized, multisampled swap chain gives a new buffer, its size and its image', async (t) => {
  const { all, argsOf } = await captured(t, 'swapChain', ['--snapshots']);
  const [older, resized] = all('GetBuffer');
  t.not(resized.args.ppSurface, older.args.ppSurface);
  t.true(all('Destroy').find(({ object }) => object === older.args.ppSurface).index < resized.index);
  t.like(argsOf('CreateSwapChain').ActualDesc.BufferDesc, { Width: 48, Height: 32 });
  t.like(argsOf('ResizeBuffers').ActualDesc, { BufferDesc: { Width: 20, Height: 10, Format: 28 }, BufferCount: 1 });
  t.deepEqual(
    all('ClearView').map(({ args }) => args.pRect),
    [[{ left: 1, top: 2, right: 3, bottom: 4 }], [], null],
  );
  t.deepEqual(
    all('Snapshot').map(({ args }) => [...args.data.bytes().subarray(9 * args.row_pitch + 19 * 4)]),
    [[0, 255, 0, 255]],
  );
});
