// Puts a prepared draw into batches.
import { DEFINED, markOf, type Mark } from '../../ops/mark.js';
import type { Gpu } from '../gpu.js';
import type { Arena } from '../memory/arena.js';
import { LateMarks } from '../late-marks.js';
import type { BoundStage } from '../shader/bind.js';
import { planOf } from '../shader/plan.js';
import type { Kernel } from '../threads/pool.js';
import { UnsupportedError } from '../unsupported.js';
import { checkFetched } from './attachments.js';
import { chunkMemory, writeChunkRecord, type ChunkForm, type ChunkSize } from './chunks.js';
import { drawRecordBytes, settingBytes, writeDrawRecord, writeSetting } from './draw-record.js';
import { checkVertexCount, type ChunkQueue, type Origin } from './front/front-end.js';
import { Hiding } from './hiding.js';
import type { View } from './plan.js';
import type { PreparedDraw } from './prepare.js';
import { CHUNK, DRAW, MARK_FIELDS, type MarkField } from './records.js';
import { Scheduler } from './scheduler.js';
import { Stamps } from './stamps.js';

/** As in a DRAW record. A draw that spans batches has a record in each, and these are their totals. */
export type Results = Record<MarkField, Mark> & { samplesPassed: number };

export interface Submission {
  /** Called when a chunk is done, before its memory is used again. It makes the draw run in order, on this thread. */
  readonly afterChunk?: (record: number, origin: Origin, view: View) => void;
  /** Called when the last chunk is done, which may be during a later op. */
  readonly onDone?: (results: Results) => void;
}

function addResults(results: Results, u32: Uint32Array, record: number): void {
  const at = (record + DRAW.samplesPassed) / 4;
  results.samplesPassed += u32[at] + u32[at + 1] * 2 ** 32;
  for (const field of MARK_FIELDS) results[field] = Math.max(results[field], u32[(record + DRAW[field]) / 4]);
}

function noResults(): Results {
  return {
    samplesPassed: 0,
    ...(Object.fromEntries(MARK_FIELDS.map((field) => [field, DEFINED])) as Omit<Results, 'samplesPassed'>),
  };
}

/** Asked while a draw's event runs, for what may report it as unsupported later. */
export type Reporter = () => (reason: string) => void;

const DEFERRED: Submission = {};

/** All that finishing it can show is that a loop ran out of its budget. */
function mayFinishLate({ variant }: BoundStage): boolean {
  if (!variant.needsFinish) return true;
  const { sites, watching } = planOf(variant.shader);
  return !variant.ordered && sites.size === 0 && !watching;
}

function finishStages({ stages, plan, attachments }: PreparedDraw, ahead: boolean): void {
  stages.forEach((stage, i) => {
    if (!stage.variant.needsFinish || plan.stages[i].runsAhead !== ahead) return;
    stage.finish();
    checkFetched(stage.fetched, attachments);
  });
}

export class Submitter implements ChunkQueue {
  readonly arena: Arena;
  private readonly scheduler: Scheduler;
  private readonly stamps: Stamps;
  private readonly lateMarks: LateMarks;
  /** The last setting that was written, which like draws share while its batch lasts. */
  private setting = { address: 0, generation: -1, attachments: [] as PreparedDraw['attachments'], view: -1 };
  /** For stages that run ahead. */
  private workspace = { address: 0, bytes: 0 };

  // Of the draw that is being submitted.
  private draw!: PreparedDraw;
  private view!: View;
  private afterChunk: Submission['afterChunk'];
  private results: Results | null = null;
  /** A shader that runs out of its budget says so in its record, which must be read before the draw gets another. */
  private waits = false;
  private recordBytes = 0;
  private vertices = 0;
  private chunk = 0;
  /** Its record, if `generation` is the scheduler's. */
  private record = 0;
  private generation = -1;

  constructor(private readonly gpu: Gpu) {
    this.arena = gpu.memory.arena;
    this.scheduler = gpu.unit(Scheduler);
    this.stamps = gpu.unit(Stamps);
    this.lateMarks = gpu.unit(LateMarks);
  }

  submit(draw: PreparedDraw, { afterChunk, onDone }: Submission = DEFERRED, reporter?: Reporter): void {
    const { scheduler, lateMarks } = this;
    const results = onDone ? noResults() : null;
    scheduler.reserveShaderScratch(draw.pipeline.scratchBytes);
    if (afterChunk) scheduler.flush();
    this.draw = draw;
    this.afterChunk = afterChunk;
    this.results = results;
    this.waits = draw.stages.some(({ variant }) => variant.needsFinish);
    this.recordBytes = settingBytes(draw) + drawRecordBytes(draw);
    this.vertices = 0;
    this.generation = -1;

    for (const view of draw.plan.views) {
      if (this.waits) this.finishBatch(false);
      this.view = view;
      draw.pipeline.front.feed(draw, this);
    }
    if (lateMarks.isWatching && this.generation === scheduler.generation)
      scheduler.batch.completions.push(() => lateMarks.follow(draw.op));
    if (this.waits && reporter && draw.stages.every(mayFinishLate)) this.finishLater(reporter());
    else if (this.waits) this.finishBatch(false);

    if (!onDone || !results) return;
    if (this.generation === scheduler.generation) scheduler.batch.completions.push(() => onDone(results));
    else onDone(results);
  }

