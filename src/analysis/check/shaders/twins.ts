import type { WatchedShader } from '../../../gpu/shader/watch/instrument.js';
import type { WatchMode } from '../../../gpu/shader/watch/sites.js';
import { forEachTwin } from '../../../gpu/shader/watch/twins.js';
import { remembering } from '../../../io/remembering.js';
import type { Stage } from '../../../ops/bindings.js';
import { stagesOfOp } from '../../../ops/work.js';
import type { Shader } from '../../../shader/shader.js';
import { isRootArgument } from '../descriptors/sources.js';
import type { Step } from '../inspector.js';

const NONE: readonly number[] = [];

const hasBuffers = remembering(({ bindings }: Shader) =>
  bindings.some(({ shape }) => shape === 'raw' || shape === 'structured'),
);

/** The bindings that are root SRVs or UAVs. */
function rootBuffers(step: Step, shader: Shader): readonly number[] {
  if (!hasBuffers(shader)) return NONE;
  return shader.bindings.flatMap(({ kind }, i) => (kind !== 'cbv' && isRootArgument(step, shader, i) ? [i] : []));
}

/** Calls `visit` for each stage of an op that has anything to watch. */
export function forEachTwinOf(step: Step, mode: WatchMode, visit: (stage: Stage, twin: WatchedShader) => void): void {
  forEachTwin(stagesOfOp(step.op), mode, visit, (shader) => rootBuffers(step, shader));
}
