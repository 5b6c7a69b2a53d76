// BC1 to BC5, whose blocks are two endpoints and an index for each texel into the palette between them.
import { signExtend } from '../channel.js';
import { BitReader } from './bit-reader.js';

const reader = new BitReader();
const colors = new Int32Array(4);
const scalars = new Float64Array(8);
const OPAQUE = 0xff << 24;

/** An RGB565 endpoint as RGBA8. */
function widened(color: number): number {
  const red = color >> 11;
  const green = (color >> 5) & 63;
  const blue = color & 31;
  return OPAQUE | (red << 3) | (red >> 2) | (((green << 2) | (green >> 4)) << 8) | (((blue << 3) | (blue >> 2)) << 16);
}

/** The mean of `parts` parts of one colour and one part of another, rounded to the nearest code and a tie up. */
function mixed(most: number, least: number, parts: number): number {
  let color = OPAQUE;
  for (let shift = 0; shift < 24; shift += 8) {
    color |= ((parts * ((most >> shift) & 255) + ((least >> shift) & 255) + 1) / (parts + 1)) << shift;
  }
  return color;
}

/** Writes 16 RGBA8 texels, a word each. Only BC1 has the mode with three colours and transparent black. */
export function decodeColors(bytes: Uint8Array, offset: number, out: Int32Array, mayBeTransparent: boolean): void {
  const first = bytes[offset] | (bytes[offset + 1] << 8);
  const second = bytes[offset + 2] | (bytes[offset + 3] << 8);
  const transparent = first <= second && mayBeTransparent;
  colors[0] = widened(first);
  colors[1] = widened(second);
  colors[2] = mixed(colors[0], colors[1], transparent ? 1 : 2);
  colors[3] = transparent ? 0 : mixed(colors[1], colors[0], 2);
  const indices = bytes[offset + 4] | (bytes[offset + 5] << 8) | (bytes[offset + 6] << 16) | (bytes[offset + 7] << 24);
  for (let texel = 0; texel < 16; texel++) out[texel] = colors[(indices >> (2 * texel)) & 3];
}

/** BC2's alpha, into 16 RGBA8 texels. */
export function decodeExplicitAlpha(bytes: Uint8Array, offset: number, out: Uint8Array): void {
  reader.start(bytes, offset);
  for (let texel = 0; texel < 16; texel++) out[texel * 4 + 3] = reader.read(4) * 17;
}

/** How the 16 values of a one-channel block are stored. */
export interface ScalarOutput {
  readonly values: Uint8Array | Uint16Array | Float32Array;
  readonly stride: number;
  /** The code for 1.0, or null for signed floats. */
  readonly one: number | null;
}

export function decodeScalars(bytes: Uint8Array, offset: number, output: ScalarOutput, component: number): void {
  const { values, stride, one } = output;
  const signed = one === null;
  reader.start(bytes, offset);
  const first = signed ? signExtend(reader.read(8), 8) : reader.read(8);
  const second = signed ? signExtend(reader.read(8), 8) : reader.read(8);
  const steps = first > second ? 7 : 5;
  scalars[0] = signed ? Math.max(-1, first / 127) : first / 255;
  scalars[1] = signed ? Math.max(-1, second / 127) : second / 255;
  scalars[6] = signed ? -1 : 0;
  scalars[7] = 1;
  for (let i = 1; i < steps; i++) scalars[i + 1] = ((steps - i) * scalars[0] + i * scalars[1]) / steps;
  for (let texel = 0; texel < 16; texel++) {
    const value = scalars[reader.read(3)];
    values[texel * stride + component] = signed ? value : Math.round(value * one);
  }
}
