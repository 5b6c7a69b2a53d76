import { accessesOf } from '../../ops/accesses.js';
import type { Resource } from '../../ops/resource.js';
import type { Pair } from './pairs.js';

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
