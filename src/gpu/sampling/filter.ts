import { formatInfo, type Channel } from '../../formats/table.js';
import * as d3d from '../../generated/enums.js';
import { flushDenormals } from '../wasm/denormals.js';
import { floatToUnorm } from '../wasm/conversions.js';
import { f32x4, i32x4, v128, type FunctionBuilder, type V128 } from '../wasm/index.js';
import { clampLanes } from '../wasm/lanes.js';
import { unpackTexels } from '../wasm/texels.js';
import { FIXED_ONE } from './addressing.js';
import { filterBytes, hasByteChannels } from './bilinear-bytes.js';
import type { Footprint, Lookup, Tap } from './footprint.js';
import { marksWhere, worstOf } from './marks.js';
import { accumulator, type Texels } from './texels.js';

type DepthTest = (reference: V128, texel: V128) => V128;

const never = (): V128 => i32x4.const(0);
const always = (): V128 => i32x4.const(-1);

/** By D3D comparison function, from 1. */
const comparisons = (by: Record<'lt' | 'eq' | 'le' | 'gt' | 'ne' | 'ge', DepthTest>): DepthTest[] => [
  ...[never, by.lt, by.eq, by.le],
  ...[by.gt, by.ne, by.ge, always],
];
const FLOAT_COMPARISONS = comparisons(f32x4);
const CODE_COMPARISONS = comparisons({ ...i32x4, lt: i32x4.lt_s, le: i32x4.le_s, gt: i32x4.gt_s, ge: i32x4.ge_s });

/**
 * A denormal texel counts as zero. Rather than flush each texel, an ordering test takes the largest denormal, of the
 * sign that gives the same answers, in place of a reference of zero.
 */
const [ABOVE_ZERO, BELOW_ZERO] = [0x007fffff, 0x807fffff | 0];
const ZERO_STAND_INS = new Map([
  [d3d.D3D12_COMPARISON_FUNC_LESS, ABOVE_ZERO],
  [d3d.D3D12_COMPARISON_FUNC_LESS_EQUAL, BELOW_ZERO],
  [d3d.D3D12_COMPARISON_FUNC_GREATER, BELOW_ZERO],
  [d3d.D3D12_COMPARISON_FUNC_GREATER_EQUAL, ABOVE_ZERO],
]);

const lerp = (a: V128, b: V128, weight: V128): V128 => f32x4.add(a, f32x4.mul(f32x4.sub(b, a), weight));

/** Turns taps into values and blends them, for the channels that a lookup needs. */
export class Filter {
  private readonly fn: FunctionBuilder;
  private readonly channels: Channel[];
  private readonly reference: V128 | null;
  private readonly mayBeInfinite: boolean;

  constructor(
    private readonly lookup: Lookup,
    sources: readonly number[],
    reference: V128 | null,
  ) {
    const { channels } = formatInfo(lookup.view.traits.format);
    this.fn = lookup.view.fn;
    this.channels = sources.flatMap((source) => channels.find(({ component }) => component === source) ?? []);
    this.reference = reference && this.channels.length > 0 ? this.referenceOf(reference) : null;
    this.mayBeInfinite = !reference && this.channels.some(({ type }) => type === 'float');
  }

  /** In two dimensions, whole weights and the results of comparisons leave nothing to round. */
  get blendsExactly(): boolean {
    const { view, sampler } = this.lookup;
    return sampler.traits.reduction === 'average' && (this.reference !== null || hasByteChannels(view.traits.format));
  }

  /** The value of each tap. The missing texel at a cube's corner is the mean of the other three. */
  texelsOf({ taps }: Footprint): Texels[] {
    const { fn } = this;
    const texels = taps.map((tap) => ({ components: this.valuesOf(tap), mark: tap.mark }));
    if (!this.lookup.face || taps.length === 1) return texels;
    return texels.map(({ components, mark }, n) => {
      const [a, b, c] = texels.toSpliced(n, 1);
      const outside = taps[n].outside ?? never();
      const mean = (i: number): V128 => {
        const [first, second, third] = [a, b, c].map((texel) => texel.components[i]);
        return f32x4.add(first, f32x4.div(f32x4.add(f32x4.sub(second, first), f32x4.sub(third, first)), 3));
      };
      return {
        components: components.map((value, i) => fn.let(v128.bitselect(mean(i), value, outside))),
        mark: worstOf(fn, [mark, marksWhere(outside, worstOf(fn, [a.mark, b.mark, c.mark]))]),
      };
    });
  }

