// Objects that submitted work needs, other than through the memory that it touches.
import { remembering } from '../../../io/remembering.js';
import { BoundList } from '../../../runtime/d3d12/bound/describe.js';
import type { Pipeline } from '../../../runtime/d3d12/objects/pipelines.js';
import { USED_AFTER_RELEASE } from '../../../runtime/d3d12/rules.js';
import type { Event } from '../../../runtime/event.js';
import { methodName, type Call } from '../../../trace/call.js';
import type { Releases } from '../calls/releases.js';
import type { Inspector, Pass } from '../inspector.js';
import { siteOfCall, type CheckFinding } from '../site.js';
import type { Moment, Order } from './order.js';
import { STILL_IN_USE } from './races.js';
import { RELEASED_IN_FLIGHT } from './rules.js';

interface Need {
  readonly moment: Moment;
  readonly call: Call;
  readonly event?: number;
}

const indexesHeaps = remembering(({ programs }: Pipeline) =>
  programs.some(({ shader }) => shader.bindings.some(({ heap }) => heap)),
);

function releasedInFlight(release: Call, user: string): CheckFinding {
  const message = `It is released while ${user} needs it, and the CPU has not waited for that submit.`;
  return { ...siteOfCall(release), rule: RELEASED_IN_FLIGHT, id: STILL_IN_USE, message };
}

export class Lifetimes implements Inspector {
  /** By object, the latest of each queue. */
  private readonly needs = new Map<number, Map<number, Need>>();

  constructor(
    private readonly pass: Pass,
    private readonly order: Order,
    private readonly releases: Releases,
  ) {}

  need(id: number, moment: Moment, call: Call, event?: number): void {
    const release = this.releases.unblamed(id);
    if (release) return this.neededAfter(release, { moment, call, event });
    let byQueue = this.needs.get(id);
    if (!byQueue) this.needs.set(id, (byQueue = new Map()));
    if (byQueue.get(moment.queue)?.moment !== moment) byQueue.set(moment.queue, { moment, call, event });
  }

  /** The runtime itself reports a resource that is gone. A queue that waits runs work that was submitted before the release. */
  private neededAfter(release: Call, need: Need): void {
    const { object: resource, index } = release;
    if (this.pass.runtime.catalog.resources.has(resource)) return;
    this.releases.blame(release);
    const { moment, call, event = null } = need;
    if (index > moment.time) return this.reportIfRunning(need, resource, (user) => releasedInFlight(release, user));
    const message = `${methodName(call.method)} needs it, but it was released before the list was executed.`;
    this.pass.report({ ...siteOfCall(call), event, rule: USED_AFTER_RELEASE, id: STILL_IN_USE, message, resource });
  }

  private reportIfRunning(
    { moment, call, event }: Need,
    resource: number,
    finding: (user: string) => CheckFinding,
  ): void {
    if (this.order.isFinished(moment)) return;
    const found = { ...finding(methodName(call.method)), resource, cause: event, causeCall: call.index };
    this.order.onRace(moment, () => this.pass.report(found));
  }

  /** Reports if work that needs an object may still be running. `finding` gets the name of the call that needs it. */
  requireIdle(id: number, finding: (user: string) => CheckFinding): void {
    const need = [...(this.needs.get(id)?.values() ?? [])].find(({ moment }) => !this.order.isFinished(moment));
    if (need) this.reportIfRunning(need, id, finding);
  }

  event(event: Event): void {
    const { kind, call, bound, id } = event;
    if (!this.pass.doubts || kind === 'state' || !(bound instanceof BoundList)) return;
    const moment = this.order.momentOf(event)!;
    const need = (object: number | undefined): void => void (object && this.need(object, moment, call, id));
    if (kind === 'draw' || kind === 'dispatch') {
      const { pipeline, heaps } = bound.state;
      need(pipeline?.id);
      if ('pCommandSignature' in call.args) need(call.args.pCommandSignature);
      if (pipeline && indexesHeaps(pipeline)) for (const heap of heaps) need(heap.id);
      for (const value of (kind === 'draw' ? bound.graphics : bound.compute).values)
        if (value?.form === 'table') need(value.heap.id);
    } else if (call.method === 'ID3D12GraphicsCommandList.ResourceBarrier') {
      for (const { Transition } of call.args.pBarriers ?? []) need(Transition?.pResource);
    } else if (call.method === 'ID3D12GraphicsCommandList7.Barrier') {
      for (const group of call.args.pBarrierGroups ?? [])
        for (const each of group.pTextureBarriers ?? []) need(each.pResource);
    } else if ('pQueryHeap' in call.args) need(call.args.pQueryHeap);
  }

  afterCall(call: Call): void {
    if (call.method !== 'Capture.Destroy') return;
    const id = call.object;
    if (this.releases.unblamed(id) && !this.pass.runtime.catalog.resources.get(id)?.swapChain)
      this.requireIdle(id, (user) => releasedInFlight(call, user));
    this.needs.delete(id);
  }
}
