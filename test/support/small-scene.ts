import { join } from 'node:path';
import { D3D11Recorder } from '../../src/record/d3d11.js';
import { scratchFolder } from './cli.js';
import { assemble } from './dxbc/assemble.js';

const FULL_SCREEN = `vs_5_0
  input SV_VertexID0 v0.x uint
  output SV_Position0 o0.xyzw float
  dcl_input_sgv v0.x, vertex_id
  dcl_output_siv o0.xyzw, position
  dcl_temps 1
  ieq r0.xy, v0.xxxx, l(2, 1, 0, 0)
  movc o0.xy, r0.xyxx, l(3.0), l(-1.0)
  mov o0.zw, l(0, 0, 0.5, 1.0)
  ret`;

const pixelShader = (declarations, code) => `ps_5_0
  input SV_Position0 v0.xyzw float
  output SV_Target0 o0.xyzw float
  ${declarations}
  dcl_output o0.xyzw
  ${code}
  ret`;

const FLAT = pixelShader('', 'mov o0.xyzw, l(0.2, 0.4, 0.6, 1.0)');
const FIRST_TEXEL = pixelShader('dcl_resource_texture2d (float,float,float,float) t0', 'ld o0.xyzw, l(0), t0.xyzw');

/** A D3D11 program whose textures are all 4x2. Each draw leaves nothing bound. Its flat colour is 0xff996633. */
export class SmallScene extends D3D11Recorder {
  texture(name, Format = 'R8G8B8A8_UNORM', more = {}) {
    const isDepth = Format.startsWith('D');
    const BindFlags = isDepth ? 'DEPTH_STENCIL' : 'RENDER_TARGET|SHADER_RESOURCE';
    const pDesc = {
      Width: 4,
      Height: 2,
      MipLevels: 1,
      ArraySize: 1,
      Format,
      SampleDesc: { Count: 1 },
      BindFlags,
      ...more,
    };
    return this.device.CreateTexture2D({ pDesc }).named(name);
  }

  /** A swap chain whose buffer is discarded at each present. */
  window() {
    const { swapChain, backBuffer } = this.swapChain({ Width: 4, Height: 2, SampleDesc: { Count: 1 } });
    const present = (snapshot) => {
      if (snapshot) this.call(swapChain, 'Capture.Snapshot', { row_pitch: 16, data: { u32: snapshot } });
      swapChain.Present();
    };
    return { backBuffer: backBuffer.named('Back'), present };
  }

  target(pResource) {
    return this.device.CreateRenderTargetView({ pResource });
  }

  clear(texture, ColorRGBA = [1, 0, 0, 1]) {
    this.context.ClearRenderTargetView({ pRenderTargetView: this.target(texture), ColorRGBA });
  }

  clearRect(texture, [left, top, right, bottom], Color = [0, 1, 0, 1]) {
    const context = this.context.as('ID3D11DeviceContext1');
    context.ClearView({ pView: this.target(texture), Color, pRect: [{ left, top, right, bottom }], NumRects: 1 });
  }

  clearDepth(pResource, Depth = 1, Stencil = 0) {
    const pDepthStencilView = this.device.CreateDepthStencilView({ pResource });
    this.context.ClearDepthStencilView({ pDepthStencilView, ClearFlags: 3, Depth, Stencil });
  }

  discard(pResource) {
    this.context.as('ID3D11DeviceContext1').DiscardResource({ pResource });
  }

  /** Covers the target with the flat colour, or with the first texel of `reads`. */
  draw(
    target,
    {
      depth,
      reads,
      pixelCode = assemble(reads ? FIRST_TEXEL : FLAT),
      issue = () => this.context.Draw({ VertexCount: 3 }),
    } = {},
  ) {
    const { device, context } = this;
    const pDepthStencilView = depth ? device.CreateDepthStencilView({ pResource: depth }) : null;
    context.OMSetRenderTargets({ NumViews: 1, ppRenderTargetViews: [this.target(target)], pDepthStencilView });
    const view = reads ? device.CreateShaderResourceView({ pResource: reads }) : null;
    context.PSSetShaderResources({ NumViews: 1, ppShaderResourceViews: [view] });
    context.VSSetShader({ pVertexShader: device.CreateVertexShader({ pShaderBytecode: assemble(FULL_SCREEN) }) });
    context.PSSetShader({ pPixelShader: device.CreatePixelShader({ pShaderBytecode: pixelCode }) });
    context.RSSetViewports({ NumViewports: 1, pViewports: [{ Width: 4, Height: 2, MaxDepth: 1 }] });
    context.IASetPrimitiveTopology({ Topology: 4 });
    issue();
    context.ClearState();
  }

  /** A dispatch that stores texel (x, 0) of one texture as the first of another. */
  copyTexel(source, x, destination) {
    const { device, context } = this;
    const pShaderBytecode = assemble(`cs_5_0
      dcl_resource_texture2d (float,float,float,float) t0
      dcl_uav_typed_texture2d (unorm,unorm,unorm,unorm) u0
      dcl_temps 1
      dcl_thread_group 1, 1, 1
      ld r0.xyzw, l(${x}, 0, 0, 0), t0.xyzw
      store_uav_typed u0.xyzw, l(0), r0.xyzw
      ret`);
    context.CSSetShader({ pComputeShader: device.CreateComputeShader({ pShaderBytecode }) });
    context.CSSetShaderResources({ ppShaderResourceViews: [device.CreateShaderResourceView({ pResource: source })] });
    context.CSSetUnorderedAccessViews({
      ppUnorderedAccessViews: [device.CreateUnorderedAccessView({ pResource: destination })],
    });
    context.Dispatch({ ThreadGroupCountX: 1, ThreadGroupCountY: 1, ThreadGroupCountZ: 1 });
    context.ClearState();
  }

  /** A draw that cannot be executed. */
  drawUnknown(target) {
    this.draw(target, { pixelCode: new Uint8Array(64) });
  }

  /** Copies to a staging texture and maps it. `words` are what the driver is said to have given. */
  readBack(texture, words = Array(8).fill(0), Format = 'R8G8B8A8_UNORM') {
    const { context } = this;
    const staging = this.texture('Staging', Format, { Usage: 'STAGING', BindFlags: 0, CPUAccessFlags: 'READ' });
    context.CopyResource({ pDstResource: staging, pSrcResource: texture });
    context.Map({ pResource: staging, MapType: 'READ' });
    this.call(context, 'Capture.Readback', { resource: staging, row_pitch: 16, depth_pitch: 32, data: { u32: words } });
    context.Unmap({ pResource: staging });
  }

  toFile() {
    return this.write(join(scratchFolder(), 'scene.cctrace'));
  }
}
