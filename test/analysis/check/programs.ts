// Small programs and shaders for the rules of check.
import { D3D11Recorder } from '../../../src/record/d3d11.js';
import { D3D12Recorder } from '../../../src/record/d3d12.js';
import { assemble } from '../../support/dxbc/assemble.js';

/** Covers the viewport at depth 0.5. */
export const vertexShader = (declarations = '', code = '') =>
  assemble(`vs_5_0
    input SV_VertexID0 v0.x uint
    output SV_Position0 o0.xyzw float
    dcl_input_sgv v0.x, vertex_id
    dcl_output_siv o0.xyzw, position
    ${declarations}
    dcl_temps 1
    ieq r0.xy, v0.xxxx, l(2, 1, 0, 0)
    movc o0.xy, r0.xyxx, l(3.0), l(-1.0)
    mov o0.zw, l(0, 0, 0.5, 1.0)
    ${code}
    ret`);

export const pixelShader = (declarations = '', code = 'mov o0.xyzw, l(1.0)', output = 'xyzw float') =>
  assemble(`ps_5_0
    output SV_Target0 o0.${output}
    ${declarations}
    dcl_output o0.${output.split(' ')[0]}
    dcl_temps 2
    ${code}
    ret`);

export const computeShader = (declarations, code, threads = 1) =>
  assemble(`cs_5_0; ${declarations}; dcl_temps 2; dcl_thread_group ${threads}, 1, 1; ${code}; ret`);

export const FLOATS = '(float,float,float,float)';
export const READS_CONSTANTS = pixelShader('dcl_constantbuffer cb0[1], immediateIndexed', 'mov o0.xyzw, cb0[0].xyzw');
export const READS_TEXTURE = pixelShader(`dcl_resource_texture2d ${FLOATS} t0`, 'ld o0.xyzw, l(0), t0.xyzw');
export const ONE_GROUP = { ThreadGroupCountX: 1, ThreadGroupCountY: 1, ThreadGroupCountZ: 1 };
export const RGBA = 'R8G8B8A8_UNORM';

/** D3D11, with a 4x4 target bound. */
export class Program11 extends D3D11Recorder {
  screen = this.texture('Screen');

  constructor() {
    super();
    this.targets([this.screen]);
    this.context.RSSetViewports({ pViewports: [{ Width: 4, Height: 4 }] });
    this.context.IASetPrimitiveTopology({ Topology: 'TRIANGLELIST' });
  }

  /** It holds zeros, if it can be given any. */
  texture(name, desc = {}) {
    const pDesc = { Width: 4, Height: 4, Format: RGBA, BindFlags: 'RENDER_TARGET|SHADER_RESOURCE', ...desc };
    const data = { pSysMem: new Uint8Array(1024), SysMemPitch: 128 };
    const pInitialData = 'SampleDesc' in desc ? null : Array(pDesc.ArraySize ?? 1).fill(data);
    return this.device.CreateTexture2D({ pDesc, pInitialData }).named(name);
  }

  buffer(name, BindFlags, pSysMem, desc = {}) {
    const pDesc = { ByteWidth: pSysMem.byteLength, BindFlags, ...desc };
    return this.device.CreateBuffer({ pDesc, pInitialData: { pSysMem } }).named(name);
  }

  targets(textures, depth?) {
    this.context.OMSetRenderTargets({
      ppRenderTargetViews: textures.map((pResource) => this.device.CreateRenderTargetView({ pResource })),
      pDepthStencilView: depth && this.device.CreateDepthStencilView({ pResource: depth }),
    });
  }

  read(pResource, pDesc?) {
    const view = this.device.CreateShaderResourceView({ pResource, pDesc });
    this.context.PSSetShaderResources({ ppShaderResourceViews: [view] });
  }

  shaders(ps = pixelShader(), vs = vertexShader()) {
    this.context.VSSetShader({ pVertexShader: this.device.CreateVertexShader({ pShaderBytecode: vs }) });
    this.context.PSSetShader({ pPixelShader: this.device.CreatePixelShader({ pShaderBytecode: ps }) });
  }

  draw(ps?, vs?) {
    this.shaders(ps, vs);
    this.context.Draw({ VertexCount: 3 });
  }

  /** The arguments of a UAV of a new raw buffer of 64 words. */
  result() {
    const desc = { MiscFlags: 'BUFFER_ALLOW_RAW_VIEWS' };
    const pResource = this.buffer('Result', 'UNORDERED_ACCESS', new Uint32Array(64), desc);
    return { pResource, pDesc: { Format: 'R32_TYPELESS', Buffer: { NumElements: 64, Flags: 'RAW' } } };
  }

  compute(pShaderBytecode, u0 = this.result()) {
    const view = this.device.CreateUnorderedAccessView(u0);
    this.context.CSSetUnorderedAccessViews({ ppUnorderedAccessViews: [view] });
    this.context.CSSetShader({ pComputeShader: this.device.CreateComputeShader({ pShaderBytecode }) });
    this.context.Dispatch(ONE_GROUP);
  }

  finish() {
    return this;
  }
}

export const ROOT_CBV = { ParameterType: 'CBV', Descriptor: {} };
export const ROOT_UAV = { ParameterType: 'UAV', Descriptor: {} };
export const table = (range = {}) => ({ DescriptorTable: { pDescriptorRanges: [{ RangeType: 'SRV', ...range }] } });

/** D3D12, with an open list and a 4x4 target. */
export class Program12 extends D3D12Recorder {
  list = this.commandList();
  fence = this.device.CreateFence();
  fenceValue = 0;
  visible = this.heap('CBV_SRV_UAV', 'SHADER_VISIBLE').named('Heap');
  screen = this.texture('Screen', 'RENDER_TARGET');

