import type { JsonRecord } from './json.js';

const ALL_BITS = 0xffffffff;
const RESOURCE_12 = { Height: 1, DepthOrArraySize: 1, MipLevels: 1 };
const TEXTURE_11 = { MipLevels: 1, ArraySize: 1 };
const RASTERIZER = { FillMode: 'SOLID', CullMode: 'BACK', DepthClipEnable: true };
const WRITE_ALL = { RenderTargetWriteMask: 'ALL' };

/** What a missing field is, where zero would be invalid or would draw nothing. docs/import-export.md lists them. */
export const DEFAULTS: Readonly<Record<string, JsonRecord | undefined>> = {
  DXGI_SAMPLE_DESC: { Count: 1 },
  D3D11_TEXTURE1D_DESC: TEXTURE_11,
  D3D11_TEXTURE2D_DESC: TEXTURE_11,
  D3D11_TEXTURE2D_DESC1: TEXTURE_11,
  D3D11_TEXTURE3D_DESC: { MipLevels: 1 },
  D3D11_TEXTURE3D_DESC1: { MipLevels: 1 },
  D3D11_VIEWPORT: { MaxDepth: 1 },
  D3D11_RASTERIZER_DESC: RASTERIZER,
  D3D11_RASTERIZER_DESC1: RASTERIZER,
  D3D11_RASTERIZER_DESC2: RASTERIZER,
  D3D11_RENDER_TARGET_BLEND_DESC: WRITE_ALL,
  D3D11_RENDER_TARGET_BLEND_DESC1: WRITE_ALL,
  'ID3D11DeviceContext.OMSetBlendState': { SampleMask: ALL_BITS },
  D3D12_RESOURCE_DESC: RESOURCE_12,
  D3D12_RESOURCE_DESC1: RESOURCE_12,
  D3D12_HEAP_PROPERTIES: { Type: 'DEFAULT' },
  D3D12_RESOURCE_TRANSITION_BARRIER: { Subresource: ALL_BITS },
  D3D12_SHADER_RESOURCE_VIEW_DESC: { Shader4ComponentMapping: 0x1688 },
  D3D12_VIEWPORT: { MaxDepth: 1 },
  D3D12_RASTERIZER_DESC: RASTERIZER,
  D3D12_RENDER_TARGET_BLEND_DESC: WRITE_ALL,
  D3D12_GRAPHICS_PIPELINE_STATE_DESC: { SampleMask: ALL_BITS },
  'ID3D12Device.CreateCommandQueue': { pDesc: {} },
  'ID3D12Device.CreateCommittedResource': { pHeapProperties: {} },
};
