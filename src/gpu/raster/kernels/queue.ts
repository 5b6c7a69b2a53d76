// Where the quads of a chunk wait, between the scanner and the pixel kernel, with the shapes that they belong to.
import { i32, type FunctionBuilder, type I32, type Local } from '../../wasm/index.js';
import { DRAW, QUAD, QUEUED_QUADS, QUEUED_SHAPES, SCRATCH } from '../records.js';

export interface QuadQueue {
  readonly next: Local<'i32'>;
  readonly nextShape: Local<'i32'>;
  /** Makes room for the shapes of one primitive. */
  beginPrimitive(): void;
  /** Makes room for the quads of a small shape, or of a segment of a large one. */
  drainIfFull(): void;
  close(): void;
}

/** A short queue, whose quads are all shaded by the end of the chunk. */
export function directQueue(fn: FunctionBuilder, draw: I32, scratch: I32, shapeBytes: number): QuadQueue {
  const [quads, shapes] = [SCRATCH.quads, SCRATCH.shapes].map((field) => fn.let(i32.add(scratch, field)));
  const [next, nextShape] = [fn.let(quads), fn.let(shapes)];
  fn.emit(i32.store(scratch, quads, SCRATCH.firstQuad));
  const drain = (): void => {
    fn.emit(fn.module.callKernel(i32.load(draw, DRAW.shadePixels), draw, next, scratch));
    fn.set(next, quads);
  };
  return {
    next,
    nextShape,
    beginPrimitive: () =>
      fn.if(i32.ge_u(i32.sub(nextShape, shapes), QUEUED_SHAPES * shapeBytes), () => {
        drain();
        fn.set(nextShape, shapes);
      }),
    drainIfFull: () => fn.if(i32.ge_u(i32.sub(next, quads), QUEUED_QUADS * QUAD.size), drain),
    close: () => fn.if(i32.ne(next, quads), drain),
  };
}
