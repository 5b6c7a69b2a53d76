// Which thread of a dispatch stored an element.
import type { Gpu } from '../../gpu/gpu.js';
import { undoing } from '../../gpu/undoing.js';
import { accessesOf } from '../../ops/accesses.js';
import { descriptorAt } from '../../ops/descriptor-table.js';
import type { DispatchOp } from '../../ops/op.js';
import type { Subresource } from '../../ops/resource.js';
import { elementAt } from '../check/footprint.js';
import { forEachRun, storedWords } from '../check/shaders/accesses.js';
import { dispatchTelling } from '../check/shaders/trial.js';

export interface Storers {
  /** The last that stored the element. */
  readonly thread: readonly number[];
  /** The first of its group to store one of the sought words in group-shared memory, if any did before. */
  readonly sharer: readonly number[] | null;
}

/** For a buffer, x is the byte. Memory is left as it was. Throws UnsupportedError. */
export function storersOf(
  gpu: Gpu,
  op: DispatchOp,
  {
    subresource,
    x,
    y,
    z,
  }: { readonly subresource: Subresource; readonly x: number; readonly y: number; readonly z: number },
  isSought: (word: number) => boolean,
): Storers | null {
  const { shader, descriptors } = op.compute;
  const { resource } = subresource;
  const element = (resource.placement?.offset ?? 0) + elementAt(subresource, x, y, z);
  const groupOf = (thread: readonly number[]): string =>
    String(thread.map((id, axis) => Math.floor(id / shader.declarations.groupSize[axis])));
  const sharers = new Map<string, readonly number[]>();
  let found: Storers | null = null;
  undoing(gpu, accessesOf(op), () =>
    dispatchTelling(gpu, op, (site, caller) => {
      const view = descriptorAt(descriptors[site.bindings[0]], caller.detail(0));
      const words = storedWords(site, caller.detail);
      if (!words) return caller.silence();
      if (site.bindings.length === 0) {
        if (words.some(isSought) && !sharers.has(groupOf(caller.thread())))
          sharers.set(groupOf(caller.thread()), caller.thread());
      } else if (view && 'resource' in view && view.resource === resource) {
        forEachRun(view, site, shader.bindings[site.bindings[0]], caller.detail, (start, end) => {
          if (start <= element && element < end)
            found = { thread: caller.thread(), sharer: sharers.get(groupOf(caller.thread())) ?? null };
        });
      }
    }),
  );
  return found;
}
