import type { CpuDescriptor, GpuAddress } from '../../generated/api.js';
import type { BufferRange } from '../../ops/resource.js';
import type { Host } from '../api.js';
import type { Journal } from '../journal.js';
import { INVALID_CALL, UNKNOWN_OBJECT } from '../pipeline/rules.js';
import { clampedRange } from '../pipeline/views.js';
import { refuse } from '../refusal.js';
import { MessageId } from './message-ids.js';
import { Addresses } from './objects/addresses.js';
import { Capabilities } from './objects/capabilities.js';
import type { CommandSignature } from './objects/command-signature.js';
import type { DescriptorHeap } from './objects/descriptor-heap.js';
import type { Pipeline } from './objects/pipelines.js';
import type { QueryHeap } from './objects/query-heap.js';
import type { RootSignature } from './objects/root-signature.js';
import { INVALID_DESCRIPTOR } from './rules.js';
import { Scheduler, type Fence, type Queue } from './scheduler.js';
import type { Heap, TrackedResource } from './tracking/tracked-resource.js';
import type { Tracker } from './tracking/tracker.js';

/** A fence or a heap that another process or API can change unseen. */
export interface SharedObject {
  readonly type: 'shared object';
}

/** A command list. What it records depends on the device, so only the code in lists/ knows more of it. */
export interface ListObject {
  readonly type: 'command list';
}

export type D3D12Object =
  | TrackedResource
  | Heap
  | DescriptorHeap
  | RootSignature
  | Pipeline
  | QueryHeap
  | CommandSignature
  | ListObject
  | Queue
  | Fence
  | SharedObject;

type ObjectOf<Type> = Extract<D3D12Object, { type: Type }>;

/** The live objects of every D3D12 device in a trace. Look-ups refuse the call in hand when they fail. */
export class Device {
  readonly journal: Journal;
  readonly objects = new Map<number, D3D12Object>();
  readonly addresses = new Addresses();
  readonly scheduler = new Scheduler();
  readonly capabilities = new Capabilities();
  /** The heaps that array bindings have read, which must hear of each resource that goes. */
  readonly indexedHeaps = new Set<DescriptorHeap>();
  /** The program went on after the trace's end, so what it still waits for may yet have come. */
  endsEarly = false;

  constructor(
    readonly host: Host,
    readonly tracker: Tracker,
  ) {
    this.journal = host.journal;
  }

  /** Views of the resource are dead from now on. */
  retire(tracked: TrackedResource): void {
    tracked.released = true;
    this.tracker.live.delete(tracked.resource);
    for (const heap of this.indexedHeaps) heap.forget(tracked);
  }

  /** Refuses an id that cannot be that of a new object. */
  checkNew(id: number): void {
    if (id === 0 || this.objects.has(id) || this.host.catalog.resources.has(id)) {
      refuse(INVALID_CALL, id === 0 ? 'The new object has no id.' : `The id ${id} is already in use.`);
    }
  }

  add(id: number, object: D3D12Object): void {
    this.checkNew(id);
    this.objects.set(id, object);
  }

  find<Type extends D3D12Object['type']>(id: number, type: Type): ObjectOf<Type> {
    const object = this.objects.get(id);
    if (object?.type === type) return object as ObjectOf<Type>;
    if (!object && this.host.catalog.resources.has(id))
      refuse(UNKNOWN_OBJECT, 'The resource has been released.', { resource: id });
    refuse(UNKNOWN_OBJECT, id === 0 ? `The ${type} is null.` : `Object #${id} is not a live ${type}.`);
  }

  findOrNull<Type extends D3D12Object['type']>(id: number, type: Type): ObjectOf<Type> | null {
    return id === 0 ? null : this.find(id, type);
  }

  /** The heap that holds `count` slots from a handle on. */
  heapOf({ heap: id, slot }: CpuDescriptor, count = 1): DescriptorHeap {
    const heap = this.objects.get(id);
    if (heap?.type === 'descriptor heap' && slot + count <= heap.size) return heap;
    refuse(INVALID_DESCRIPTOR, 'A descriptor handle lies in no live heap, or runs past the end of one.', {
      id: MessageId.INVALID_DESCRIPTOR_HANDLE,
    });
  }

  /** The part of `size` bytes at an address that lies inside its buffer, or null for an address in none. */
  rangeAt({ resource: id, offset }: GpuAddress, size = Infinity): BufferRange | null {
    if (id === 0) return null;
    const { resource } = this.find(id, 'resource');
    if (resource.dimension !== 'buffer') refuse(INVALID_CALL, 'A GPU address lies in a texture.', { resource: id });
    return clampedRange(resource, offset, size);
  }

  /** Bytes that must lie wholly inside a buffer. */
  exactRange(id: number, offset: number | bigint, size: number | bigint, messageId?: number): BufferRange {
    const range = { resource: this.find(id, 'resource').resource, offset: Number(offset), size: Number(size) };
    if (range.resource.dimension === 'buffer' && range.offset + range.size <= range.resource.width) return range;
    refuse(INVALID_CALL, `The ${size} bytes at offset ${offset} do not lie inside a buffer.`, {
      id: messageId,
      resource: id,
    });
  }
}
