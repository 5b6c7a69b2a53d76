import { assemble } from '../../support/dxbc/assemble.js';
import { computeShader, FLOATS, pixelShader, Program11, Program12, READS_TEXTURE, vertexShader } from './programs.js';
import { twins } from './twins.js';

const TWO_OUTPUTS = vertexShader(
  'output A0 o1.xyzw float; output B0 o2.xy float; dcl_output o1.xyzw; dcl_output o2.xy',
  'mov o1.xyzw, l(1.0); mov o2.xy, l(1.0)',
);

/** `input` is a signature line. */
function taking(input, reads = true) {
  const [, place] = input.split(' ');
  const code = reads ? `mov o0.xyzw, ${place.slice(0, 2)}.${place.at(-1).repeat(4)}` : undefined;
  return pixelShader(`input ${input}; ${reads ? `dcl_input_ps constant ${place}` : ''}`, code);
}

for (const [what, input, id] of [
  ['a semantic that no output has', 'C0 v2.xy float', 342],
  ['another register', 'B0 v1.xy float', 343],
  ['another type', 'B0 v2.xy uint', 344],
  ['more components', 'B0 v2.xyz float', 345],
]) {
  twins(`linkage: an input with ${what}`, Program11, `error linkage-mismatch ${id}`, (p, broken) =>
    p.draw(taking(broken ? input : 'b0 v2.xy float'), TWO_OUTPUTS),
  );
}

twins(
  'linkage: an input that nothing reads is a warning in D3D11',
  Program11,
  'warning linkage-mismatch 342',
  (p, broken) => p.draw(taking(broken ? 'C0 v2.xy float' : 'B0 v2.xy float', false), TWO_OUTPUTS),
);

twins('linkage: D3D12 refuses even that', Program12, 'error linkage-mismatch 666', (p, broken) => {
  p.pipeline(taking(broken ? 'C0 v2.xy float' : 'B0 v2.xy float', false), {}, { VS: { pShaderBytecode: TWO_OUTPUTS } });
  p.draw();
});

twins('a rasterised draw needs a position', Program11, 'error stage-mismatch 362', (p, broken) =>
  p.draw(undefined, broken ? assemble('vs_5_0; ret') : undefined),
);

twins('a geometry shader takes the primitive of the topology', Program11, 'error stage-mismatch 360', (p, broken) => {
  const pShaderBytecode = assemble(`gs_4_0
    output SV_Position0 o0.xyzw float
    dcl_inputprimitive ${broken ? 'point' : 'triangle'}; dcl_outputtopology pointlist; dcl_maxout 1
    dcl_output_siv o0.xyzw, position
    mov o0.xyzw, l(0, 0, 0, 1.0); emit; ret`);
  p.context.GSSetShader({ pShader: p.device.CreateGeometryShader({ pShaderBytecode }) });
  p.draw();
});

const FETCHES = vertexShader(
  'input A0 v1.xy float; output A0 o1.xy float; dcl_input v1.xy; dcl_output o1.xy',
  'mov o1.xy, v1.xyxx',
);

/** Three vertices of 8 bytes. */
function drawVertices(
  p,
  { madeFor = FETCHES, element = {}, stride = 8, offset = 0, bytes = 24, indices = null, count = 3, bound = true },
) {
  const pInputElementDescs = [{ SemanticName: 'A', Format: 'R32G32_FLOAT', ...element }];
  p.context.IASetInputLayout({
    pInputLayout: p.device.CreateInputLayout({ pInputElementDescs, pShaderBytecodeWithInputSignature: madeFor }),
  });
  const buffer = p.buffer('Vertices', 'VERTEX_BUFFER', new Uint8Array(bytes));
  if (bound) p.context.IASetVertexBuffers({ ppVertexBuffers: [buffer], pStrides: [stride], pOffsets: [offset] });
  p.shaders(undefined, FETCHES);
  if (!indices) return p.context.Draw({ VertexCount: count });
  const pIndexBuffer = p.buffer('Indices', 'INDEX_BUFFER', Uint16Array.from(indices));
  p.context.IASetIndexBuffer({ pIndexBuffer, Format: 'R16_UINT' });
  p.context.DrawIndexed({ IndexCount: count });
}

