import test from 'ava';
import { TraceReader } from '../../../src/trace/reader.js';
import { clearcut } from '../../support/cli.js';
import { imported, inputFile, savedBytes } from '../support.js';
import { BUFFER, CHAIN, CONTEXT, DEVICE, frame, MAPPED, Program, TEXTURE, VIEW } from './program.js';
import { floatWithBits, pointer, snappyFile, wide } from './writer.js';

const convert = (program) => imported(snappyFile(program.stream));
const named = (calls, name) => calls.filter((call) => call.method.endsWith(`.${name}`));
/** The calls after the device's creation, as "object.Name". The swap chain, device and context are 1, 2 and 3. */
const outline = ({ calls }) => calls.slice(1).map((call) => `${call.object}.${call.method.split('.')[1]}`);

test('a frame replays to its clear colour, with the memcpy in its buffer', async (t) => {
  const { trace, result } = await convert(frame());
  t.like(result, { format: 'apitrace', calls: 11, truncated: false, unmapped: [], warnings: [] });
  t.deepEqual([...savedBytes(trace, 'BackBuffer')], [255, 0, 255, 255, 255, 0, 255, 255]);
  t.deepEqual([...savedBytes(trace, 'Vertices')], [1, 2, 3, 4, 9, 9, 7, 8]);
  t.like(new TraceReader(trace).origin, { source: 'apitrace', program: 'C:\\game.exe' });
});

test('unions, NaN bits, negative numbers, shaders and null arrays keep their values', async (t) => {
  const program = new Program()
    .texture()
    .view()
    .clear(floatWithBits(0x7fa00001), -0, 0.25, 1)
    .shader(Buffer.from('DXBC'));
  program.context('DrawIndexed', { IndexCount: 3, StartIndexLocation: 0, BaseVertexLocation: -2 });
  program.context('OMSetRenderTargets', { NumViews: 0, ppRenderTargetViews: null, pDepthStencilView: null });
  program.context('OMSetRenderTargets', {
    NumViews: 2,
    ppRenderTargetViews: [null, pointer(VIEW)],
    pDepthStencilView: null,
  });
  program.context('Signal', { pFence: null, Value: 2n ** 64n - 2n });
  const [, , view, clear, shader, draw, unbind, bind, signal] = (await convert(program)).calls.map((call) => call.args);
  t.deepEqual(view.pDesc, {
    Format: 'DXGI_FORMAT_R8G8B8A8_UNORM',
    ViewDimension: 'D3D11_RTV_DIMENSION_TEXTURE2D',
    Texture2D: { MipSlice: 0 },
  });
  t.deepEqual(clear.ColorRGBA, ['NaN(0x7fa00001)', '-0', 0.25, 1]);
  t.deepEqual(shader.pShaderBytecode, { base64: btoa('DXBC') });
  t.is(draw.BaseVertexLocation, -2);
  t.is(unbind.ppRenderTargetViews, null);
  t.deepEqual(bind.ppRenderTargetViews, [0, view.ppRTView]);
  t.is(signal.Value, '0xfffffffffffffffe');
});

test('an address that is used again gets a new id, whether or not the last Release was seen', async (t) => {
  const result = await convert(new Program().texture().release(TEXTURE, 1).release(TEXTURE).texture().texture());
  t.deepEqual(outline(result), [
    '2.CreateTexture2D',
    '4.Destroy',
    '2.CreateTexture2D',
    '5.Destroy',
    '2.CreateTexture2D',
  ]);
  t.deepEqual(
    named(result.calls, 'CreateTexture2D').map((call) => call.args.ppTexture2D),
    [4, 5, 6],
  );
});

test('QueryInterface keeps the id, and a helper with its own count does not end the object', async (t) => {
  const program = new Program().queryInterface(CONTEXT, 0x500);
  program.on(0x500, 'ID3DUserDefinedAnnotation::SetMarker', { Name: wide('Zürich 🙂') }).release(0x500);
  const result = await convert(program.texture(0x500).name(0x500, 'Reused'));
  t.deepEqual(outline(result), ['3.SetMarker', '2.CreateTexture2D', '4.SetPrivateData']);
  t.is(result.calls[1].args.Name, 'Zürich 🙂');
});

test('a texture that its view hands out again outlives its first Release', async (t) => {
  const program = new Program().texture().view().release(TEXTURE).clear(0, 1, 0, 1);
  program.on(VIEW, 'ID3D11RenderTargetView::GetResource', { '&ppResource': [pointer(TEXTURE)] });
  const result = await convert(program.release(VIEW).name(TEXTURE, 'Kept').release(TEXTURE));
  t.deepEqual(outline(result).slice(2), ['3.ClearRenderTargetView', '5.Destroy', '4.SetPrivateData', '4.Destroy']);
  t.deepEqual([...savedBytes(result.trace, 'Kept')], [0, 255, 0, 255, 0, 255, 0, 255]);
});

test('GetDevice and GetImmediateContext lead back to the known objects', async (t) => {
  const program = new Program().on(CHAIN, 'IDXGISwapChain::GetDevice', { riid: null, '&ppDevice': [pointer(0x600)] });
  program.on(0x600, 'ID3D11Device::GetImmediateContext', { '&ppImmediateContext': [pointer(CONTEXT)] });
  t.like((await convert(program)).calls[1], { object: 2, args: { ppImmediateContext: 3 } });
});

