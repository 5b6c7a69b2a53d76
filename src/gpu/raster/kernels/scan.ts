// Finds the quads that a shape covers, and queues them. Edge values are kept in pixel steps: dividing by 256 and
// rounding down keeps their sign, and leaves `edgeA` and `edgeB` as the steps from pixel to pixel.
import { f64x2, i32, i32x4, v128, type FunctionBuilder, type I32, type V128 } from '../../wasm/index.js';
import { QUAD, SCRATCH, SHAPE, SMALL_SHAPE } from '../records.js';
import { isOffCenter, patternOf, type SampleGrid } from '../sample-positions.js';
import { ALL, ZERO, broadcast, minimum } from './common.js';
import type { QuadQueue } from './queue.js';

const EDGES = [0, 1, 2];
const COLUMNS = i32x4.of(0, 1, 0, 1);
const ROWS = i32x4.of(0, 0, 1, 1);
const SIGN = 2 ** 31;

/** A large shape is scanned in segments of two rows, across which an edge value changes by less than SATURATED. */
const SEGMENT = 32;
const SATURATED = 2 ** 30;
/** Added to a whole double, it leaves that integer in the low word. */
const DOUBLE_ROUNDER = 1.5 * 2 ** 52;

export class Scanner {
  private readonly a: V128;
  private readonly b: V128;
  private readonly left: I32;
  private readonly top: I32;
  private readonly right: I32;
  private readonly bottom: I32;
  /** The first quad's corner. */
  private readonly x: I32;
  private readonly y: I32;
  /** From each edge's point to the centre of that corner pixel. */
  private readonly toX: V128;
  private readonly toY: V128;

  constructor(
    private readonly fn: FunctionBuilder,
    private readonly shape: I32,
    private readonly bounds: V128,
    private readonly grid: SampleGrid,
    private readonly scratch: I32,
    private readonly queue: QuadQueue,
  ) {
    [this.a, this.b] = [SHAPE.edgeA, SHAPE.edgeB].map((field) => fn.let(v128.load(shape, field)));
    [this.left, this.top] = [0, 1].map((lane) => fn.let(i32x4.extract_lane(bounds, lane)));
    [this.right, this.bottom] = [2, 3].map((lane) => fn.let(i32.sub(0, i32x4.extract_lane(bounds, lane))));
    [this.x, this.y] = [this.left, this.top].map((edge) => fn.let(i32.and(edge, -2)));
    const center = fn.let(i32x4.add(i32x4.shl(v128.and(bounds, -2), 8), 128));
    [this.toX, this.toY] = [SHAPE.edgeX, SHAPE.edgeY].map((field, axis) =>
      fn.let(i32x4.sub(broadcast(center, axis), v128.load(shape, field))),
    );
  }

  scan(): void {
    const { fn, a, b } = this;
    // Its low bits are right even where it overflows.
    const exact = fn.let(
      i32x4.add(i32x4.add(i32x4.mul(a, this.toX), i32x4.mul(b, this.toY)), v128.load(this.shape, SHAPE.edgeBias)),
    );
    if (isOffCenter(this.grid)) this.storeSampleOffsets(exact);
    fn.if(
      v128.any_true(i32x4.gt_s(i32x4.max_s(i32x4.abs(a), i32x4.abs(b)), SMALL_SHAPE * 256)),
      () => this.scanLarge(),
      () => {
        this.testQuads(fn.let(i32x4.shr_s(exact, 8)), this.x, this.y, this.right, this.bottom);
        this.queue.drainIfFull();
      },
    );
  }

  /** How much each edge's value at a sample differs from that at the centre of its pixel. */
  private storeSampleOffsets(exact: V128): void {
    const fraction = this.fn.let(i32x4.shr_u(v128.and(exact, 255), 4));
    patternOf(this.grid).positions.forEach(([x, y], sample) => {
      const sixteenths = i32x4.add(fraction, i32x4.add(i32x4.mul(this.a, x), i32x4.mul(this.b, y)));
      this.fn.emit(v128.store(this.scratch, i32x4.shr_s(sixteenths, 4), SCRATCH.sampleOffsets + sample * 16));
    });
  }

