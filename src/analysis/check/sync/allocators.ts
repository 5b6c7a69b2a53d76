// A command allocator holds the commands of every list that was recorded on it since its last Reset.
import { failed, type Call } from '../../../trace/call.js';
import type { Inspector, Pass } from '../inspector.js';
import { siteOfCall } from '../site.js';
import type { Lifetimes } from './lifetimes.js';
import type { Moment, Order } from './order.js';
import { ALLOCATOR_IN_FLIGHT, ALLOCATOR_MISUSE, LIST_IN_FLIGHT } from './rules.js';

const [CONTENTION, WAS_RESET, CANNOT_RESET, WRONG_TYPE, SYNC, LIST_SYNC] = [540, 541, 543, 549, 552, 553];

interface Allocator {
  readonly id: number;
  readonly type: number;
  /** The list that is recording on it, or 0. */
  open: number;
  lastReset: number;
}

interface List {
  readonly type: number;
  /** Its own allocator first, then those of its bundles, each with the call at which recording on it began. */
  memory: Map<Allocator, number>;
  /** Its last submit since it was recorded. */
  submit?: Moment;
}

export class Allocators implements Inspector {
  private readonly allocators = new Map<number, Allocator>();
  private readonly lists = new Map<number, List>();

  constructor(
    private readonly pass: Pass,
    private readonly order: Order,
    private readonly lifetimes: Lifetimes,
  ) {}

  beforeCall(call: Call): void {
    if (call.method === 'ID3D12GraphicsCommandList.Close') return this.close(call.object);
    if (failed(call)) return;
    switch (call.method) {
      case 'ID3D12Device.CreateCommandAllocator': {
        const { ppCommandAllocator: id, type } = call.args;
        return void this.allocators.set(id, { id, type, open: 0, lastReset: -1 });
      }
      case 'ID3D12Device4.CreateCommandList1':
        return void this.lists.set(call.args.ppCommandList, { type: call.args.type, memory: new Map() });
      case 'ID3D12Device.CreateCommandList':
        this.lists.set(call.args.ppCommandList, { type: call.args.type, memory: new Map() });
        return this.open(call.args.ppCommandList, call.args.pCommandAllocator, call);
      case 'ID3D12GraphicsCommandList.Reset':
        return this.open(call.object, call.args.pAllocator, call);
      case 'ID3D12GraphicsCommandList.ExecuteBundle':
        for (const [allocator, since] of this.lists.get(call.args.pCommandList)?.memory ?? [])
          this.lists.get(call.object)?.memory.set(allocator, since);
        return;
      case 'ID3D12CommandQueue.ExecuteCommandLists':
        return this.execute(call.args.ppCommandLists ?? [], call);
      case 'ID3D12CommandAllocator.Reset':
        return this.reset(call);
      case 'Capture.Destroy':
        this.close(call.object);
        this.lists.delete(call.object);
        this.allocators.delete(call.object);
    }
  }

  private misuse(call: Call, allocator: Allocator, id: number, message: string, causeCall?: number): void {
    this.pass.report({ ...siteOfCall(call), rule: ALLOCATOR_MISUSE, id, message, resource: allocator.id, causeCall });
  }

  private open(id: number, allocatorId: number, call: Call): void {
    this.close(id);
    const [list, allocator] = [this.lists.get(id), this.allocators.get(allocatorId)];
    if (!list) return;
    list.submit = undefined;
    list.memory = new Map(allocator && [[allocator, call.index]]);
    if (!allocator) return;
    if (allocator.type !== list.type)
      this.misuse(call, allocator, WRONG_TYPE, 'The allocator is of another type than the list.');
    if (allocator.open) this.misuse(call, allocator, CONTENTION, 'Another list is still recording on the allocator.');
    allocator.open = id;
  }

  private close(id: number): void {
    const [allocator] = this.lists.get(id)?.memory.keys() ?? [];
    if (allocator?.open === id) allocator.open = 0;
  }

  private execute(ids: readonly number[], call: Call): void {
    const moment = { queue: call.object, time: call.index };
    for (const id of ids) this.submit(id, moment, call);
    for (const [allocator, since] of ids.flatMap((id) => [...(this.lists.get(id)?.memory ?? [])])) {
      if (allocator.lastReset < since) this.lifetimes.need(allocator.id, moment, call);
      else
        this.misuse(
          call,
          allocator,
          WAS_RESET,
          'A list is executed after its allocator was reset.',
          allocator.lastReset,
        );
    }
  }

  private submit(id: number, moment: Moment, call: Call): void {
    const list = this.lists.get(id);
    if (!list) return;
    const last = list.submit;
    list.submit = moment;
    if (!last || this.order.isFinished(last)) return;
    const message = 'The list is executed again, and the CPU has not waited for its last submit.';
    const finding = {
      ...siteOfCall(call),
      rule: LIST_IN_FLIGHT,
      id: LIST_SYNC,
      message,
      resource: id,
      causeCall: last.time,
    };
    this.order.onRace(last, () => this.pass.report(finding));
  }

  private reset(call: Call): void {
    const allocator = this.allocators.get(call.object);
    if (!allocator) return;
    if (allocator.open)
      return this.misuse(call, allocator, CANNOT_RESET, 'The allocator is reset while a list is recording on it.');
    allocator.lastReset = call.index;
    this.lifetimes.requireIdle(allocator.id, () => ({
      ...siteOfCall(call),
      rule: ALLOCATOR_IN_FLIGHT,
      id: SYNC,
      message: 'It is reset, and the CPU has not waited for a submit of its lists.',
    }));
  }
}
