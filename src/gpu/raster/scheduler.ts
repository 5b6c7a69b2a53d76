import type { Gpu, Unit } from '../gpu.js';
import type { Kernel } from '../threads/pool.js';
import { Batch } from './batch.js';
import { shadeBacklogKernel } from './kernels/backlog.js';
import { batchKernel } from './kernels/batch.js';
import { BACKLOG, CHUNK, LAST_STRIP, SCRATCH, STRIP_SHIFT, alignUp } from './records.js';

/** Fewer pixels than this are drawn before another thread would have woken. */
const SMALL_AREA = 128 * 128;
/** Starting the workers costs as much as drawing about this many pixels. */
const AREA_BEFORE_WORKERS = 2 ** 21;

export function stripsAbove(row: number): number {
  return Math.min(Math.ceil(row / 2 ** STRIP_SHIFT), LAST_STRIP + 1);
}

/** Fills one batch while the workers run the one before. */
export class Scheduler implements Unit {
  batch: Batch;
  /** Changes whenever `batch` starts afresh, which drops the records in it. */
  generation = 0;
  private running: Batch;
  private readonly kernel: Kernel;
  private readonly scratch: number;
  private shaderScratch = { address: 0, bytes: -1 };
  private areaDrawn = 0;

  constructor(private readonly gpu: Gpu) {
    const { arena } = gpu.memory;
    this.batch = new Batch(arena);
    this.running = new Batch(arena);
    this.kernel = gpu.kernel('batch', batchKernel);
    this.scratch = arena.allocate(SCRATCH.size * gpu.pool.threads);
    const { index } = gpu.kernel('backlog', shadeBacklogKernel);
    for (let thread = 0; thread < gpu.pool.threads; thread++) {
      const backlog = arena.allocate(BACKLOG.size);
      arena.u8.fill(0, backlog, backlog + BACKLOG.runs);
      arena.u32[(backlog + BACKLOG.kernel) / 4] = index;
      arena.u32[(this.scratch + thread * SCRATCH.size + SCRATCH.backlog) / 4] = backlog;
    }
  }

  reserveShaderScratch(bytes: number): void {
    if (bytes <= this.shaderScratch.bytes) return;
    this.settle();
    const {
      memory: { arena },
      pool,
    } = this.gpu;
    const size = alignUp(bytes) + 64;
    const address = arena.allocate(size * pool.threads);
    if (this.shaderScratch.address !== 0) arena.free(this.shaderScratch.address);
    this.shaderScratch = { address, bytes };
    for (let thread = 0; thread < pool.threads; thread++) {
      arena.u32[(this.scratch + thread * SCRATCH.size + SCRATCH.shader) / 4] = address + thread * size;
    }
  }

  /** Afterwards `batch` has room for a chunk and this many bytes. */
  reserve(bytes: number): void {
    // Allocating can evict, and so flush, and so exchange the batches.
    while (!this.batch.hasRoom(bytes)) {
      this.submit(false);
      this.batch.reset(bytes);
      this.generation++;
    }
  }

  /** Takes a chunk that is in no batch through a kernel. The workers may be busy meanwhile. */
  runHere(kernel: Kernel, chunk: number): void {
    kernel.call(chunk, 0, this.scratch);
  }

  /** Hands what is waiting to the workers, without waiting for it. */
  start(): void {
    this.submit(false);
  }

  /** `inOrder` keeps the batch on this thread, so that side effects happen in one fixed order. */
  flush(inOrder = false): void {
    this.submit(inOrder);
    this.settle();
    // One batch is enough for as long as nothing overlaps.
    if (this.batch.address === 0 && this.running.address !== 0) [this.batch, this.running] = [this.running, this.batch];
  }

  private submit(inOrder: boolean): void {
    const { batch } = this;
    if (batch.chunkCount === 0) return;
    this.settle();
    [this.batch, this.running] = [this.running, batch];
    this.generation++;
    batch.seal(this.scratch, batch.groupCount, 0);
    if (inOrder || batch.groupCount === 1) return this.transformThenDraw(batch, inOrder);
    const strips = stripsAbove(batch.bottom);
    this.gpu.pool.start(this.kernel, batch.address, batch.groupCount + strips, batch.groupCount);
  }

  /** With the geometry done first, it is known whether the pixels are worth other threads. */
  private transformThenDraw(batch: Batch, inOrder: boolean): void {
    const { u32 } = this.gpu.memory.arena;
    for (let group = 0; group < batch.groupCount; group++) this.kernel.call(batch.address, group, 0);
    let [first, last, area] = [LAST_STRIP, 0, 0];
    for (let i = 0; i < batch.chunkCount; i++) {
      const at = batch.chunkAt(i) / 4;
      first = Math.min(first, u32[at + CHUNK.firstStrip / 4]);
      last = Math.max(last, u32[at + CHUNK.lastStrip / 4]);
      area += u32[at + CHUNK.area / 4];
    }
    batch.seal(this.scratch, 0, first);
    this.areaDrawn += area;
    const isWorthThreads = !inOrder && area >= SMALL_AREA && this.areaDrawn >= AREA_BEFORE_WORKERS;
    if (isWorthThreads) this.gpu.pool.start(this.kernel, batch.address, last - first + 1);
    else for (let strip = 0; strip <= last - first; strip++) this.kernel.call(batch.address, strip, 0);
  }

  private settle(): void {
    const { running } = this;
    if (running.chunkCount === 0) return;
    this.gpu.pool.finish();
    const completions = running.completions.splice(0);
    running.reset();
    for (const complete of completions) complete();
  }
}
