import { BitReader } from './bit-reader.js';
import { interpolate, isAnchor, subsetOf } from './partitions.js';

interface Mode {
  readonly subsets: number;
  readonly shapeBits: number;
  readonly colorBits: number;
  readonly alphaBits: number;
  /** How many endpoints share one extra low bit, or 0 if there is none. */
  readonly lowBitSharers: number;
  readonly indexBits: number;
  /** Modes with a second set of indices also have a rotation. */
  readonly secondIndexBits: number;
}

const MODES: readonly Mode[] = [
  { subsets: 3, shapeBits: 4, colorBits: 4, alphaBits: 0, lowBitSharers: 1, indexBits: 3, secondIndexBits: 0 },
  { subsets: 2, shapeBits: 6, colorBits: 6, alphaBits: 0, lowBitSharers: 2, indexBits: 3, secondIndexBits: 0 },
  { subsets: 3, shapeBits: 6, colorBits: 5, alphaBits: 0, lowBitSharers: 0, indexBits: 2, secondIndexBits: 0 },
  { subsets: 2, shapeBits: 6, colorBits: 7, alphaBits: 0, lowBitSharers: 1, indexBits: 2, secondIndexBits: 0 },
  { subsets: 1, shapeBits: 0, colorBits: 5, alphaBits: 6, lowBitSharers: 0, indexBits: 2, secondIndexBits: 3 },
  { subsets: 1, shapeBits: 0, colorBits: 7, alphaBits: 8, lowBitSharers: 0, indexBits: 2, secondIndexBits: 2 },
  { subsets: 1, shapeBits: 0, colorBits: 7, alphaBits: 7, lowBitSharers: 1, indexBits: 4, secondIndexBits: 0 },
  { subsets: 2, shapeBits: 6, colorBits: 5, alphaBits: 5, lowBitSharers: 1, indexBits: 2, secondIndexBits: 0 },
];

const ALPHA = 3;
const reader = new BitReader();
const endpoints = new Uint8Array(6 * 4);
const indices = new Uint8Array(2 * 16);

function readEndpoints({ subsets, colorBits, alphaBits, lowBitSharers }: Mode): void {
  const count = subsets * 2;
  for (let c = 0; c < 4; c++) {
    for (let e = 0; e < count; e++) endpoints[e * 4 + c] = reader.read(c === ALPHA ? alphaBits : colorBits);
  }
  const extraBits = lowBitSharers ? 1 : 0;
  let lowBit = 0;
  for (let e = 0; e < count; e++) {
    if (lowBitSharers && e % lowBitSharers === 0) lowBit = reader.read(1);
    for (let c = 0; c < 4; c++) {
      const bits = (c === ALPHA ? alphaBits : colorBits) + extraBits;
      const high = ((endpoints[e * 4 + c] << extraBits) | lowBit) << (8 - bits);
      endpoints[e * 4 + c] = high | (high >> bits);
    }
    if (!alphaBits) endpoints[e * 4 + ALPHA] = 255;
  }
}

function readIndices(set: number, bits: number, subsets: number, shape: number): void {
  for (let texel = 0; texel < 16; texel++) {
    indices[set * 16 + texel] = reader.read(isAnchor(subsets, shape, texel) ? bits - 1 : bits);
  }
}

/** Writes 16 RGBA8 texels. The reserved mode gives zeros. */
export function decodeBc7(bytes: Uint8Array, offset: number, out: Uint8Array): void {
  if (bytes[offset] === 0) {
    out.fill(0);
    return;
  }
  reader.start(bytes, offset);
  let modeNumber = 0;
  while (reader.read(1) === 0) modeNumber++;
  const mode = MODES[modeNumber];
  const { subsets, indexBits, secondIndexBits } = mode;
  const shape = reader.read(mode.shapeBits);
  const rotation = secondIndexBits ? reader.read(2) : 0;
  const colorSet = secondIndexBits > indexBits ? reader.read(1) : 0;
  const alphaSet = secondIndexBits ? 1 - colorSet : 0;
  readEndpoints(mode);
  readIndices(0, indexBits, subsets, shape);
  if (secondIndexBits) readIndices(1, secondIndexBits, subsets, shape);

  const swapped = rotation === 0 ? ALPHA : rotation - 1;
  for (let texel = 0; texel < 16; texel++) {
    const first = subsetOf(subsets, shape, texel) * 8;
    for (let c = 0; c < 4; c++) {
      const set = c === ALPHA ? alphaSet : colorSet;
      const target = c === ALPHA ? swapped : c === swapped ? ALPHA : c;
      const index = indices[set * 16 + texel];
      const bits = set ? secondIndexBits : indexBits;
      out[texel * 4 + target] = interpolate(endpoints[first + c], endpoints[first + 4 + c], index, bits);
    }
  }
}
