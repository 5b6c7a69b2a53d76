/** 'srgb' is an sRGB-coded UNORM. A 'float' has 32, 16, 11 or 10 bits. A 'mantissa' shares R9G9B9E5's exponent. */
export type ChannelType = 'unorm' | 'srgb' | 'snorm' | 'uint' | 'sint' | 'float' | 'mantissa' | 'xr-bias' | 'typeless';

export interface Channel {
  /** R, G, B or A; D or S; Y, U or V; P for a palette index. */
  readonly name: string;
  /** Its place in a shader's or a clear's four values. Depth and Y are 0, stencil and U are 1, V is 2. */
  readonly component: number;
  readonly plane: number;
  /** In bits, from the low end of that plane's little-endian element. It never straddles a 32-bit word. */
  readonly offset: number;
  readonly bits: number;
  readonly type: ChannelType;
}

/** What a shader reads and writes: 'float' includes the normalised types. */
export type NumericClass = 'float' | 'uint' | 'sint' | 'typeless';

/**
 * 'plain' has one texel in an element. 'depth-stencil' is any member of a family with a stencil plane.
 * 'subsampled' is R8G8_B8G8 and G8R8_G8B8. An 'opaque' format can be copied but not read.
 */
export type FormatKind = 'plain' | 'depth-stencil' | 'compressed' | 'subsampled' | 'video' | 'opaque';

export interface FormatInfo {
  /** The DXGI_FORMAT. */
  readonly id: number;
  /** Without the DXGI_FORMAT_ prefix. */
  readonly name: string;
  readonly kind: FormatKind;
  /** The typeless format that it can be cast through, or its own id where there is none. */
  readonly family: number;
  /** Of one element as D3D11 shows it to the CPU; for planar video, of plane 0. See `planesOf` for how it is stored. */
  readonly bytes: number;
  readonly blockWidth: number;
  readonly blockHeight: number;
  /** In memory order, without padding (X). Empty if compressed. A subsampled format lists its G or Y twice. */
  readonly channels: readonly Channel[];
  readonly numeric: NumericClass;
  readonly srgb: boolean;
  /** It is one of the four formats of a depth/stencil view. */
  readonly depth: boolean;
  /** It is one of the two such formats that have stencil. */
  readonly stencil: boolean;
}
