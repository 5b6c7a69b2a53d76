// Pixel history: what became of each fragment of a draw at one sample.
import * as d3d from '../../generated/enums.js';
import { accessesOf } from '../../ops/accesses.js';
import type { Mark } from '../../ops/mark.js';
import type { DrawOp, DrawState } from '../../ops/op.js';
import type { Viewport } from '../../ops/pipeline.js';
import type { Gpu } from '../gpu.js';
import { MOST_PRIMITIVES } from '../tessellation/tessellator.js';
import { undoing } from '../undoing.js';
import { framebufferOf } from './attachments.js';
import { hasBufferTarget, withStandIns } from './buffer-targets.js';
import { isEmptyDraw } from './draw.js';
import type { Origin } from './front/front-end.js';
import { DrawPreparer } from './prepare.js';
import { CHUNK, FRAGMENT, MAX_SHAPES_PER_PRIMITIVE, PRIMITIVE, PROBE, VERDICTS } from './records.js';
import { Submitter } from './submit.js';

export interface ProbePoint {
  readonly x: number;
  readonly y: number;
  /** The array slice or depth slice, counted from the first of the attached views. */
  readonly layer?: number;
  readonly sample?: number;
}

/** 'coverage' is the shader's coverage output, or alpha to coverage. */
export type Verdict = (typeof VERDICTS)[number] | 'viewport' | 'cull' | 'scissor' | 'depth-clip';

export interface Fragment extends Origin {
  /** The input assembler's number for it, also where later stages made several of it, or its number in a mesh group. */
  readonly primitive: number;
  /** SV_ViewID. */
  readonly view: number;
  readonly front: boolean;
  /** Before it is clamped to the viewport and rounded to the buffer's format. */
  readonly depth: number;
  /** The bits of the four components of each output register that the shader has, by render target. */
  readonly outputs: readonly (readonly number[] | null)[];
  /** The worst mark of its outputs and of whatever decided its verdict. */
  readonly mark: Mark;
  /** 'passed', or the first test that rejected it. */
  readonly verdict: Verdict;
}

/** With its place in the draw's output, which does not depend on the rasteriser's state. */
type Sighting = Fragment & { readonly order: number };

function readFragment(
  { memory: { arena } }: Gpu,
  state: DrawState,
  address: number,
  source: Pick<Sighting, keyof Origin | 'view' | 'order'>,
): Sighting {
  const word = (offset: number): number => arena.u32[(address + offset) / 4];
  const declared = state.stages.pixel?.shader.declarations.outputs ?? [];
  return {
    ...source,
    primitive: arena.u32[(word(FRAGMENT.primitive) + PRIMITIVE.id) / 4],
    front: word(FRAGMENT.front) !== 0,
    depth: arena.f32[(address + FRAGMENT.depth) / 4],
    outputs: Array.from({ length: 8 }, (_, target) =>
      declared.some(({ register }) => register === target)
        ? [0, 4, 8, 12].map((i) => word(FRAGMENT.outputs + target * 16 + i))
        : null,
    ),
    mark: word(FRAGMENT.mark),
    verdict: VERDICTS[word(FRAGMENT.verdict)],
  };
}

