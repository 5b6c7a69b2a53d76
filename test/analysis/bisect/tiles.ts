// One small animated program in both APIs, with switches that plant faults in it. Each tile is a draw of one pixel.
import { D3D11Recorder } from '../../../src/record/d3d11.js';
import { D3D12Recorder } from '../../../src/record/d3d12.js';
import { fixtureBytes } from '../../support/hlsl.js';

const SIZE = 20;
const PATTERN = { u32: [0xff000040, 0xff0000ff, 0xff0000ff, 0xff000040] };
const SAMPLER = { AddressU: 'WRAP', AddressV: 'WRAP', AddressW: 'WRAP' };
const VIEWPORT = { Width: SIZE, Height: SIZE, MaxDepth: 1 };

const DEFAULTS = {
  tiles: 12,
  frames: 3,
  /** The seconds from one frame to the next. */
  step: 0.1,
  fixedTime: false,
  model: '5_0',
  background: [0, 0, 0.5, 1],
  clears: true,
  exposure: 1.375,
  pixelEntry: 'pixel',
  filter: 'MIN_MAG_MIP_POINT',
  tint: (_tile, _frame) => [0.5, 0, 1, 1],
  vertices: (_tile, _frame) => 4,
  /** The swap chain keeps what was drawn, so that without clears each frame depends on all before it. */
  accumulates: false,
  /** D3D12 draws each third of the tiles with a submit of its own. */
  submits: [0, 1, 2],
  /** Where in D3D12's upload buffer a tile's constants lie. */
  slot: (tile, _frame) => tile,
  /** For how many frames that buffer has room. */
  framesInFlight: 1,
};

const compiled = (name) => fixtureBytes(`analysis/bisect/fixtures/tiles.${name}`);

function tileConstants(tile, frame, { tint }) {
  const [x, y] = [tile % SIZE, Math.floor(tile / SIZE)].map((place) => (2 * place) / SIZE - 1);
  return new Float32Array([x, y, x + 2 / SIZE, y + 2 / SIZE, ...tint(tile, frame)]);
}

const frameConstants = (frame, { step, exposure }) => new Float32Array([frame * step, exposure, 0, 0]);

const chainOf = ({ accumulates }) => ({
  Width: SIZE,
  Height: SIZE,
  ...(accumulates && { SwapEffect: 'FLIP_SEQUENTIAL' }),
});

function started(recorder, { fixedTime }) {
  if (fixedTime) recorder.call(null, 'Capture.Process', { time_step_ns: 16666667 });
  return recorder;
}

function tiles11(options) {
  const recorder = started(new D3D11Recorder(), options);
  const { device, context } = recorder;
  const { swapChain, backBuffer } = recorder.swapChain(chainOf(options));
  const view = device.CreateRenderTargetView({ pResource: backBuffer });
  const pattern = device.CreateTexture2D({
    pDesc: { Width: 2, Height: 2, Format: 'R8G8B8A8_UNORM', BindFlags: 'SHADER_RESOURCE' },
    pInitialData: [{ pSysMem: PATTERN, SysMemPitch: 8 }],
  });
  const perFrame = device.CreateBuffer({ pDesc: { ByteWidth: 16, BindFlags: 'CONSTANT_BUFFER' } });
  const perTile = device.CreateBuffer({
    pDesc: { ByteWidth: 32, Usage: 'DYNAMIC', BindFlags: 'CONSTANT_BUFFER', CPUAccessFlags: 'WRITE' },
  });
  const pVertexShader = device.CreateVertexShader({ pShaderBytecode: compiled('vertex.vs_5_0') });
  const pPixelShader = device.CreatePixelShader({ pShaderBytecode: compiled(`${options.pixelEntry}.ps_5_0`) });
  context.RSSetState({
    pRasterizerState: device.CreateRasterizerState({ pRasterizerDesc: { FillMode: 'SOLID', CullMode: 'NONE' } }),
  });
  context.PSSetSamplers({
    ppSamplers: [device.CreateSamplerState({ pSamplerDesc: { ...SAMPLER, Filter: options.filter } })],
  });
  context.PSSetShaderResources({ ppShaderResourceViews: [device.CreateShaderResourceView({ pResource: pattern })] });
  context.VSSetConstantBuffers({ ppConstantBuffers: [perFrame, perTile] });
  context.PSSetConstantBuffers({ ppConstantBuffers: [perFrame, perTile] });
  context.RSSetViewports({ pViewports: [VIEWPORT] });
  context.IASetPrimitiveTopology({ Topology: 'TRIANGLESTRIP' });
  for (let frame = 0; frame < options.frames; frame++) {
    context.OMSetRenderTargets({ ppRenderTargetViews: [view] });
    if (options.clears) context.ClearRenderTargetView({ pRenderTargetView: view, ColorRGBA: options.background });
    context.UpdateSubresource({ pDstResource: perFrame, pSrcData: frameConstants(frame, options) });
    for (let tile = 0; tile < options.tiles; tile++) {
      context.Map({ pResource: perTile, MapType: 'WRITE_DISCARD' });
      recorder.upload(perTile, tileConstants(tile, frame, options));
      context.Unmap({ pResource: perTile });
      context.VSSetShader({ pVertexShader });
      context.PSSetShader({ pPixelShader });
      context.Draw({ VertexCount: options.vertices(tile, frame) });
    }
    swapChain.Present();
  }
  return recorder;
}

