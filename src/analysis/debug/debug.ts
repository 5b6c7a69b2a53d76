// One invocation of a shader, step by step. It runs the emulator's own code, so it ends in the values that replay wrote.
import { recordPixel, recordThread, recordVertex, type Recording } from '../../gpu/debug/record.js';
import type { Gpu } from '../../gpu/gpu.js';
import type { Verdict } from '../../gpu/raster/probe.js';
import { InputError } from '../../io/errors.js';
import { counted } from '../../io/text.js';
import type { Stage } from '../../ops/bindings.js';
import { bufferRegion } from '../../ops/geometry.js';
import type { DrawOp } from '../../ops/op.js';
import type { Timeline } from '../../replay/timeline.js';
import type { ShaderStage } from '../../shader/shader.js';
import type { Work } from '../../ops/work.js';
import { eventText, reportEvent, type EventReport } from '../diff/event-report.js';
import { invocationOf, type Invocation } from './steps.js';
import { mapWork, type WorkOptions } from './work.js';

/** Give one of `pixel`, `vertex`, `vertexId` and `thread`. */
export interface DebugChoice {
  readonly pixel?: readonly number[];
  readonly sample?: number;
  readonly layer?: number;
  /** A place among the draw's vertices or indices, from 0. */
  readonly vertex?: number;
  /** A vertex by its SV_VertexID. */
  readonly vertexId?: number;
  readonly instance?: number;
  /** SV_DispatchThreadID, of a compute shader or else of a mesh draw's first stage or `stage`. */
  readonly thread?: readonly number[];
  readonly stage?: 'amplification' | 'mesh';
  /** Which of the invocations that match, from 0. By default a pixel's last that passed, and else the first. */
  readonly fragment?: number;
}

export interface FragmentSummary {
  readonly primitive: number;
  readonly instance: number;
  readonly verdict: Verdict;
}

export interface DebugReport extends EventReport, Invocation {
  readonly stage: ShaderStage;
  readonly shader: string;
  /** Which of how many invocations that match this is. */
  readonly fragment: number;
  readonly fragmentCount: number;
  /** Which of an ExecuteIndirect's draws or dispatches it belongs to, or else 0. */
  readonly command: number;
  /** For a pixel, all of them. */
  readonly fragments: readonly FragmentSummary[];
}

interface Found {
  readonly stage: Stage;
  readonly recording: Recording;
  readonly fragment?: FragmentSummary;
}

/** Null where it lies outside the draw. */
function vertexIdAt({ memory }: Gpu, { indexed, count, start, state }: DrawOp, place: number): number | null {
  if (place >= count) return null;
  if (!indexed || !state.indexBuffer) return indexed ? 0 : place;
  const { resource, offset, size, indexBytes } = state.indexBuffer;
  const at = (start + place) * indexBytes;
  if (at + indexBytes > size) return 0;
  const region = bufferRegion({ resource, offset: offset + at, size: indexBytes });
  return Buffer.from(memory.read(region, region.box!).bytes).readUIntLE(0, indexBytes);
}

function find(gpu: Gpu, op: Work, choice: DebugChoice): Found[] {
  const { pixel, thread, instance = 0 } = choice;
  const stages = op.kind === 'draw' ? op.state.stages : {};
  const one = (stage: Stage, recording: Recording | undefined): Found[] => (recording ? [{ stage, recording }] : []);
  if (thread) {
    const name = choice.stage ?? (stages.amplification ? 'amplification' : 'mesh');
    const stage = op.kind === 'dispatch' ? op.compute : stages[name];
    const id = [0, 1, 2].map((axis) => thread[axis] ?? 0);
    return stage ? one(stage, recordThread(gpu, op, name, id)) : [];
  }
  if (op.kind !== 'draw') return [];
  if (pixel) {
    const recordings = stages.pixel
      ? recordPixel(gpu, op, { x: pixel[0], y: pixel[1], sample: choice.sample, layer: choice.layer })
      : [];
    return recordings.map(({ fragment: { primitive, instance, verdict }, ...recording }) => ({
      stage: stages.pixel!,
      recording,
      fragment: { primitive, instance, verdict },
    }));
  }
  const id = choice.vertexId ?? vertexIdAt(gpu, op, choice.vertex!);
  return stages.vertex && id !== null && instance < op.instanceCount
    ? one(stages.vertex, recordVertex(gpu, op, id, instance))
    : [];
}

function missingText({ pixel, thread, vertex, vertexId, instance }: DebugChoice): string {
  if (pixel) return `runs no pixel shader at ${pixel.join()}. \`history\` says which events touch a pixel.`;
  return thread
    ? `has no thread ${thread.join()}.`
    : `shades no vertex ${vertex ?? vertexId}${instance ? ` in instance ${instance}` : ''}.`;
}

export function debugShader(timeline: Timeline, options: DebugChoice & WorkOptions): DebugReport {
  if (
    [options.pixel, options.vertex, options.vertexId, options.thread].filter((given) => given !== undefined).length !==
    1
  ) {
    throw new InputError('Name one pixel, one vertex or one thread.');
  }
  const event = timeline.event(options.event);
  const found = mapWork(timeline, options, (op, gpu) => find(gpu, op, options)).flatMap((all, command) =>
    all.map((one) => ({ ...one, command })),
  );
  if (found.length === 0) throw new InputError(`${eventText(event)} ${missingText(options)}`);
  const fragments = found.flatMap(({ fragment }) => fragment ?? []);
  const lastPassed = fragments.findLastIndex(({ verdict }) => verdict === 'passed');
  const fragment = options.fragment ?? (lastPassed < 0 ? Math.max(0, fragments.length - 1) : lastPassed);
  if (!found[fragment])
    throw new InputError(
      `There is no fragment ${fragment}: ${eventText(event)} has ${counted(found.length, 'invocation')} there.`,
    );
  const { stage, recording, command } = found[fragment];
  return {
    ...reportEvent(event, timeline.catalog),
    stage: stage.shader.stage,
    shader: stage.shader.hash,
    fragment,
    fragmentCount: found.length,
    command,
    fragments,
    ...invocationOf(stage, recording),
  };
}
