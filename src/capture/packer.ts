// Compresses chunks on Node's thread pool and writes them in order. The user is waiting, so speed goes before size.
import { promisify } from 'node:util';
import { deflateRaw, deflateRawSync } from 'node:zlib';
import type { AtomicFile } from '../io/atomic-file.js';
import { chunkPacket, type Chunk } from '../trace/container.js';

const QUICKEST = { level: 1, chunkSize: 2 ** 20 };
const MOST_IN_FLIGHT = 8;
const SAMPLES = 8;
const SAMPLE_BYTES = 2048;
const WORTHWHILE_RATIO = 0.95;

/** DEFLATE is slowest on what it cannot shrink, such as compressed textures, so it is tried on a sample first. */
function looksCompressible(bytes: Uint8Array): boolean {
  const stride = Math.floor(bytes.length / SAMPLES);
  if (stride < 4 * SAMPLE_BYTES) return true;
  const sample = Buffer.concat(
    Array.from({ length: SAMPLES }, (_, index) => bytes.subarray(index * stride, index * stride + SAMPLE_BYTES)),
  );
  return deflateRawSync(sample, { level: 1 }).length < WORTHWHILE_RATIO * sample.length;
}

async function compress(packets: Uint8Array, blobs: readonly string[]): Promise<Chunk> {
  const body = looksCompressible(packets) ? await promisify(deflateRaw)(packets, QUICKEST) : packets;
  const deflated = body.length < packets.length;
  return { size: packets.length, blobs, deflated, body: deflated ? body : packets };
}

export class Packer {
  private readonly inFlight: Promise<Chunk>[] = [];

  constructor(private readonly output: AtomicFile) {}

  async add(packets: Uint8Array, blobs: readonly string[]): Promise<void> {
    this.inFlight.push(compress(packets, blobs));
    await this.drain(MOST_IN_FLIGHT);
  }

  /** Writes chunks until only this many are left to come. */
  async drain(left = 0): Promise<void> {
    while (this.inFlight.length > left) this.output.write(chunkPacket(await this.inFlight.shift()!));
  }
}
