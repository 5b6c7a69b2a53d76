// The history of the slots of shader-visible heaps.
import type { CpuDescriptor } from '../../../generated/api.js';
import type { DescriptorHeap, Entry } from '../../../runtime/d3d12/objects/descriptor-heap.js';
import { methodName, type Call } from '../../../trace/call.js';
import { settle, type Certainty } from '../doubts.js';
import type { Pass } from '../inspector.js';
import { siteOfCall } from '../site.js';
import type { Moment, Order } from '../sync/order.js';
import { DESCRIPTOR_IN_FLIGHT } from '../sync/rules.js';
import { COPY_FROM_VISIBLE_HEAP } from './rules.js';

export interface Reader {
  readonly moment: Moment;
  readonly event: number;
  readonly call: Call;
  readonly certainty: Certainty;
}

interface History {
  /** By slot, the last call that gave it another view. */
  readonly changedAt: Map<number, number>;
  readonly readers: Map<number, Reader[]>;
}

/** Where a call writes descriptors, and how many. */
function destinationsOf(call: Call): (readonly [CpuDescriptor, number])[] | null {
  if (call.method === 'ID3D12Device.CopyDescriptorsSimple')
    return [[call.args.DestDescriptorRangeStart, call.args.NumDescriptors]];
  if (call.method !== 'ID3D12Device.CopyDescriptors')
    return 'DestDescriptor' in call.args ? [[call.args.DestDescriptor, 1]] : null;
  const { pDestDescriptorRangeStarts: starts, pDestDescriptorRangeSizes: sizes } = call.args;
  return starts && starts.map((start, i) => [start, sizes?.[i] ?? 1]);
}

function copiedFrom({ method, args }: Call): readonly CpuDescriptor[] {
  if (method === 'ID3D12Device.CopyDescriptors') return args.pSrcDescriptorRangeStarts ?? [];
  return method === 'ID3D12Device.CopyDescriptorsSimple' && args.NumDescriptors > 0
    ? [args.SrcDescriptorRangeStart]
    : [];
}

/** Resources are the same only if they are one object. */
function same(a: unknown, b: unknown): boolean {
  if (Object.is(a, b)) return true;
  if (!a || !b || typeof a !== 'object' || typeof b !== 'object' || 'createdAt' in a) return false;
  return Object.entries(a).every(([key, value]) => same(value, b[key as never]));
}

export class Slots {
  private readonly histories = new WeakMap<DescriptorHeap, History>();
  private before: { heap: DescriptorHeap; first: number; entries: (Entry | undefined)[] }[] = [];

  constructor(
    private readonly pass: Pass,
    private readonly order: Order,
  ) {}

  changedAt(heap: DescriptorHeap, slot: number): number {
    return this.histories.get(heap)?.changedAt.get(slot) ?? -1;
  }

  read(heap: DescriptorHeap, slot: number, reader: Reader): void {
    if (reader.certainty === 'possible' && !this.pass.doubts) return;
    const { readers } = this.historyOf(heap);
    const list = readers.get(slot);
    if (list && list.at(-1)!.moment === reader.moment) list.push(reader);
    else readers.set(slot, [...(list ?? []).filter(({ moment }) => !this.order.isFinished(moment)), reader]);
  }

  beforeCall(call: Call): void {
    if (this.pass.doubts) this.judgeSources(call);
    for (const [{ heap: id, slot: first }, count] of destinationsOf(call) ?? []) {
      const heap = this.pass.runtime.d3d12.device.objects.get(id);
      if (heap?.type !== 'descriptor heap' || !heap.shaderVisible || first + count > heap.size) continue;
      const entries = [];
      for (let i = 0; i < count; i++) entries.push(heap.at(first + i));
      this.before.push({ heap, first, entries });
    }
  }

  afterCall(call: Call): void {
    if (this.before.length === 0) return;
    for (const { heap, first, entries } of this.before.splice(0)) {
      entries.forEach((old, i) => {
        const entry = heap.at(first + i);
        if (old?.kind !== entry?.kind || !same(old?.descriptors, entry?.descriptors))
          this.changed(heap, first + i, call);
      });
    }
  }

  private judgeSources(call: Call): void {
    for (const { heap: id } of copiedFrom(call)) {
      const heap = this.pass.runtime.d3d12.device.objects.get(id);
      if (heap?.type !== 'descriptor heap' || !heap.shaderVisible) continue;
      const message = 'Descriptors are copied from this heap, but the CPU may only write to a shader-visible one.';
      return this.pass.report({ ...siteOfCall(call), rule: COPY_FROM_VISIBLE_HEAP, id: 654, message, resource: id });
    }
  }

  private changed(heap: DescriptorHeap, slot: number, call: Call): void {
    const { changedAt, readers } = this.historyOf(heap);
    changedAt.set(slot, call.index);
    const running = readers.get(slot)?.filter(({ moment }) => !this.order.isFinished(moment));
    if (!running) return;
    readers.delete(slot);
    const sure = running.findLast(({ certainty }) => certainty !== 'possible');
    for (const reader of sure ? [sure] : running) {
      const finding = {
        ...siteOfCall(call),
        rule: DESCRIPTOR_IN_FLIGHT,
        message: `${methodName(call.method)} changes a slot that ${methodName(reader.call.method)} reads, in a submit that the CPU has not waited for.`,
        detail: `It is slot ${slot}.`,
        resource: heap.id,
        cause: reader.event,
        causeCall: reader.call.index,
      };
      this.order.onRace(reader.moment, () => settle(this.pass, reader.certainty, reader.event, finding));
    }
  }

  private historyOf(heap: DescriptorHeap): History {
    if (!this.histories.has(heap)) this.histories.set(heap, { changedAt: new Map(), readers: new Map() });
    return this.histories.get(heap)!;
  }
}
