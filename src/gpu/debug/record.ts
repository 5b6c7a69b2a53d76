// Runs a draw or a dispatch with one stage traced, and leaves memory as it was.
import { accessesOf } from '../../ops/accesses.js';
import type { Stage } from '../../ops/bindings.js';
import type { Mark } from '../../ops/mark.js';
import type { DispatchOp, DrawOp } from '../../ops/op.js';
import type { GraphicsStage } from '../../ops/stages.js';
import { dispatch } from '../compute/dispatch.js';
import type { Gpu } from '../gpu.js';
import { draw } from '../raster/draw.js';
import { shadedFragments, type Fragment, type ProbePoint } from '../raster/probe.js';
import { VECTOR_BYTES } from '../shader/scratch.js';
import { Watcher } from '../shader/watch/watcher.js';
import { undoing } from '../undoing.js';
import { TraceFrame } from './emit.js';
import { tracingTwin, type Choice, type TraceSite } from './twin.js';

export interface Told {
  readonly site: TraceSite;
  readonly bits: readonly number[];
  readonly marks: readonly Mark[];
}

/** All that one invocation told of, in order. */
export interface Recording {
  readonly told: Told[];
  /** It went on beyond the limit. Then only its outputs are there from the rest. */
  truncated: boolean;
}

/** Over all invocations of one op. */
const MAX_TOLD = 400_000;

function recording(gpu: Gpu, stage: Stage, choice: Choice, run: (traced: Stage) => void): Recording[] {
  const { arena } = gpu.memory;
  const { shader, sites } = tracingTwin(stage.shader, choice);
  const traced = { ...stage, shader };
  const recordings: Recording[] = [];
  const byLane: Recording[] = [];
  let count = 0;
  gpu.flush();
  const address = arena.allocate(TraceFrame.bytes);
  gpu.servers.set(address, (number, length) => {
    const site = sites[number];
    for (let lane = 0; lane < 4; lane++) {
      const at = (offset: number): number => arena.u32[(address + offset) / 4 + lane];
      if (!at(TraceFrame.lanes)) continue;
      if (site.kind === 'start') recordings.push((byLane[lane] = { told: [], truncated: false }));
      else if (++count > MAX_TOLD && site.kind !== 'output' && site.kind !== 'input') byLane[lane].truncated = true;
      else {
        const [bits, marks] = [0, VECTOR_BYTES].map((part) =>
          Array.from({ length }, (_, i) => at(TraceFrame.values + 2 * VECTOR_BYTES * i + part)),
        );
        byLane[lane].told.push({ site, bits, marks });
      }
    }
    return 0;
  });
  gpu.unit(Watcher).stages.set(traced, { shader, address });
  try {
    run(traced);
  } finally {
    gpu.unit(Watcher).stages.delete(traced);
    gpu.servers.delete(address);
    arena.free(address);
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
  const recordings = recording(gpu, stages.pixel!, [['probed', 0, ~0]], (pixel) => {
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
  return recording(gpu, stages[name as keyof typeof stages]!, choice, (traced) =>
    undoing(gpu, accessesOf(op), () => run(traced)),
  )[0];
}

/** Groups run row by row, so those after a thread's own cannot change what it sees. */
function groupsUpTo(
  { groups: [width, height, depth], compute }: DispatchOp,
  thread: readonly number[],
): DispatchOp['groups'] {
  const [x, y, z] = thread.map((id, axis) => Math.floor(id / compute.shader.declarations.groupSize[axis]));
  return [
    y + z === 0 ? Math.min(x + 1, width) : width,
    z === 0 ? Math.min(y + 1, height) : height,
    Math.min(z + 1, depth),
  ];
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
  return recording(gpu, op.compute, choice, (compute) =>
    undoing(gpu, accessesOf(op), () => dispatch(gpu, { ...op, compute, groups: groupsUpTo(op, thread) })),
  )[0];
}
