// Other ways in which a driver may sample a texture or place a vertex, as changes to ops.
import * as d3d from '../../generated/enums.js';
import type { Memory } from '../../gpu/memory/memory.js';
import { samplerTraits } from '../../gpu/sampling/sampler.js';
import { remembering } from '../../io/remembering.js';
import type { Descriptor, Sampler, Stage } from '../../ops/bindings.js';
import { distinctDescriptors, isTable, type DescriptorPage, type Descriptors } from '../../ops/descriptor-table.js';
import type { DispatchOp, DrawOp, Op } from '../../ops/op.js';
import type { DepthStencilState, Viewport } from '../../ops/pipeline.js';
import { mapStages, stagesOf } from '../../ops/stages.js';
import { traitsOf, type SampleUse } from '../../shader/traits.js';
import type { Freedom } from './report.js';
import { Softener } from './softening.js';

/** The spec's ideal footprint is an ellipse. The usual approximations of its length are within √2, or half a level. */
const LOD_FREEDOM = 0.5;
const MOST_PROBES = 16;
/** How much finer the mip may be that a driver's anisotropic probes read: half of what 16 probes stand for. */
const PROBE_LEVELS = 2;
/** The bits of a D3D filter that choose linear over point: within a mip, and between mips. */
const LINEAR_FILTERS = 0x15;
/** In pixels: about the grid that vertices snap to, but no multiple of it, so that they do not all move alike. */
const NUDGE = { x: 1.4 / 256, y: 0.8 / 256 };

type StageChange = (stage: Stage) => Stage;
type StageChoice = (memory: Memory) => StageChange;
type WorkChange = (op: DrawOp | DispatchOp) => Op;

/** Makes the change for one replay. */
export type Choice = (memory: Memory) => WorkChange;
/** 'snapping' is where rounding puts each vertex, and 'depth-ties' which of two surfaces it puts in front. */
export type Varied = Freedom | 'snapping' | 'depth-ties';

/** `sample_l` names its level, which leaves the driver no choice. */
const freeUses = ({ shader }: Stage): SampleUse[] =>
  traitsOf(shader)?.samples.filter(({ lod, result }) => lod !== 'level' && result !== 'gather') ?? [];

const isAnisotropic = (one: Descriptor): boolean => one?.kind === 'sampler' && samplerTraits(one).anisotropic;
const isMipped = (one: Descriptor): boolean => one?.kind === 'texture' && one.mipCount > 1;

const [anyMipped, anyAnisotropic] = [isMipped, isAnisotropic].map((test) =>
  remembering((all: Descriptors) => distinctDescriptors(all).some(test)),
);

const anisotropicUses = (stage: Stage): SampleUse[] =>
  freeUses(stage).filter(({ sampler }) => anyAnisotropic(stage.descriptors[sampler] ?? []));

function changingSamplers(change: (sampler: Sampler) => Partial<Sampler> | false): StageChange {
  const changePage = remembering((page: DescriptorPage) =>
    page.map((one) => (one?.kind === 'sampler' ? { ...one, ...change(one) } : one)),
  );
  const changeAll = (all: Descriptors): Descriptors =>
    isTable(all) ? { ...all, pages: all.pages.map(changePage) } : changePage(all);
  return remembering((stage: Stage): Stage => {
    const free = new Set(freeUses(stage).map(({ sampler }) => sampler));
    return { ...stage, descriptors: stage.descriptors.map((all, index) => (free.has(index) ? changeAll(all) : all)) };
  });
}

const biased =
  (levels: number): StageChoice =>
  () =>
    changingSamplers(({ mipLodBias }) => ({ mipLodBias: mipLodBias + levels }));

/** Trilinear, and never from the finest level. */
const softer: StageChoice = (memory) => {
  const softener = new Softener(memory);
  const changeSamplers = changingSamplers(
    (one) => isAnisotropic(one) && { maxAnisotropy: 1, minLod: Math.max(one.minLod, 1) },
  );
  return (stage) => {
    const textures = new Set(anisotropicUses(stage).flatMap(({ texture, compare }) => (compare ? [] : texture)));
    const descriptors = changeSamplers(stage).descriptors.map((all, index) =>
      textures.has(index) && !isTable(all)
        ? all.map((one) => (one?.kind === 'texture' ? softener.soften(one) : one))
        : all,
    );
    return { ...stage, descriptors };
  };
};

/** Single texels, from a finer level. Mesa 22, like a driver's control panel, may go beyond the sampler's anisotropy. */
const harder: StageChoice = () =>
  changingSamplers(
    (one) =>
      isAnisotropic(one) && {
        filter: one.filter & ~LINEAR_FILTERS,
        mipLodBias: one.mipLodBias - PROBE_LEVELS,
        maxAnisotropy: MOST_PROBES,
      },
  );

const sampling =
  (choice: StageChoice): Choice =>
  (memory) => {
    const change = choice(memory);
    return (op) =>
      op.kind === 'draw'
        ? { ...op, state: { ...op.state, stages: mapStages(op.state.stages, change) } }
        : { ...op, compute: change(op.compute) };
  };

const nudged =
  (sign: number): Choice =>
  () => {
    const nudge = remembering((viewports: readonly Viewport[]) =>
      viewports.map((viewport) => ({ ...viewport, x: viewport.x + sign * NUDGE.x, y: viewport.y + sign * NUDGE.y })),
    );
    return (op) => (op.kind === 'draw' ? { ...op, state: { ...op.state, viewports: nudge(op.state.viewports) } } : op);
  };

const OR_EQUAL = new Map([
  [d3d.D3D12_COMPARISON_FUNC_LESS, d3d.D3D12_COMPARISON_FUNC_LESS_EQUAL],
  [d3d.D3D12_COMPARISON_FUNC_GREATER, d3d.D3D12_COMPARISON_FUNC_GREATER_EQUAL],
]);

const laterWins: Choice = () => {
  const relax = remembering((state: DepthStencilState) => ({
    ...state,
    depthComparison: OR_EQUAL.get(state.depthComparison) ?? state.depthComparison,
  }));
  return (op) =>
    op.kind === 'draw' ? { ...op, state: { ...op.state, depthStencil: relax(op.state.depthStencil) } } : op;
};

/** The far ends of each. The spec gives anisotropic filtering no kernel, so its ends are far apart. */
export const CHOICES: Record<Varied, readonly Choice[]> = {
  'level-of-detail': [biased(-LOD_FREEDOM), biased(LOD_FREEDOM)].map(sampling),
  anisotropy: [softer, harder].map(sampling),
  snapping: [nudged(-1), nudged(1)],
  'depth-ties': [laterWins],
};

export function withChoice(op: Op, change: WorkChange): Op {
  if (op.kind === 'draw' || op.kind === 'dispatch') return change(op);
  if (op.kind !== 'indirect') return op;
  return { ...op, expand: (inputs) => op.expand(inputs).map((one) => withChoice(one, change)) };
}

const freedomsOfStage = remembering((stage: Stage): Freedom[] => [
  ...(freeUses(stage).some(({ texture }) => anyMipped(stage.descriptors[texture] ?? []))
    ? ['level-of-detail' as const]
    : []),
  ...(anisotropicUses(stage).length > 0 ? ['anisotropy' as const] : []),
]);

/** What an op leaves to the driver. */
export function freedomsOf(op: Op): Freedom[] {
  if (op.kind === 'dispatch') return freedomsOfStage(op.compute);
  return op.kind === 'draw' ? stagesOf(op.state.stages).flatMap(freedomsOfStage) : [];
}
