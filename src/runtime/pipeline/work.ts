// Draws and dispatches, as both APIs check and lower them.
import * as api from '../../generated/enums.js';
import { accessesOf, reachOfStage } from '../../ops/accesses.js';
import type { Stage, TextureView } from '../../ops/bindings.js';
import { bufferRegion } from '../../ops/geometry.js';
import type { DispatchOp, DrawOp, DrawState, UnknownOp } from '../../ops/op.js';
import type { Work } from '../../ops/work.js';
import type { ShaderStage } from '../../shader/interface.js';
import type { Shader } from '../../shader/shader.js';
import type { ArgsOf } from '../../trace/call.js';
import type { Host } from '../api.js';
import type { Journal } from '../journal.js';
import { refuse } from '../refusal.js';
import { MAX_DISPATCH_GROUPS } from './limits.js';
import type { Problem } from './report.js';
import { INCOMPLETE_PIPELINE, NO_VIEWPORT } from './rules.js';
import { driverChosen, unknownWork } from './unknown.js';
import type { View } from './views.js';

export type Groups = DispatchOp['groups'];

/** More vertices or thread groups than this in one call would take hours, so their result is left unknown. */
const MAX_WORK = 2 ** 28;
const TRIANGLE_FAN = 6;

const STRIPS: readonly number[] = [
  api.D3D_PRIMITIVE_TOPOLOGY_LINESTRIP,
  api.D3D_PRIMITIVE_TOPOLOGY_TRIANGLESTRIP,
  TRIANGLE_FAN,
  api.D3D_PRIMITIVE_TOPOLOGY_LINESTRIP_ADJ,
  api.D3D_PRIMITIVE_TOPOLOGY_TRIANGLESTRIP_ADJ,
];

export function isStrip(topology: number): boolean {
  return STRIPS.includes(topology);
}

/** What differs between the APIs when a draw is checked. */
export interface DrawChecks {
  readonly hasFans: boolean;
  readonly topologyId: number;
  readonly viewportId?: number;
}

/** A value that is no topology at all puts the draw in doubt instead. */
export function checkTopology({ topology, stages }: DrawState, { hasFans, topologyId: id }: DrawChecks): void {
  if (stages.mesh) return;
  if (topology === 0) refuse(INCOMPLETE_PIPELINE, 'No primitive topology is set.', { id });
  if (topology === TRIANGLE_FAN && !hasFans) refuse(INCOMPLETE_PIPELINE, 'Only D3D12 has triangle fans.', { id });
}

export function checkViewport(journal: Journal, state: DrawState, { viewportId: id }: DrawChecks): void {
  if (state.viewports.length > 0 || state.streamOutput || (!state.targets.some(Boolean) && !state.depthTarget)) return;
  journal.report(NO_VIEWPORT, { message: 'No viewport is set, so nothing is drawn.', id });
}

export function groupsOf(args: Record<`ThreadGroupCount${'X' | 'Y' | 'Z'}`, number>): Groups {
  return [args.ThreadGroupCountX, args.ThreadGroupCountY, args.ThreadGroupCountZ];
}

/** `rowLimit` holds for a single row of groups, for which a device may allow more. */
export function groupsProblem([x, y, z]: Groups, rowLimit = MAX_DISPATCH_GROUPS): Problem | null {
  const fits = y === 1 && z === 1 ? x <= rowLimit : Math.max(x, y, z) <= MAX_DISPATCH_GROUPS;
  return fits ? null : `A dispatch has over ${MAX_DISPATCH_GROUPS} thread groups along one axis.`;
}

export type InstancedArgs = ArgsOf<'ID3D11DeviceContext.DrawInstanced' | 'ID3D11DeviceContext.DrawIndexedInstanced'>;

export function instancedWords(args: InstancedArgs): number[] {
  const { InstanceCount, StartInstanceLocation } = args;
  return 'IndexCountPerInstance' in args
    ? [
        args.IndexCountPerInstance,
        InstanceCount,
        args.StartIndexLocation,
        args.BaseVertexLocation,
        StartInstanceLocation,
      ]
    : [args.VertexCountPerInstance, InstanceCount, args.StartVertexLocation, StartInstanceLocation];
}

/** From the words of indirect arguments, which are in the order of DrawInstanced or DrawIndexedInstanced. */
export function drawOp(state: DrawState, indexed: boolean, words: readonly number[]): DrawOp {
  const [count, instanceCount, start] = words;
  const baseVertex = indexed ? words[3] | 0 : 0;
  return {
    kind: 'draw',
    state,
    indexed,
    count,
    start,
    baseVertex,
    instanceCount,
    startInstance: words[indexed ? 4 : 3],
  };
}

export function meshOp(state: DrawState, groups: Groups): DrawOp {
  return { ...drawOp(state, false, [groups[0] * groups[1] * groups[2], 1, 0, 0]), groups };
}

/** Null if there is nothing to do, and unknown if there is too much. */
export function bounded(op: Work): Work | UnknownOp | null {
  const work = op.kind === 'draw' ? op.count * op.instanceCount : op.groups[0] * op.groups[1] * op.groups[2];
  if (work === 0) return null;
  // Drivers have been seen to run any number of groups along X, but only some of them along Y or Z.
  if (op.groups && Math.max(op.groups[1], op.groups[2]) > MAX_DISPATCH_GROUPS)
    return driverChosen('too many thread groups', accessesOf(op));
  if (work <= MAX_WORK) return op;
  return unknownWork(`a call of over ${MAX_WORK} vertices or thread groups`, accessesOf(op));
}

/** Why a shader cannot be executed as that stage, or null. */
export function shaderObstacle({ unsupported, stage }: Shader, slot: ShaderStage): string | null {
  return unsupported ?? (stage === slot ? null : `${stage} shader used as a ${slot} shader`);
}

/** Why work that has been bound cannot be executed after all, or null. */
export function bindingObstacle(
  { doubts, reserved }: Host,
  stages: readonly Stage[],
  state?: DrawState,
): string | null {
  for (const stage of stages) {
    // The emulator tells a shader that every tile is mapped.
    const asks = stage.shader.declarations.readsResidency;
    if (asks && reachOfStage(stage).some(({ region }) => reserved.hasHoles(region)))
      return 'residency of partly mapped tiles';
  }
  return doubts.obstacle(stages, state);
}

/** A render target view as a draw takes it. */
export function targetOf(view: View | null): TextureView | null {
  if (view?.kind !== 'buffer') return view;
  const { format, swizzle, size } = view;
  return size > 0 ? { kind: 'texture', ...bufferRegion(view), dimension: '1d', format, swizzle, minLod: 0 } : null;
}
