// What buffers hold as far as uploads alone tell, and who put it there. No op is executed, and no byte is copied until asked for.
import { partitionPoint } from '../../io/partition-point.js';
import type { HostBytes } from '../../ops/bindings.js';
import { backingRegion, bufferRegion } from '../../ops/geometry.js';
import type { CopyOp, Op } from '../../ops/op.js';
import type { BufferRange, Region, Resource } from '../../ops/resource.js';
import { directAccesses } from '../../replay/tables.js';
import type { Event } from '../../runtime/event.js';

/** Consecutive bytes with one history. */
export interface ByteRun {
  readonly start: number;
  readonly end: number;
  /** "computed" is what only a replay can tell. */
  readonly holds: HostBytes | 'zero' | 'undefined' | 'computed';
  /** Where `start` lies in the bytes that it holds. */
  readonly offset: number;
  /** The events that brought it here: the upload, and then each copy. */
  readonly writers: readonly Event[];
}

/** The bytes that a copy writes, if it goes to a buffer from a buffer or the host and leaves no gaps. */
export function copiedRange({ source, destination, extent }: CopyOp): BufferRange | null {
  if (source.kind === 'texture' || destination.kind !== 'buffer' || extent.height * extent.layers !== 1) return null;
  return { resource: destination.resource, offset: destination.offset, size: extent.width };
}

function moved(run: ByteRun, start: number, end: number, by: number = 0): ByteRun {
  return { ...run, start: start + by, end: end + by, offset: run.offset + start - run.start };
}

/** The index of the first run that ends after a byte. */
function indexAt(runs: readonly ByteRun[], byte: number): number {
  return partitionPoint(runs.length, (i) => runs[i].end <= byte);
}

/** What is not uploaded reads as zero. */
export function bytesOfRuns(runs: readonly ByteRun[]): Uint8Array {
  const bytes = new Uint8Array(runs.at(-1)?.end ?? 0);
  for (const { start, end, holds, offset } of runs)
    if (typeof holds !== 'string') bytes.set(holds.bytes().subarray(offset, offset + end - start), start);
  return bytes;
}

export class BufferContents {
  /** For each buffer or heap, runs that cover it in order. */
  private readonly memories = new Map<Resource, ByteRun[]>();

  /** Give it every op, in order. */
  apply(op: Op, event: Event): void {
    const range = op.kind === 'copy' ? copiedRange(op) : null;
    if (op.kind === 'copy' && range) {
      const { source } = op;
      const runs =
        source.kind === 'host'
          ? [{ start: 0, end: range.size, holds: source.data, offset: source.offset, writers: [] }]
          : this.read({ ...range, resource: source.resource, offset: source.kind === 'buffer' ? source.offset : 0 });
      // A buffer that is copied on and on keeps its upload and its latest copies.
      const handedOn = (run: ByteRun): ByteRun => ({
        ...run,
        writers: [...run.writers.toSpliced(1, run.writers.length - 4), event],
      });
      return this.write(bufferRegion(range), runs.map(handedOn));
    }
    for (const { region, mode, usage } of directAccesses(op)) {
      if (mode === 'read' || region.resource.dimension !== 'buffer') continue;
      const end = region.box ? region.box.right - region.box.left : region.resource.width;
      const holds = usage === 'discard' ? 'undefined' : 'computed';
      this.write(region, [{ start: 0, end, holds, offset: 0, writers: holds === 'undefined' ? [event] : [] }]);
    }
  }

  /** The runs of a range, counted from its start. */
  read(range: BufferRange): ByteRun[] {
    const { runs, left, right } = this.locate(bufferRegion(range));
    const found: ByteRun[] = [];
    for (let i = indexAt(runs, left); i < runs.length && runs[i].start < right; i++)
      found.push(moved(runs[i], Math.max(left, runs[i].start), Math.min(right, runs[i].end), -left));
    return found;
  }

  private write(region: Region, fresh: readonly ByteRun[]): void {
    const { resource, runs, left, right } = this.locate(region);
    if (left >= right || right > resource.width) return;
    const [first, last] = [indexAt(runs, left), indexAt(runs, right - 1)];
    const replacement = [
      moved(runs[first], runs[first].start, left),
      ...fresh.map((run) => moved(run, run.start, run.end, left)),
      moved(runs[last], right, runs[last].end),
    ].filter(({ start, end }) => start < end);
    // A long list would overflow the stack as arguments.
    if (replacement.length < 1024) runs.splice(first, last - first + 1, ...replacement);
    else this.memories.set(resource, runs.slice(0, first).concat(replacement, runs.slice(last + 1)));
  }

  private locate(region: Region): { resource: Resource; runs: ByteRun[]; left: number; right: number } {
    const { resource, box } = backingRegion(region);
    if (!this.memories.has(resource))
      this.memories.set(resource, [{ start: 0, end: resource.width, holds: resource.initial, offset: 0, writers: [] }]);
    return { resource, runs: this.memories.get(resource)!, left: box?.left ?? 0, right: box?.right ?? resource.width };
  }
}
