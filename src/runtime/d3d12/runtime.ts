import { schema } from '../../generated/schema.js';
import { failed, onlyValidated, type Call } from '../../trace/call.js';
import type { ApiRuntime, Host } from '../api.js';
import { SwapChains } from '../dxgi/swap-chains.js';
import { dispatch, type Handlers } from '../handlers.js';
import { CPU_EXECUTOR } from '../journal.js';
import { CPU_EVENT_KINDS } from './cpu-access.js';
import { OBJECT_CALLS } from './creation/all.js';
import { STARTING_POINT } from './creation/contents.js';
import { NAMING } from './creation/names.js';
import { Device } from './device.js';
import { findList, LIST_LIFECYCLE } from './lists/command-list.js';
import { commandFor } from './lists/record.js';
import { checkCreationValue } from './objects/clear-value.js';
import { Presentation } from './presentation.js';
import { QUEUE_WORK, runEvent } from './queues.js';
import { Tracker } from './tracking/tracker.js';

const HANDLERS: Handlers<Device> = { ...OBJECT_CALLS, ...NAMING, ...QUEUE_WORK, ...STARTING_POINT };

/** What D3D12 calls mean. docs/d3d12.md describes the model. */
export class D3D12Runtime implements ApiRuntime {
  readonly device: Device;
  private readonly swapChains: SwapChains;
  /** The thread whose last call so far is a Present, if there is one. */
  private presenter: number | null = null;

  constructor(host: Host) {
    this.device = new Device(
      host,
      new Tracker(host.journal, host.reserved, (resource) => this.swapChains.beforeUse(resource)),
    );
    this.swapChains = new SwapChains(host, new Presentation(this.device));
  }

  process(call: Call): void {
    if (call.thread === this.presenter && !schema.methods[call.method].observation) this.presenter = null;
    const command = commandFor(call);
    if (command) findList(this.device, call.object).append(call, command);
    else this.processOther(call);
  }

  finish(): void {
    // That is where a frame limit ends a capture. A program that hangs has begun its next frame.
    if (this.presenter !== null) this.device.endsEarly = true;
    this.device.scheduler.finish();
  }

  private processOther(call: Call): void {
    const { device } = this;
    if (onlyValidated(call) || dispatch(LIST_LIFECYCLE, device, call)) return;
    const { args } = call;
    if ('pOptimizedClearValue' in args && args.pOptimizedClearValue && args.pDesc) {
      checkCreationValue(device.journal, args.pDesc, args.pOptimizedClearValue, args.ppvResource);
    }
    if (failed(call)) return;
    const kind = CPU_EVENT_KINDS[call.method];
    if (kind && this.concernsUs(call)) runEvent(device, call, kind, CPU_EXECUTOR);
    dispatch(HANDLERS, device, call);
    this.swapChains.process(call);
    if (call.method === 'IDXGISwapChain.Present' || call.method === 'IDXGISwapChain1.Present1')
      this.presenter = call.thread;
  }

  /** The capture layer's own calls come to the runtimes of both APIs. */
  private concernsUs(call: Call): boolean {
    const { objects, tracker } = this.device;
    if (call.method === 'Capture.Note') return call.args.affects_contents && tracker.live.size > 0;
    return (call.method !== 'Capture.Upload' && call.method !== 'Capture.Readback') || objects.has(call.args.resource);
  }
}
