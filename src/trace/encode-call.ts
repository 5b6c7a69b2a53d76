import { EMPTY_ARRAYS_FIELD, type FieldSchema } from '../codegen/schema.js';
import { schema } from '../generated/schema.js';
import type { Call } from './call.js';
import type { Data } from './data.js';
import { DELIMITED, FIXED32, tag, VARINT, WIRE_TYPES, writeUint64, type Writer } from './wire.js';

/** Stores bulk bytes, and gives their hash. */
export type BlobSink = (data: Data) => Uint8Array;

/** Up to this size a hash would save little. */
const INLINE_BYTES = 256;

function writeData(writer: Writer, data: Data, store: BlobSink): void {
  writer.fork();
  if (data.size > INLINE_BYTES) writer.uint32(tag(2, DELIMITED)).bytes(store(data));
  else if (data.size > 0) writer.uint32(tag(1, DELIMITED)).bytes(data.bytes());
  writer.uint32(tag(3, VARINT)).uint64(data.size).ldelim();
}

function writeValue(writer: Writer, field: FieldSchema, value: unknown, store: BlobSink): unknown {
  switch (field.type) {
    case 'bool':
      return writer.bool(value as boolean);
    case 'int32':
    case 'enum':
      return writer.int32((value as number) | 0);
    case 'uint32':
      return writer.uint32(value as number);
    case 'fixed32':
    case 'float':
      return writer.fixed32(value as number);
    case 'size':
      return writer.uint64(value as number);
    case 'uint64':
      return writeUint64(writer, value as bigint);
    case 'string':
      return writer.string(value as string);
    case 'bytes':
      return writer.bytes(value as Uint8Array);
    case 'data':
      return writeData(writer, value as Data, store);
    case 'message':
      return writeMessage(writer, field.typeName!, value as object, store);
  }
}

function writeArray(writer: Writer, field: FieldSchema, values: readonly unknown[], store: BlobSink): void {
  const key = tag(field.number, DELIMITED);
  if (values.length === 0) {
    if (field.shape === 'pointer') writer.uint32(tag(EMPTY_ARRAYS_FIELD, VARINT)).uint32(field.number);
  } else if (WIRE_TYPES[field.type] === DELIMITED) {
    for (const value of values) writeValue(writer.uint32(key), field, value, store);
  } else {
    writer.uint32(key).fork();
    for (const value of values) writeValue(writer, field, value, store);
    writer.ldelim();
  }
}

function writeMessage(writer: Writer, name: string, message: object, store: BlobSink): void {
  writer.fork();
  for (const field of schema.messages[name]) {
    const value = (message as Record<string, unknown>)[field.name];
    if (value === null || (field.shape === 'single' && !value)) continue;
    if (Array.isArray(value)) writeArray(writer, field, value, store);
    else writeValue(writer.uint32(tag(field.number, WIRE_TYPES[field.type])), field, value, store);
  }
  writer.ldelim();
}

/** Writes the fields of a Call message. */
export function encodeCall(writer: Writer, call: Call, store: BlobSink): void {
  if (call.object) writer.uint32(tag(1, VARINT)).uint32(call.object);
  if (call.thread) writer.uint32(tag(2, VARINT)).uint32(call.thread);
  if (call.result) writer.uint32(tag(3, FIXED32)).fixed32(call.result);
  writeMessage(writer.uint32(tag(schema.methods[call.method].number, DELIMITED)), call.method, call.args, store);
}
