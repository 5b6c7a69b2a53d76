import { planesOf } from '../../formats/planes.js';
import { DXGI_PRESENT_DO_NOT_SEQUENCE, DXGI_PRESENT_TEST } from '../../generated/enums.js';
import type { Access } from '../../ops/access.js';
import { extentOf, wholeResource } from '../../ops/geometry.js';
import type { HostLocation } from '../../ops/op.js';
import type { Resource } from '../../ops/resource.js';
import { failed, type Call } from '../../trace/call.js';
import type { Host } from '../api.js';
import type { Executor, Watcher } from '../journal.js';
import { checkDesc, fromDesc1, resized, type ChainDesc } from './chain-desc.js';
import { originOf, SwapChain } from './swap-chain.js';

/** What swap chains need from the runtime of an API. `device` is a D3D11 device or a D3D12 queue. */
export interface SwapChainOwner {
  readonly api: 'd3d11' | 'd3d12';
  owns(device: number): boolean;
  /** GetBuffer gave `id` for a buffer. It differs from `resource.id` if the program let go of it and asked again. */
  adopt(id: number, resource: Resource, device: number, desc: ChainDesc): void;
  /** Runs `task` in order with the device's other work. */
  schedule(device: number, task: (executor: Executor) => void): void;
  /** Called within a Present event, for the buffer that it shows. */
  presenting?(resource: Resource): void;
  /** Called within a Present event, after a flip-model chain has moved on from the buffer. */
  flipped?(buffer: Resource, device: number): void;
  /** Executes a call that a what-if adds to a Present event. */
  execute?(device: number, call: Call): void;
  /** The buffer has gone with its chain, or with a resize. */
  released?(resource: Resource): void;
}

/** The swap chains of one API. They own their buffers' memory, so the API emits no ReleaseOp for those. */
export class SwapChains implements Watcher {
  private readonly chains = new Map<number, SwapChain>();
  private readonly snapshots = new Map<number, HostLocation>();
  /** Swap effects wait for a buffer's next use, so that the presented image can be saved at the end of a trace. */
  private readonly effects = new Map<Resource, () => void>();

  constructor(
    private readonly host: Host,
    private readonly owner: SwapChainOwner,
  ) {}

  /** Applies the swap effect that waits for a resource, if one does. */
  beforeUse(resource: Resource): void {
    this.effects.get(resource)?.();
  }

  /** In D3D11 a buffer is used by an op. D3D12 calls `beforeUse` itself, since there a barrier is a use too. */
  before(accesses: readonly Access[]): void {
    for (const { region } of accesses) this.beforeUse(region.resource);
    if (this.effects.size === 0) this.host.journal.watchers.delete(this);
  }

  /** For a capture from mid-run: the image in a buffer of a chain that has not flipped yet. */
  queuedImage(id: number, buffer: number): Resource | undefined {
    const chain = this.chains.get(id);
    return chain && buffer < chain.desc.BufferCount ? chain.imageAt(buffer) : undefined;
  }

  /** Takes any call, and ignores those that are not about this API's swap chains. */
  process(call: Call): void {
    if (failed(call)) return;
    switch (call.method) {
      case 'IDXGIFactory.CreateSwapChain':
        return this.create(call.args.ppSwapChain, call.args.pDevice, call.args.ActualDesc ?? call.args.pDesc);
      case 'IDXGIFactory2.CreateSwapChainForHwnd':
      case 'IDXGIFactory2.CreateSwapChainForCoreWindow':
      case 'IDXGIFactoryMedia.CreateSwapChainForCompositionSurfaceHandle':
      case 'IDXGIFactory2.CreateSwapChainForComposition': {
        const { ppSwapChain, pDevice, ActualDesc, pDesc } = call.args;
        return this.create(ppSwapChain, pDevice, ActualDesc ?? (pDesc && fromDesc1(pDesc)));
      }
    }
    const chain = this.chains.get(call.object);
    if (!chain) return;
    switch (call.method) {
      case 'IDXGISwapChain.GetBuffer':
        return this.getBuffer(chain, call.args.Buffer, call.args.ppSurface, call.index);
      case 'IDXGISwapChain.ResizeBuffers':
        return this.resize(chain, call.args.ActualDesc ?? resized(chain.desc, call.args, call.args.NewFormat));
      case 'IDXGISwapChain3.ResizeBuffers1':
        return this.resize(chain, call.args.ActualDesc ?? resized(chain.desc, call.args, call.args.Format));
      case 'IDXGISwapChain.Present':
        return this.present(chain, call, call.args.Flags, call.args.BackBufferIndex);
      case 'IDXGISwapChain1.Present1':
        return this.present(chain, call, call.args.PresentFlags, call.args.BackBufferIndex);
      case 'Capture.Snapshot': {
        const { data, row_pitch: rowPitch } = call.args;
        this.snapshots.set(chain.id, { kind: 'host', data, offset: 0, rowPitch, layerPitch: 0 });
        return;
      }
      case 'Capture.Destroy':
        return this.destroy(chain);
    }
  }

