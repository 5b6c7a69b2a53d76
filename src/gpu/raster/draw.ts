import { DEFINED, type Mark } from '../../ops/mark.js';
import type { DrawOp } from '../../ops/op.js';
import type { Gpu } from '../gpu.js';
import { LateMarks } from '../late-marks.js';
import { hasBufferTarget, withStandIns } from './buffer-targets.js';
import { CounterWords } from './counters.js';
import { checkVertexCount } from './front/front-end.js';
import { writesInOrder } from './ordering.js';
import { DrawPreparer, type PreparedDraw } from './prepare.js';
import { Scheduler } from './scheduler.js';
import { StreamOutput } from './stream-output.js';
import { Submitter, type Reporter, type Results } from './submit.js';
import { taintDraw } from './taint.js';

/** The worst marks that had an effect on a draw, by the way they came in. */
export interface Consumed {
  readonly depth: Mark;
  readonly stencil: Mark;
  readonly blend: Mark;
  /** Through indices, vertices or any shader's resources. */
  readonly shader: Mark;
}

export function isEmptyDraw({ count, instanceCount }: DrawOp): boolean {
  checkVertexCount(count * instanceCount);
  return count * instanceCount === 0;
}

function hasMarks({ plan, stages, attachments }: PreparedDraw): boolean {
  if (plan.raster.lines === 'smooth') return true;
  return stages.some((stage) => stage.variant.tracking) || attachments.some(({ mapping }) => mapping.marks !== 0);
}

function report(results: Results, taint: Mark, onConsumed?: (consumed: Consumed) => void): void {
  const { consumedDepth: depth, consumedStencil: stencil, consumedBlend: blend } = results;
  const consumed = { depth, stencil, blend, shader: Math.max(results.consumedShader, taint) };
  if (Math.max(...Object.values(consumed)) !== DEFINED) onConsumed?.(consumed);
}

/**
 * Executes a draw, or puts it off until something needs its results. `onConsumed` is called if marks had an effect on
 * it, at the latest by the next flush. Given a `reporter`, a shader that overruns its budget is reported then too,
 * and not by an UnsupportedError.
 */
export function draw(gpu: Gpu, op: DrawOp, onConsumed?: (consumed: Consumed) => void, reporter?: Reporter): void {
  if (isEmptyDraw(op)) return;
  if (hasBufferTarget(op)) return withStandIns(gpu, op, (onTextures) => draw(gpu, onTextures, onConsumed));
  const { memory } = gpu;
  const { state } = op;
  const prepared = gpu.unit(DrawPreparer).prepare(op);
  const { stages, indices } = prepared;
  const inOrder = state.streamOutput !== null || prepared.feedsBack || writesInOrder(prepared);
  const writesUavs = stages.some((stage) => stage.variant.ordered);
  // Only running the draw tells whether a mark reaches a position, and later draws must know.
  const waits = inOrder || writesUavs || indices.mark !== DEFINED || prepared.pipeline.layout.markOffset !== null;
  const mayBreakLimit = !waits && state.stages.mesh !== undefined;
  if (!waits && !mayBreakLimit && state.counters.length === 0 && !(onConsumed && hasMarks(prepared)))
    return gpu.unit(Submitter).submit(prepared, undefined, reporter);

  if (inOrder || writesUavs) gpu.unit(Scheduler).flush();
  const streamOutput = state.streamOutput && new StreamOutput(memory, prepared, state.streamOutput);
  const counters = state.counters.map(({ range }) => new CounterWords(memory, range, hasMarks(prepared)));
  let taint = Math.max(indices.mark, streamOutput?.mark ?? DEFINED);
  gpu.unit(Submitter).submit(
    prepared,
    {
      afterChunk: inOrder ? (chunk) => streamOutput?.appendChunk(chunk) : undefined,
      onDone(results) {
        taint = Math.max(taint, results.taint);
        streamOutput?.finish();
        state.counters.forEach((counter, i) => {
          if (counter.kind === 'occlusion') counters[i].add([results.samplesPassed], results.doubt);
          else if (streamOutput)
            counters[i].add([streamOutput.written[counter.stream], streamOutput.needed[counter.stream]]);
        });
        report(results, taint, onConsumed);
        if (mayBreakLimit) gpu.unit(LateMarks).settle(op, taint);
      },
    },
    reporter,
  );
  if (mayBreakLimit) gpu.unit(LateMarks).expect();
  if (!waits) return;
  // Nothing that this op mapped is needed any more.
  memory.beginOp();
  gpu.flush();
  if (taint !== DEFINED) taintDraw(memory, prepared, taint);
}
