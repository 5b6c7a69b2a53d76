import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { deflateRawSync } from 'node:zlib';
import test from 'ava';
import { InputError } from '../../src/io/errors.js';
import {
  chunkPacket,
  compressChunk,
  CONTENT,
  END_PACKET,
  headerPacket,
  writePacket,
} from '../../src/trace/container.js';
import { emptyMessage } from '../../src/trace/decode-call.js';
import { encodeCall } from '../../src/trace/encode-call.js';
import { TraceReader } from '../../src/trace/reader.js';
import { Writer } from '../../src/trace/wire.js';
import { scratchFolder } from '../support/cli.js';

const path = join(scratchFolder(), 't.cctrace');

function chunkOf(method, args, count = 1) {
  const writer = Writer.create();
  const call = { object: 1, method, args: { ...emptyMessage(method), ...args } };
  for (let i = 0; i < count; i++)
    writePacket(writer, CONTENT.call, (inner) => encodeCall(inner, call, () => new Uint8Array(16)));
  return chunkPacket(compressChunk(writer.finish(), []));
}

function read(...packets) {
  writeFileSync(path, Buffer.concat(packets));
  const reader = new TraceReader(path);
  try {
    return { calls: [...reader.calls()].length, truncated: reader.truncated };
  } finally {
    reader.close();
  }
}

const draws = chunkOf('ID3D11DeviceContext.Draw', { VertexCount: 3 }, 10);
const header = headerPacket();
const whole = Buffer.concat([header, draws, draws, draws, END_PACKET]);

test('a trace cut at any byte opens up to its last whole chunk', (t) => {
  t.deepEqual(read(whole), { calls: 30, truncated: false });
  for (let length = 1; length < whole.length; length++) {
    const chunks = Math.max(0, Math.floor((length - header.length) / draws.length));
    t.deepEqual(read(whole.subarray(0, length)), { calls: 10 * chunks, truncated: true });
  }
});

test('any flipped bit is detected, and located at its packet', (t) => {
  for (let at = 0; at < whole.length; at++) {
    const start = at < header.length ? 0 : at - ((at - header.length) % draws.length);
    for (const mask of [1, 2, 4, 8, 16, 32, 64, 128, 255]) {
      const flipped = Buffer.from(whole);
      flipped[at] ^= mask;
      t.throws(
        () => read(flipped),
        { instanceOf: InputError, message: new RegExp(`damaged in the packet at byte ${start}:`) },
        `${at}^${mask}`,
      );
    }
  }
});

test('a newer format version says to upgrade', (t) => {
  t.throws(() => read(headerPacket(2), END_PACKET), { message: /format version 2.*Upgrade/ });
});

test('other files are refused', (t) => {
  t.throws(() => read(Buffer.from('{"clearcut":1}\n')), { message: /not a clearcut trace/ });
  t.throws(() => read(), { message: /is empty/ });
  t.throws(() => new TraceReader(scratchFolder()), { instanceOf: InputError, message: /folder/ });
  t.throws(() => read(whole, whole), { message: /more bytes follow the end/ });
});

test('a decompression bomb is refused', (t) => {
  const body = deflateRawSync(Buffer.alloc(2 ** 27));
  const bomb = (size) => chunkPacket({ size, blobs: [], deflated: true, body });
  t.throws(() => read(header, bomb(2 ** 27), END_PACKET), { message: /over the limit of 67108864/ });
  t.throws(() => read(header, bomb(100), END_PACKET), { message: /does not inflate to the 100 bytes/ });
});

test('an absurd array and a dangling blob are refused', (t) => {
  const lists = chunkOf('ID3D12CommandQueue.ExecuteCommandLists', { ppCommandLists: new Array(2 ** 20 + 1).fill(1) });
  t.throws(() => read(header, lists, END_PACKET), { message: /limit of 1048576 elements/ });
  t.throws(() => read(header, chunkOf('Capture.Upload', { data: { size: 1000 } }), END_PACKET), {
    message: /needs the blob/,
  });
});
