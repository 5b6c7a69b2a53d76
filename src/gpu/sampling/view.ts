// A view reaches compiled code in two parts: traits, which the code is specialised on, and a record in the arena.
import { formatInfo } from '../../formats/table.js';
import { SHAPES, type ShapeLayout } from '../../shader/shapes.js';
import type { ResourceShape } from '../../shader/interface.js';
import { i32, i32x4, v128, type FunctionBuilder, type I32, type V128 } from '../wasm/index.js';
import { loadElements, splitLanes } from '../wasm/lanes.js';
import { lengthOf, type Length } from './addressing.js';

export interface ViewTraits {
  /** As the shader declares it. */
  readonly shape: ResourceShape;
  /** How the elements are stored. */
  readonly format: number;
  /** The component in which the shader sees the format's first. */
  readonly component: number;
  readonly swizzle: number;
  readonly mipped: boolean;
  readonly marked: boolean;
  /** It is of a SeamedResource. */
  readonly seamed?: boolean;
}

/** The words of a record, by index. Levels follow them. Sizes and the LOD are floats. */
export const ViewField = {
  slices: 1,
  mips: 2,
  samples: 3,
  width: 4,
  height: 5,
  depth: 6,
  minLod: 7,
  lastMip: 8,
  counter: 9,
  counterMark: 10,
  bytes: 11,
} as const;

export const VIEW_WORDS = 12;

/** The words of a level. A buffer has one, whose width counts its elements. */
export const LEVEL_FIELDS = [
  ...(['address', 'width', 'height', 'rowBytes'] as const),
  ...(['layers', 'layerBytes', 'sliceBytes', 'markBias'] as const),
];

export type Level = Readonly<Record<(typeof LEVEL_FIELDS)[number], V128>> & {
  /** Where all lanes are known to have the same level. */
  readonly uniformRowBytes: I32 | null;
  readonly lengths: readonly Length[];
};

const LEVEL_BYTES = 4 * LEVEL_FIELDS.length;
const ZERO = i32x4.const(0);
const INVERSE_OF_THREE = 0xaaaaaaab;

/**
 * Marks take four bytes for each element, so an element's lie at its address times 4 / elementBytes, plus a bias.
 * Addresses wrap, which lets a multiplication divide by three.
 */
export function markBiasOf(address: number, marks: number, elementBytes: number): number {
  const scaled = elementBytes === 12 ? Math.imul(address, INVERSE_OF_THREE) : Math.floor((address * 4) / elementBytes);
  return (marks - scaled) >>> 0;
}

export function markAddresses(addresses: V128, bias: V128, elementBytes: number): V128 {
  if (elementBytes === 12) return i32x4.add(i32x4.mul(addresses, INVERSE_OF_THREE), bias);
  const shift = 2 - Math.log2(elementBytes);
  return i32x4.add(shift < 0 ? i32x4.shr_u(addresses, -shift) : i32x4.shl(addresses, shift), bias);
}

/** Its texels never give a NaN or a denormal, and conversion to it takes both to 0. */
export function isNormalized(format: number): boolean {
  return formatInfo(format).channels.every(({ type }) => type === 'unorm' || type === 'snorm' || type === 'srgb');
}

/** A view, as the code being emitted sees it. What it loads when it is made stays in variables. */
export class View {
  readonly layout: ShapeLayout;
  readonly elementBytes: number;
  readonly firstLevel: Level;
  /** The floats of the first level's width, width, height and height. */
  readonly quadSize: V128;

  constructor(
    readonly fn: FunctionBuilder,
    readonly traits: ViewTraits,
    private readonly record: I32,
  ) {
    this.layout = SHAPES[traits.shape];
    this.elementBytes = formatInfo(traits.format).bytes;
    this.firstLevel = this.levelAt(record);
    const size = fn.let(v128.load(record, 4 * ViewField.width));
    this.quadSize = fn.let(i32x4.shuffle(size, size, [0, 0, 1, 1]));
  }

  /** Whether the format stores this component. */
  has(component: number): boolean {
    return formatInfo(this.traits.format).channels.some((channel) => channel.component === component);
  }

  scalar(field: keyof typeof ViewField): I32 {
    return i32.load(this.record, 4 * ViewField[field]);
  }

  lanes(field: keyof typeof ViewField): V128 {
    return v128.load32_splat(this.record, 4 * ViewField[field]);
  }

  /** One level for all lanes. It must exist. */
  level(mip: I32): Level {
    return this.levelAt(this.fn.let(i32.add(this.record, i32.mul(mip, LEVEL_BYTES))));
  }

  /** Each lane's level. They must exist. */
  levels(mips: V128): Level {
    if (!this.traits.mipped) return this.firstLevel;
    const at = splitLanes(this.fn, i32x4.add(i32x4.splat(this.record), i32x4.shl(mips, Math.log2(LEVEL_BYTES))));
    const halves = this.isPlain ? [0] : [0, 16];
    return this.levelOf(
      halves.flatMap((half) => loadElements(this.fn, 16, at, 4 * VIEW_WORDS + half)),
      null,
    );
  }

  /** It needs only the first four words of a level. */
  private get isPlain(): boolean {
    const { axes, array, multisampled } = this.layout;
    return axes < 3 && !array && !multisampled && !this.traits.marked;
  }

  private levelAt(address: I32): Level {
    const offsets = LEVEL_FIELDS.map((_, i) => 4 * (VIEW_WORDS + i));
    const fields = offsets.slice(0, this.isPlain ? 4 : 8).map((at) => this.fn.let(v128.load32_splat(address, at)));
    return this.levelOf(fields, i32.load(address, offsets[LEVEL_FIELDS.indexOf('rowBytes')]));
  }

  private levelOf([address, width, height, rowBytes, ...rest]: readonly V128[], uniformRowBytes: I32 | null): Level {
    const [layers = ZERO, layerBytes = ZERO, sliceBytes = ZERO, markBias = ZERO] = rest;
    const sizes = [width, height, layers].slice(0, this.layout.buffer ? 0 : this.layout.axes);
    const lengths = sizes.map((size) => lengthOf(size, (value) => this.fn.let(value)));
    return { address, width, height, rowBytes, layers, layerBytes, sliceBytes, markBias, uniformRowBytes, lengths };
  }
}