  open(size: ChunkSize): number {
    const { scheduler, draw } = this;
    checkVertexCount((this.vertices += size.vertices));
    draw.pipeline.verticesDrawn += size.vertices;
    const memory = chunkMemory(draw.pipeline.form, size);
    const bytes = this.recordBytes + memory.bytes;
    if (this.waits && !scheduler.batch.hasRoom(bytes)) this.finishBatch(false);
    scheduler.reserve(bytes);
    if (this.generation !== scheduler.generation || this.setting.view !== this.view.id) this.addRecord();
    const { batch } = scheduler;
    this.chunk = batch.addChunk(size.vertices, draw.framebuffer.height);
    writeChunkRecord(this.arena, this.chunk, this.record, batch.allocate(memory.bytes), memory);
    return this.chunk;
  }

  close(origin: Origin): void {
    if (!this.afterChunk) return;
    this.finishBatch(true);
    this.afterChunk(this.chunk, origin, this.view);
  }

  runAhead(kernels: readonly Kernel[], form: ChunkForm, size: ChunkSize, complete: (record: number) => void): number {
    const { arena, draw, results } = this;
    if (this.waits) this.finishBatch(false);
    const memory = chunkMemory(form, size);
    const setting = this.reserveWorkspace(this.recordBytes + CHUNK.size + memory.bytes);
    const record = setting + settingBytes(draw);
    const chunk = setting + this.recordBytes;
    writeSetting(arena, setting, draw, this.view);
    writeDrawRecord(arena, record, setting, draw, true);
    writeChunkRecord(arena, chunk, record, chunk + CHUNK.size, memory);
    complete(chunk);
    for (const kernel of kernels) this.scheduler.runHere(kernel, chunk);
    if (results) addResults(results, arena.u32, record);
    finishStages(draw, true);
    return chunk;
  }

  private reserveWorkspace(bytes: number): number {
    if (bytes > this.workspace.bytes) {
      const address = this.arena.allocate(2 * bytes);
      if (this.workspace.address !== 0) this.arena.free(this.workspace.address);
      this.workspace = { address, bytes: 2 * bytes };
    }
    return this.workspace.address;
  }

  private addRecord(): void {
    const { arena, draw, view, results, setting } = this;
    const { batch, generation } = this.scheduler;
    if (setting.generation !== generation || setting.attachments !== draw.attachments || setting.view !== view.id) {
      this.setting = {
        address: batch.allocate(settingBytes(draw)),
        generation,
        attachments: draw.attachments,
        view: view.id,
      };
      writeSetting(arena, this.setting.address, draw, view);
      if (draw.pipeline.opaque) this.gpu.unit(Hiding).write(this.setting.address, draw, generation);
    }
    const record = (this.record = batch.allocate(drawRecordBytes(draw)));
    this.generation = generation;
    writeDrawRecord(arena, record, this.setting.address, draw, false);
    arena.u32[(record + DRAW.stamp) / 4] = this.stamps.current;
    if (draw.plan.raster.lines === 'smooth')
      arena.u32[(record + DRAW.driversChoice) / 4] = markOf('driver-chosen', this.gpu.event);
    if (draw.op.state.stages.mesh) arena.u32[(record + DRAW.brokenLimit) / 4] = markOf('undefined', this.gpu.event);
    if (results) batch.completions.push(() => addResults(results, arena.u32, record));
  }

  private finishBatch(inOrder: boolean): void {
    if (this.generation !== this.scheduler.generation) return;
    this.scheduler.flush(inOrder);
    finishStages(this.draw, false);
  }

  private finishLater(report: ReturnType<Reporter>): void {
    const { draw, lateMarks, scheduler } = this;
    if (this.generation !== scheduler.generation) return;
    const { event } = this.gpu;
    lateMarks.expect();
    scheduler.batch.completions.push(() => {
      try {
        finishStages(draw, false);
        lateMarks.settle(draw.op, DEFINED);
      } catch (error) {
        if (!(error instanceof UnsupportedError)) throw error;
        report(error.message);
        lateMarks.settle(draw.op, markOf('unknown', event));
      }
    });
  }
}
