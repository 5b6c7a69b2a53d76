import type { DXGI_SWAP_CHAIN_DESC1 } from '../generated/api.js';
import type { DataInput } from '../json/data.js';
import type { Identified, Loose } from '../json/from-json.js';
import type { ArgsOf } from '../trace/call.js';
import type { Recorded } from './recorded.js';
import { Recorder, type UploadPlace } from './recorder.js';
import { createSwapChain } from './swap-chain.js';

/** WKPDID_D3DDebugObjectName. */
const DEBUG_NAME_GUID = '429b8c22-9188-4b0c-8742-acb0bf85c200';

/** A D3D11 device with its immediate context. */
export class D3D11Recorder extends Recorder {
  readonly device: Recorded<'ID3D11Device'>;
  readonly context: Recorded<'ID3D11DeviceContext'>;

  constructor(args: Loose<ArgsOf<'D3D11Functions.D3D11CreateDevice'>> = {}) {
    super();
    const defaults = { DriverType: 'HARDWARE', SDKVersion: 7, pFeatureLevel: '11_1' };
    const created = this.call(null, 'D3D11Functions.D3D11CreateDevice', { ...defaults, ...args });
    this.device = created.ppDevice;
    this.context = created.ppImmediateContext;
  }

  /** A swap chain and its back buffer. */
  swapChain(desc: Loose<DXGI_SWAP_CHAIN_DESC1>): {
    swapChain: Recorded<'IDXGISwapChain1'>;
    backBuffer: Recorded<'ID3D11Texture2D'>;
  } {
    const swapChain = createSwapChain(this, this.device, { BufferCount: 1, SwapEffect: 'DISCARD', ...desc });
    return { swapChain, backBuffer: swapChain.GetBuffer().as('ID3D11Texture2D') };
  }

  /** It belongs between the context's Map and Unmap. */
  upload(resource: Identified, data: DataInput, place: UploadPlace = {}, context: Identified = this.context): void {
    this.call(context, 'Capture.Upload', { ...place, resource, data });
  }

  protected setName(object: Identified, name: string): void {
    this.call(object, 'ID3D11DeviceChild.SetPrivateData', { guid: DEBUG_NAME_GUID, pData: { text: name } });
  }
}
