// A what-if for one constant of a shader.
import { encodeSmallFloat } from '../formats/floats.js';
import { InputError } from '../io/errors.js';
import { didYouMean, inAnyCase } from '../io/suggest.js';
import { readFloat, readInteger, readUint64 } from '../json/numbers.js';
import type { Op } from '../ops/op.js';
import { stageOf, withBinding, type StageName, type Work } from '../ops/work.js';
import { writeBytes } from '../runtime/pipeline/copies.js';
import { componentOffsets, typeText } from '../shader/reflection/fields.js';
import { SCALAR_BYTES, type NumericType, type Scalar } from '../shader/reflection/types.js';
import { boundConstants, REGISTER_TYPES } from './bound-constants.js';
import { floatBits, floatValue } from '../trace/float32.js';

const HALF_BITS = 16;
const BOOLEANS = new Map([
  ['false', 0],
  ['true', 1],
]);
const DECIMAL = /^[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?[fl]?$/i;

const readDouble = (text: string): number =>
  DECIMAL.test(text) ? Number.parseFloat(text) : floatValue(readFloat(text));

/** As HLSL writes a value or as we print one: `float2(1, 2)`, `{1, 2}`, or a matrix as `[[1, 2], [3, 4]]`. */
const componentsIn = (text: string): string[] =>
  text
    .replace(/^\s*(?:[a-z]\w*\d\s*)?\((.*)\)\s*$/is, '$1')
    .replace(/[[\]{}]/g, '')
    .split(',')
    .map((each) => each.trim());

export function bytesOfValue(scalar: Scalar, text: string): Uint8Array {
  const bytes = Buffer.alloc(SCALAR_BYTES[scalar]);
  const bits = 8 * bytes.length;
  if (scalar === 'float') bytes.writeUInt32LE(floatBits(readFloat(text)));
  else if (scalar === 'half') bytes.writeUInt16LE(encodeSmallFloat(floatValue(readFloat(text)), HALF_BITS));
  else if (scalar === 'double') bytes.writeDoubleLE(readDouble(text));
  else if (scalar === 'bool') bytes.writeUInt32LE(readInteger(BOOLEANS.get(text.toLowerCase()) ?? text, 0, 1));
  else if (bits === 64) bytes.writeBigUInt64LE(readUint64(text));
  else if (scalar.startsWith('u')) bytes.writeUIntLE(readInteger(text, 0, 2 ** bits - 1), 0, bytes.length);
  else bytes.writeIntLE(readInteger(text, -(2 ** (bits - 1)), 2 ** (bits - 1) - 1), 0, bytes.length);
  return bytes;
}

/** Of all components, or of the one that a letter names. */
function chosenOffsets(type: NumericType, name: string, letter: string | undefined): number[] {
  const offsets = componentOffsets(type);
  if (letter === undefined) return offsets;
  const offset = type.rows === 1 ? offsets['xyzwrgba'.indexOf(letter) % 4] : undefined;
  if (offset === undefined) throw new InputError(`${name} is ${typeText(type)}, which has no component ${letter}.`);
  return [offset];
}

/**
 * `path` is a constant's name, with its buffer's in front where two share it, and perhaps a component after it, as in
 * `tint.y`. Root constants change for this op alone, and a buffer until it is next written.
 * In a stripped shader the text may start with a type, as in "uint:1,2,3,4".
 */
export function withConstant(work: Work, name: StageName, path: string, text: string): Op[] {
  const stage = stageOf(work, name);
  if (!stage) throw new InputError(`it has no ${name} shader.`);
  const scalar = REGISTER_TYPES.find((type) => text.startsWith(`${type}:`));
  const all = boundConstants(stage, scalar).flatMap((buffer) => buffer.fields.map((field) => ({ ...buffer, field })));
  const namesOf = ({ name, field }: (typeof all)[number]): string[] => [field.path, `${name}.${field.path}`];
  const named = (typed: string): typeof all => {
    const spelling = inAnyCase(typed, all.flatMap(namesOf));
    return all.filter((one) => namesOf(one).includes(spelling!));
  };
  const [, whole, letter] = (named(path).length === 0 && /^(.+)\.([xyzwrgba])$/.exec(path)) || [path, path];
  const found = named(whole);
  if (found.length === 0) {
    const paths = all.map(({ field }) => field.path);
    throw new InputError(`its ${name} shader has no constant "${path}".${didYouMean(whole, paths)}`);
  }
  if (found.length > 1)
    throw new InputError(`say which is meant: ${found.map(({ name }) => `${name}.${path}`).join(' or ')}.`);

  const [{ field, descriptor, binding }] = found;
  const offsets = chosenOffsets(field.type, whole, letter).map((offset) => field.offset + offset);
  const texts = componentsIn(text.slice(scalar ? scalar.length + 1 : 0));
  if (texts.length !== offsets.length) {
    const wanted = offsets.length > 1 ? `${offsets.length} values, with commas between them` : 'one value';
    throw new InputError(`${path} is ${letter ? field.type.scalar : typeText(field.type)}, so give ${wanted}.`);
  }
  const size = descriptor.kind === 'constants' ? 4 * descriptor.words.length : descriptor.size;
  // A shader reads zeros beyond what is bound.
  const writes = texts
    .map((each, i) => [offsets[i], bytesOfValue(field.type.scalar, each)] as const)
    .filter(([offset, bytes]) => offset + bytes.length <= size);
  if (writes.length === 0) throw new InputError(`${path} lies beyond the ${size} bytes that are bound.`);
  if (descriptor.kind === 'buffer')
    return [
      ...writes.map(([offset, bytes]) => writeBytes(descriptor.resource, descriptor.offset + offset, bytes)),
      work,
    ];
  const words = Uint32Array.from(descriptor.words);
  for (const [offset, bytes] of writes) new Uint8Array(words.buffer).set(bytes, offset);
  return [withBinding(work, name, binding, () => [{ ...descriptor, words }])];
}
