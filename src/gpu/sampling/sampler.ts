// Like a view, a sampler reaches compiled code as traits and a record.
import { float32BitsOf } from '../../formats/floats.js';
import type { Sampler } from '../../ops/bindings.js';
import { v128, type I32, type V128 } from '../wasm/index.js';

const ADDRESS_MODES = ['wrap', 'mirror', 'clamp', 'border', 'mirror-once'] as const;
const REDUCTIONS = ['average', 'average', 'min', 'max'] as const;
const MAX_ANISOTROPY = 16;

export type AddressMode = (typeof ADDRESS_MODES)[number];

export interface SamplerTraits {
  readonly linearMin: boolean;
  readonly linearMag: boolean;
  readonly linearMip: boolean;
  readonly anisotropic: boolean;
  readonly reduction: (typeof REDUCTIONS)[number];
  readonly address: readonly AddressMode[];
  /** A D3D comparison function. */
  readonly comparison: number;
  readonly unnormalized: boolean;
  readonly integerBorder: boolean;
}

/** The words of a record, by index. All are floats, but for a border of integers. */
const SamplerField = { bias: 0, minLod: 1, maxLod: 2, maxAnisotropy: 3, border: 4 } as const;

/** What D3D11 uses for an empty slot. */
export const DEFAULT_SAMPLER: Sampler = {
  kind: 'sampler',
  filter: 0x15,
  addressU: 3,
  addressV: 3,
  addressW: 3,
  mipLodBias: 0,
  maxAnisotropy: 1,
  comparison: 1,
  borderColor: [1, 1, 1, 1],
  minLod: -Infinity,
  maxLod: Infinity,
};

export function samplerTraits({ filter, addressU, addressV, addressW, ...sampler }: Sampler): SamplerTraits {
  return {
    linearMin: (filter & 0x10) !== 0,
    linearMag: (filter & 0x4) !== 0,
    linearMip: (filter & 0x1) !== 0,
    anisotropic: (filter & 0x40) !== 0 && sampler.maxAnisotropy > 1,
    reduction: REDUCTIONS[(filter >>> 7) & 3],
    address: [addressU, addressV, addressW].map((mode) => ADDRESS_MODES[mode - 1] ?? 'clamp'),
    comparison: sampler.comparison,
    unnormalized: sampler.unnormalized ?? false,
    integerBorder: sampler.integerBorder ?? false,
  };
}

export function samplerRecord({
  mipLodBias,
  minLod,
  maxLod,
  maxAnisotropy,
  borderColor,
  integerBorder,
}: Sampler): number[] {
  const bits = (value: number): number => float32BitsOf(Number.isNaN(value) ? 0 : value);
  const floats = [mipLodBias, minLod, maxLod, Math.min(maxAnisotropy, MAX_ANISOTROPY)].map(bits);
  return [...floats, ...borderColor.map((value) => (integerBorder ? value >>> 0 : bits(value)))];
}

/** A sampler, as the code being emitted sees it. */
export class SamplerState {
  constructor(
    readonly traits: SamplerTraits,
    private readonly record: I32,
  ) {}

  lanes(field: keyof typeof SamplerField, component = 0): V128 {
    return v128.load32_splat(this.record, 4 * (SamplerField[field] + component));
  }
}
