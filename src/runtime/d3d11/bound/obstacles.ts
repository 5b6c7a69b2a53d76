// Draws and dispatches that cannot be executed, and all that they might touch.
import type { Access } from '../../../ops/access.js';
import { accessesOf } from '../../../ops/accesses.js';
import { wholeResource } from '../../../ops/geometry.js';
import type { UnknownOp } from '../../../ops/op.js';
import { stagesOf } from '../../../ops/stages.js';
import type { Work } from '../../../ops/work.js';
import { viewRegion } from '../../clears/rects.js';
import { unknownWork } from '../../pipeline/unknown.js';
import { bindingObstacle } from '../../pipeline/work.js';
import type { Context } from '../context.js';
import type { ViewObject } from '../objects/objects.js';
import { STAGES, type Slots, type StageName } from './state.js';

const GRAPHICS_STAGES = STAGES.filter((name) => name !== 'CS');

function obstacleOf(op: Work): string | null {
  if (op.kind === 'dispatch') return op.compute.shader.unsupported;
  return stagesOf(op.state.stages).find(({ shader }) => shader.unsupported)?.shader.unsupported ?? null;
}

function viewAccesses(views: Slots<Pick<ViewObject, 'view'>>, mode: Access['mode'], usage: Access['usage']): Access[] {
  return views.flatMap((bound) => {
    if (!bound) return [];
    const { view } = bound;
    const counter = view.kind === 'buffer' && view.counter ? [{ ...view, ...view.counter }] : [];
    return [view, ...counter].map((part) => ({ region: viewRegion(part), mode, usage }));
  });
}

/** What the op's own accesses leave out: shaders that do not list their bindings. */
function hiddenAccesses({ state, drawStates }: Context, name: StageName): Access[] {
  const stage = drawStates.stage(state, name);
  if (!stage || stage.shader.bindingsKnown) return [];
  const { constantBuffers, resources } = state.stages[STAGES.indexOf(name)];
  const { computeUavs, graphicsUavs } = state.outputs;
  return [
    ...viewAccesses(constantBuffers, 'read', 'constant-buffer'),
    ...viewAccesses(resources, 'read', 'shader-resource'),
    ...viewAccesses(name === 'CS' ? computeUavs : graphicsUavs, 'modify', 'unordered-access'),
  ];
}

/** Null if the work can be executed. */
export function unknownInstead(context: Context, op: Work): UnknownOp | null {
  const { host } = context;
  const doubt =
    op.kind === 'draw'
      ? bindingObstacle(host, stagesOf(op.state.stages), op.state)
      : bindingObstacle(host, [op.compute]);
  const reason = doubt ?? obstacleOf(op);
  if (!reason) return null;
  const stages = op.kind === 'draw' ? GRAPHICS_STAGES : (['CS'] as const);
  // A depth-stencil state that is in doubt may write both planes.
  const depth = doubt && op.kind === 'draw' ? op.state.depthTarget?.view : null;
  const planes = depth ? wholeResource(depth.resource).map(({ plane }) => ({ view: { ...depth, plane } })) : [];
  return unknownWork(reason, [
    ...accessesOf(op),
    ...viewAccesses(planes, 'modify', 'depth-stencil'),
    ...stages.flatMap((name) => hiddenAccesses(context, name)),
  ]);
}
