// Exact text for values and their bits.
import { decodeBlock, decodedFormat } from './bc/decode.js';
import { codecOf } from './codec.js';
import { formatInfo, typedFormat, type Channel } from './table.js';

/** The shortest text that reads back as the same float32, or an integer in full. */
export function valueText(value: number): string {
  if (Object.is(value, -0)) return '-0';
  if (!Number.isFinite(value) || (Number.isInteger(value) && Math.abs(value) <= 2 ** 32)) return String(value);
  for (let digits = 1; digits < 9; digits++) {
    const short = Number(value.toPrecision(digits));
    if (Math.fround(short) === value) return String(short);
  }
  return String(Number(value.toPrecision(9)));
}

/** A little-endian element as one hexadecimal number, with its 32-bit words set apart. */
export function bitsText(element: Uint8Array): string {
  const digits = Array.from(element, (byte) => byte.toString(16).padStart(2, '0'));
  return `0x${digits
    .reverse()
    .join('')
    .replace(/.{8}(?!$)/g, '$&_')}`;
}

/** The channels that texels have, one for each component, in R, G, B, A order. */
export function texelChannels(format: number): Channel[] {
  const { channels } = formatInfo(decodedFormat(format));
  return [0, 1, 2, 3].flatMap((component) => channels.find((channel) => channel.component === component) ?? []);
}

/** "0.5" for one value, "(1, 0.5, 0, 1)" for several. */
export function valuesText(values: readonly number[]): string {
  return values.length === 1 ? valueText(values[0]) : `(${values.map(valueText).join(', ')})`;
}

/** The value of an element and its bits, as "(1, 0, 0, 1) 0xff0000ff". A block shows its first texel. */
export function elementText(format: number, element: Uint8Array): string {
  const typed = typedFormat(format);
  const codec = codecOf(decodedFormat(typed));
  let texel = element;
  if (decodedFormat(typed) !== typed) {
    texel = new Uint8Array(16 * codec.bytes);
    decodeBlock(typed, element, 0, texel, 0, 4 * codec.bytes);
  }
  const rgba: number[] = [];
  codec.decode(texel, 0, rgba);
  const values = texelChannels(typed).map(({ component }) => rgba[component]);
  return values.length > 0 ? `${valuesText(values)} ${bitsText(element)}` : bitsText(element);
}
