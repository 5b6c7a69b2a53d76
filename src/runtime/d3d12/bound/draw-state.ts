// What a draw or a dispatch would do with the state that is bound.
import * as api from '../../../generated/enums.js';
import type { Access, Usage } from '../../../ops/access.js';
import { drawAccesses, reachOfStage } from '../../../ops/accesses.js';
import type { Stage } from '../../../ops/bindings.js';
import type { DrawState, UnknownOp } from '../../../ops/op.js';
import type { TargetBlend, ViewInstancing } from '../../../ops/pipeline.js';
import { mapStages, type Stages } from '../../../ops/stages.js';
import { SystemValue } from '../../../shader/interface.js';
import { INCOMPLETE_PIPELINE } from '../../pipeline/rules.js';
import { driverChosen, unknownWork } from '../../pipeline/unknown.js';
import {
  bindingObstacle,
  checkTopology,
  checkViewport,
  isStrip,
  targetOf,
  type DrawChecks,
} from '../../pipeline/work.js';
import { attempt, refuse } from '../../refusal.js';
import type { DrawFrame, Execution } from '../lists/execution.js';
import { MessageId } from '../message-ids.js';
import { cutIndex, type Pipeline, type Program } from '../objects/pipelines.js';
import { BLEND_FACTOR_AFTER_CLEAR_STATE } from '../rules.js';
import { adoptSamplePattern } from '../tracking/sample-patterns.js';
import { DEPTH_STATES, State } from '../tracking/state-names.js';
import { outputAccesses, reachableAccesses } from './reachable.js';
import { resolveStage } from './stages.js';
import { rasterizerOf, samplePatternText, type ListState, type RootState } from './state.js';

const CHECKS: DrawChecks = { hasFans: true, topologyId: MessageId.COMMAND_LIST_DRAW_INVALID_PRIMITIVETOPOLOGY };

const CONSTANT_FACTORS: readonly number[] = [
  api.D3D12_BLEND_BLEND_FACTOR,
  api.D3D12_BLEND_INV_BLEND_FACTOR,
  api.D3D12_BLEND_ALPHA_FACTOR,
  api.D3D12_BLEND_INV_ALPHA_FACTOR,
];

const USAGE_STATES: Partial<Record<Usage, number>> = {
  'vertex-buffer': State.VERTEX_AND_CONSTANT_BUFFER,
  'index-buffer': State.INDEX_BUFFER,
  'stream-output': State.STREAM_OUT,
  'render-target': State.RENDER_TARGET,
  'depth-stencil': State.DEPTH_WRITE,
};

function firstProgram({ pipeline }: ListState, slot: Program['slot']): [Pipeline, Program] {
  const program = pipeline?.bySlot[slot];
  if (program) return [pipeline, program];
  const message = pipeline ? `The pipeline state has no ${slot} shader.` : 'No pipeline state is set.';
  refuse(INCOMPLETE_PIPELINE, message, { id: MessageId.COMMAND_LIST_PIPELINE_STATE_NOT_SET });
}

function shadesCoarsely({
  pipeline,
  shadingRate,
  shadingRateCombines: [primitive, image],
  shadingRateImage,
}: ListState): boolean {
  const givesRate = ({ shader }: Program): boolean =>
    [...shader.outputs, ...shader.patchConstants].some(({ systemValue }) => systemValue === SystemValue.shadingRate);
  return shadingRate !== 0 || (image && shadingRateImage !== 0) || (primitive && pipeline!.programs.some(givesRate));
}

/** Unlike D3D11, D3D12 takes the cut value in a list for an index like any other. */
export function cutOf({ pipeline, topology, stripCut }: ListState): number | null {
  if (!isStrip(topology)) return null;
  const dynamic = stripCut !== null && pipeline!.flags & api.D3D12_PIPELINE_STATE_FLAG_DYNAMIC_INDEX_BUFFER_STRIP_CUT;
  return dynamic ? cutIndex(stripCut) : pipeline!.cut;
}

function viewsOf({ pipeline, viewMask }: ListState): ViewInstancing | null {
  const { viewInstancing: views, masksViews } = pipeline!;
  return views && masksViews ? { ...views, mask: views.mask & viewMask } : views;
}

function bareStage({ shader }: Program): Stage {
  return { shader, descriptors: [] };
}

/** This runs for every draw, where `mapStages` would be slow to look up the stages that are absent. */
function stagesNamed(programs: readonly Program[], running: readonly Stage[]): Stages {
  if (programs.length === 2 && programs[0].slot === 'vertex' && programs[1].slot === 'pixel')
    return { vertex: running[0], pixel: running[1] };
  return Object.fromEntries(programs.map(({ slot }, i) => [slot, running[i]]));
}

/** Spelt out, since spreading so many fields costs more than the rest of a draw. */
function drawState(list: ListState, stages: Stages, frame?: DrawFrame): DrawState {
  const { fixed, testsDepthBounds } = list.pipeline!;
  const indices = list.indexBuffer;
  const state: { -readonly [Key in keyof DrawState]: DrawState[Key] } = {
    stages,
    topology: list.topology,
    inputLayout: fixed.inputLayout,
    vertexBuffers: list.vertexBuffers,
    indexBuffer:
      frame?.state.indexBuffer ??
      (indices && {
        resource: indices.resource,
        offset: indices.offset,
        size: indices.size,
        indexBytes: indices.indexBytes,
        cut: cutOf(list),
      }),
    streamOutput: fixed.streamOutput,
    streamOutputTargets: list.streamOutputTargets,
    rasterizer: frame?.state.rasterizer ?? rasterizerOf(list),
    viewports: list.viewports,
    scissors: list.scissors,
    depthStencil: fixed.depthStencil,
    stencilRefs: list.stencilRefs,
    depthBounds: testsDepthBounds ? list.depthBounds : null,
    blend: fixed.blend,
    blendFactor: list.blendFactor,
    sampleMask: fixed.sampleMask,
    targets: frame?.state.targets ?? list.targets.map(targetOf),
    depthTarget: list.depthTarget,
    samples: fixed.samples,
    counters: list.counters,
  };
  const views = frame ? frame.state.viewInstancing : viewsOf(list);
  if (views) state.viewInstancing = views;
  if (list.samplePattern) state.samplePattern = list.samplePattern;
  return state;
}