const resized = () => {
  const args = { BufferCount: 0, Width: 0, Height: 0, NewFormat: 0, SwapChainFlags: 0 };
  return new Program()
    .backBuffer()
    .release(TEXTURE)
    .backBuffer()
    .release(TEXTURE)
    .on(CHAIN, 'IDXGISwapChain::ResizeBuffers', args)
    .backBuffer();
};

test('a back buffer keeps its id until a resize, whose size comes from a later GetDesc', async (t) => {
  const { calls, result } = await convert(
    resized().on(TEXTURE, 'ID3D11Texture2D::GetDesc', { '&pDesc': [{ Width: 640, Height: 360 }] }),
  );
  t.deepEqual(
    named(calls, 'GetBuffer').map((call) => call.args.ppSurface),
    [4, 4, 5],
  );
  t.like(named(calls, 'ResizeBuffers')[0].args, { Width: 640, Height: 360 });
  t.deepEqual(result.warnings, []);
});

test('a resize to an unknown size is reported', async (t) => {
  t.regex(
    (await convert(resized())).result.warnings[0],
    /ResizeBuffers in apitrace call 5 took its size from a window/,
  );
});

test('each memcpy goes to the mapping that holds its address', async (t) => {
  const program = new Program()
    .buffer(Buffer.alloc(8))
    .buffer(Buffer.alloc(8), 0x700)
    .map(BUFFER, MAPPED)
    .map(0x700, MAPPED + 8, 5, 64);
  program
    .memcpy(MAPPED + 10, Buffer.from([1]))
    .unmap(0x700)
    .memcpy(MAPPED + 7, Buffer.from([2]))
    .unmap(BUFFER);
  const { calls, result } = await convert(program.memcpy(MAPPED, Buffer.from([3])));
  const uploads = named(calls, 'Upload').map(({ object, args }) => [
    object,
    args.resource,
    args.offset,
    args.row_pitch,
  ]);
  t.deepEqual(uploads, [
    [3, 5, 2, 64],
    [3, 4, 7, 8],
  ]);
  t.deepEqual(result.unmapped, [{ name: 'memcpy', count: 1 }]);
});

test('a mapping ends with its resource', async (t) => {
  const program = new Program()
    .buffer(Buffer.alloc(8))
    .buffer(Buffer.alloc(8), 0x700)
    .map(0x700, MAPPED + 4)
    .release(0x700);
  const { calls } = await convert(program.map(BUFFER, MAPPED).memcpy(MAPPED + 6, Buffer.from([1])));
  t.like(calls.at(-1).args, { resource: 4, offset: 6 });
});

test('a failed call keeps its HRESULT and creates nothing', async (t) => {
  const program = new Program().device(
    'CreateBuffer',
    { pDesc: null, pInitialData: null, '&ppBuffer': undefined },
    -0x7ff8ffa9,
  );
  t.like((await convert(program)).calls[1], { result: 'E_INVALIDARG', args: { pDesc: null, ppBuffer: 0 } });
});

test('threads are numbered by appearance, and calls stand in the order of their return', async (t) => {
  const program = new Program();
  const leave = program.enter('ID3D11DeviceContext::Flush', { this: pointer(CONTEXT) }, 99);
  program.texture();
  leave();
  const { calls } = await convert(program);
  t.deepEqual(
    calls.slice(1).map((call) => [call.method, call.thread]),
    [
      ['ID3D11Device.CreateTexture2D', 0],
      ['ID3D11DeviceContext.Flush', 1],
    ],
  );
});

test('D3DPERF markers land on the immediate context', async (t) => {
  const program = new Program()
    .call('D3DPERF_BeginEvent', { col: 0, wszName: wide('Frame') })
    .call('D3DPERF_EndEvent', {});
  const result = await convert(program);
  t.deepEqual(outline(result), ['3.BeginEvent', '3.EndEvent']);
  t.is(result.calls[1].args.Name, 'Frame');
});

test('unmapped calls are counted and named, and what they may have written is unknown', (t) => {
  const program = new Program().texture().view().clear(1, 1, 1, 1).on(DEVICE, 'ID3D11Device::GetFeatureLevel');
  for (let i = 0; i < 2; i++) program.on(DEVICE, 'ID3D10Device::ClearRenderTargetView');
  program.context('Draw', { VertexCount: 'three', StartVertexLocation: 0 });
  const input = inputFile(snappyFile(program.stream));
  const { status, json, stderr } = clearcut(['import', input, '-o', `${input}.cctrace`, '--json']);
  t.is(status, 0);
  t.like(json, {
    ignored: 1,
    unmapped: [
      { name: 'ID3D10Device::ClearRenderTargetView', count: 2 },
      { name: 'ID3D11DeviceContext4::Draw', count: 1 },
    ],
  });
  t.regex(
    stderr,
    /3 calls could not be mapped: ID3D10Device::ClearRenderTargetView \(2\), ID3D11DeviceContext4::Draw \(1\)/,
  );
  t.throws(() => savedBytes(`${input}.cctrace`, 4), { message: /unknown/ });
});