  heap(Type, Flags = 'NONE', NumDescriptors = 16) {
    return this.device.CreateDescriptorHeap({ pDescriptorHeapDesc: { Type, Flags, NumDescriptors } });
  }

  texture(name, InitialResourceState = 'PIXEL_SHADER_RESOURCE', desc = {}) {
    const pDesc = { Dimension: 'TEXTURE2D', Width: 4, Height: 4, Format: RGBA, Flags: 'ALLOW_RENDER_TARGET', ...desc };
    return this.device.CreateCommittedResource({ pDesc, InitialResourceState }).named(name);
  }

  depth(desc = {}) {
    return this.texture('Depth', 'DEPTH_WRITE', { Format: 'D32_FLOAT', Flags: 'ALLOW_DEPTH_STENCIL', ...desc });
  }

  /** `Type` is that of its heap. */
  buffer(name, Type = 'DEFAULT', Width = 1024) {
    const InitialResourceState = { DEFAULT: 'COMMON', UPLOAD: 'GENERIC_READ', READBACK: 'COPY_DEST' }[Type];
    const pDesc = { Dimension: 'BUFFER', Width, Flags: Type === 'DEFAULT' ? 'ALLOW_UNORDERED_ACCESS' : 0 };
    return this.device.CreateCommittedResource({ pHeapProperties: { Type }, pDesc, InitialResourceState }).named(name);
  }

  rtv(pResource, pDesc?) {
    const DestDescriptor = this.heap('RTV').at(0);
    this.device.CreateRenderTargetView({ pResource, pDesc, DestDescriptor });
    return DestDescriptor;
  }

  dsv(pResource) {
    const DestDescriptor = this.heap('DSV').at(0);
    this.device.CreateDepthStencilView({ pResource, DestDescriptor });
    return DestDescriptor;
  }

  srv(pResource, slot = 0, pDesc?) {
    this.device.CreateShaderResourceView({ pResource, pDesc, DestDescriptor: this.visible.at(slot) });
  }

  transition(pResource, StateBefore, StateAfter) {
    this.list.ResourceBarrier({ pBarriers: [{ Transition: { pResource, StateBefore, StateAfter } }] });
  }

  /** Binds all that a draw needs but its root arguments. `root` is a root signature's description. */
  pipeline(ps = pixelShader(), root = {}, { target = this.screen, depth = null, ...desc } = {}) {
    const { list } = this;
    const pRootSignature = this.rootSignature(root);
    const pDesc = {
      pRootSignature,
      VS: { pShaderBytecode: vertexShader() },
      PS: { pShaderBytecode: ps },
      PrimitiveTopologyType: 'TRIANGLE',
      NumRenderTargets: 1,
      RTVFormats: [RGBA],
      DSVFormat: depth ? 'D32_FLOAT' : 0,
      ...desc,
    };
    const pPipelineState = this.device.CreateGraphicsPipelineState({ pDesc }).named('Pipeline');
    list.SetPipelineState({ pPipelineState });
    list.SetGraphicsRootSignature({ pRootSignature });
    list.SetDescriptorHeaps({ ppDescriptorHeaps: [this.visible] });
    list.IASetPrimitiveTopology({ PrimitiveTopology: 'TRIANGLELIST' });
    list.RSSetViewports({ pViewports: [{ Width: 4, Height: 4 }] });
    list.RSSetScissorRects({ pRects: [{ right: 4, bottom: 4 }] });
    list.OMSetRenderTargets({ pRenderTargetDescriptors: [this.rtv(target)], pDepthStencilDescriptor: depth });
    return pPipelineState;
  }

  setTable(slot = 0) {
    this.list.SetGraphicsRootDescriptorTable({ BaseDescriptor: this.visible.at(slot) });
  }

  draw() {
    this.list.DrawInstanced({ VertexCountPerInstance: 3, InstanceCount: 1 });
  }

  drawWithConstants(BufferLocation, ps = READS_CONSTANTS) {
    this.pipeline(ps, { pParameters: [ROOT_CBV] });
    this.list.SetGraphicsRootConstantBufferView({ BufferLocation });
    this.draw();
  }

  /** Runs a compute shader whose u0 is the buffer. */
  compute(pShaderBytecode, buffer, ThreadGroupCountX = 1) {
    const pRootSignature = this.rootSignature({ pParameters: [ROOT_UAV] });
    const pDesc = { pRootSignature, CS: { pShaderBytecode } };
    this.list.SetPipelineState({ pPipelineState: this.device.CreateComputePipelineState({ pDesc }) });
    this.list.SetComputeRootSignature({ pRootSignature });
    this.list.SetComputeRootUnorderedAccessView({ BufferLocation: buffer.address(0) });
    this.list.Dispatch({ ...ONE_GROUP, ThreadGroupCountX });
  }

  copy(pDstBuffer, pSrcBuffer, DstOffset = 0, SrcOffset = 0) {
    this.list.CopyBufferRegion({ pDstBuffer, DstOffset, pSrcBuffer, SrcOffset, NumBytes: 16 });
  }

  /** Executes the list, and opens another. */
  execute(queue = this.queue) {
    this.list.Close();
    queue.ExecuteCommandLists({ ppCommandLists: [this.list] });
    this.list = this.commandList();
  }

  signal(queue = this.queue) {
    queue.Signal({ pFence: this.fence, Value: ++this.fenceValue });
    return this.fenceValue;
  }

  wait(Value = this.signal()) {
    this.fence.SetEventOnCompletion({ Value });
  }

  finish() {
    this.execute();
    this.wait();
    return this;
  }
}
