import { failed, onlyValidated, type Call, type CallOf, type Method } from '../../trace/call.js';
import type { ApiRuntime, Host } from '../api.js';
import { SwapChains, type SwapChainOwner } from '../dxgi/swap-chains.js';
import { dispatch, type Handlers } from '../handlers.js';
import { CPU_EXECUTOR } from '../journal.js';
import { UNKNOWN_OBJECT } from '../pipeline/rules.js';
import { refuse } from '../refusal.js';
import { unbindOutput } from './bound/hazards.js';
import { DEFAULT_STATE } from './bound/state.js';
import { commandFor } from './commands/all.js';
import { contextOf, type Context, type Services } from './context.js';
import { CONTENTS_HANDLERS } from './creation/contents.js';
import { DEVICE_HANDLERS } from './creation/devices.js';
import { backBufferFlags, RESOURCE_HANDLERS, resourceObject } from './creation/resources.js';
import { STATE_HANDLERS } from './creation/states.js';
import { VIEW_HANDLERS } from './creation/views.js';
import { record } from './lists/record.js';
import { execute, runEvent } from './lists/runner.js';
import type { DeviceObject } from './objects/objects.js';
import { Registry } from './objects/registry.js';

const CREATION_HANDLERS: Handlers<Services> = {
  ...CONTENTS_HANDLERS,
  ...DEVICE_HANDLERS,
  ...RESOURCE_HANDLERS,
  ...VIEW_HANDLERS,
  ...STATE_HANDLERS,
};

const CONTEXT_METHOD = /^(ID3D11DeviceContext\d?|ID3D11VideoContext\d?|ID3DUserDefinedAnnotation)\./;

/** What the calls of Direct3D 11 mean. */
export class D3D11Runtime implements ApiRuntime, Services {
  readonly objects: Registry;
  readonly chains: SwapChains;
  readonly contexts = new WeakMap<DeviceObject, Context>();
  private readonly contextMethods = new Map<Method, boolean>();

  constructor(readonly host: Host) {
    this.objects = new Registry(host);
    this.chains = new SwapChains(host, this.swapChainOwner());
  }

  process(call: Call): void {
    if (this.isContextMethod(call.method)) return this.onContext(call);
    if (failed(call) || onlyValidated(call) || dispatch(CREATION_HANDLERS, this, call)) return;
    switch (call.method) {
      case 'Capture.Upload':
      case 'Capture.Readback':
        return this.onMappedMemory(call);
      case 'ID3D11Device3.WriteToSubresource':
      case 'ID3D11Device3.ReadFromSubresource': {
        const device = this.objects.get('device', call.object);
        return device ? runEvent(contextOf(this, device), call) : undefined;
      }
      case 'Capture.Note':
        return this.onNote(call);
      case 'Capture.Destroy':
        this.destroy(call.object);
    }
    this.chains.process(call);
  }

  finish(): void {}

  private isContextMethod(method: Method): boolean {
    let known = this.contextMethods.get(method);
    if (known === undefined) this.contextMethods.set(method, (known = CONTEXT_METHOD.test(method)));
    return known;
  }

  private onContext(call: Call): void {
    // A command is judged each time that it is executed.
    if (commandFor(call)) this.host.doubts.take();
    const target = this.objects.find(call.object);
    if (target?.type === 'deferred context') return record(this, target, call);
    if (target?.type !== 'immediate context') {
      refuse(UNKNOWN_OBJECT, `Object #${call.object} is not a live device context.`);
    }
    const context = contextOf(this, target.device);
    this.objects.contexts.add(context);
    runEvent(context, call);
    if (call.method === 'ID3D11DeviceContext.ClearState' || call.method === 'ID3D11DeviceContext.Flush')
      this.objects.sweep();
  }

  private onMappedMemory(call: CallOf<'Capture.Upload'> | CallOf<'Capture.Readback'>): void {
    const context = this.objects.find(call.object);
    if (context?.type === 'deferred context' || context?.type === 'immediate context') return this.onContext(call);
    const owner = this.objects.find(call.args.resource);
    if (owner?.type === 'resource') runEvent(contextOf(this, owner.device), call);
  }

  /** After a call that the trace lost, any resource may hold anything. */
  private onNote(call: CallOf<'Capture.Note'>): void {
    if (!call.args.affects_contents || this.objects.resources().length === 0) return;
    this.host.journal.run(call, 'other', CPU_EXECUTOR, () => this.objects.spoil(call.args.text));
  }

  private destroy(id: number): void {
    const object = this.objects.find(id);
    if (!object) return;
    if (object.type === 'device') {
      const context = contextOf(this, object);
      context.state = DEFAULT_STATE;
      context.queries = [];
      this.objects.contexts.delete(context);
    }
    this.objects.destroy(object);
  }

  private swapChainOwner(): SwapChainOwner {
    const { objects } = this;
    const deviceOf = (id: number): DeviceObject | null => {
      const object = objects.find(id);
      return object?.type === 'device' ? object : null;
    };
    const contextAt = (id: number): Context | null => {
      const device = deviceOf(id);
      return device && contextOf(this, device);
    };
    return {
      api: 'd3d11',
      owns: (id) => deviceOf(id) !== null,
      adopt(id, resource, deviceId, { BufferUsage }) {
        const device = deviceOf(deviceId);
        if (device && objects.isNew(id))
          objects.add(resourceObject(id, device, resource, backBufferFlags(BufferUsage), 'swap-chain'));
      },
      execute(id, call) {
        const context = contextAt(id);
        if (context) execute(context, call);
      },
      flipped(buffer, id) {
        const context = contextAt(id);
        if (context) unbindOutput(context, buffer);
      },
      schedule(id, task) {
        objects.sweep();
        task(contextAt(id) ?? CPU_EXECUTOR);
      },
    };
  }
}
