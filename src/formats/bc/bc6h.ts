import { maxCode, signExtend } from '../channel.js';
import { MODES, type Mode } from './bc6h-modes.js';
import { BitReader } from './bit-reader.js';
import { interpolate, isAnchor, subsetOf } from './partitions.js';

const HALF_ONE = 0x3c00;
const reader = new BitReader();
const endpoints = new Int32Array(4 * 3);

function unquantize(code: number, bits: number, signed: boolean): number {
  if (!signed) {
    if (bits >= 15 || code === 0) return code;
    return code === maxCode(bits) ? 0xffff : ((code << 16) + 0x8000) >> bits;
  }
  const value = signExtend(code, bits);
  if (bits >= 16 || value === 0) return value;
  const size = Math.abs(value);
  return Math.sign(value) * (size >= maxCode(bits - 1) ? 0x7fff : ((size << 15) + 0x4000) >> (bits - 1));
}

function toHalf(value: number, signed: boolean): number {
  if (!signed) return (value * 31) >> 6;
  const size = (Math.abs(value) * 31) >> 5;
  return value < 0 && size > 0 ? size | 0x8000 : size;
}

function readEndpoints({ subsets, endpointBits, laterBits, fields }: Mode, signed: boolean): void {
  endpoints.fill(0);
  for (const { slot, lowBit, bits } of fields) endpoints[slot] |= reader.read(bits) << lowBit;
  // Backwards, as the deltas need the first endpoint as it was stored.
  for (let slot = subsets * 6 - 1; slot >= 0; slot--) {
    const bits = laterBits[slot % 3];
    const isDelta = slot >= 3 && bits < endpointBits;
    const code = isDelta ? endpoints[slot % 3] + signExtend(endpoints[slot], bits) : endpoints[slot];
    endpoints[slot] = unquantize(code & maxCode(endpointBits), endpointBits, signed);
  }
}

/** Writes 16 RGBA float16 texels. A reserved mode gives opaque black. */
export function decodeBc6h(bytes: Uint8Array, offset: number, out: Uint16Array, signed: boolean): void {
  for (let i = 0; i < 64; i++) out[i] = i % 4 === 3 ? HALF_ONE : 0;
  reader.start(bytes, offset);
  const mode = MODES[reader.read(bytes[offset] & 2 ? 5 : 2)];
  if (!mode) return;
  readEndpoints(mode, signed);
  const { subsets } = mode;
  const shape = subsets === 2 ? reader.read(5) : 0;
  const indexBits = subsets === 2 ? 3 : 4;
  for (let texel = 0; texel < 16; texel++) {
    const index = reader.read(isAnchor(subsets, shape, texel) ? indexBits - 1 : indexBits);
    const first = subsetOf(subsets, shape, texel) * 6;
    for (let c = 0; c < 3; c++) {
      out[texel * 4 + c] = toHalf(
        interpolate(endpoints[first + c], endpoints[first + 3 + c], index, indexBits),
        signed,
      );
    }
  }
}
