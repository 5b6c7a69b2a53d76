// Sections 7.18.7 to 7.18.10 of the functional spec, in plain double precision.
import { codecOf } from '../../../src/formats/codec.js';
import { formatInfo } from '../../../src/formats/table.js';
import type { Sampler } from '../../../src/ops/bindings.js';
import type { Resource } from '../../../src/ops/resource.js';
import type { ShaderBench } from '../../support/shader-bench.js';

export const [WRAP, MIRROR, CLAMP, BORDER, MIRROR_ONCE] = [1, 2, 3, 4, 5];

export function seededRandom(seed: number) {
  return () => (seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0) / 2 ** 32;
}

const modulo = (a: number, b: number) => ((a % b) + b) % b;
const clamp = (x: number, low: number, high: number) => Math.max(low, Math.min(high, x));
const mix = (a: number[], b: number[], weight: number) => a.map((x, i) => x * (1 - weight) + b[i] * weight);

function address(mode: number, index: number, size: number) {
  const reflected = index < 0 ? -index - 1 : index;
  if (mode === WRAP) return modulo(index, size);
  if (mode === MIRROR) return Math.floor(reflected / size) % 2 ? size - 1 - (reflected % size) : reflected % size;
  if (mode === BORDER) return index < 0 || index >= size ? null : index;
  return clamp(mode === MIRROR_ONCE ? reflected : index, 0, size - 1);
}

/** A texture of random texels, with a sampler of its own. */
export class ReferenceTexture {
  readonly view;
  private readonly data: Uint8Array[][] = [];

  constructor(
    bench: ShaderBench,
    private readonly shape: Partial<Resource> & { format: number },
  ) {
    const random = seededRandom(shape.format);
    const { bytes } = formatInfo(shape.format);
    this.view = bench.texture(shape, (mip, slice) => {
      const data = new Uint8Array(bytes * this.sizes(mip).reduce((a, b) => a * b));
      for (let at = 0; at < data.length; at += bytes) {
        codecOf(shape.format).encode(Float64Array.from({ length: 4 }, random), 0, data, at);
      }
      return ((this.data[slice] ??= [])[mip] = data);
    });
  }

  texel([x, y = 0, z = 0]: number[], mip = 0, slice = 0) {
    const [width, height] = this.sizes(mip);
    const out = new Float64Array(4);
    codecOf(this.shape.format).decode(
      this.data[slice][mip],
      formatInfo(this.shape.format).bytes * ((z * height + y) * width + x),
      out,
    );
    return [...out];
  }

  sample(sampler: Sampler, coordinates: number[], lod: number, slice = 0, offsets = [0, 0, 0]) {
    const clamped = Math.max(sampler.minLod, Math.min(sampler.maxLod, lod + sampler.mipLodBias));
    const isLinear = (sampler.filter & (clamped <= 0 ? 0x4 : 0x10)) !== 0;
    const level = clamp(clamped, 0, this.view.mipCount - 1);
    const modes = [sampler.addressU, sampler.addressV, sampler.addressW];
    const { channels } = formatInfo(this.shape.format);
    const border = [0, 0, 0, 1].map((missing, i) =>
      channels.some(({ component }) => component === i) ? sampler.borderColor[i] : missing,
    );

    const within = (mip: number, chosen: (number | null)[] = []): number[] => {
      const axis = chosen.length;
      if (axis === coordinates.length)
        return chosen.includes(null) ? border : this.texel(chosen as number[], mip, slice);
      const size = this.sizes(mip)[axis];
      const at = coordinates[axis] * size + offsets[axis] - (isLinear ? 0.5 : 0);
      const [first, second] = [0, 1].map((step) =>
        within(mip, [...chosen, address(modes[axis], Math.floor(at) + step, size)]),
      );
      return isLinear ? mix(first, second, at - Math.floor(at)) : first;
    };
    return sampler.filter & 1
      ? mix(within(Math.floor(level)), within(Math.ceil(level)), level % 1)
      : within(Math.floor(level + 0.5));
  }

  private sizes(mip: number) {
    const { width = 1, height = 1, depth = 1 } = this.shape;
    return [width, height, depth].map((size) => Math.max(1, size >> mip));
  }
}
