// Pictures to lay over the target of a draw, which show where it lands and what stops it.
import * as d3d from '../../generated/enums.js';
import { Tally, type Counts } from '../../gpu/debug/tally.js';
import type { Gpu } from '../../gpu/gpu.js';
import { firstAttachment } from '../../gpu/raster/plan.js';
import { blankImage, paintMark, type Image } from '../../images/pixels.js';
import { InputError } from '../../io/errors.js';
import { counted } from '../../io/text.js';
import { accessesOf } from '../../ops/accesses.js';
import { holdsSubresource } from '../../ops/geometry.js';
import { isUnknown } from '../../ops/mark.js';
import type { DrawState } from '../../ops/op.js';
import type { Rect } from '../../ops/pipeline.js';
import type { Work } from '../../ops/work.js';
import type { Timeline } from '../../replay/timeline.js';
import type { Event } from '../../runtime/event.js';
import { mapWork, withReplayerOf, type WorkOptions } from '../debug/work.js';
import { eventText } from '../diff/event-report.js';

export const OVERLAY_KINDS = [
  'highlight',
  'wireframe',
  'depth-test',
  'stencil-test',
  'viewport-scissor',
  'overdraw',
] as const;
export type OverlayKind = (typeof OVERLAY_KINDS)[number];

type Rgba = readonly [red: number, green: number, blue: number, alpha: number];

export interface LegendEntry {
  readonly color: Rgba;
  readonly meaning: string;
  readonly pixels: number;
}

/** RGBA whose alpha is not premultiplied. Pixels that depend on undefined or unknown values have those patterns. */
export interface Overlay extends Image {
  readonly legend: readonly LegendEntry[];
  readonly undefinedPixels: number;
  readonly unknownPixels: number;
}

export interface OverlayOptions extends WorkOptions {
  readonly kind: OverlayKind;
  /** The array slice, within the bound targets. */
  readonly layer?: number;
}

interface Recipe {
  /** Each is a way to run the draw, whose fragments are counted. */
  readonly passes: readonly ((state: DrawState) => Partial<DrawState>)[];
  readonly legend: readonly (readonly [color: Rgba, meaning: string])[];
  /** An index into the legend, or -1 to leave the pixel clear. */
  readonly classify: (counts: readonly number[], x: number, y: number, state: DrawState) => number;
}

const [GREEN, RED, SHADE]: Rgba[] = [
  [0, 200, 80, 200],
  [235, 30, 30, 200],
  [0, 0, 0, 150],
];
const HEAT: Rgba[] = [
  [40, 60, 200, 230],
  [0, 170, 200, 230],
  [0, 190, 70, 230],
  [240, 220, 0, 230],
  [250, 130, 0, 230],
  [230, 20, 20, 230],
];

const untested = (): Partial<DrawState> => ({ depthTarget: null });
const holds = ({ left, top, right, bottom }: Rect, x: number, y: number): boolean =>
  left <= x && x < right && top <= y && y < bottom;

function testRecipe(name: string, alone: (state: DrawState) => Partial<DrawState>): Recipe {
  return {
    passes: [untested, alone],
    legend: [
      [GREEN, `passes the ${name} test`],
      [RED, `fails the ${name} test`],
    ],
    classify: ([covered, passed]) => (passed > 0 ? 0 : covered > 0 ? 1 : -1),
  };
}