  /** A quad starts at even coordinates, so its lanes are the pixels of a pattern that has four. */
  private sampleOffset(sample: number, edge: number): V128 {
    const { scratch, grid } = this;
    const at = (pixel: number): number => SCRATCH.sampleOffsets + (pixel * grid.samples + sample) * 16 + edge * 4;
    let lanes = v128.load32_splat(scratch, at(0));
    for (let pixel = 1; pixel < patternOf(grid).pixels; pixel++)
      lanes = v128.load32_lane(scratch, lanes, pixel, at(pixel));
    return lanes;
  }

  private coverage(edges: readonly V128[], outOfBounds: V128): V128 {
    const inside = (values: readonly V128[]): V128 =>
      i32x4.gt_s(
        values.reduce((all, value) => v128.or(all, value), outOfBounds),
        -1,
      );
    if (!isOffCenter(this.grid)) return inside(edges);
    const { samples } = this.grid;
    const bits = Array.from({ length: samples }, (_, sample) => {
      const mask = inside(edges.map((value, edge) => i32x4.add(value, this.sampleOffset(sample, edge))));
      return samples === 1 ? mask : v128.and(mask, 1 << sample);
    });
    return bits.reduce((all, bit) => v128.or(all, bit));
  }

  /** Tests every quad of a rectangle. `corner` has the three edges' values at pixel (x, y). */
  private testQuads(corner: V128, x: I32, y: I32, right: I32, bottom: I32): void {
    const { fn, bounds } = this;
    const { next } = this.queue;
    const [stepsX, stepsY] = [this.a, this.b].map((steps) => EDGES.map((edge) => fn.let(broadcast(steps, edge))));
    const rowEdges = EDGES.map((edge) =>
      fn.let(
        i32x4.add(
          broadcast(corner, edge),
          i32x4.add(v128.and(stepsX[edge], i32x4.neg(COLUMNS)), v128.and(stepsY[edge], i32x4.neg(ROWS))),
        ),
      ),
    );
    const quadSteps = stepsX.map((step) => fn.let(i32x4.add(step, step)));
    // Offset by the sign bit, a signed comparison tests both ends of a range.
    const limits = fn.let(i32x4.sub(SIGN - 1, i32x4.add(bounds, i32x4.shuffle(bounds, bounds, [2, 3, 0, 1]))));
    const offsets = (start: I32, lanes: V128, axis: number): V128 =>
      i32x4.sub(i32x4.add(i32x4.splat(i32.add(start, SIGN)), lanes), broadcast(bounds, axis));
    const [firstColumns, rows] = [fn.let(offsets(x, COLUMNS, 0)), fn.let(offsets(y, ROWS, 1))];
    const [columnLimit, rowLimit] = [0, 1].map((axis) => fn.let(broadcast(limits, axis)));
    const row = fn.let(y);

    fn.loop((nextRow) => {
      const edges = rowEdges.map((value) => fn.let(value));
      const [columns, column] = [fn.let(firstColumns), fn.let(x)];
      const rowsOutside = fn.let(i32x4.gt_s(rows, rowLimit));
      fn.loop((nextQuad) => {
        const coverage = fn.let(this.coverage(edges, fn.let(v128.or(rowsOutside, i32x4.gt_s(columns, columnLimit)))));
        // The quad is always written, and kept only if it is covered: a branch here would be mispredicted.
        this.storeQuad(coverage, column, row);
        fn.increment(next, i32.mul(v128.any_true(coverage), QUAD.size));
        edges.forEach((value, edge) => fn.set(value, i32x4.add(value, quadSteps[edge])));
        fn.set(columns, i32x4.add(columns, 2));
        fn.increment(column, 2);
        fn.brIf(nextQuad, i32.lt_s(column, right));
      });
      rowEdges.forEach((value, edge) => fn.set(value, i32x4.add(value, i32x4.add(stepsY[edge], stepsY[edge]))));
      fn.set(rows, i32x4.add(rows, 2));
      fn.increment(row, 2);
      fn.brIf(nextRow, i32.lt_s(row, bottom));
    });
  }

