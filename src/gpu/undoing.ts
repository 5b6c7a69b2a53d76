import type { Access } from '../ops/access.js';
import { backingRegion, subresourcesOf } from '../ops/geometry.js';
import type { Gpu } from './gpu.js';

/** Gives a function that undoes all that the accesses may write from now on. */
export function saveWritten(gpu: Gpu, accesses: readonly Access[]): () => void {
  const { memory } = gpu;
  const saved = accesses
    .filter(({ mode }) => mode !== 'read')
    .flatMap(({ region }) => subresourcesOf(backingRegion(region)))
    .map((subresource) => ({ subresource, snapshot: memory.snapshot(subresource) }));
  memory.beginOp();
  return () => {
    memory.beginOp();
    gpu.flush();
    for (const { subresource, snapshot } of saved) memory.restore(subresource, snapshot);
  };
}

/** Runs `work`, and then undoes all that the accesses may write. */
export function undoing<T>(gpu: Gpu, accesses: readonly Access[], work: () => T): T {
  const restore = saveWritten(gpu, accesses);
  try {
    return work();
  } finally {
    restore();
  }
}