for (const [what, expected, bad, good = {}] of [
  ['a missing element', 'error linkage-mismatch 342', { element: { SemanticName: 'B' } }],
  ['a layout for other registers', 'error linkage-mismatch 343', { madeFor: vertexShader('input A0 v2.xy float') }],
  ['an integer element', 'warning input-type-mismatch 391', { element: { Format: 'R32G32_UINT' } }],
  ['no buffer', 'warning buffer-too-small 348', { bound: false }],
  ['a short buffer', 'warning buffer-too-small 356 Vertices', { bytes: 20 }],
  ['a short stride', 'warning buffer-too-small 355 Vertices', { stride: 4 }, { stride: 0 }],
  ['an odd stride', 'error misaligned-binding 367 Vertices', { stride: 10, bytes: 32 }, { stride: 12, bytes: 32 }],
  ['an odd offset', 'error misaligned-binding 366 Vertices', { offset: 2, bytes: 32 }, { offset: 4, bytes: 32 }],
  ['a wild index', 'warning buffer-too-small 356 Vertices', { indices: [0, 1, 3] }, { indices: [0, 1, 2, 3] }],
  ['too few indices', 'warning buffer-too-small 359 Indices', { indices: [0, 1] }, { indices: [0, 1, 2] }],
]) {
  twins(`vertex input: ${what}`, Program11, expected, (p, broken) => drawVertices(p, broken ? bad : good));
}

function blend(p, target) {
  const adds = { BlendOp: 'ADD', BlendOpAlpha: 'ADD', SrcBlendAlpha: 'ONE', DestBlendAlpha: 'ZERO', DestBlend: 'ZERO' };
  const pBlendStateDesc = { RenderTarget: [{ SrcBlend: 'ONE', ...adds, ...target }] };
  p.context.OMSetBlendState({ pBlendState: p.device.CreateBlendState({ pBlendStateDesc }) });
}

twins('a float output to an integer target', Program11, 'error output-mismatch 415 Ids', (p, broken) => {
  p.targets([p.texture('Ids', { Format: 'R8G8B8A8_UINT' })]);
  p.draw(pixelShader('', undefined, broken ? 'xyzw float' : 'xyzw uint'));
});

twins('blending on an integer target', Program11, 'error output-mismatch 376 Ids', (p, broken) => {
  p.targets([p.texture('Ids', { Format: 'R8G8B8A8_UINT' })]);
  blend(p, { BlendEnable: broken });
  p.draw(pixelShader('', undefined, 'xyzw uint'));
});

const NO_ALPHA = pixelShader('', 'mov o0.xyz, l(1.0)', 'xyz float');

twins('a channel that the shader lacks', Program11, 'warning output-mismatch Screen', (p, broken) => {
  blend(p, { RenderTargetWriteMask: broken ? 15 : 7 });
  p.draw(NO_ALPHA);
});

twins('an alpha that is declared but never written', Program11, 'warning output-mismatch Screen', (p, broken) =>
  p.draw(pixelShader('', `mov o0.xyz${broken ? '' : 'w'}, l(1.0)`)),
);

twins('blending by an alpha that the shader lacks', Program11, 'error output-mismatch Screen', (p, broken) => {
  blend(p, { BlendEnable: true, SrcBlend: broken ? 'SRC_ALPHA' : 'ONE', RenderTargetWriteMask: 7 });
  p.draw(NO_ALPHA);
});

twins('dual-source blending with one output', Program11, 'error output-mismatch', (p, broken) => {
  blend(p, { BlendEnable: true, SrcBlend: 'SRC1_COLOR' });
  p.draw(
    broken
      ? undefined
      : pixelShader('output SV_Target1 o1.xyzw float; dcl_output o1.xyzw', 'mov o0.xyzw, l(1.0); mov o1.xyzw, l(1.0)'),
  );
});

twins(
  'a depth buffer may be larger than the target, but not smaller',
  Program11,
  'error target-mismatch 388 Depth',
  (p, broken) => {
    p.targets(
      [p.screen],
      p.texture('Depth', { Width: broken ? 2 : 8, Format: 'D32_FLOAT', BindFlags: 'DEPTH_STENCIL' }),
    );
    p.draw();
  },
);

