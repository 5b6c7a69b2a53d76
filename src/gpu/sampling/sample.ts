import { formatInfo } from '../../formats/table.js';
import type { Sampling } from '../../shader/ir/program.js';
import { roundToInt } from '../wasm/conversions.js';
import { f32x4, i32, i32x4, v128, type V128 } from '../wasm/index.js';
import { clampLanes } from '../wasm/lanes.js';
import { FIXED_ONE, FRACTION_BITS } from './addressing.js';
import { faceOf, project, projectGradient } from './cube.js';
import { derivative } from './derivatives.js';
import { Filter } from './filter.js';
import { linearFootprint, pointFootprint, type Lookup } from './footprint.js';
import { anisotropicLod, clampLod, isotropicLod, quadLod, type Anisotropy } from './lod.js';
import { worstOf } from './marks.js';
import type { SamplerState } from './sampler.js';
import { accumulator, sourceOf, swizzled, type Texels } from './texels.js';
import type { Level, View } from './view.js';

/** Every vector must be a local or a constant. */
export interface SampleRequest extends Pick<Sampling, 'result' | 'lod' | 'component'> {
  /** The coordinates, and then the slice of an array. */
  readonly address: readonly V128[];
  readonly offsets: readonly (V128 | null)[];
  readonly reference: V128 | null;
  /** The level or the bias, as `lod` says. Null is 0. */
  readonly level: V128 | null;
  readonly minLod: V128 | null;
  readonly gradients: readonly (readonly V128[])[];
  /** Whether `level` and `minLod` are known to be the same in all lanes. */
  readonly uniformLevel: boolean;
  /** The components of the result that are used. */
  readonly wanted: readonly number[];
}

const CUBE_FACES = 6;
/** The taps that a gather gives: counter-clockwise from the lower left. */
const GATHER_ORDER = [2, 3, 1, 0];

/** Whether the result depends on the level of detail, and so on gradients. */
export function needsLod({ traits }: View, sampler: SamplerState): boolean {
  if (sampler.traits.unnormalized) return false;
  return traits.mipped || sampler.traits.anisotropic || sampler.traits.linearMin !== sampler.traits.linearMag;
}

function lookupOf(view: View, sampler: SamplerState, { address, offsets }: SampleRequest): Lookup {
  const { fn, layout } = view;
  const face = layout.cube ? faceOf(fn, address.slice(0, 3)) : null;
  let slice: V128 | null = null;
  if (layout.array) {
    const layers = face ? CUBE_FACES : 1;
    const count = f32x4.floor(f32x4.div(f32x4.convert_i32x4_s(view.lanes('slices')), layers));
    const index = roundToInt(clampLanes(address[layout.axes], 0, f32x4.sub(count, 1)));
    slice = fn.let(face ? i32x4.mul(index, layers) : index);
  }
  const coordinates = face ? project(fn, face, address) : address.slice(0, layout.axes);
  return { view, sampler, coordinates, offsets, slice, face };
}

/** With its biases, and before any clamp. */
function lodOf(lookup: Lookup, request: SampleRequest): { lod: V128; anisotropy: Anisotropy | null } {
  const { view, sampler, coordinates, face } = lookup;
  const { fn } = view;
  const bias = request.level ? f32x4.add(sampler.lanes('bias'), request.level) : sampler.lanes('bias');
  if (request.lod === 'level') return { lod: bias, anisotropy: null };
  const isFlat = coordinates.length === 2 && !face;
  const isAnisotropic = isFlat && sampler.traits.anisotropic;
  if (isFlat && !isAnisotropic && request.lod === 'implicit') {
    return { lod: f32x4.add(quadLod(view, coordinates), bias), anisotropy: null };
  }
  const position = request.address.slice(0, view.layout.axes);
  const gradients = (['x', 'y'] as const).map((along, n) => {
    const change = position.map((at, i) =>
      request.lod === 'implicit' ? fn.let(derivative(at, along)) : request.gradients[n][i],
    );
    return face ? projectGradient(fn, face, position, change) : change;
  });
  const anisotropy = isAnisotropic ? anisotropicLod(view, sampler, gradients) : null;
  const lod = fn.let(anisotropy?.lod ?? isotropicLod(view, gradients));
  // On a cube, even equal gradients give each lane a level of its own. The quad takes its first.
  return { lod: f32x4.add(request.lod === 'implicit' ? i32x4.shuffle(lod, lod, [0, 0, 0, 0]) : lod, bias), anisotropy };
}

