// The sealed packets that a trace file is made of, as proto/trace.proto describes them.
import { crc32, deflateRawSync, inflateRawSync } from 'node:zlib';
import { LIMITS } from './limits.js';
import { DELIMITED, delimitedEnd, FIXED32, hex, readSize, tag, VARINT, Writer, type Reader } from './wire.js';

export const FORMAT_VERSION = 1;
export const MAGIC = 'clearcut';

/** The tag of Trace.packet. */
export const PACKET = tag(1, DELIMITED);

/** The tags of Packet's members. */
export const CONTENT = {
  header: tag(1, DELIMITED),
  chunk: tag(2, DELIMITED),
  end: tag(3, DELIMITED),
  call: tag(4, DELIMITED),
  blob: tag(5, DELIMITED),
  origin: tag(6, DELIMITED),
} as const;

export interface Origin {
  readonly source: string;
  readonly program: string;
  readonly arguments: readonly string[];
}

export interface Chunk {
  readonly size: number;
  readonly blobs: readonly string[];
  readonly deflated: boolean;
  readonly body: Uint8Array;
}

const CRC_BYTES = 4;

export function writePacket(writer: Writer, content: number, fields: (writer: Writer) => unknown): Writer {
  fields(writer.uint32(PACKET).fork().uint32(content).fork());
  return writer.ldelim().ldelim();
}

function seal(content: number, fields: (writer: Writer) => Writer): Buffer {
  const bytes = writePacket(Writer.create(), content, (writer) =>
    fields(writer).uint32(tag(15, FIXED32)).fixed32(0),
  ).finish();
  const packet = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  packet.writeUInt32LE(crc32(packet.subarray(0, -CRC_BYTES)), packet.length - CRC_BYTES);
  return packet;
}

export function isSealed(packet: Buffer): boolean {
  return (
    packet.length > CRC_BYTES &&
    crc32(packet.subarray(0, -CRC_BYTES)) === packet.readUInt32LE(packet.length - CRC_BYTES)
  );
}

export function headerPacket(version: number = FORMAT_VERSION): Buffer {
  return seal(CONTENT.header, (writer) =>
    writer.uint32(tag(1, DELIMITED)).string(MAGIC).uint32(tag(2, VARINT)).uint32(version),
  );
}

export const END_PACKET: Buffer = seal(CONTENT.end, (writer) => writer);

export function chunkPacket({ size, blobs, deflated, body }: Chunk): Buffer {
  return seal(CONTENT.chunk, (writer) => {
    writer.uint32(tag(1, VARINT)).uint64(size);
    for (const hash of blobs) writer.uint32(tag(2, DELIMITED)).bytes(Buffer.from(hash, 'hex'));
    return writer.uint32(tag(deflated ? 4 : 3, DELIMITED)).bytes(body);
  });
}

/** A chunk of these packets, deflated where that makes it smaller. Bulk data gets the quickest level. */
export function compressChunk(packets: Uint8Array, blobs: readonly string[]): Chunk {
  const body = deflateRawSync(packets, { level: blobs.length > 0 ? 1 : 6 });
  const deflated = body.length < packets.length;
  return { size: packets.length, blobs, deflated, body: deflated ? body : packets };
}

/** Steps into the packet at the reader, and gives which member it holds and where that ends. */
export function enterPacket(reader: Reader): { content: number; end: number } {
  if (reader.uint32() !== PACKET) throw new RangeError('a packet does not start where one should');
  const packetEnd = delimitedEnd(reader, reader.len);
  const content = reader.uint32();
  const end = delimitedEnd(reader, packetEnd);
  if (end !== packetEnd) throw new RangeError('a packet holds more than one thing');
  return { content, end };
}

/** Calls `read` with each field's tag. It gives false for a field that it leaves unread. */
export function readFields(reader: Reader, end: number, read: (key: number) => unknown): void {
  while (reader.pos < end) {
    const key = reader.uint32();
    if (read(key) === false) reader.skipType(key & 7);
  }
}

export function parseChunk(reader: Reader, end: number): Chunk {
  const chunk = { size: 0, blobs: [] as string[], deflated: false, body: new Uint8Array(0) as Uint8Array };
  readFields(reader, end, (key) => {
    if (key === tag(1, VARINT)) chunk.size = readSize(reader);
    else if (key === tag(2, DELIMITED)) chunk.blobs.push(hex(reader.bytes()));
    else if (key === tag(3, DELIMITED) || key === tag(4, DELIMITED)) {
      chunk.deflated = key === tag(4, DELIMITED);
      chunk.body = reader.bytes();
    } else return false;
  });
  const limit = chunk.blobs.length > 0 ? LIMITS.blobBytes : LIMITS.callChunkBytes;
  const size = Math.max(chunk.size, chunk.body.length);
  if (size > limit) throw new RangeError(`a chunk holds ${size} bytes, over the limit of ${limit}`);
  return chunk;
}

/** The packets inside a chunk. It never inflates to more than the chunk declares. */
export function chunkContents({ size, deflated, body }: Chunk): Uint8Array {
  if (!deflated) return body;
  try {
    const packets = inflateRawSync(body, { maxOutputLength: Math.max(size, 1), chunkSize: Math.max(size + 1, 64) });
    if (packets.length === size) return packets;
  } catch {
    // The message below says more than zlib's.
  }
  throw new RangeError(`a chunk does not inflate to the ${size} bytes that it declares`);
}
