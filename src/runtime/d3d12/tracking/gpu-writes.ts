import type { QueueProgress } from '../../../generated/api.js';
import { backingRegion } from '../../../ops/geometry.js';
import type { BufferRange, Resource } from '../../../ops/resource.js';
import { regionOfPart, type ResourcePart } from './resource-part.js';
import type { Span } from './tracked-resource.js';

const MAX_SPANS = 4096;

/** The nth ExecuteCommandLists of a queue, from 0. */
export interface Submit {
  readonly queue: number;
  readonly number: number;
}

type Write = Span & Submit;

/** Which submit last wrote each part of the buffers that the CPU can read. */
export class GpuWrites {
  private readonly writes = new WeakMap<Resource, Map<string, Write>>();

  note(part: ResourcePart, submit: Submit): void {
    const { resource, box } = backingRegion(regionOfPart(part));
    let spans = this.writes.get(resource);
    if (!spans) this.writes.set(resource, (spans = new Map()));
    const precise = box && spans.size < MAX_SPANS;
    const [start, end] = precise ? [box.left, box.right] : [0, resource.width];
    spans.set(`${submit.queue}:${start}:${end}`, { start, end, ...submit });
  }

  /** The ranges of a buffer that submits which were still running write to. Finished writes are forgotten. */
  unsettled(resource: Resource, busy: readonly QueueProgress[]): BufferRange[] {
    const base = resource.placement?.offset ?? 0;
    const spans = this.writes.get(resource.placement?.heap ?? resource);
    const ranges: BufferRange[] = [];
    for (const [key, write] of spans ?? []) {
      if (!busy.some(({ queue, submits }) => queue === write.queue && submits <= write.number)) {
        spans?.delete(key);
        continue;
      }
      const offset = Math.max(write.start - base, 0);
      const size = Math.min(write.end - base, resource.width) - offset;
      if (size > 0) ranges.push({ resource, offset, size });
    }
    return ranges;
  }
}