  private storeQuad(coverage: V128, x: I32, y: I32): void {
    const { fn } = this;
    const { next } = this.queue;
    fn.emit(v128.store(next, coverage, QUAD.coverage));
    fn.emit(i32.store(next, x, QUAD.x));
    fn.emit(i32.store(next, y, QUAD.y));
    fn.emit(i32.store(next, this.shape, QUAD.shape));
  }

  private fillQuads(x: I32, y: I32, right: I32): void {
    const { fn } = this;
    const coverage = fn.let(this.grid.samples === 1 ? ALL : i32x4.const(2 ** this.grid.samples - 1));
    fn.for(x, right, 2, (column) => {
      this.storeQuad(coverage, column, y);
      fn.increment(this.queue.next, QUAD.size);
    });
  }

  /** Doubles hold the edge values exactly. Each segment is then skipped, filled, or tested in 32 bits. */
  private scanLarge(): void {
    const { fn, a, b } = this;
    const halves = (lanes: V128): V128[] =>
      [lanes, i32x4.shuffle(lanes, lanes, [2, 3, 2, 3])].map((half) => fn.let(f64x2.convert_low_i32x4_s(half)));
    const [wideA, wideB, toX, toY, bias] = [a, b, this.toX, this.toY, v128.load(this.shape, SHAPE.edgeBias)].map(
      halves,
    );
    const rowEdges = [0, 1].map((i) =>
      fn.let(
        f64x2.floor(
          f64x2.mul(f64x2.add(f64x2.add(f64x2.mul(wideA[i], toX[i]), f64x2.mul(wideB[i], toY[i])), bias[i]), 1 / 256),
        ),
      ),
    );
    const margin = isOffCenter(this.grid) ? i32x4.add(i32x4.abs(a), i32x4.abs(b)) : ZERO;
    const reach = (pick: typeof i32x4.min_s): V128 => i32x4.add(i32x4.mul(pick(a, 0), SEGMENT - 1), pick(b, 0));
    const [lowest, highest] = [
      fn.let(i32x4.sub(reach(i32x4.min_s), margin)),
      fn.let(i32x4.add(reach(i32x4.max_s), margin)),
    ];

    fn.for(this.y, this.bottom, 2, (y) => {
      const edges = rowEdges.map((value) => fn.let(value));
      const wholeRows = fn.let(i32.and(i32.ge_s(y, this.top), i32.le_s(i32.add(y, 2), this.bottom)));
      fn.for(this.x, this.right, SEGMENT, (x, skip) => {
        const [low, high] = edges.map((value) =>
          f64x2.add(f64x2.pmin(f64x2.pmax(value, -SATURATED), SATURATED), DOUBLE_ROUNDER),
        );
        const corner = fn.let(i32x4.shuffle(low, high, [0, 2, 4, 6]));
        edges.forEach((value, i) => fn.set(value, f64x2.add(value, f64x2.mul(wideA[i], SEGMENT))));
        fn.brIf(skip, i32x4.bitmask(i32x4.add(corner, highest)));
        const right = fn.let(minimum(i32.add(x, SEGMENT), this.right));
        const wholeQuads = i32.and(wholeRows, i32.and(i32.ge_s(x, this.left), i32.eqz(i32.and(right, 1))));
        fn.if(
          i32.and(wholeQuads, i32.eqz(i32x4.bitmask(i32x4.add(corner, lowest)))),
          () => this.fillQuads(x, y, right),
          () => this.testQuads(corner, x, y, right, y),
        );
        this.queue.drainIfFull();
      });
      rowEdges.forEach((value, i) => fn.set(value, f64x2.add(value, f64x2.add(wideB[i], wideB[i]))));
    });
  }
}
