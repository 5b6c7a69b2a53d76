// Words as the values that a user reads.
import { decodeSmallFloat, float32Of } from '../../formats/floats.js';
import { valueText } from '../../formats/text.js';
import type { Contents } from '../../ops/contents.js';
import { DEFINED, isUnknown, markEvent, type Mark } from '../../ops/mark.js';
import type { ShownType } from '../../shader/ir/program.js';
import { componentOffsets, readField, typeText, type Field } from '../../shader/reflection/fields.js';
import { SCALAR_BYTES } from '../../shader/reflection/types.js';

export interface NamedValue {
  readonly name: string;
  readonly type: string;
  /** What JSON has no number for is text: "NaN", "Infinity", "-Infinity", and 64-bit integers. */
  readonly values: readonly (number | boolean | string | null)[];
  /** The words that hold them. */
  readonly bits: readonly number[];
  /** Of the worst of them, with the event that caused it. */
  readonly state: 'defined' | 'undefined' | 'unknown';
  readonly cause?: number;
}

export interface FieldValue extends NamedValue {
  /** In bytes. */
  readonly offset: number;
}

export type MarkedBytes = Pick<Contents, 'bytes' | 'marks'>;

/** Hardly any float is so near 0, and hardly any integer so far from it. */
const SMALL_INTEGER = 2 ** 23;

export function jsonValue(value: number | bigint | boolean): number | boolean | string {
  return typeof value === 'bigint' || (typeof value === 'number' && !Number.isFinite(value)) ? String(value) : value;
}

function decode(type: ShownType, bits: readonly number[]): (number | bigint | boolean)[] {
  if (type === 'double' || type === 'int64_t') {
    const { buffer } = Uint32Array.from(bits.slice(0, bits.length & ~1));
    return [...(type === 'double' ? new Float64Array(buffer) : new BigInt64Array(buffer))];
  }
  return bits.map((word) => {
    if (type === 'float' || (type === 'bits' && Math.abs(word | 0) >= SMALL_INTEGER)) return float32Of(word);
    if (type === 'bool') return word !== 0;
    if (type === 'half') return decodeSmallFloat(word, 16);
    if (type === 'int16_t') return (word << 16) >> 16;
    return type === 'uint' ? word : word | 0;
  });
}

export function stateOf(marks: Iterable<Mark>): Pick<NamedValue, 'state' | 'cause'> {
  let worst = DEFINED;
  for (const mark of marks) worst = Math.max(worst, mark);
  return worst === DEFINED
    ? { state: 'defined' }
    : { state: isUnknown(worst) ? 'unknown' : 'undefined', cause: markEvent(worst) };
}

export function namedValue(name: string, type: ShownType, bits: readonly number[], marks: readonly Mark[]): NamedValue {
  return { name, type, values: decode(type, bits).map(jsonValue), bits, ...stateOf(marks) };
}

export function fieldValue(field: Field, { bytes, marks }: MarkedBytes): FieldValue {
  const { path, offset, type } = field;
  const size = SCALAR_BYTES[type.scalar];
  const starts = componentOffsets(type).map((start) => offset + start);
  const wordAt = (start: number): number =>
    bytes.subarray(start, start + Math.min(size, 4)).reduceRight((word, byte) => word * 256 + byte, 0);
  return {
    name: path,
    type: typeText(type),
    offset,
    values: readField(field, bytes).map(jsonValue),
    bits: starts.flatMap((start) => (size === 8 ? [start, start + 4] : start)).map(wordAt),
    ...stateOf(starts.flatMap((start) => [...(marks?.subarray(start, start + size) ?? [])])),
  };
}

export function valuesOf({ type, values, state, cause }: NamedValue): string {
  const isExact = !['float', 'half', 'bits'].some((inexact) => type.startsWith(inexact));
  const texts = values.map((value) =>
    typeof value !== 'number' || isExact || Number.isInteger(value) ? String(value ?? '?') : valueText(value),
  );
  return `${texts.length === 1 ? texts[0] : `(${texts.join(', ')})`}${state === 'defined' ? '' : ` [${state} since event ${cause}]`}`;
}

export const valueLine = (value: NamedValue): string => `${value.name} = ${valuesOf(value)}`;
