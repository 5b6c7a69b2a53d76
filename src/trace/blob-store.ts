import { BlobPlaces } from './blob-places.js';
import { chunkContents, CONTENT, enterPacket, readFields } from './container.js';
import type { Data } from './data.js';
import type { PacketFile, PlacedChunk } from './packet-file.js';
import { DELIMITED, hex, Reader, tag } from './wire.js';

const CACHE_BYTES = 16 * 2 ** 20;

interface LoadedChunk {
  readonly size: number;
  readonly blobs: Map<string, Uint8Array>;
}

class StoredData implements Data {
  constructor(
    private readonly store: BlobStore,
    private readonly chunkOffset: number,
    readonly hash: string,
    readonly size: number,
  ) {}

  bytes(): Uint8Array {
    return this.store.read(this.chunkOffset, this.hash, this.size);
  }
}

/** Knows where each blob of a file lies, and keeps the chunks that were used last. */
export class BlobStore {
  places = new BlobPlaces();
  private readonly cache = new Map<number, LoadedChunk>();
  private cachedBytes = 0;

  constructor(private readonly file: PacketFile) {}

  add({ blobs, offset }: PlacedChunk): void {
    for (const hash of blobs) this.places.set(hash, offset);
  }

  readonly lookup = (hash: string, size: number): Data => {
    const offset = this.places.get(hash);
    if (offset === undefined)
      throw new RangeError(`a call needs the blob ${hash.slice(0, 32)}, which does not come before it`);
    return new StoredData(this, offset, hash, size);
  };

  read(offset: number, hash: string, size: number): Uint8Array {
    const chunk = this.cache.get(offset) ?? this.load(offset);
    this.cache.delete(offset);
    this.cache.set(offset, chunk);
    const bytes = chunk.blobs.get(hash);
    if (bytes?.length !== size) throw this.file.damaged(offset, `it has no blob ${hash.slice(0, 32)} of ${size} bytes`);
    return bytes;
  }

  private load(offset: number): LoadedChunk {
    for (const [oldOffset, old] of this.cache) {
      if (this.cachedBytes <= CACHE_BYTES) break;
      this.cache.delete(oldOffset);
      this.cachedBytes -= old.size;
    }
    try {
      const packets = chunkContents(this.file.chunkAt(offset));
      const chunk = { size: packets.length, blobs: parseBlobs(packets) };
      this.cachedBytes += chunk.size;
      return chunk;
    } catch (error) {
      throw this.file.damaged(offset, error);
    }
  }
}

function parseBlobs(packets: Uint8Array): Map<string, Uint8Array> {
  const blobs = new Map<string, Uint8Array>();
  const reader = Reader.create(packets);
  while (reader.pos < reader.len) {
    const { content, end } = enterPacket(reader);
    if (content !== CONTENT.blob) throw new RangeError('a chunk of blobs holds something else');
    let hash = '';
    let data: Uint8Array = new Uint8Array(0);
    readFields(reader, end, (key) => {
      if (key === tag(1, DELIMITED)) hash = hex(reader.bytes());
      else if (key === tag(2, DELIMITED)) data = reader.bytes();
      else return false;
    });
    blobs.set(hash, new Uint8Array(data.buffer, data.byteOffset, data.length));
  }
  return blobs;
}