/** Averages probes that are spread along the footprint's long axis. Each lane takes only as many as it needs. */
function probeAlong(
  lookup: Lookup,
  filter: Filter,
  { ratio, axis }: Anisotropy,
  probe: (at: Lookup) => Texels,
  count: number,
): Texels {
  const { fn, traits } = lookup.view;
  const probes = fn.let(f32x4.ceil(ratio));
  const span = fn.let(f32x4.sub(1, f32x4.div(1, ratio)));
  const spacing = fn.let(f32x4.div(span, f32x4.pmax(1, f32x4.sub(probes, 1))));
  const zero = i32x4.const(0);
  const mean = accumulator(fn, { components: Array<V128>(count).fill(zero), mark: traits.marked ? zero : null });
  const done = fn.let(zero);
  fn.loop((again) => {
    const distance = fn.let(f32x4.sub(f32x4.mul(done, spacing), f32x4.mul(span, 0.5)));
    const coordinates = lookup.coordinates.map((at, i) => {
      // Where there is one probe, an infinite gradient must not turn its coordinate into NaN.
      return fn.let(f32x4.add(at, v128.and(f32x4.mul(axis[i], distance), f32x4.ne(distance, 0))));
    });
    const texels = probe({ ...lookup, coordinates });
    const weight = fn.let(v128.and(f32x4.div(1, f32x4.add(done, 1)), f32x4.lt(done, probes)));
    fn.if(
      i32x4.extract_lane(done, 0),
      () => mean.set(filter.mix(mean, texels, weight)),
      () => mean.set(texels),
    );
    fn.set(done, f32x4.add(done, 1));
    fn.brIf(again, v128.any_true(f32x4.lt(done, probes)));
  });
  return mean;
}

function filtered(lookup: Lookup, request: SampleRequest): Texels {
  const { view, sampler } = lookup;
  const { fn } = view;
  const canBlend = formatInfo(view.traits.format).numeric === 'float';
  const [linearMin, linearMag, linearMip] = (['linearMin', 'linearMag', 'linearMip'] as const).map(
    (name) => canBlend && sampler.traits[name],
  );
  const seen = (request.reference ? [0] : request.wanted).map((component) => sourceOf(view, component));
  const sources = [...new Set(seen.filter((source) => typeof source === 'number'))];
  const filter = new Filter(lookup, sources, request.reference);

  const raw = needsLod(view, sampler) ? lodOf(lookup, request) : null;
  const lod = raw && fn.let(clampLod(view, sampler, raw.lod, request.minLod));
  const linearLanes = lod && linearMin !== linearMag ? fn.let((linearMin ? f32x4.gt : f32x4.le)(lod, 0)) : null;
  const within = (at: Lookup, level: Level): Texels =>
    filter.apply(
      linearMin || linearMag
        ? linearFootprint(at, level, linearLanes, filter.blendsExactly)
        : pointFootprint(at, level),
    );

  let probe = (at: Lookup): Texels => within(at, view.firstLevel);
  if (lod && view.traits.mipped) {
    const fixed = fn.let(roundToInt(f32x4.mul(f32x4.pmin(view.lanes('lastMip'), lod), FIXED_ONE)));
    const isUniform = request.uniformLevel && request.lod !== 'gradient';
    /** The level that holds `fixed + step`. */
    const levelAt = (step: number): Level =>
      isUniform
        ? view.level(i32.shr_u(i32.add(i32x4.extract_lane(fixed, 0), step), FRACTION_BITS))
        : view.levels(i32x4.shr_u(i32x4.add(fixed, step), FRACTION_BITS));
    probe = (at) => {
      if (!linearMip) return within(at, levelAt(FIXED_ONE / 2));
      const result = accumulator(fn, within(at, levelAt(0)));
      const fraction = fn.let(v128.and(fixed, FIXED_ONE - 1));
      fn.if(v128.any_true(fraction), () => {
        const weight = fn.let(f32x4.mul(f32x4.convert_i32x4_s(fraction), 1 / FIXED_ONE));
        result.set(filter.mix(result, within(at, levelAt(FIXED_ONE - 1)), weight));
      });
      return result;
    };
  }
  const anisotropy = canBlend ? raw?.anisotropy : null;
  const { components, mark } = anisotropy
    ? probeAlong(lookup, filter, anisotropy, probe, sources.length)
    : probe(lookup);
  const values = swizzled(view, (source) => components[sources.indexOf(source)] ?? i32x4.const(0));
  return { components: request.reference ? values.map(() => values[0]) : values, mark };
}

function gathered(lookup: Lookup, { component, reference }: SampleRequest): Texels {
  const { view } = lookup;
  const source = sourceOf(view, component);
  if (typeof source !== 'number') return { components: GATHER_ORDER.map(() => source), mark: null };
  const texels = new Filter(lookup, [source], reference).texelsOf(linearFootprint(lookup, view.firstLevel, null));
  return {
    components: GATHER_ORDER.map((tap) => texels[tap].components[0]),
    mark: worstOf(
      view.fn,
      texels.map(({ mark }) => mark),
    ),
  };
}

export function sample(view: View, sampler: SamplerState, request: SampleRequest): Texels {
  const lookup = lookupOf(view, sampler, request);
  if (request.result !== 'lod') return (request.result === 'gather' ? gathered : filtered)(lookup, request);
  const lod = view.fn.let(lodOf(lookup, request).lod);
  const clamped = f32x4.pmin(view.lanes('lastMip'), clampLod(view, sampler, lod, null));
  return { components: [clamped, lod, i32x4.const(0), i32x4.const(0)], mark: null };
}
