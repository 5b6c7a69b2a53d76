// Draws the part of a chunk that lies in one strip: sets up its primitives, scans them, and has their quads shaded.
import type { KernelBody } from '../../gpu.js';
import { f32x4, i32, i32x4, i8x16, select, v128, type FunctionBuilder, type I32, type V128 } from '../../wasm/index.js';
import type { RasterKey } from '../keys.js';
import { ATTRIBUTES, CHUNK, LAST_STRIP, PRIMITIVE } from '../records.js';
import { SHAPE, STRIP_SHIFT, UNPROJECTED, VERTEX, VIEWPORT } from '../records.js';
import { backlogQueue } from './backlog.js';
import { callClipper, shapeBytes } from './clip.js';
import { ZERO, element, worst } from './common.js';
import { hasDirectPath, layerOf, verticesOf, viewportOf } from './primitive.js';
import { directQueue } from './queue.js';
import { Scanner } from './scan.js';
import { hasPixels, signedArea, storeTriangle } from './triangle.js';

const NO_EDGE = -(2 ** 29);

function stripBounds(strip: I32): V128 {
  const bottom = select(i32.eq(strip, LAST_STRIP), i32.const(NO_EDGE), i32.shl(i32.xor(strip, -1), STRIP_SHIFT));
  return i32x4.replace_lane(i32x4.replace_lane(i32x4.const(NO_EDGE), 1, i32.shl(strip, STRIP_SHIFT)), 3, bottom);
}

function forEachPrimitiveInStrip(fn: FunctionBuilder, chunk: I32, strip: I32, body: (primitive: I32) => void): void {
  const [count, primitives, firsts, lasts] = [
    CHUNK.primitiveCount,
    CHUNK.primitives,
    CHUNK.firstStrips,
    CHUNK.lastStrips,
  ].map((field) => fn.let(i32.load(chunk, field)));
  fn.for(0, count, 16, (start) => {
    const strips = fn.let(i8x16.splat(strip));
    const away = v128.or(
      i8x16.sub_sat_u(v128.load(i32.add(firsts, start)), strips),
      i8x16.sub_sat_u(strips, v128.load(i32.add(lasts, start))),
    );
    const hits = fn.let(i8x16.bitmask(i8x16.eq(away, 0)));
    fn.while(hits, () => {
      const primitive = fn.let(element(primitives, i32.add(start, i32.ctz(hits)), PRIMITIVE.size));
      fn.set(hits, i32.and(hits, i32.sub(hits, 1)));
      body(primitive);
    });
  });
}

/** Writes a primitive's shapes at `shapes`, and gives their end. */
function setUp(
  fn: FunctionBuilder,
  key: RasterKey,
  draw: I32,
  primitive: I32,
  vertices: readonly I32[],
  shapes: I32,
  scratch: I32,
): I32 {
  if (!hasDirectPath(key)) return callClipper(fn, key, draw, primitive, shapes, scratch);
  const end = fn.let(i32.add(shapes, shapeBytes(key)));
  const corners = vertices.map((vertex) => fn.let(v128.load(vertex, VERTEX.x)));
  fn.if(
    i32.ne(
      i32x4.extract_lane(
        corners.reduce<V128>((a, b) => i32x4.min_s(a, b), ZERO),
        0,
      ),
      UNPROJECTED,
    ),
    () => {
      // Each vertex has all of its own weight: (z, 1 / w) is followed by 1 / w in the lane of that weight.
      const values = [
        [2, 3, 4, 4],
        [2, 3, 3, 4],
        [2, 3, 4, 3],
      ].map((lanes, i) => fn.let(i32x4.shuffle(corners[i], ZERO, lanes)));
      storeTriangle(fn, key, draw, shapes, corners, values, signedArea(fn, corners));
    },
    () => fn.set(end, callClipper(fn, key, draw, primitive, shapes, scratch)),
  );
  return end;
}

function storeAttributes(fn: FunctionBuilder, { layout }: RasterKey, shape: I32, vertices: readonly I32[]): void {
  for (let group = 0; group < layout.groups; group++) {
    const at = SHAPE.size + group * ATTRIBUTES.size;
    const [base, ...others] = vertices.map((vertex) => fn.let(v128.load(vertex, VERTEX.size + group * 16)));
    fn.emit(v128.store(shape, base, at + ATTRIBUTES.base));
    [ATTRIBUTES.delta1, ATTRIBUTES.delta2].forEach((field, i) =>
      fn.emit(v128.store(shape, others[i] ? f32x4.sub(others[i], base) : ZERO, at + field)),
    );
  }
  const { markOffset } = layout;
  const mark = markOffset === null ? null : worst(...vertices.map((vertex) => v128.load32_zero(vertex, markOffset)));
  if (mark) fn.emit(v128.store32_lane(shape, mark, 0, SHAPE.mark));
}

export function rasterizeKernel(key: RasterKey & { readonly opaque: boolean }): KernelBody {
  return (fn, chunk, strip, scratch) => {
    const draw = fn.let(i32.load(chunk, CHUNK.draw));
    const rows = fn.let(stripBounds(strip));
    const queue = key.opaque
      ? backlogQueue(fn, draw, strip, scratch, shapeBytes(key))
      : directQueue(fn, draw, scratch, shapeBytes(key));
    const { nextShape } = queue;

    forEachPrimitiveInStrip(fn, chunk, strip, (primitive) => {
      queue.beginPrimitive();
      const vertices = verticesOf(fn, key, primitive);
      const viewport = viewportOf(fn, key, draw, vertices[0]);
      const end = setUp(fn, key, draw, primitive, vertices, nextShape, scratch);
      fn.for(nextShape, end, shapeBytes(key), (shape, skip) => {
        const bounds = fn.let(
          i32x4.max_s(i32x4.max_s(v128.load(shape, SHAPE.bounds), v128.load(viewport, VIEWPORT.bounds)), rows),
        );
        fn.brIf(skip, i32.eqz(hasPixels(bounds)));
        fn.emit(i32.store(shape, primitive, SHAPE.primitive));
        fn.emit(i32.store(shape, viewport, SHAPE.viewport));
        fn.emit(i32.store(shape, layerOf(fn, key, draw, vertices[0]), SHAPE.layer));
        storeAttributes(fn, key, shape, vertices);
        new Scanner(fn, shape, bounds, key, scratch, queue).scan();
      });
      fn.set(nextShape, end);
    });
    queue.close();
  };
}
