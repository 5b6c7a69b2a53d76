// Decodes calls into plain objects with every field present. protobufjs's own decoders would lose a NaN's payload and
// the difference between a null and an empty array, so we compile one function per message over its Reader.
import { EMPTY_ARRAYS_FIELD, type FieldSchema, type FieldType } from '../codegen/schema.js';
import { schema } from '../generated/schema.js';
import type { Call } from './call.js';
import { dataOf, NO_DATA, type Data } from './data.js';
import { LIMITS } from './limits.js';
import {
  DELIMITED,
  delimitedEnd,
  FIXED32,
  hex,
  readSize,
  readUint64,
  Reader,
  tag,
  VARINT,
  WIRE_TYPES,
} from './wire.js';

export type BlobLookup = (hash: string, size: number) => Data;

interface Context {
  readonly blob: BlobLookup;
  /** How many more array elements the call may hold. */
  budget: number;
}

type Decoder = (reader: Reader, end: number, context: Context) => object;

function readData(reader: Reader, end: number, context: Context): Data {
  let data = NO_DATA;
  let hash = '';
  let size = 0;
  while (reader.pos < end) {
    const key = reader.uint32();
    // Copied, so that a few bytes do not keep their whole chunk alive.
    if (key === tag(1, DELIMITED)) data = dataOf(new Uint8Array(reader.bytes()));
    else if (key === tag(2, DELIMITED)) hash = hex(reader.bytes());
    else if (key === tag(3, VARINT)) size = readSize(reader);
    else reader.skipType(key & 7);
  }
  return hash === '' ? data : context.blob(hash, size);
}

function append<T>(array: T[] | null, value: T, context: Context): T[] {
  context.budget--;
  if (array === null) return [value];
  if (array.push(value) > LIMITS.arrayLength || context.budget < 0) {
    throw new RangeError(
      `a call passes the limit of ${LIMITS.arrayLength} elements an array or ${LIMITS.valuesPerCall} in all`,
    );
  }
  return array;
}

function resize<T>(array: T[] | null, length: number, zero: T): T[] {
  return array?.length === length ? array : Array.from({ length }, (_, i) => array?.[i] ?? zero);
}

const HELPERS = { readData, readSize, readUint64, delimitedEnd, append, resize, NO_DATA };

const SCALARS: Record<Exclude<FieldType, 'message'>, { read: string; zero: string }> = {
  bool: { read: 'r.bool()', zero: 'false' },
  int32: { read: 'r.int32()', zero: '0' },
  uint32: { read: 'r.uint32()', zero: '0' },
  enum: { read: 'r.uint32()', zero: '0' },
  fixed32: { read: 'r.fixed32()', zero: '0' },
  float: { read: 'r.fixed32()', zero: '0' },
  uint64: { read: 'readUint64(r)', zero: '0n' },
  size: { read: 'readSize(r)', zero: '0' },
  string: { read: 'r.string()', zero: "''" },
  bytes: { read: 'new Uint8Array(r.bytes())', zero: 'new Uint8Array(0)' },
  data: { read: 'readData(r, delimitedEnd(r, end), c)', zero: 'NO_DATA' },
};

function compileField(
  { name, number, type, shape, length }: FieldSchema,
  slot: number,
): { cases: string; member: string } {
  const variable = `v${slot}`;
  const { read, zero } =
    type === 'message'
      ? { read: `nested[${slot}](r, delimitedEnd(r, end), c)`, zero: `nested[${slot}](r, -1, c)` }
      : SCALARS[type];
  const single = shape === 'single' || shape === 'optional';
  const store = single ? `${variable} = ${read};` : `${variable} = append(${variable}, ${read}, c);`;
  let cases = `case ${tag(number, WIRE_TYPES[type])}: ${store} break;`;
  if (!single && WIRE_TYPES[type] !== DELIMITED) {
    cases += `case ${tag(number, DELIMITED)}: for (const stop = delimitedEnd(r, end); r.pos < stop; ) ${store} break;`;
  }
  const value = {
    single: `${variable} ?? ${zero}`,
    optional: variable,
    list: `${variable} ?? []`,
    pointer: `${variable} ?? (empty?.includes(${number}) ? [] : null)`,
    fixed: `resize(${variable}, ${length}, ${zero})`,
  }[shape];
  return { cases, member: `${name}: ${value}` };
}

const decoders = new Map<string, Decoder>();

/** An `end` of -1 gives the message with all its defaults. Only the schema, never a trace, goes into the source. */
function decoderOf(message: string): Decoder {
  let decoder = decoders.get(message);
  if (decoder) return decoder;
  const fields = schema.messages[message];
  const empty = compileField(
    { name: 'empty', number: EMPTY_ARRAYS_FIELD, type: 'uint32', shape: 'list' },
    fields.length,
  );
  const parts = fields.map(compileField);
  const source = `return function decode(r, end, c) {
    let ${[...fields, empty].map((_, slot) => `v${slot} = null`).join(', ')};
    while (r.pos < end) {
      const key = r.uint32();
      switch (key) {
        ${[...parts, empty].map((part) => part.cases).join('\n')}
        default: r.skipType(key & 7);
      }
    }
    if (end >= 0 && r.pos > end) throw new RangeError('a field runs past the end of its message');
    const empty = v${fields.length};
    return { ${parts.map((part) => part.member).join(', ')} };
  }`;
  const nested = fields.map((field) => (field.type === 'message' ? decoderOf(field.typeName!) : null));
  decoder = new Function('nested', ...Object.keys(HELPERS), source)(nested, ...Object.values(HELPERS)) as Decoder;
  decoders.set(message, decoder);
  return decoder;
}

const methodsByNumber = new Map(
  Object.entries(schema.methods).map(([name, { number }]) => [number, { name, decode: null as Decoder | null }]),
);

export function decodeCall(reader: Reader, end: number, index: number, blob: BlobLookup): Call {
  let object = 0;
  let thread = 0;
  let result = 0;
  let method = '';
  let args: object | null = null;
  while (reader.pos < end) {
    const key = reader.uint32();
    if (key === tag(1, VARINT)) object = reader.uint32();
    else if (key === tag(2, VARINT)) thread = reader.uint32();
    else if (key === tag(3, FIXED32)) result = reader.fixed32();
    else {
      const known = (key & 7) === DELIMITED ? methodsByNumber.get(key >>> 3) : undefined;
      if (known) {
        method = known.name;
        known.decode ??= decoderOf(method);
        args = known.decode(reader, delimitedEnd(reader, end), { blob, budget: LIMITS.valuesPerCall });
      } else reader.skipType(key & 7);
    }
  }
  if (reader.pos > end) throw new RangeError('a field runs past the end of its call');
  if (args === null)
    throw new RangeError('a call has no method that this version knows; if a newer clearcut wrote it, upgrade');
  return { index, object, thread, result, method, args } as Call;
}

/** A struct, or a method's arguments, with every field at its default. */
export function emptyMessage(message: string): object {
  return decoderOf(message)(Reader.create(new Uint8Array(0)), -1, { blob: () => NO_DATA, budget: 0 });
}
