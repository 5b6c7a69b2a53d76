// The one job of a batch. Its first items are groups of chunks to transform, and the rest are strips to draw.
import type { KernelBody } from '../../gpu.js';
import { i32 } from '../../wasm/index.js';
import { BACKLOG, BATCH, CHUNK, DRAW, NO_KERNEL, SCRATCH, TRANSFORMS } from '../records.js';
import { shadeBacklog } from './backlog.js';
import { element } from './common.js';

export const batchKernel: KernelBody = (fn, batch, item, thread) => {
  const scratch = fn.let(element(i32.load(batch, BATCH.scratch), thread, SCRATCH.size));
  const groupCount = fn.let(i32.load(batch, BATCH.groupCount));
  const transforms = Array.from({ length: TRANSFORMS }, (_, i) => DRAW.transforms + 4 * i);

  fn.if(i32.lt_u(item, groupCount), () => {
    const group = fn.let(element(i32.load(batch, BATCH.groups), item, 4));
    fn.for(i32.load(group), i32.load(group, 4), CHUNK.size, (chunk) => {
      for (const stage of [...transforms, DRAW.classify]) {
        const kernel = fn.let(i32.load(i32.load(chunk, CHUNK.draw), stage));
        fn.if(i32.ne(kernel, NO_KERNEL), () => fn.emit(fn.module.callKernel(kernel, chunk, item, scratch)));
      }
    });
    fn.return();
  });

  const strip = fn.let(i32.add(i32.sub(item, groupCount), i32.load(batch, BATCH.firstStrip)));
  const backlog = fn.let(i32.load(scratch, SCRATCH.backlog));
  const waitingTargets = fn.let(i32.const(0));
  const emptyBacklog = (): void =>
    fn.if(waitingTargets, () => {
      shadeBacklog(fn, backlog, strip, scratch);
      fn.emit(i32.store(backlog, 0, BACKLOG.shapeBytes));
    });
  fn.for(i32.load(batch, BATCH.chunks), fn.let(i32.load(batch, BATCH.chunksEnd)), CHUNK.size, (chunk, skip) => {
    const [first, last] = [CHUNK.firstStrip, CHUNK.lastStrip].map((field) => i32.load(chunk, field));
    fn.brIf(skip, i32.or(i32.lt_u(strip, first), i32.gt_u(strip, last)));
    const draw = fn.let(i32.load(chunk, CHUNK.draw));
    const targets = fn.let(i32.load(draw, DRAW.opaqueTargets));
    fn.if(i32.ne(targets, waitingTargets), emptyBacklog);
    fn.set(waitingTargets, targets);
    fn.emit(fn.module.callKernel(i32.load(draw, DRAW.rasterize), chunk, strip, scratch));
  });
  emptyBacklog();
};
