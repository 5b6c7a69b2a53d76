// The twins of the stages of a draw or dispatch, each made once.
import { remembering } from '../../../io/remembering.js';
import type { Stage } from '../../../ops/bindings.js';
import type { Shader } from '../../../shader/shader.js';
import { UnsupportedError } from '../../unsupported.js';
import { planOf } from '../plan.js';
import { instrument, type WatchedShader } from './instrument.js';
import type { WatchMode } from './sites.js';
import { neverWritten } from './unwritten.js';

const NONE: readonly number[] = [];

interface Known {
  readonly unwrittenOutputs: readonly number[];
  readonly twins: Map<WatchMode, Map<string, WatchedShader | null>>;
}

/** Null for a shader that cannot be executed. */
const knownOf = remembering((shader: Shader): Known | null => {
  try {
    return { unwrittenOutputs: neverWritten(shader, planOf(shader).program), twins: new Map() };
  } catch (error) {
    if (error instanceof UnsupportedError) return null;
    throw error;
  }
});

/** As `4 * register + component`. */
export function unwrittenOutputsOf(shader: Shader): readonly number[] {
  return knownOf(shader)?.unwrittenOutputs ?? NONE;
}

/** Calls `visit` for each stage that has anything to watch. `uncheckedIn` gives the bindings with no bounds check. */
export function forEachTwin(
  stages: readonly Stage[],
  mode: WatchMode,
  visit: (stage: Stage, twin: WatchedShader) => void,
  uncheckedIn?: (shader: Shader) => readonly number[],
): void {
  let unwrittenInputs = NONE;
  for (const stage of stages) {
    const known = knownOf(stage.shader);
    if (!known) return;
    const unchecked = uncheckedIn?.(stage.shader) ?? NONE;
    const key = unwrittenInputs.length + unchecked.length === 0 ? '' : `${unwrittenInputs} ${unchecked}`;
    if (!known.twins.has(mode)) known.twins.set(mode, new Map());
    const twins = known.twins.get(mode)!;
    if (!twins.has(key)) twins.set(key, instrument(stage.shader, { ...mode, unwrittenInputs, unchecked }));
    const twin = twins.get(key);
    if (twin) visit(stage, twin);
    unwrittenInputs = known.unwrittenOutputs;
  }
}