/** Draws the quad of one pixel, since wave operations see its neighbours. */
function watch(gpu: Gpu, op: DrawOp, { x, y, layer = 0, sample = 0 }: ProbePoint): Sighting[] {
  const { arena } = gpu.memory;
  const emits = op.state.stages.geometry?.shader.declarations.geometry;
  const primitives = Math.max(MOST_PRIMITIVES, emits ? emits.instances * emits.maxVertices : 0);
  const address = arena.allocate(PROBE.size + primitives * MAX_SHAPES_PER_PRIMITIVE * FRAGMENT.size);
  const log = address + PROBE.size;
  const sightings: Sighting[] = [];
  let [earlier, taint] = [0, 0];
  try {
    arena.u32.set([x, y, layer, sample, log], address / 4);
    const prepared = gpu
      .unit(DrawPreparer)
      .prepare(op, { address, pixel: { left: x & ~1, top: y & ~1, right: (x | 1) + 1, bottom: (y | 1) + 1 } });
    gpu.unit(Submitter).submit(prepared, {
      afterChunk(record, { instance, group, launcher }, view) {
        const { u32 } = arena;
        for (let at = log; at < u32[(address + PROBE.next) / 4]; at += FRAGMENT.size) {
          const inChunk = (u32[(at + FRAGMENT.primitive) / 4] - u32[(record + CHUNK.primitives) / 4]) / PRIMITIVE.size;
          sightings.push(
            readFragment(gpu, op.state, at, { instance, group, launcher, view: view.id, order: earlier + inChunk }),
          );
        }
        u32[(address + PROBE.next) / 4] = log;
        earlier += u32[(record + CHUNK.primitiveCount) / 4];
      },
      onDone: (results) => (taint = Math.max(results.taint, prepared.indices.mark)),
    });
  } finally {
    arena.free(address);
  }
  return sightings.map((sighting) => ({ ...sighting, mark: Math.max(sighting.mark, taint) }));
}

const hasArea = ({ width, height }: Viewport): boolean => width !== 0 && height !== 0;

/** What a draw that has no viewport was most likely meant to have. */
function wholeTarget(state: DrawState): Viewport {
  const { width, height } = framebufferOf(state);
  return { x: 0, y: 0, width, height, minDepth: 0, maxDepth: 1 };
}

/**
 * The fragments that a draw would give at a point, in order, if it ran now. Memory is left as it was. It throws
 * UnsupportedError where the draw would.
 */
export function probe(gpu: Gpu, op: DrawOp, point: ProbePoint): Fragment[] {
  if (isEmptyDraw(op)) return [];
  if (hasBufferTarget(op))
    return undoing(gpu, accessesOf(op), () => withStandIns(gpu, op, (onTextures) => probe(gpu, onTextures, point)));
  const { rasterizer, scissors, viewports } = op.state;
  const see = (changes: Partial<DrawState>): Sighting[] =>
    undoing(gpu, accessesOf(op), () => watch(gpu, { ...op, state: { ...op.state, ...changes } }, point));
  const uncull = { ...rasterizer, cullMode: d3d.D3D12_CULL_MODE_NONE };
  // What first appears when a stage is turned off was rejected by that stage.
  const passes: [Verdict | null, Partial<DrawState> | false][] = [
    [null, {}],
    ['scissor', scissors !== null && { scissors: null }],
    ['cull', rasterizer.cullMode !== uncull.cullMode && { scissors: null, rasterizer: uncull }],
    ['depth-clip', rasterizer.depthClip && { scissors: null, rasterizer: { ...uncull, depthClip: false } }],
    [
      'viewport',
      !viewports.some(hasArea) && { scissors: null, rasterizer: uncull, viewports: [wholeTarget(op.state)] },
    ],
  ];
  const all: Sighting[] = [];
  for (const [verdict, changes] of passes) {
    const known = new Set(all.map(({ order }) => order));
    for (const sighting of changes ? see(changes) : [])
      if (!known.has(sighting.order)) all.push({ ...sighting, verdict: verdict ?? sighting.verdict });
  }
  return all.sort((a, b) => a.order - b.order).map(({ order, ...fragment }) => fragment);
}

/** Like `probe`, but only those that reach the pixel stage, in the order in which its shader runs for them. */
export function shadedFragments(gpu: Gpu, op: DrawOp, point: ProbePoint): Fragment[] {
  if (isEmptyDraw(op)) return [];
  const see = (onTextures: DrawOp): Fragment[] => watch(gpu, onTextures, point);
  return undoing(gpu, accessesOf(op), () => (hasBufferTarget(op) ? withStandIns(gpu, op, see) : see(op)));
}
