// Runs a draw or a dispatch with one stage traced, and leaves memory as it was.
import { accessesOf } from '../../ops/accesses.js';
import type { Stage } from '../../ops/bindings.js';
import { markOf, type Mark } from '../../ops/mark.js';
import type { DispatchOp, DrawOp } from '../../ops/op.js';
import { stagesOf, type GraphicsStage } from '../../ops/stages.js';
import { dispatch } from '../compute/dispatch.js';
import type { Gpu } from '../gpu.js';
import { draw } from '../raster/draw.js';
import { shadedFragments, type Fragment, type ProbePoint } from '../raster/probe.js';
import { VECTOR_BYTES } from '../shader/scratch.js';
import { Frame, type WatchMode } from '../shader/watch/sites.js';
import { forEachTwin } from '../shader/watch/twins.js';
import { Watcher } from '../shader/watch/watcher.js';
import { undoing } from '../undoing.js';
import { TraceFrame } from './emit.js';
import { groupsAround } from './groups.js';
import { tracingTwin, type Choice, type TraceSite } from './twin.js';

export interface Told {
  readonly site: TraceSite;
  readonly bits: readonly number[];
  readonly marks: readonly Mark[];
}

/** All that one invocation told of, in order. */
export interface Recording {
  readonly told: Told[];
  /** It went on beyond the limit. */
  truncated: boolean;
  /** From beyond the limit, its outputs and what it stored through UAVs. */
  readonly late: Told[];
}

/** Over all invocations of one op. As many again may be late. */
const MAX_TOLD = 400_000;
const MARKING: WatchMode = { faults: 'unwritten', accesses: null, response: 'mark' };

const isResult = (site: TraceSite): boolean =>
  site.kind === 'output' ||
  site.kind === 'discard' ||
  (site.kind === 'access' && site.bindings[0] !== null && site.statement.op.startsWith('store'));

/** Traces the last of some stages. `run` is given what stands for it. */
function recording(
  gpu: Gpu,
  stages: readonly Stage[],
  [choice, only]: readonly Choice[],
  run: (traced: Stage) => void,
): Recording[] {
  const { arena } = gpu.memory;
  const { stage: traced, sites, watchCount } = tracingTwin(stages, choice, only);
  const unwritten = markOf('undefined', gpu.event);
  const recordings: Recording[] = [];
  const byLane: Recording[] = [];
  let count = 0;
  gpu.flush();
  const size = TraceFrame.bytes + Frame.done + watchCount;
  const start = arena.allocate(size);
  const address = start + TraceFrame.bytes;
  arena.u8.fill(0, start, start + size);
  arena.u32.fill(unwritten, (address + Frame.marks) / 4, (address + Frame.marks + VECTOR_BYTES) / 4);

  function take(site: TraceSite, length: number, lane: number): void {
    const at = (offset: number): number => arena.u32[(start + offset) / 4 + lane];
    if (!at(TraceFrame.lanes)) return;
    if (site.kind === 'start') return void recordings.push((byLane[lane] = { told: [], truncated: false, late: [] }));
    const own = byLane[lane];
    own.truncated ||= site.kind !== 'input' && ++count > MAX_TOLD;
    if (own.truncated && !(isResult(site) && own.late.length < MAX_TOLD)) return;
    const [bits, marks]: number[][] = [[], []];
    for (let i = 0, offset = TraceFrame.values; i < length; i++, offset += 2 * VECTOR_BYTES) {
      bits.push(at(offset));
      marks.push(at(offset + VECTOR_BYTES));
    }
    (own.truncated ? own.late : own.told).push({ site, bits, marks });
  }
  gpu.servers.set(address, (number, length, isTrace) => {
    for (let lane = 0; isTrace && lane < 4; lane++) take(sites[number], length, lane);
    // A `watch` is told to take the marks in its frame.
    return Number(!isTrace);
  });

  const watches = gpu.unit(Watcher).stages;
  forEachTwin(stages.slice(0, -1), MARKING, (stage, twin) =>
    watches.set(stage, { shader: twin.shader, address: unwritten }),
  );
  watches.set(traced, { shader: traced.shader, address });
  try {
    run(traced);
  } finally {
    watches.clear();
    gpu.servers.delete(address);
    arena.free(start);
  }
  return recordings;
}

const withStages = (op: DrawOp, stages: DrawOp['state']['stages']): DrawOp => ({
  ...op,
  state: { ...op.state, stages },
});

/** Each fragment that reaches the pixel shader at a point, with what the shader did for it. Throws UnsupportedError. */
export function recordPixel(gpu: Gpu, op: DrawOp, point: ProbePoint): (Recording & { readonly fragment: Fragment })[] {
  const { stages } = op.state;
  let fragments: Fragment[] = [];
  const recordings = recording(gpu, stagesOf(stages), [[['probed', 0, ~0]]], (pixel) => {
    fragments = shadedFragments(gpu, withStages(op, { ...stages, pixel }), point);
  });
  return fragments.map((fragment, i) => ({ ...recordings[i], fragment }));
}

/** A vertex may be shaded more than once, and always alike. Throws UnsupportedError. */
export function recordVertex(gpu: Gpu, op: DrawOp, vertexId: number, instance: number): Recording | undefined {
  const choice: Choice = [
    ['vertex-id', 0, vertexId],
    ['instance-id', 0, instance],
  ];
  return recordInDraw(gpu, { ...op, instanceCount: instance + 1 }, 'vertex', choice);
}

function recordInDraw(gpu: Gpu, op: DrawOp, name: GraphicsStage, choice: Choice): Recording | undefined {
  const { pixel: _pixel, ...stages } = op.state.stages;
  // An empty scissor rectangle spares the pixels.
  const run = (traced: Stage): void =>
    draw(gpu, { ...op, state: { ...op.state, scissors: [], stages: { ...stages, [name]: traced } } });
  const all = stagesOf(stages);
  return recording(gpu, all.slice(0, 1 + all.indexOf(op.state.stages[name]!)), [choice], (traced) =>
    undoing(gpu, accessesOf(op), () => run(traced)),
  )[0];
}

/** By SV_DispatchThreadID. Of several mesh groups with that id, the first. Throws UnsupportedError. */
export function recordThread(
  gpu: Gpu,
  op: DispatchOp | DrawOp,
  name: GraphicsStage,
  thread: readonly number[],
): Recording | undefined {
  const choice: Choice = thread.map((id, axis) => ['thread-id', axis, id]);
  if (op.kind === 'draw') return recordInDraw(gpu, op, name, choice);
  const { before, through, only } = groupsAround(op, thread);
  return undoing(gpu, accessesOf(op), () => {
    dispatch(gpu, { ...op, groups: before });
    gpu.memory.beginOp();
    return recording(gpu, [op.compute], [choice, only], (compute) =>
      dispatch(gpu, { ...op, compute, groups: through }),
    )[0];
  });
}