  /** Filters as if all taps were finite and on the texture, and then again with care in lanes where they are not. */
  apply(footprint: Footprint): Texels {
    const { fn } = this;
    const { taps, fractions } = footprint;
    const carefully = (): Texels => this.reduce(this.texelsOf(footprint), fractions, true);
    if (taps.length === 1 || this.lookup.sampler.traits.reduction !== 'average') return carefully();
    const quick = this.quickly(footprint);
    const troubles = taps.flatMap(({ outside }) => outside ?? []);
    if (this.mayBeInfinite) {
      const sum = fn.let(quick.components.reduce((a, b) => f32x4.add(a, b)));
      troubles.push(f32x4.ne(f32x4.sub(sum, sum), 0));
    }
    if (troubles.length === 0) return quick;
    const trouble = fn.let(troubles.reduce((a, b) => v128.or(a, b)));
    const result = accumulator(fn, quick);
    fn.if(v128.any_true(trouble), () => {
      const { components, mark } = carefully();
      result.set({
        components: components.map((value, i) => v128.bitselect(value, result.components[i], trouble)),
        mark,
      });
    });
    return result;
  }

  /** `weight` is that of `b`, and is below 1. Where it is 0, nothing of `b` shows, if done with care. */
  mix(a: Texels, b: Texels, weight: V128, withCare = true): Texels {
    const { fn } = this;
    const counts = f32x4.ne(weight, 0);
    const { reduction } = this.lookup.sampler.traits;
    const components = a.components.map((x, i) => {
      const y = b.components[i];
      if (reduction !== 'average')
        return v128.bitselect((reduction === 'min' ? f32x4.pmin : f32x4.pmax)(x, y), x, counts);
      if (!withCare || !this.mayBeInfinite) return lerp(x, y, weight);
      const blend = f32x4.add(f32x4.mul(x, f32x4.sub(1, weight)), f32x4.mul(y, weight));
      return v128.bitselect(blend, x, v128.and(counts, f32x4.ne(x, y)));
    });
    return {
      components: components.map((value) => fn.let(value)),
      mark: worstOf(fn, [a.mark, marksWhere(counts, b.mark)]),
    };
  }

  private reduce(taps: readonly Texels[], fractions: readonly V128[], withCare: boolean): Texels {
    return fractions.reduce((texels, fraction) => {
      const weight = this.fn.let(f32x4.mul(f32x4.convert_i32x4_s(fraction), 1 / FIXED_ONE));
      return texels.flatMap((texel, i) => (i % 2 ? [] : this.mix(texel, texels[i + 1], weight, withCare)));
    }, taps)[0];
  }

  private quickly(footprint: Footprint): Texels {
    const { taps, fractions } = footprint;
    const inBytes = !this.reference && taps.length === 4 && hasByteChannels(this.lookup.view.traits.format);
    const texels = taps.map((tap) => ({
      components: inBytes ? [] : this.valuesOf({ ...tap, outside: null }),
      mark: tap.mark,
    }));
    const { components, mark } = this.reduce(texels, fractions, false);
    const offsets = this.channels.map(({ offset }) => offset);
    return { components: inBytes ? filterBytes(this.fn, footprint, offsets) : components, mark };
  }

  private valuesOf({ words, outside }: Tap): V128[] {
    const { fn, lookup, reference } = this;
    const unpacked = reference && this.comparesCodes ? null : unpackTexels(fn, lookup.view.traits.format, words);
    return this.channels.map((channel) => {
      const { component, offset, bits } = channel;
      let value = unpacked?.[component] ?? v128.and(i32x4.shr_u(words[offset >> 5], offset & 31), 2 ** bits - 1);
      if (reference && unpacked && !ZERO_STAND_INS.has(lookup.sampler.traits.comparison)) value = flushDenormals(value);
      if (outside && !lookup.face) value = v128.bitselect(this.borderOf(channel), value, outside);
      if (!reference) return fn.let(value);
      const compare = (unpacked ? FLOAT_COMPARISONS : CODE_COMPARISONS)[lookup.sampler.traits.comparison - 1] ?? never;
      return fn.let(v128.and(compare(reference, value), f32x4.const(1)));
    });
  }

  private get comparesCodes(): boolean {
    return this.channels[0].type === 'unorm';
  }

  /** A reference is quantised like the depth that it is compared with. */
  private comparable(value: V128): V128 {
    const bound = this.fn.let(value);
    return this.comparesCodes ? floatToUnorm(this.fn, bound, this.channels[0].bits) : flushDenormals(bound);
  }

  private referenceOf(value: V128): V128 {
    const reference = this.fn.let(this.comparable(value));
    const standIn = this.comparesCodes ? undefined : ZERO_STAND_INS.get(this.lookup.sampler.traits.comparison);
    return standIn ? this.fn.let(v128.bitselect(standIn, reference, f32x4.eq(reference, 0))) : reference;
  }

  private borderOf({ component, type }: Channel): V128 {
    const color = this.lookup.sampler.lanes('border', component);
    if (this.lookup.sampler.traits.integerBorder) return color;
    if (this.reference) return this.comparable(color);
    if (type === 'unorm' || type === 'srgb' || type === 'snorm') return clampLanes(color, type === 'snorm' ? -1 : 0, 1);
    return type === 'uint' || type === 'sint' ? i32x4.trunc_sat_f32x4_s(color) : color;
  }
}