function tiles12(options) {
  const recorder = started(new D3D12Recorder(), options);
  const { device } = recorder;
  const { swapChain, buffers } = recorder.swapChain(chainOf(options));
  const targets = device.CreateDescriptorHeap({ pDescriptorHeapDesc: { Type: 'RTV', NumDescriptors: 2 } });
  buffers.forEach((pResource, i) => device.CreateRenderTargetView({ pResource, DestDescriptor: targets.at(i) }));
  const views = device.CreateDescriptorHeap({
    pDescriptorHeapDesc: { Type: 'CBV_SRV_UAV', NumDescriptors: 1, Flags: 'SHADER_VISIBLE' },
  });
  const pattern = device.CreateCommittedResource({
    pDesc: { Dimension: 'TEXTURE2D', Width: 2, Height: 2, Format: 'R8G8B8A8_UNORM' },
  });
  pattern.WriteToSubresource({ pSrcData: PATTERN, SrcRowPitch: 8 });
  device.CreateShaderResourceView({ pResource: pattern, DestDescriptor: views.at(0) });
  const constants = device.CreateCommittedResource({
    pHeapProperties: { Type: 'UPLOAD' },
    pDesc: { Dimension: 'BUFFER', Width: 256 * (options.tiles * options.framesInFlight + 1), Layout: 'ROW_MAJOR' },
    InitialResourceState: 'GENERIC_READ',
  });
  const pRootSignature = recorder.rootSignature({
    pParameters: [
      { ParameterType: 'CBV', Descriptor: { ShaderRegister: 0 } },
      { ParameterType: 'CBV', Descriptor: { ShaderRegister: 1 } },
      { DescriptorTable: { pDescriptorRanges: [{ RangeType: 'SRV' }] } },
    ],
    pStaticSamplers: [{ ...SAMPLER, Filter: options.filter }],
  });
  const pDesc = {
    pRootSignature,
    VS: { pShaderBytecode: compiled(`vertex.vs_${options.model}`) },
    PS: { pShaderBytecode: compiled(`${options.pixelEntry}.ps_${options.model}`) },
    RasterizerState: { FillMode: 'SOLID', CullMode: 'NONE' },
    PrimitiveTopologyType: 'TRIANGLE',
    NumRenderTargets: 1,
    RTVFormats: ['R8G8B8A8_UNORM'],
  };
  const pipelines = [0, 1].map(() => device.CreateGraphicsPipelineState({ pDesc }));
  const [list, pAllocator] = [recorder.commandList(), device.CreateCommandAllocator()];
  const third = options.tiles / 3;
  for (let frame = 0; frame < options.frames; frame++) {
    const view = targets.at(frame % 2);
    if (frame > 0) list.Reset({ pAllocator });
    if (options.clears) list.ClearRenderTargetView({ RenderTargetView: view, ColorRGBA: options.background });
    recorder.submit(list);
    recorder.upload(constants, frameConstants(frame, options));
    const offsetOf = (tile) => 256 * (1 + options.slot(tile, frame) + (frame % options.framesInFlight) * options.tiles);
    for (let tile = 0; tile < options.tiles; tile++)
      recorder.upload(constants, tileConstants(tile, frame, options), { offset: offsetOf(tile) });
    for (const part of options.submits) {
      list.Reset({ pAllocator });
      list.SetGraphicsRootSignature({ pRootSignature });
      list.SetDescriptorHeaps({ ppDescriptorHeaps: [views] });
      list.SetGraphicsRootDescriptorTable({ RootParameterIndex: 2, BaseDescriptor: views.at(0) });
      list.SetGraphicsRootConstantBufferView({ BufferLocation: constants.address(0) });
      list.OMSetRenderTargets({ pRenderTargetDescriptors: [view] });
      list.RSSetViewports({ pViewports: [VIEWPORT] });
      list.RSSetScissorRects({ pRects: [{ right: SIZE, bottom: SIZE }] });
      list.IASetPrimitiveTopology({ PrimitiveTopology: 'TRIANGLESTRIP' });
      for (let tile = part * third; tile < (part + 1) * third; tile++) {
        list.SetPipelineState({ pPipelineState: pipelines[tile % 2] });
        list.SetGraphicsRootConstantBufferView({
          RootParameterIndex: 1,
          BufferLocation: constants.address(offsetOf(tile)),
        });
        list.DrawInstanced({ VertexCountPerInstance: options.vertices(tile, frame), InstanceCount: 1 });
      }
      recorder.submit(list);
    }
    swapChain.Present();
  }
  return recorder;
}

export const tiles = (api, options = {}) => ({ d3d11: tiles11, d3d12: tiles12 })[api]({ ...DEFAULTS, ...options });
