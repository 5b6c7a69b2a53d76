import type { WatchedShader } from '../../../gpu/shader/watch/instrument.js';
import type { WatchMode } from '../../../gpu/shader/watch/sites.js';
import { forEachTwin } from '../../../gpu/shader/watch/twins.js';
import { remembering } from '../../../io/remembering.js';
import type { Stage } from '../../../ops/bindings.js';
import { stagesOfOp } from '../../../ops/work.js';
import { BoundList } from '../../../runtime/d3d12/bound/describe.js';
import type { Shader } from '../../../shader/shader.js';
import type { Step } from '../inspector.js';

const NONE: readonly number[] = [];

const hasBuffers = remembering(({ bindings }: Shader) =>
  bindings.some(({ shape }) => shape === 'raw' || shape === 'structured'),
);

/** The bindings that are root descriptors, which have no bounds check. */
function rootBuffers({ event: { bound }, op }: Step, shader: Shader): readonly number[] {
  if (!(bound instanceof BoundList) || !hasBuffers(shader)) return NONE;
  const program = bound.state.pipeline?.programs.find((each) => each.shader === shader);
  const sources = program?.sourcesUnder((op.kind === 'draw' ? bound.graphics : bound.compute).signature) ?? [];
  return sources.flatMap(([source], i) => (source?.from === 'root' && shader.bindings[i].kind !== 'cbv' ? [i] : []));
}

/** Calls `visit` for each stage of an op that has anything to watch. */
export function forEachTwinOf(step: Step, mode: WatchMode, visit: (stage: Stage, twin: WatchedShader) => void): void {
  forEachTwin(stagesOfOp(step.op), mode, visit, (shader) => rootBuffers(step, shader));
}
