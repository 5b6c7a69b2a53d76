// The parts of the protobuf wire format that the codec and the container share.
import protobuf from 'protobufjs/minimal.js';
import type { FieldType } from '../codegen/schema.js';

export const { Reader, Writer } = protobuf;
export type Reader = protobuf.Reader;
export type Writer = protobuf.Writer;

export const VARINT = 0;
export const DELIMITED = 2;
export const FIXED32 = 5;

export const WIRE_TYPES: Record<FieldType, number> = {
  bool: VARINT,
  int32: VARINT,
  uint32: VARINT,
  enum: VARINT,
  uint64: VARINT,
  size: VARINT,
  fixed32: FIXED32,
  float: FIXED32,
  string: DELIMITED,
  bytes: DELIMITED,
  data: DELIMITED,
  message: DELIMITED,
};

export function tag(field: number, wireType: number): number {
  return (field << 3) | wireType;
}

/** Reads the length of a delimited field, and gives where the field ends. */
export function delimitedEnd(reader: Reader, limit: number): number {
  const end = reader.uint32() + reader.pos;
  if (end > limit) throw new RangeError('a field runs past the end of its message');
  return end;
}

export function readUint64(reader: Reader): bigint {
  let value = 0n;
  for (let shift = 0n; shift < 70n && reader.pos < reader.len; shift += 7n) {
    const byte = reader.buf[reader.pos++];
    value |= BigInt(byte & 0x7f) << shift;
    if (byte < 0x80) return BigInt.asUintN(64, value);
  }
  throw new RangeError('a number has no end');
}

export function readSize(reader: Reader): number {
  let value = 0;
  for (let scale = 1; scale < 2 ** 70 && reader.pos < reader.len; scale *= 128) {
    const byte = reader.buf[reader.pos++];
    value += (byte & 0x7f) * scale;
    if (byte < 0x80) return value;
  }
  throw new RangeError('a number has no end');
}

export function writeUint64(writer: Writer, value: bigint): void {
  writer.uint64({ low: Number(value & 0xffffffffn), high: Number((value >> 32n) & 0xffffffffn), unsigned: true });
}

export function hex(bytes: Uint8Array): string {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString('hex');
}
