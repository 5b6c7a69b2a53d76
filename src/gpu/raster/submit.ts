// Puts a prepared draw into batches.
import { DEFINED, type Mark } from '../../ops/mark.js';
import type { Gpu } from '../gpu.js';
import { chunkMemory, forEachChunk, writeChunkRecord, type Chunk } from './chunks.js';
import { drawRecordBytes, writeDrawRecord } from './draw-record.js';
import type { PreparedDraw } from './prepare.js';
import { DRAW, MARK_FIELDS, type MarkField } from './records.js';
import { Scheduler } from './scheduler.js';

/** As in a DRAW record. A draw that spans batches has a record in each, and these are their totals. */
export type Results = Record<MarkField, Mark> & { samplesPassed: number };

export interface Submission {
  /** Called when a chunk is done, before its memory is used again. It makes the draw run in order, on this thread. */
  readonly afterChunk?: (record: number, chunk: Chunk) => void;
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

/** A shader that may run out of its budget reports it from its record, so such a draw waits for each batch. */
export function submitDraw(gpu: Gpu, draw: PreparedDraw, { afterChunk, onDone }: Submission): void {
  const scheduler = gpu.unit(Scheduler);
  const { arena } = gpu.memory;
  const { stages } = draw;
  const needsFinish = stages.some((stage) => stage?.variant.needsFinish);
  const results = onDone && noResults();
  const recordBytes = drawRecordBytes(draw);
  let [record, generation] = [0, -1];
  const finishBatch = (): void => {
    scheduler.flush(afterChunk !== undefined);
    for (const stage of stages) if (stage?.variant.needsFinish) stage.finish();
  };

  for (const stage of stages) if (stage) scheduler.reserveShaderScratch(stage.variant.scratchBytes);
  if (afterChunk) scheduler.flush();
  forEachChunk(draw, (chunk) => {
    const memory = chunkMemory(draw, chunk);
    if (needsFinish && generation === scheduler.generation && !scheduler.batch.hasRoom(recordBytes + memory.bytes))
      finishBatch();
    scheduler.reserve(recordBytes + memory.bytes);
    if (generation !== scheduler.generation) {
      generation = scheduler.generation;
      const address = (record = scheduler.batch.allocate(recordBytes));
      writeDrawRecord(arena, record, draw);
      if (results) scheduler.batch.completions.push(() => addResults(results, arena.u32, address));
    }
    const { batch } = scheduler;
    const address = batch.addChunk(chunk.positionCount * chunk.instanceCount, draw.framebuffer.height);
    writeChunkRecord(arena, address, record, chunk, batch.allocate(memory.bytes), memory);
    if (!afterChunk) return;
    finishBatch();
    afterChunk(address, chunk);
  });

  if (needsFinish && generation === scheduler.generation) finishBatch();
  if (!results) return;
  if (generation === scheduler.generation) scheduler.batch.completions.push(() => onDone(results));
  else onDone(results);
}
