// Opaque draws are tested against depth at once, but shaded late: their quads wait in the thread's BACKLOG until
// something else is drawn in the strip. Those that later ones have overwritten whole are then dropped. The others run
// just as they would have, in the same order, so no result changes.
import type { KernelBody } from '../../gpu.js';
import { atomic, i32, i32x4, select, v128, type FunctionBuilder, type I32 } from '../../wasm/index.js';
import { BACKLOG, DRAW, LAST_STRIP, QUAD, RUN, SCRATCH, STRIP_SHIFT } from '../records.js';
import { BACKLOG_QUAD_BYTES, BACKLOG_SHAPE_BYTES, QUEUED_QUADS, QUEUED_SHAPES, SAVINGS } from '../records.js';
import type { QuadQueue } from './queue.js';

const QUAD_ROWS = 2 ** (STRIP_SHIFT - 1);

/** The byte of BACKLOG.overwritten for a quad's place, less that field's offset. */
function placeOf(backlog: I32, quad: I32): I32 {
  const row = i32.and(i32.shr_u(i32.load(quad, QUAD.y), 1), QUAD_ROWS - 1);
  return i32.add(backlog, i32.add(i32.mul(i32.load(quad, QUAD.x), QUAD_ROWS / 2), row));
}

/** Goes from the last quad to the first, and moves those that still show to the end of their run. */
function dropOverwritten(fn: FunctionBuilder, backlog: I32, first: I32, end: I32): void {
  const run = fn.let(end);
  fn.while(i32.gt_u(run, first), () => {
    fn.increment(run, -RUN.size);
    const start = fn.let(i32.load(run, RUN.start));
    const [quad, kept] = [fn.let(i32.load(run, RUN.end)), fn.let(i32.load(run, RUN.end))];
    fn.while(i32.gt_u(quad, start), () => {
      fn.increment(quad, -QUAD.size);
      const [coverage, rest] = [0, 16].map((half) => fn.let(v128.load(quad, half)));
      const place = fn.let(placeOf(backlog, quad));
      const before = fn.let(i32.load8_u(place, BACKLOG.overwritten));
      const after = fn.let(i32.or(before, i32x4.bitmask(coverage)));
      fn.emit(i32.store8(place, after, BACKLOG.overwritten));
      const to = fn.let(i32.sub(kept, QUAD.size));
      fn.emit(v128.store(to, coverage));
      fn.emit(v128.store(to, rest, 16));
      fn.set(kept, i32.sub(kept, i32.mul(i32.ne(before, after), QUAD.size)));
    });
    fn.emit(i32.store(run, kept, RUN.start));
  });
}

/** Shades what waits in the backlog of a SCRATCH. Its shapes stay. */
export const shadeBacklogKernel: KernelBody = (fn, backlog, strip, scratch) => {
  const first = fn.let(i32.add(backlog, BACKLOG.runs));
  const end = fn.let(i32.add(first, i32.load(backlog, BACKLOG.runBytes)));
  fn.if(i32.eq(first, end), () => fn.return());
  const savings = fn.let(i32.load(i32.load(first, RUN.draw), DRAW.savings));
  const count = (field: number, bytes: I32): void => fn.emit(atomic.add(savings, i32.div_u(bytes, QUAD.size), field));
  count(SAVINGS.waited, i32.sub(i32.load(i32.sub(end, RUN.size), RUN.end), i32.load(first, RUN.start)));
  const shaded = fn.let(i32.const(0));
  // The last strip has any number of rows, which `overwritten` cannot tell apart.
  fn.if(i32.ne(strip, LAST_STRIP), () => dropOverwritten(fn, backlog, first, end));
  fn.for(first, end, RUN.size, (run, skip) => {
    const [draw, start, stop] = [RUN.draw, RUN.start, RUN.end].map((field) => fn.let(i32.load(run, field)));
    fn.brIf(skip, i32.eq(start, stop));
    fn.increment(shaded, i32.sub(stop, start));
    fn.for(start, stop, QUAD.size, (quad) => fn.emit(i32.store8(placeOf(backlog, quad), 0, BACKLOG.overwritten)));
    fn.emit(i32.store(scratch, start, SCRATCH.firstQuad));
    fn.emit(fn.module.callKernel(i32.load(draw, DRAW.shadePixels), draw, stop, scratch));
  });
  count(SAVINGS.shaded, shaded);
  fn.emit(i32.store(backlog, 0, BACKLOG.runBytes));
  fn.emit(i32.store(backlog, 0, BACKLOG.quadBytes));
};