  private create(id: number, device: number, desc: ChainDesc | null): void {
    if (id === 0 || !desc || !this.owner.owns(device)) return;
    checkDesc(desc, this.host.journal.callIndex);
    this.chains.set(id, new SwapChain(this.host, id, device, desc));
  }

  private resize(chain: SwapChain, desc: ChainDesc): void {
    this.destroy(chain);
    this.create(chain.id, chain.device, desc);
  }

  private destroy(chain: SwapChain): void {
    this.chains.delete(chain.id);
    this.snapshots.delete(chain.id);
    this.owner.schedule(chain.device, () => {
      for (const buffer of chain.buffers.values()) {
        this.effects.delete(buffer);
        this.owner.released?.(buffer);
      }
      chain.release();
    });
  }

  private getBuffer(chain: SwapChain, index: number, id: number, call: number): void {
    if (id === 0 || index >= Math.max(1, chain.desc.BufferCount)) return;
    let resource = chain.buffers.get(index);
    if (!resource) {
      if (this.host.catalog.resources.has(id)) return;
      resource = chain.createImage(id);
      chain.buffers.set(index, resource);
      const state = this.owner.api === 'd3d12' ? 'COMMON' : null;
      this.host.catalog.resources.set(id, { resource, call, state, swapChain: chain.id, bufferIndex: index });
    }
    this.owner.adopt(id, resource, chain.device, chain.desc);
  }

  private present(chain: SwapChain, call: Call, flags: number, recordedIndex: number | null): void {
    if (flags & DXGI_PRESENT_TEST) return;
    const { journal } = this.host;
    const snapshot = this.snapshots.get(chain.id) ?? null;
    this.snapshots.delete(chain.id);
    this.owner.schedule(chain.device, (executor) => {
      const index = this.owner.api === 'd3d11' ? 0 : (recordedIndex ?? chain.flips % chain.desc.BufferCount);
      const buffer = chain.buffers.get(index);
      const flips = !(flags & DXGI_PRESENT_DO_NOT_SEQUENCE);
      journal.run(call, 'present', executor, (executed) => {
        if (executed.method !== call.method) return this.owner.execute?.(chain.device, executed);
        if (!buffer) return;
        this.beforeUse(buffer);
        this.owner.presenting?.(buffer);
        const extent = { ...extentOf(buffer, 0, 0), layers: 1 };
        // A snapshot of a multisampled buffer has been resolved, so it is no witness for any one sample.
        const witness = buffer.samples === 1 && snapshot && holds(snapshot, buffer) ? snapshot : null;
        journal.emit({ kind: 'output', via: 'present', source: originOf(buffer), extent, witness, unsettled: [] });
        if (flips) this.deferEffect(chain, buffer);
        if (flips && chain.isFlipModel) this.owner.flipped?.(buffer, chain.device);
      });
      if (flips) chain.flips++;
    });
  }

  private deferEffect(chain: SwapChain, presented: Resource): void {
    const { journal } = this.host;
    const cause = journal.eventId;
    if (this.owner.api === 'd3d11') journal.watchers.add(this);
    if (chain.discards) {
      this.effects.set(presented, () => {
        this.effects.delete(presented);
        journal.emit({ kind: 'discard', regions: wholeResource(presented), cause });
      });
    } else if (this.owner.api === 'd3d11' && chain.desc.BufferCount > 1) {
      const rotate = (): void => {
        for (const buffer of chain.buffers.values()) this.effects.delete(buffer);
        chain.rotate(presented, cause);
      };
      for (const buffer of chain.buffers.values()) this.effects.set(buffer, rotate);
    }
  }
}

function holds({ data, rowPitch }: HostLocation, buffer: Resource): boolean {
  const { width, height } = extentOf(buffer, 0, 0);
  const rowBytes = width * planesOf(buffer.format)[0].bytes;
  return rowPitch >= rowBytes && data.size >= rowPitch * (height - 1) + rowBytes;
}
