import { accessesOf } from '../../ops/accesses.js';
import type { HostBytes } from '../../ops/bindings.js';
import { backingSubresource } from '../../replay/dataflow.js';
import { subresourceAt } from '../../ops/geometry.js';
import type { DiscardOp, Op } from '../../ops/op.js';
import type { Region, Resource } from '../../ops/resource.js';
import { directAccesses, pagesOf, regionsOfPage, tablesOf } from '../../replay/tables.js';
import type { Event } from '../../runtime/event.js';
import { BufferFills } from './differing-buffers.js';
import { isSwapEffect } from './op-comparer.js';
import { copiesPicture } from './pictures.js';

/** What tells a resource from others of its size and format. */
export interface Habits {
  /** A hash of the events that use it. */
  usage: number;
  firstUse: number;
  /** What is first uploaded to it. */
  data?: HostBytes;
}

export const UNUSED: Readonly<Habits> = { usage: 0, firstUse: Number.MAX_SAFE_INTEGER };

function mix(hash: number, text: string): number {
  for (let i = 0; i < text.length; i++) hash = Math.imul(hash ^ text.charCodeAt(i), 0x01000193);
  return hash;
}

/** What an event of a mid-run capture's prologue fills. */
export function startingContents({ call, ops }: Event): Region | undefined {
  return call.method === 'Capture.Contents' ? ops.flatMap(accessesOf)[0]?.region : undefined;
}

/** What a comparison must know of a whole run before it starts. Give it every event in order. */
export class Survey {
  /** In order of first use. */
  readonly habits = new Map<Resource, Habits>();
  readonly uploaded = new Set<Resource>();
  /** By anything but an upload or a discard. */
  readonly written = new Set<Resource>();
  readonly read = new Set<Resource>();
  /** The buffers and heaps to which textures are copied. */
  readonly pictureBuffers = new Set<Resource>();
  /** The starting contents that a mid-run capture has left out. */
  readonly leftOut: Region[] = [];
  /** Each waits for its buffer's next use, and comes with that event. */
  readonly swapEffects: { readonly op: DiscardOp; readonly event: number }[] = [];
  readonly bufferFills = new BufferFills();
  private readonly seen = new WeakSet<object>();
  private uses = 0;

  add(event: Event): void {
    const { id, call, ops } = event;
    this.bufferFills.add(event);
    const unused = call.method === 'Capture.Contents' && call.args.unused && startingContents(event);
    if (unused) this.leftOut.push(unused);
    for (const op of ops) {
      if (isSwapEffect(op)) this.swapEffects.push({ op: op as DiscardOp, event: id });
      if (copiesPicture(op))
        this.pictureBuffers.add(backingSubresource(subresourceAt(op.destination.resource, 0)).resource);
      this.addAccesses(op, call.method);
      const isNew = (shared: object): boolean => !this.seen.has(shared) && Boolean(this.seen.add(shared));
      for (const page of tablesOf(op).filter(isNew).flatMap(pagesOf))
        if (isNew(page)) for (const { resource } of regionsOfPage(page)) this.read.add(resource);
    }
  }

  private addAccesses(op: Op, method: string): void {
    // How many uploads and readbacks there are depends on timing and on what changed.
    const timed = op.kind === 'output' ? op.via === 'readback' : op.kind === 'copy' && op.source.kind === 'host';
    if (op.kind === 'copy' && op.source.kind === 'host') this.habitsOf(op.destination.resource).data ??= op.source.data;
    const event = mix(0, method);
    for (const { region, mode, usage } of directAccesses(op)) {
      if (usage !== 'discard')
        (mode === 'read' ? this.read : usage === 'upload' ? this.uploaded : this.written).add(region.resource);
      for (const resource of [region.resource, region.resource.placement?.heap]) {
        const habits = resource && this.habitsOf(resource);
        if (!habits || timed) continue;
        habits.firstUse = Math.min(habits.firstUse, this.uses++);
        habits.usage = mix(mix(habits.usage ^ event, mode), usage);
      }
    }
  }

  private habitsOf(resource: Resource): Habits {
    if (!this.habits.has(resource)) this.habits.set(resource, { ...UNUSED });
    return this.habits.get(resource)!;
  }
}