const RECIPES: Record<OverlayKind, Recipe> = {
  highlight: {
    passes: [untested],
    legend: [
      [[255, 0, 200, 200], 'covered by the draw, before the depth and stencil tests'],
      [SHADE, 'not covered'],
    ],
    classify: ([covered]) => (covered > 0 ? 0 : 1),
  },
  wireframe: {
    passes: [
      ({ rasterizer, stages: { pixel: _pixel, ...stages } }) => ({
        ...untested(),
        stages,
        rasterizer: {
          ...rasterizer,
          fillMode: d3d.D3D12_FILL_MODE_WIREFRAME,
          cullMode: d3d.D3D12_CULL_MODE_NONE,
          multisample: false,
          antialiasedLines: false,
          conservative: false,
        },
      }),
    ],
    legend: [[[200, 255, 0, 255], 'an edge, also of culled and hidden primitives']],
    classify: ([covered]) => (covered > 0 ? 0 : -1),
  },
  'depth-test': testRecipe('depth', ({ depthStencil }) => ({ depthStencil: { ...depthStencil, stencilTest: false } })),
  'stencil-test': testRecipe('stencil', ({ depthStencil }) => ({
    depthStencil: { ...depthStencil, depthTest: false },
    depthBounds: null,
  })),
  'viewport-scissor': {
    passes: [() => ({ ...untested(), scissors: null }), untested],
    legend: [
      [GREEN, 'covered by the draw'],
      [RED, 'cut off by the scissor'],
      [SHADE, 'outside the viewport'],
      [[40, 90, 255, 110], 'outside the scissor'],
    ],
    classify([uncut, covered], x, y, { viewports, scissors }) {
      if (uncut > 0) return covered > 0 ? 0 : 1;
      const isInViewport = viewports.some(({ x: left, y: top, width, height }) =>
        holds(
          { left, right: left + width, top: Math.min(top, top + height), bottom: Math.max(top, top + height) },
          x + 0.5,
          y + 0.5,
        ),
      );
      return !isInViewport ? 2 : scissors && !scissors.some((rect) => holds(rect, x, y)) ? 3 : -1;
    },
  },
  overdraw: {
    passes: [() => ({})],
    legend: HEAT.map((color, i) => [
      color,
      i === 0 ? '1 fragment passed so far in this frame' : `${i + 1}${i === HEAT.length - 1 ? ' or more' : ''}`,
    ]),
    classify: ([passed]) => Math.min(passed, HEAT.length) - 1,
  },
};

/** Those of its frame before it that draw to the first target of an event. */
function earlierDraws(timeline: Timeline, event: Event): Event[] {
  const targetsOf = ({ ops }: Event): ReturnType<typeof accessesOf> =>
    ops.flatMap(accessesOf).filter(({ usage }) => usage === 'render-target' || usage === 'depth-stencil');
  const [first] = targetsOf(event);
  const isAlike = (other: Event): boolean =>
    other.id < event.id && targetsOf(other).some(({ region }) => holdsSubresource(region, first.region));
  return first ? timeline.eventsOf(event.frame).filter(isAlike) : [];
}

function paint(
  { legend, classify }: Recipe,
  { width, height }: Tally,
  passes: readonly Counts[],
  state: DrawState,
): Overlay {
  const image = blankImage(width, height);
  const pixels = legend.map(() => 0);
  const marked = { undefinedPixels: 0, unknownPixels: 0 };
  const colors = new Uint32Array(Uint8Array.from(legend.flatMap(([color]) => color)).buffer);
  const words = new Uint32Array(image.data.buffer);
  const fragments = passes.map(() => 0);
  for (let i = 0; i < width * height; i++) {
    const x = i % width;
    const y = (i - x) / width;
    let mark = 0;
    for (let pass = 0; pass < passes.length; pass++) {
      mark = Math.max(mark, passes[pass].marks?.[i] ?? 0);
      fragments[pass] = passes[pass].counts[i];
    }
    if (mark) {
      paintMark(image, x, y, mark);
      marked[isUnknown(mark) ? 'unknownPixels' : 'undefinedPixels']++;
      continue;
    }
    const entry = classify(fragments, x, y, state);
    if (entry < 0) continue;
    words[i] = colors[entry];
    pixels[entry]++;
  }
  return { ...image, ...marked, legend: legend.map(([color, meaning], i) => ({ color, meaning, pixels: pixels[i] })) };
}

export function overlayOf(timeline: Timeline, options: OverlayOptions): Overlay {
  const event = timeline.event(options.event);
  const recipe = RECIPES[options.kind];
  const earlier = options.kind === 'overdraw' ? earlierDraws(timeline, event) : [];
  let tallies: Tally[] = [];
  let state: DrawState | undefined;
  const count = (op: Work, gpu: Gpu): void => {
    if (op.kind !== 'draw' || (firstAttachment(op.state)?.resource.dimension ?? 'buffer') === 'buffer') return;
    if (!state) tallies = recipe.passes.map(() => new Tally(gpu, op.state));
    recipe.passes.forEach((pass, i) => tallies[i].add(op, pass(op.state)));
    state = op.state;
  };
  return withReplayerOf(options, (replayer) => {
    try {
      mapWork(timeline, { ...options, earlier, replayer }, count);
      if (!state) throw new InputError(`${eventText(event)} draws to no texture.`);
      const [{ layers }, { layer = 0 }] = [tallies[0], options];
      if (layer >= layers)
        throw new InputError(`There is no layer ${layer}: ${eventText(event)} draws to ${counted(layers, 'layer')}.`);
      return paint(
        recipe,
        tallies[0],
        tallies.map((tally) => tally.read(layer)),
        state,
      );
    } finally {
      for (const tally of tallies) tally.release();
    }
  });
}
