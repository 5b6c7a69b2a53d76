import { accessesOf } from '../../ops/accesses.js';
import type { Resource } from '../../ops/resource.js';
import type { Event } from '../../runtime/event.js';
import { Hash } from '../../replay/long/digest.js';
import type { Data } from '../../trace/data.js';
import type { Pair } from './pairs.js';

/** Sums up how one run fills its buffers. Where two runs agree in that, no reading need look for buffers that differ. */
export class BufferFills {
  /** By destination, and then by source, or by the destination again for uploads and discards. */
  private readonly digests = new Map<Resource, Map<Resource, Hash>>();
  private work = 0;

  /** Give it every event in order. */
  add({ kind, frame, ops }: Event): void {
    if (kind === 'draw' || kind === 'dispatch') this.work++;
    for (const op of ops) {
      if (op.kind !== 'copy' && op.kind !== 'discard') continue;
      const accesses = accessesOf(op);
      const source = accesses.find(({ mode }) => mode === 'read')?.region;
      for (const { region, mode } of accesses) {
        if (mode === 'read' || region.resource.dimension !== 'buffer') continue;
        const hash = this.hashOf(region.resource, (source ?? region).resource);
        const fields = op.kind === 'copy' ? [op.source, op.destination, op.extent] : [region.box ?? {}];
        for (const value of [frame, this.work, ...fields.flatMap(Object.values)])
          if (typeof value === 'number') hash.number(value);
        if (op.kind !== 'copy' || op.source.kind !== 'host') continue;
        const { data } = op.source;
        const named = (data as Partial<Data>).hash;
        for (const byte of named ? Buffer.from(named) : data.bytes()) hash.word(byte);
      }
    }
  }

  /** `matches` leads from the resources of this run to those of the other. */
  equals(other: BufferFills, matches: ReadonlyMap<Resource, Resource>): boolean {
    const count = ({ digests }: BufferFills): number => [...digests.values()].reduce((sum, { size }) => sum + size, 0);
    return (
      count(this) === count(other) &&
      [...this.digests].every(([destination, bySource]) =>
        [...bySource].every(
          ([source, { value }]) =>
            other.digests.get(matches.get(destination)!)?.get(matches.get(source)!)?.value === value,
        ),
      )
    );
  }

  private hashOf(destination: Resource, source: Resource): Hash {
    if (!this.digests.has(destination)) this.digests.set(destination, new Map());
    const bySource = this.digests.get(destination)!;
    if (!bySource.has(source)) bySource.set(source, new Hash());
    return bySource.get(source)!;
  }
}

/** Finds the buffers that two runs fill differently, and those to which they are copied. Give it every pair in order. */
export class DifferingBuffers {
  private readonly buffers = new Set<Resource>();
  private readonly copiedTo = new Map<Resource, Set<Resource>>();

  add({ a, b }: Pair, differs: () => boolean): void {
    const { buffers, copiedTo } = this;
    for (const op of [...(a?.ops ?? []), ...(b?.ops ?? [])]) {
      if (op.kind !== 'copy' && op.kind !== 'discard') continue;
      const source = op.kind === 'copy' && op.source.kind === 'buffer' ? op.source.resource : null;
      for (const {
        region: { resource },
        mode,
      } of accessesOf(op)) {
        if (mode === 'read' || resource.dimension !== 'buffer') continue;
        if (source && !copiedTo.get(source)?.add(resource)) copiedTo.set(source, new Set([resource]));
        if (!buffers.has(resource) && ((source && buffers.has(source)) || differs())) buffers.add(resource);
      }
    }
  }

  /** Those that it has found, with some others and all to which these are copied. */
  with(others: Iterable<Resource>): Set<Resource> {
    const more = new Set(others);
    // A Set's iterator also visits what is added on the way.
    for (const source of more) for (const copy of this.copiedTo.get(source) ?? []) more.add(copy);
    return new Set([...more, ...this.buffers]);
  }
}
