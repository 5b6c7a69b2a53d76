import type { DXGI_SWAP_CHAIN_DESC1 } from '../generated/api.js';
import type { Identified, Loose } from '../json/from-json.js';
import type { Recorded } from './recorded.js';
import type { Recorder } from './recorder.js';

/** `owner` is a D3D11 device or a D3D12 queue. */
export function createSwapChain(
  recorder: Recorder,
  owner: Identified,
  desc: Loose<DXGI_SWAP_CHAIN_DESC1>,
): Recorded<'IDXGISwapChain1'> {
  const pDesc = { Format: 'R8G8B8A8_UNORM', BufferUsage: 'RENDER_TARGET_OUTPUT', ...desc };
  const { Width, Height, Format, SampleDesc, BufferUsage, BufferCount, SwapEffect, Flags } = pDesc;
  const ActualDesc = {
    BufferDesc: { Width, Height, Format },
    SampleDesc,
    BufferUsage,
    BufferCount,
    SwapEffect,
    Flags,
    Windowed: true,
  };
  const factory = recorder.call(null, 'DXGIFunctions.CreateDXGIFactory2').as('IDXGIFactory2');
  return factory.CreateSwapChainForHwnd({ pDevice: owner, pDesc, ActualDesc });
}
