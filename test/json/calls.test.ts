import test from 'ava';
import { schema } from '../../src/generated/schema.js';
import { DEFAULTS } from '../../src/json/defaults.js';
import { callFromJson, makeCall, structFromJson } from '../../src/json/from-json.js';
import { readMethod } from '../../src/json/methods.js';
import { setArgument } from '../../src/json/set-argument.js';
import { argsText } from '../../src/json/text.js';
import { argsToJson } from '../../src/json/to-json.js';

const CLEAR = 'ID3D12GraphicsCommandList.ClearRenderTargetView';

test('counts, sizes and selectors follow from what is given, unless they are given too', (t) => {
  t.like(makeCall(CLEAR, { pRects: [{}, {}] }).args, { NumRects: 2 });
  t.like(makeCall(CLEAR, { pRects: [], NumRects: 1 }).args, { NumRects: 1, pRects: [] });
  t.like(makeCall(CLEAR).args, { NumRects: 0, pRects: null, ColorRGBA: [0, 0, 0, 0] });
  t.is(makeCall('ID3D11Device.CreatePixelShader', { pShaderBytecode: { u32: [1, 2] } }).args.BytecodeLength, 8n);
  t.like(structFromJson('D3D11_RENDER_TARGET_VIEW_DESC', { Texture2D: { MipSlice: 1 } }), {
    ViewDimension: 4,
    Buffer: null,
  });
});

test('a selector brings its member of the union', (t) => {
  t.like(structFromJson('D3D12_RENDER_TARGET_VIEW_DESC', { ViewDimension: 'TEXTURE2D' }), {
    Texture2D: { MipSlice: 0 },
    Buffer: null,
  });
  t.like(structFromJson('D3D12_CLEAR_VALUE', { Format: 'D16_UNORM' }), { Color: null, DepthStencil: { Stencil: 0 } });
  t.like(structFromJson('D3D12_CLEAR_VALUE', { Format: 'R8_UNORM' }), { Color: [0, 0, 0, 0], DepthStencil: null });
});

test('every default names a field of the schema', (t) => {
  for (const [message, defaults] of Object.entries(DEFAULTS)) {
    t.truthy(schema.messages[message], message);
    t.deepEqual(structFromJson(message, {}), structFromJson(message, defaults));
  }
});

test('a bare method name is settled by its object', (t) => {
  t.is(readMethod('clearstate', 'ID3D11DeviceContext'), 'ID3D11DeviceContext.ClearState');
  t.is(readMethod('ID3D12GraphicsCommandList7::ClearState'), 'ID3D12GraphicsCommandList.ClearState');
  t.throws(() => readMethod('ClearState'), { message: /ambiguous/ });
  t.throws(() => readMethod('ID3D12Device.ClearState'), { message: /not a recorded method/ });
});

test('unknown keys, doubled fields and overlong arrays are refused', (t) => {
  t.throws(() => callFromJson({ method: CLEAR, arg: {} }), { message: /^arg: the keys here are/ });
  t.throws(() => makeCall(CLEAR, { NumRects: 1, numrects: 2 }), { message: /NumRects: it is given twice/ });
  t.throws(() => makeCall(CLEAR, { ColorRGBA: [1, 2, 3, 4, 5] }), { message: /ColorRGBA: it has 5 elements/ });
});

const clear = makeCall(CLEAR, {
  RenderTargetView: { heap: 3, slot: 1 },
  ColorRGBA: [0, 0, 0, 1],
  pRects: [{ right: 4, bottom: 4 }],
});

test('a call reads as one line', (t) => {
  const text =
    'RenderTargetView=#3"RTVs"[1], ColorRGBA=[0, 0, 0, 1], NumRects=1, pRects=[{left=0, top=0, right=4, bottom=4}]';
  t.is(argsText(clear, { names: new Map([[3, 'RTVs']]) }), text);
});

test('setArgument changes one argument of a copy', (t) => {
  const after = (path, text) => argsToJson(setArgument(clear, path, text));
  t.deepEqual(after('colorrgba[0]', 'nan').ColorRGBA, ['NaN', 0, 0, 1]);
  t.deepEqual(after('ColorRGBA', '1, .5,0,1').ColorRGBA, [1, 0.5, 0, 1]);
  t.deepEqual(after('pRects[0].right', '2').pRects, [{ left: 0, top: 0, right: 2, bottom: 4 }]);
  t.deepEqual(after('RenderTargetView.heap', '#9').RenderTargetView, { heap: 9, slot: 1 });
  t.like(after('pRects', 'null'), { pRects: null, NumRects: 0 });
  t.like(after('pRects', '[{"right":1},{"right":2}]'), { NumRects: 2 });
  t.like(argsToJson(clear), { ColorRGBA: [0, 0, 0, 1], pRects: [{ right: 4 }] });
});

test('setArgument keeps a union whole', (t) => {
  const call = makeCall('ID3D12GraphicsCommandList.ResourceBarrier', { pBarriers: [{ Transition: {} }] });
  t.like(setArgument(call, 'pBarriers[0].Type', 'uav').args.pBarriers[0], { Transition: null, UAV: { pResource: 0 } });
});

test('setArgument names what it cannot do', (t) => {
  t.throws(() => setArgument(clear, 'Colour', '1'), { message: /no such field.*"ColorRGBA"/ });
  t.throws(() => setArgument(clear, 'ColorRGBA', '1'), { message: /give all 4 values/ });
  t.throws(() => setArgument(clear, 'pRects[1].top', '1'), { message: /^pRects: expected an index below 1/ });
  t.throws(() => setArgument(clear, 'pRects[0].top', 'x'), { message: /^pRects\[0\]\.top: expected an integer/ });
});
