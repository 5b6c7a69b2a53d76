import { shaderStagesOf } from '../../analysis/debug/bound-work.js';
import { commandsOf } from '../../analysis/debug/work.js';
import type { TextureView } from '../../ops/bindings.js';
import type { Op } from '../../ops/op.js';
import { specimensOf } from '../../ops/specimen.js';
import type { Timeline } from '../../replay/timeline.js';
import type { Shader } from '../../shader/shader.js';
import type { Traces } from './traces.js';

/** An event's draws or dispatches, with indirect ones as what they turn out to be. */
export function workOf({ replayer }: Traces, timeline: Timeline, event: number): readonly Op[] {
  return commandsOf(timeline.event(event), replayer, timeline.before(event));
}

/** What the first draw among some ops renders to. */
export function attachmentsOf(ops: readonly Op[]): TextureView[] {
  const state = ops.find((op) => op.kind === 'draw')?.state;
  return state ? [...state.targets, state.depthTarget?.view].filter((view) => !!view) : [];
}

export const firstLayerOf = ({ resource, box, slice }: TextureView): number =>
  resource.dimension === '3d' ? (box?.front ?? 0) : slice;

export const shadersOf = (ops: readonly Op[]): Shader[] =>
  specimensOf(ops)
    .slice(0, 1)
    .flatMap(shaderStagesOf)
    .map(({ shader }) => shader);
