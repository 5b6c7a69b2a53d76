// R9G9B9E5: three 9-bit fractions with no implied 1, and one exponent with a bias of 15.
import { clamp, readCode, writeCode, type BitField } from './channel.js';
import type { Codec } from './codec.js';

export const EXPONENT_FIELD: BitField = { offset: 27, bits: 5 };

const MANTISSAS: readonly BitField[] = [0, 9, 18].map((offset) => ({ offset, bits: 9 }));
const LARGEST = 65408;
/** What a mantissa of 1 is worth, by exponent. */
const UNITS = Float64Array.from({ length: 32 }, (_, exponent) => ((1 << exponent) >>> 0) / (1 << 24));

function mantissaOf(value: number, exponent: number): number {
  const scaled = clamp(value, 0, LARGEST) / UNITS[exponent];
  const rounded = Math.round(scaled);
  return rounded - scaled === 0.5 ? rounded & ~1 : rounded;
}

export const SHARED_EXPONENT: Codec = {
  bytes: 4,
  decode(bytes, offset, out, at = 0) {
    const unit = UNITS[readCode(bytes, offset, EXPONENT_FIELD)];
    for (let i = 0; i < 3; i++) out[at + i] = readCode(bytes, offset, MANTISSAS[i]) * unit;
    out[at + 3] = 1;
  },
  encode(values, at, bytes, offset) {
    let exponent = 0;
    for (let i = 0; i < 3; i++) while (mantissaOf(values[at + i], exponent) > 511) exponent++;
    for (let i = 0; i < 3; i++) writeCode(bytes, offset, MANTISSAS[i], mantissaOf(values[at + i], exponent));
    writeCode(bytes, offset, EXPONENT_FIELD, exponent);
  },
};
