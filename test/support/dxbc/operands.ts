import { REGISTER_FILES, type RegisterFile } from '../../../src/shader/dxbc/opcodes.js';

export type Role = 'destination' | 'source' | 'index';

const SCALAR_FILES = /^(oDepth|oMask|oStencilRef)/;
const OPENERS = '([{';
const CLOSERS = ')]}';

/** Splits at commas and spaces that are outside brackets. */
export function splitArguments(text: string) {
  const parts = [''];
  let depth = 0;
  for (const letter of text) {
    depth += Number(OPENERS.includes(letter)) - Number(CLOSERS.includes(letter));
    if (depth === 0 && /[\s,]/.test(letter)) parts.push('');
    else parts[parts.length - 1] += letter;
  }
  return parts.filter((part) => part !== '');
}

/** A number with a point or an exponent is a float. */
export function literalWord(text: string) {
  const value = Number(text);
  if (Number.isNaN(value)) throw new Error(`"${text}" is not a number`);
  const isFloat = !/^0x/i.test(text) && /[.e]|Infinity/.test(text);
  return isFloat ? new Uint32Array(Float32Array.of(value).buffer)[0] : value >>> 0;
}

const componentsOf = (letters: string) => [...letters].map((letter) => 'xyzw'.indexOf(letter));

export const maskOf = (letters: string) => componentsOf(letters).reduce((mask, i) => mask | (1 << i), 0);

function selectionBits(file: string, letters: string | undefined, role: Role) {
  if (!letters) return SCALAR_FILES.test(file) ? 1 : 0;
  if (role === 'destination') return 2 | (maskOf(letters) << 4);
  const components = componentsOf(letters);
  if (components.length === 1) return 2 | (2 << 2) | (components[0] << 4);
  return [0, 1, 2, 3].reduce((bits, i) => bits | ((components[i] ?? components.at(-1)) << (4 + 2 * i)), 2 | (1 << 2));
}

function indexTexts(text: string) {
  const parts = splitArguments(text.replaceAll('[', ' ['));
  return parts.flatMap((part) => (part.startsWith('[') ? part.slice(1, -1).split(':') : [part]));
}

function encodeIndex(text: string) {
  if (/^(\d+|\*)$/.test(text)) return { representation: 0, words: [text === '*' ? 0xffffffff : Number(text)] };
  const [, register, offset] = /^(.*?)(?:\s*\+\s*(\d+))?$/.exec(text)!;
  const words = encodeOperand(register, 'index');
  return Number(offset) ? { representation: 3, words: [Number(offset), ...words] } : { representation: 2, words };
}

export function encodeOperand(text: string, role: Role): number[] {
  const match = /^(-?)(\|?)([A-Za-z]+)(.*?)(?:\.([xyzw]+))?\|?$/.exec(text);
  const type = REGISTER_FILES.indexOf(match?.[3] as RegisterFile);
  if (!match || type < 0) throw new Error(`"${text}" is not an operand`);
  const [, minus, bar, file, rest, letters] = match;
  const modifier = (minus ? 1 : 0) | (bar ? 2 : 0);
  const head = (bits: number) =>
    modifier ? [bits | (type << 12) | (1 << 31), 1 | (modifier << 6)] : [bits | (type << 12)];

  if (file === 'l' || file === 'd') {
    const words = splitArguments(rest.slice(1, -1)).map(literalWord);
    return [...head(words.length === 4 ? 2 : 1), ...words];
  }
  const indices = indexTexts(rest).map(encodeIndex);
  const layout = indices.reduce(
    (bits, index, i) => bits | (index.representation << (22 + 3 * i)),
    indices.length << 20,
  );
  return [...head(layout | selectionBits(file, letters, role)), ...indices.flatMap((index) => index.words)];
}