export function shadeBacklog(fn: FunctionBuilder, backlog: I32, strip: I32, scratch: I32): void {
  fn.emit(fn.module.callKernel(i32.load(backlog, BACKLOG.kernel), backlog, strip, scratch));
}

/** The queue of an opaque chunk. Where waiting has not paid, its quads are shaded as soon as they are tested. */
export function backlogQueue(fn: FunctionBuilder, draw: I32, strip: I32, scratch: I32, shapeBytes: number): QuadQueue {
  const waits = fn.let(i32.load(draw, DRAW.opaqueTargets));
  const quadLimit = fn.let(select(waits, i32.const(BACKLOG_QUAD_BYTES), i32.const(1)));
  const shapeLimit = fn.let(select(waits, i32.const(BACKLOG_SHAPE_BYTES), i32.const(QUEUED_SHAPES * shapeBytes)));
  const backlog = fn.let(i32.load(scratch, SCRATCH.backlog));
  const [quads, shapes] = [BACKLOG.quads, BACKLOG.shapes].map((field) => fn.let(i32.add(backlog, field)));
  const start = fn.let(i32.add(quads, i32.load(backlog, BACKLOG.quadBytes)));
  const [next, untested] = [fn.let(start), fn.let(start)];
  const nextShape = fn.let(i32.add(shapes, i32.load(backlog, BACKLOG.shapeBytes)));

  const test = (): void => {
    fn.emit(i32.store(scratch, untested, SCRATCH.firstQuad));
    fn.emit(fn.module.callKernel(i32.load(draw, DRAW.testPixels), draw, next, scratch));
    fn.set(next, i32.load(scratch, SCRATCH.firstQuad));
    fn.set(untested, next);
  };
  const addRun = (): void =>
    fn.if(i32.ne(next, start), () => {
      const runBytes = fn.let(i32.load(backlog, BACKLOG.runBytes));
      const run = fn.let(i32.add(backlog, runBytes));
      fn.emit(i32.store(run, draw, BACKLOG.runs + RUN.draw));
      fn.emit(i32.store(run, start, BACKLOG.runs + RUN.start));
      fn.emit(i32.store(run, next, BACKLOG.runs + RUN.end));
      fn.emit(i32.store(backlog, i32.add(runBytes, RUN.size), BACKLOG.runBytes));
    });
  const shade = (): void => {
    fn.if(
      waits,
      () => {
        addRun();
        shadeBacklog(fn, backlog, strip, scratch);
      },
      () => {
        fn.emit(i32.store(scratch, start, SCRATCH.firstQuad));
        fn.emit(fn.module.callKernel(i32.load(draw, DRAW.shadePixels), draw, next, scratch));
      },
    );
    for (const address of [start, next, untested]) fn.set(address, quads);
  };

  return {
    next,
    nextShape,
    drainIfFull: () =>
      fn.if(i32.ge_u(i32.sub(next, untested), QUEUED_QUADS * QUAD.size), () => {
        test();
        fn.if(i32.ge_u(i32.sub(next, quads), quadLimit), shade);
      }),
    beginPrimitive: () =>
      fn.if(i32.ge_u(i32.sub(nextShape, shapes), shapeLimit), () => {
        test();
        shade();
        fn.set(nextShape, shapes);
      }),
    close() {
      fn.if(i32.ne(next, untested), test);
      fn.if(i32.ge_u(i32.sub(next, quads), quadLimit), shade);
      addRun();
      fn.emit(i32.store(backlog, i32.sub(next, quads), BACKLOG.quadBytes));
      fn.emit(i32.store(backlog, select(waits, i32.sub(nextShape, shapes), waits), BACKLOG.shapeBytes));
    },
  };
}
