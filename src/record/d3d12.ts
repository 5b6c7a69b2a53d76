import type { DXGI_SWAP_CHAIN_DESC1 } from '../generated/api.js';
import type { DataInput } from '../json/data.js';
import type { Identified, Loose } from '../json/from-json.js';
import { CloseOracle } from '../runtime/d3d12/close-oracle.js';
import type { Quirks } from '../runtime/options.js';
import type { Call } from '../trace/call.js';
import type { Recorded } from './recorded.js';
import { Recorder, type UploadPlace } from './recorder.js';
import { type RootSignatureDesc, serializeRootSignature } from './root-signature.js';
import { createSwapChain } from './swap-chain.js';

/** A D3D12 device with a direct queue. */
export class D3D12Recorder extends Recorder {
  readonly device: Recorded<'ID3D12Device'>;
  readonly queue: Recorded<'ID3D12CommandQueue'>;
  private readonly oracle: CloseOracle;
  /** How many calls the oracle has seen. */
  private told = 0;

  /** `quirks` says which reading Close follows where a reference page and observed behaviour disagree. */
  constructor({ quirks }: { readonly quirks?: Quirks } = {}) {
    super();
    this.oracle = new CloseOracle(quirks);
    this.device = this.call(null, 'D3D12Functions.D3D12CreateDevice', { MinimumFeatureLevel: '11_0' });
    this.queue = this.device.CreateCommandQueue();
  }

  /** An open list with an allocator of its own. */
  commandList(type: string | number = 'DIRECT'): Recorded<'ID3D12GraphicsCommandList'> {
    return this.device.CreateCommandList({ type, pCommandAllocator: this.device.CreateCommandAllocator({ type }) });
  }

  rootSignature(desc: RootSignatureDesc = {}): Recorded<'ID3D12RootSignature'> {
    return this.device.CreateRootSignature({ pBlobWithRootSignature: serializeRootSignature(desc) });
  }

  /** Closes the lists and executes them on the queue. A list whose Close fails does not run. */
  submit(...lists: Recorded<'ID3D12GraphicsCommandList'>[]): void {
    for (const list of lists) list.Close();
    this.queue.ExecuteCommandLists({ ppCommandLists: lists });
  }

  /** A swap chain on the queue, and its buffers. */
  swapChain(desc: Loose<DXGI_SWAP_CHAIN_DESC1>): {
    swapChain: Recorded<'IDXGISwapChain1'>;
    buffers: Recorded<'ID3D12Resource'>[];
  } {
    const full = { BufferCount: 2, SwapEffect: 'FLIP_DISCARD', ...desc };
    const swapChain = createSwapChain(this, this.queue, full);
    const buffers = Array.from({ length: Number(full.BufferCount) }, (_, Buffer) =>
      swapChain.GetBuffer({ Buffer }).as('ID3D12Resource'),
    );
    return { swapChain, buffers };
  }

  upload(resource: Identified, data: DataInput, place: UploadPlace = {}): void {
    this.call(null, 'Capture.Upload', { ...place, resource, data });
  }

  protected override resultOf(call: Call): number {
    if (call.method !== 'ID3D12GraphicsCommandList.Close') return 0;
    while (this.told < this.calls.length) this.oracle.process(this.calls[this.told++]);
    return this.oracle.closeResult(call.object);
  }

  protected setName(object: Identified, Name: string): void {
    this.call(object, 'ID3D12Object.SetName', { Name });
  }
}