function frameOf(list: ListState, indexed: boolean, first: 'vertex' | 'mesh'): DrawFrame {
  const [{ bySlot, unsupported }] = firstProgram(list, first);

  const state = drawState(list, mapStages(bySlot, bareStage));
  const accesses = drawAccesses(state, indexed);
  checkTopology(state, CHECKS);
  const mixed = bySlot.compute && 'a pipeline state with both compute and graphics shaders';
  return {
    indexed,
    state,
    accesses,
    unsupported: unsupported ?? mixed ?? (shadesCoarsely(list) ? 'variable-rate shading' : null),
    last: null,
  };
}

function usesBlendFactor({ blend, source, destination, sourceAlpha, destinationAlpha }: TargetBlend): boolean {
  return (
    blend && [source, destination, sourceAlpha, destinationAlpha].some((factor) => CONSTANT_FACTORS.includes(factor))
  );
}

function useFrame({ tracker, journal, state: list }: Execution, { accesses, state }: DrawFrame): void {
  for (const { region, mode, usage } of accesses) {
    const needed = USAGE_STATES[usage];
    if (needed === undefined) continue;
    const depth = usage === 'depth-stencil';
    const tracked = tracker.use(region, depth && mode === 'read' ? DEPTH_STATES : needed, mode);
    if (depth && region.plane === 0) adoptSamplePattern(journal, tracked, region, samplePatternText(list), 'draw');
  }
  if (list.blendFactorDisputed && state.targets.some((view, i) => view && usesBlendFactor(state.blend.targets[i]))) {
    const used = list.blendFactor[0] === 0 ? 'zeros' : 'ones';
    journal.report(BLEND_FACTOR_AFTER_CLEAR_STATE, {
      message: `The draw blends with the factor that ClearState left: zeros as documented, ones as observed. Here it is ${used}.`,
    });
  }
}

function signatureObstacle([program]: readonly Program[], root: RootState): string | null {
  return program.signature?.unsupported ?? root.signature?.unsupported ?? null;
}

function shaderAccesses(execution: Execution, programs: readonly Program[], root: RootState): Access[] {
  const known = programs.every(({ shader }) => shader.bindingsKnown) && !signatureObstacle(programs, root);
  if (!known) return reachableAccesses(execution, root);
  const stages = (execution.stages = programs.map((program) => resolveStage(execution, program, root)));
  return stages.flatMap(reachOfStage);
}

/** Tells the tracker of all that the draw uses. */
export function prepareDraw(
  execution: Execution,
  indexed: boolean,
  first: 'vertex' | 'mesh' = 'vertex',
): DrawState | UnknownOp {
  const { state: list, frame: cached } = execution;
  if (list.pipeline?.programs.length === 0) {
    return unknownWork(list.pipeline.unsupported!, [
      ...outputAccesses(execution),
      ...reachableAccesses(execution, execution.graphics),
    ]);
  }
  if (execution.inBundle && (!list.pipeline || (list.topology === 0 && first === 'vertex'))) {
    attempt(execution.journal, () => frameOf(list, indexed, first));
    // Some drivers let a bundle inherit both after all.
    return driverChosen("a bundle's draw with no pipeline state or topology", [
      ...outputAccesses(execution),
      ...reachableAccesses(execution, execution.graphics),
    ]);
  }
  const [{ programs }] = firstProgram(list, first);
  const frame = cached?.indexed === indexed ? cached : (execution.frame = frameOf(list, indexed, first));
  useFrame(execution, frame);
  checkViewport(execution.journal, frame.state, CHECKS);
  const obstacle = frame.unsupported ?? signatureObstacle(programs, execution.graphics);
  if (obstacle) {
    return unknownWork(obstacle, [...frame.accesses, ...shaderAccesses(execution, programs, execution.graphics)]);
  }
  const running = (execution.stages = programs.map((program) => resolveStage(execution, program, execution.graphics)));
  const doubt = bindingObstacle(execution.device.host, running);
  if (doubt) return unknownWork(doubt, [...frame.accesses, ...running.flatMap(reachOfStage)]);
  const { last } = frame;
  if (last?.running.every((stage, i) => stage === running[i])) return last.state;
  frame.last = { running, state: drawState(list, stagesNamed(programs, running), frame) };
  return frame.last.state;
}

/** Tells the tracker of all that the dispatch uses. */
export function prepareDispatch(execution: Execution): Stage | UnknownOp {
  const { compute: root } = execution;
  const { pipeline } = execution.state;
  if (pipeline?.programs.length === 0) return unknownWork(pipeline.unsupported!, reachableAccesses(execution, root));
  const [{ unsupported }, program] = firstProgram(execution.state, 'compute');
  const obstacle = unsupported ?? signatureObstacle([program], root);
  if (obstacle) return unknownWork(obstacle, shaderAccesses(execution, [program], root));
  const stage = resolveStage(execution, program, root);
  execution.stages = [stage];
  const doubt = bindingObstacle(execution.device.host, [stage]);
  return doubt ? unknownWork(doubt, reachOfStage(stage)) : stage;
}