twins(
  'in D3D12 targets may differ outside the scissor rect',
  Program12,
  'error target-mismatch 728 Small',
  (p, broken) => {
    p.pipeline(undefined, {}, { NumRenderTargets: 2, RTVFormats: ['R8G8B8A8_UNORM', 'R8G8B8A8_UNORM'] });
    const small = p.texture('Small', 'RENDER_TARGET', { Width: 2 });
    p.list.OMSetRenderTargets({ pRenderTargetDescriptors: [p.rtv(p.screen), p.rtv(small)] });
    p.list.RSSetScissorRects({ pRects: [{ right: broken ? 3 : 2, bottom: 4 }] });
    p.draw();
  },
);

twins('a draw with no target', Program11, 'warning no-target 3146081', (p, broken) => {
  if (broken) p.targets([]);
  p.draw();
});

for (const [what, expected, unset] of [
  ['scissor rect', 'no-scissor 695', (list) => list.RSSetScissorRects({ pRects: [] })],
  ['viewport', 'no-viewport', (list) => list.RSSetViewports({ pViewports: [] })],
]) {
  twins(`a D3D12 draw with no ${what}`, Program12, `error ${expected}`, (p, broken) => {
    p.pipeline();
    if (broken) unset(p.list);
    p.draw();
  });
}

twins(
  'a multisampled view where a plain texture is declared',
  Program11,
  'error binding-mismatch 354 Input',
  (p, broken) => {
    const texture = p.texture('Input', { SampleDesc: { Count: broken ? 4 : 1 } });
    p.context.ClearRenderTargetView({ pRenderTargetView: p.device.CreateRenderTargetView({ pResource: texture }) });
    p.read(texture);
    p.draw(READS_TEXTURE);
  },
  (t, { message }) =>
    t.is(message, 'The binding t0 of the pixel shader is declared as a Texture2D, but its view is of a Texture2DMS.'),
);

twins('an integer view where floats are declared', Program11, 'error binding-mismatch 361 Input', (p, broken) => {
  p.read(p.texture('Input', { Format: broken ? 'R32_UINT' : 'R32_FLOAT' }));
  p.draw(READS_TEXTURE);
});

twins('a structured buffer of another stride', Program11, 'error binding-mismatch Input', (p, broken) => {
  const desc = { MiscFlags: 'BUFFER_STRUCTURED', StructureByteStride: broken ? 32 : 16 };
  p.read(p.buffer('Input', 'SHADER_RESOURCE', new Uint8Array(64), desc));
  p.draw(pixelShader('dcl_resource_structured t0, 16', 'ld_structured o0.xyzw, l(1), l(0), t0.xyzw'));
});

function drawComparing(p, { Filter = 'COMPARISON_MIN_MAG_MIP_POINT', Format = 'R32_FLOAT' }) {
  const pSamplerDesc = { Filter, AddressU: 'WRAP', AddressV: 'WRAP', AddressW: 'WRAP', ComparisonFunc: 'LESS' };
  p.context.PSSetSamplers({ ppSamplers: [p.device.CreateSamplerState({ pSamplerDesc })] });
  p.read(p.texture('Input', { Format }));
  const declarations = `dcl_sampler s0, mode_comparison; dcl_resource_texture2d ${FLOATS} t0`;
  p.draw(pixelShader(declarations, 'sample_c_lz o0.xyzw, l(0.5), t0.xxxx, s0, l(0.5)'));
}

for (const [what, expected, bad] of [
  ['a plain sampler', 'error binding-mismatch 390', { Filter: 'MIN_MAG_MIP_POINT' }],
  ['a colour texture', 'warning binding-mismatch 372 Input', { Format: 'R8G8B8A8_UNORM' }],
]) {
  twins(`a comparison with ${what}`, Program11, expected, (p, broken) => drawComparing(p, broken ? bad : {}));
}

twins(
  'a constant buffer that is shorter than declared',
  Program11,
  'warning buffer-too-small 351 Constants',
  (p, broken) => {
    const buffer = p.buffer('Constants', 'CONSTANT_BUFFER', new Uint8Array(broken ? 16 : 32));
    p.context.PSSetConstantBuffers({ ppConstantBuffers: [buffer] });
    p.draw(pixelShader('dcl_constantbuffer cb0[2], immediateIndexed', 'mov o0.xyzw, cb0[1].xyzw'));
  },
);

twins('a root CBV off its alignment', Program12, 'error misaligned-binding 710 Constants', (p, broken) =>
  p.drawWithConstants(p.buffer('Constants', 'UPLOAD').address(broken ? 336 : 512)),
);

