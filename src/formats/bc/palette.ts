// BC1 to BC5, whose blocks are two endpoints and an index for each texel into the palette between them.
import { signExtend } from '../channel.js';
import { BitReader } from './bit-reader.js';

const reader = new BitReader();
const colors = new Uint8Array(16);
const scalars = new Float64Array(8);

function readEndpoint(entry: number): number {
  const color = reader.read(16);
  const red = color >> 11;
  const green = (color >> 5) & 63;
  const blue = color & 31;
  colors[entry * 4] = (red << 3) | (red >> 2);
  colors[entry * 4 + 1] = (green << 2) | (green >> 4);
  colors[entry * 4 + 2] = (blue << 3) | (blue >> 2);
  return color;
}

/** Writes 16 RGBA8 texels. Only BC1 has the mode with three colours and transparent black. */
export function decodeColors(bytes: Uint8Array, offset: number, out: Uint8Array, mayBeTransparent: boolean): void {
  reader.start(bytes, offset);
  colors.fill(255);
  const transparent = readEndpoint(0) <= readEndpoint(1) && mayBeTransparent;
  for (let c = 0; c < 3; c++) {
    const first = colors[c];
    const second = colors[4 + c];
    colors[8 + c] = Math.round(transparent ? (first + second) / 2 : (2 * first + second) / 3);
    colors[12 + c] = Math.round((first + 2 * second) / 3);
  }
  if (transparent) colors.fill(0, 12);
  for (let texel = 0; texel < 16; texel++) {
    const entry = reader.read(2) * 4;
    for (let c = 0; c < 4; c++) out[texel * 4 + c] = colors[entry + c];
  }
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
