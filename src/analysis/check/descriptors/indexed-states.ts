// The runtime judges the state of what a single register names. What an array or a heap gives is known only once a shader runs.
import { neededState } from '../../../runtime/d3d12/bound/stages.js';
import { WRONG_STATE } from '../../../runtime/d3d12/rules.js';
import { stateName } from '../../../runtime/d3d12/tracking/state-names.js';
import { wrongStates } from '../../../runtime/d3d12/tracking/states.js';
import type { Tracker } from '../../../runtime/d3d12/tracking/tracker.js';
import type { Touch } from '../touches.js';
import type { BindingProblem } from './problem.js';

const INCOMPATIBLE_RESOURCE_STATE = 942;

export function indexedStateProblem(
  { live }: Tracker,
  { stage, binding, descriptor: view, elements }: Touch,
): BindingProblem | null {
  const { kind, count } = stage.shader.bindings[binding];
  const tracked = count > 1 && view && 'resource' in view && live.get(view.resource);
  // Asking for a size needs no state.
  if (!tracked || (elements && Object.keys(elements).length === 0)) return null;
  const needed = neededState(kind, stage.shader.stage);
  const wrong = wrongStates(tracked, view, needed);
  if (wrong.length === 0) return null;
  // A view of a whole chain of mips is often read at one while another is written.
  const harmless = view.kind === 'texture' && wrong.length < view.mipCount * view.sliceCount;
  const text = `is a view of this resource, ${harmless ? 'part of which' : 'which'} is in ${stateName(wrong[0])}, but this use needs ${stateName(needed)}`;
  return [WRONG_STATE, INCOMPATIBLE_RESOURCE_STATE, text, { resource: view.resource.id, harmless }];
}