for (const [DepthFunc, severity] of [
  ['LESS', 'error'],
  ['GREATER', 'warning'],
]) {
  twins(
    `a depth buffer that is tested ${DepthFunc} but never cleared`,
    Program12,
    `${severity} uncleared-depth Depth`,
    (p, broken) => {
      const depth = p.dsv(p.depth());
      if (!broken) p.list.ClearDepthStencilView({ DepthStencilView: depth, ClearFlags: 'DEPTH', Depth: 1 });
      p.pipeline(undefined, {}, { depth, DepthStencilState: { DepthEnable: true, DepthWriteMask: 'ALL', DepthFunc } });
      // The first draw covers nothing, so it is the second that comes to harm.
      p.list.DrawInstanced({ VertexCountPerInstance: 2, InstanceCount: 1 });
      p.draw();
    },
    (t, { detail }) => t.is(detail, severity === 'error' ? 'This draw alone loses 16 samples to them.' : undefined),
  );
}

twins('stream output of a semantic that no output has', Program11, 'error linkage-mismatch 186', (p, broken) => {
  const pShader = p.device.CreateGeometryShaderWithStreamOutput({
    pShaderBytecode: TWO_OUTPUTS,
    pSODeclaration: [{ SemanticName: broken ? 'C' : 'B', ComponentCount: 2 }],
    pBufferStrides: [8],
  });
  p.context.GSSetShader({ pShader });
  p.draw(undefined, TWO_OUTPUTS);
});

twins('one subresource as two targets', Program12, 'error target-mismatch 728 Screen', (p, broken) => {
  p.pipeline(undefined, {}, { NumRenderTargets: 2, RTVFormats: ['R8G8B8A8_UNORM', 'R8G8B8A8_UNORM'] });
  const second = broken ? p.screen : p.texture('Other', 'RENDER_TARGET');
  p.list.OMSetRenderTargets({ pRenderTargetDescriptors: [p.rtv(p.screen), p.rtv(second)] });
  p.draw();
});

twins('D3D11 targets with different numbers of slices', Program11, 'error target-mismatch 388 Array', (p, broken) => {
  p.targets([p.screen, p.texture('Array', { ArraySize: broken ? 2 : 1 })]);
  p.draw();
});

twins('D3D11 targets of different sample qualities', Program11, 'error target-mismatch 388 Depth', (p, broken) => {
  const depth = { Format: 'D32_FLOAT', BindFlags: 'DEPTH_STENCIL', SampleDesc: { Count: 4, Quality: broken ? 0 : 1 } };
  p.targets([p.texture('Color', { SampleDesc: { Count: 4, Quality: 1 } })], p.texture('Depth', depth));
  const pDepthStencilState = p.device.CreateDepthStencilState({ pDepthStencilDesc: { DepthEnable: 0 } });
  p.context.OMSetDepthStencilState({ pDepthStencilState });
  p.draw();
});

twins('a sample mask of 0', Program12, 'warning draws-nothing 1352', (p, broken) => {
  p.pipeline(undefined, {}, { SampleMask: broken ? 0 : 1 });
  p.draw();
});

twins('a viewport with no height', Program11, 'warning draws-nothing', (p, broken) => {
  p.context.RSSetViewports({ pViewports: [{ Width: 4, Height: broken ? 0 : 1 }] });
  p.draw();
});

twins('a texture of another sample count than declared', Program11, 'error binding-mismatch 421 Input', (p, broken) => {
  const pResource = p.texture('Input', { SampleDesc: { Count: 4 } });
  p.context.ClearRenderTargetView({ pRenderTargetView: p.device.CreateRenderTargetView({ pResource }) });
  p.read(pResource);
  p.draw(pixelShader(`dcl_resource_texture2dms ${FLOATS} t0, ${broken ? 2 : 4}`, 'ldms o0.xyzw, l(0), t0.xyzw, l(0)'));
});

twins('atomics on a format that has none', Program11, 'error binding-mismatch 2097377 Counts', (p, broken) => {
  const pResource = p.texture('Counts', { Format: broken ? 'R16_UINT' : 'R32_UINT', BindFlags: 'UNORDERED_ACCESS' });
  const code = 'atomic_iadd u0, l(0, 0, 0, 0), l(1)';
  p.compute(computeShader('dcl_uav_typed_texture2d (uint,uint,uint,uint) u0', code), { pResource });
});
