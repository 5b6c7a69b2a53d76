import type { Descriptor, Stage } from '../../../ops/bindings.js';
import { descriptorAt, type Descriptors } from '../../../ops/descriptor-table.js';
import type { BoundState, Json, JsonObject, Piece } from '../../event.js';
import * as shared from '../../pipeline/describe.js';
import type { Pipeline, Program } from '../objects/pipelines.js';
import { holderIn } from './holders.js';
import { rasterizerOf, samplePatternText, type ListState, type RootArgument, type RootState } from './state.js';

/** A bindless array can hold a million. */
const MAX_LISTED = 64;

/** The field of a described stage that lists each kind of binding. */
export const BINDING_GROUPS = {
  cbv: 'constantBuffers',
  srv: 'resources',
  uav: 'unorderedAccessViews',
  sampler: 'samplers',
} as const;

function bySlot<T>(slots: readonly (T | null | undefined)[], describe: (value: T) => Json): JsonObject {
  const described: Record<number, Json> = {};
  slots.forEach((value, slot) => value && (described[slot] = describe(value)));
  return described;
}

function describeDescriptor(descriptor: Descriptor): Json {
  if (descriptor?.kind === 'constants') return { constants: [...descriptor.words] };
  return (
    descriptor && (descriptor.kind === 'sampler' ? shared.describeSampler(descriptor) : shared.describeView(descriptor))
  );
}

/** All of a short array, and of a long one or a heap the first few that are not null. */
function listedOffsets(descriptors: Descriptors, heap: boolean): number[] {
  const all = !heap && descriptors.length <= MAX_LISTED;
  const offsets: number[] = [];
  for (let offset = 0; offset < descriptors.length && offsets.length < MAX_LISTED; offset++) {
    if (all || descriptorAt(descriptors, offset)) offsets.push(offset);
  }
  return offsets;
}

/** Registers appear at a draw or dispatch, since tables are read only then. */
function describeProgram(program: Program, stages: readonly (Stage | null)[] | null): JsonObject {
  const groups: Record<string, Record<string, Json>> = {};
  const stage = stages?.find((each) => each?.shader === program.shader);
  stage?.descriptors.forEach((descriptors, i) => {
    const { kind, register, space, heap } = stage.shader.bindings[i];
    const group = (groups[BINDING_GROUPS[kind]] ??= {});
    for (const offset of listedOffsets(descriptors, heap)) {
      const name = heap ? `heap ${offset}` : `${register + offset}${space ? ` space ${space}` : ''}`;
      group[name] = describeDescriptor(descriptorAt(descriptors, offset));
    }
  });
  return { shader: shared.describeShader(program.shader), ...groups };
}

function describeArgument(value: RootArgument): Json {
  return value.form === 'table'
    ? { heap: { id: value.heap.id }, slot: value.slot }
    : describeDescriptor(value.descriptors[0]);
}

function describeRoot({ signature, values }: RootState): JsonObject {
  return { signature: signature && { id: signature.id }, arguments: bySlot(values, describeArgument) };
}

function describeFixed(state: ListState): JsonObject {
  const { pipeline, targets } = state;
  if (!pipeline?.programs.length || pipeline.bySlot.compute) return {};
  const { inputLayout, depthStencil, blend, sampleMask } = pipeline.fixed;
  return {
    inputLayout: shared.describeInputLayout(inputLayout),
    rasterizer: shared.describeRasterizer(rasterizerOf(state)),
    depthStencil: shared.describeDepthStencil(depthStencil),
    blend: shared.describeBlend(blend, targets.length),
    sampleMask,
    ...(pipeline.viewInstancing && { views: pipeline.viewInstancing.locations.map((location) => ({ ...location })) }),
    ...(pipeline.masksViews && { viewMask: state.viewMask }),
  };
}

export class BoundList implements BoundState {
  constructor(
    readonly state: Readonly<ListState>,
    readonly graphics: RootState,
    readonly compute: RootState,
    readonly stages: readonly (Stage | null)[] | null,
    private readonly initial: Pipeline | null,
  ) {}

  holderOf(piece: Piece): unknown {
    return holderIn(this, this.initial, piece);
  }

  describe(): JsonObject {
    const { state, stages } = this;
    const { pipeline, indexBuffer, depthTarget, predicate, stateObject, shadingRateImage } = state;
    const [stencilRef, backStencilRef] = state.stencilRefs;
    return {
      pipelineState: pipeline?.id ? { id: pipeline.id } : stateObject ? { id: stateObject } : null,
      ...Object.fromEntries(
        (pipeline?.programs ?? []).map((program) => [program.slot, describeProgram(program, stages)]),
      ),
      ...describeFixed(state),
      descriptorHeaps: state.heaps.map(({ id }) => ({ id })),
      graphicsRoot: describeRoot(this.graphics),
      computeRoot: describeRoot(this.compute),
      topology: shared.topologyName(state.topology),
      vertexBuffers: bySlot(state.vertexBuffers, (buffer) => ({
        ...shared.describeRange(buffer),
        stride: buffer.stride,
      })),
      indexBuffer: indexBuffer && {
        ...shared.describeRange(indexBuffer),
        format: `R${8 * indexBuffer.indexBytes}_UINT`,
      },
      streamOutputTargets: bySlot(state.streamOutputTargets, shared.describeRange),
      viewports: state.viewports.map((viewport) => ({ ...viewport })),
      scissors: state.scissors.map((rect) => ({ ...rect })),
      renderTargets: bySlot(state.targets, shared.describeView),
      depthStencilView: depthTarget && {
        ...shared.describeView(depthTarget.view),
        readOnlyDepth: depthTarget.readOnlyDepth,
        readOnlyStencil: depthTarget.readOnlyStencil,
      },
      stencilRef,
      ...(backStencilRef === stencilRef ? {} : { backStencilRef }),
      depthBounds: state.depthBounds,
      blendFactor: state.blendFactor,
      samplePositions: samplePatternText(state) || null,
      shadingRate: state.shadingRate,
      shadingRateImage: shadingRateImage ? { id: shadingRateImage } : null,
      predication: predicate && {
        ...shared.describeRange(predicate.source),
        skipWhen: predicate.skipsOnZero ? 'EQUAL_ZERO' : 'NOT_EQUAL_ZERO',
      },
      inRenderPass: state.inRenderPass,
    };
  }
}
