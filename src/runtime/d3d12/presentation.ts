import {
  D3D12_RESOURCE_FLAG_ALLOW_RENDER_TARGET,
  D3D12_RESOURCE_FLAG_ALLOW_UNORDERED_ACCESS,
  DXGI_USAGE_UNORDERED_ACCESS,
} from '../../generated/enums.js';
import type { Resource } from '../../ops/resource.js';
import type { Call } from '../../trace/call.js';
import type { ChainDesc } from '../dxgi/chain-desc.js';
import type { SwapChainOwner } from '../dxgi/swap-chains.js';
import type { Executor } from '../journal.js';
import type { Device } from './device.js';
import { execute } from './queues.js';
import type { Queue } from './scheduler.js';
import { State } from './tracking/state-names.js';
import { statusOf, TrackedResource } from './tracking/tracked-resource.js';

/** The D3D12 side of swap chains, each of which belongs to a queue. */
export class Presentation implements SwapChainOwner {
  readonly api = 'd3d12';
  /** A swap chain keeps its queue alive. */
  private readonly queues = new Map<number, Queue>();

  constructor(private readonly device: Device) {}

  owns(id: number): boolean {
    const queue = this.device.objects.get(id);
    if (queue?.type === 'queue') this.queues.set(id, queue);
    return this.queues.has(id);
  }

  adopt(id: number, resource: Resource, _queue: number, { BufferUsage }: ChainDesc): void {
    const { objects, tracker } = this.device;
    let tracked = tracker.live.get(resource);
    if (!tracked) {
      const unordered = BufferUsage & DXGI_USAGE_UNORDERED_ACCESS ? D3D12_RESOURCE_FLAG_ALLOW_UNORDERED_ACCESS : 0;
      tracked = new TrackedResource(
        resource,
        D3D12_RESOURCE_FLAG_ALLOW_RENDER_TARGET | unordered,
        statusOf(State.COMMON, 'barrier'),
      );
      tracked.swapChainBuffer = true;
      tracker.live.set(resource, tracked);
    }
    if (!objects.has(id)) objects.set(id, tracked);
  }

  schedule(id: number, task: (executor: Executor) => void): void {
    const queue = this.queues.get(id)!;
    this.device.scheduler.enqueue(queue, () => task(queue));
  }

  execute(id: number, call: Call): void {
    execute(this.device, this.queues.get(id)!, call);
  }

  presenting(resource: Resource): void {
    const { tracker } = this.device;
    tracker.states.requirePresentable(tracker.live.get(resource)!);
  }

  released(resource: Resource): void {
    this.device.retire(this.device.tracker.live.get(resource)!);
  }
}
