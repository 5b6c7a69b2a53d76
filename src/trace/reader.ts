import { BlobPlaces } from './blob-places.js';
import { BlobStore } from './blob-store.js';
import type { Call } from './call.js';
import { chunkContents, CONTENT, enterPacket, readFields, type Origin } from './container.js';
import { decodeCall } from './decode-call.js';
import { PacketFile, type PlacedChunk } from './packet-file.js';
import { DELIMITED, Reader, tag } from './wire.js';

function readOrigin(reader: Reader, end: number): Origin {
  const origin = { source: '', program: '', arguments: [] as string[] };
  readFields(reader, end, (key) => {
    if (key === tag(1, DELIMITED)) origin.source = reader.string();
    else if (key === tag(2, DELIMITED)) origin.program = reader.string();
    else if (key === tag(3, DELIMITED)) origin.arguments.push(reader.string());
    else return false;
  });
  return origin;
}

/** Where the calls and blobs of a file lie, as one reading of it has found. */
export interface TraceLayout {
  /** Each chunk of calls. */
  readonly chunks: readonly (readonly [offset: number, firstCall: number])[];
  readonly blobs: Float64Array;
}

/** Gives the first call that is wanted from an index on, or Infinity. */
export type NextCall = (from: number) => number;

/** Streams the calls of a trace file, any number of times. Opening reads only the header and the end mark. */
export class TraceReader {
  private readonly file: PacketFile;
  private readonly blobs: BlobStore;
  private seenOrigin: Origin | null = null;
  private chunks: TraceLayout['chunks'] = [];

  constructor(readonly path: string) {
    this.file = new PacketFile(path);
    this.blobs = new BlobStore(this.file);
  }

  /** The trace was cut short. It reads up to its last whole chunk. */
  get truncated(): boolean {
    return this.file.truncated;
  }

  get version(): number {
    return this.file.version;
  }

  /** In bytes. */
  get size(): number {
    return this.file.size;
  }

  get origin(): Origin | null {
    // It comes before the first call.
    if (!this.seenOrigin) this.calls().next();
    return this.seenOrigin;
  }

  /** `progress` gets the share of the file that has been read. */
  *calls(progress?: (share: number) => void): Generator<Call> {
    const chunks: [number, number][] = [];
    let index = 0;
    for (const chunk of this.file.chunks()) {
      progress?.(chunk.offset / this.file.size);
      if (chunk.blobs.length > 0) {
        this.blobs.add(chunk);
        continue;
      }
      chunks.push([chunk.offset, index]);
      index = yield* this.callsIn(chunk, index, (from) => from);
    }
    this.chunks = chunks;
  }

  /** It is known once `calls` has run to its end. Setting it to that of an earlier reading spares this one. */
  get layout(): TraceLayout {
    return { chunks: this.chunks, blobs: this.blobs.places.table };
  }

  set layout({ chunks, blobs }: TraceLayout) {
    this.chunks = chunks;
    this.blobs.places = new BlobPlaces(blobs);
  }

  /** Decodes only some calls, and reads only the chunks that hold them. The layout must be known. */
  *someCalls(next: NextCall): Generator<Call> {
    const { chunks } = this;
    for (const [i, [offset, first]] of chunks.entries())
      if (next(first) < (chunks[i + 1]?.[1] ?? Infinity)) yield* this.callsIn(this.file.chunkAt(offset), first, next);
  }

  /** Returns the index that follows the chunk's last call. */
  private *callsIn(chunk: PlacedChunk, first: number, next: NextCall): Generator<Call, number> {
    let [index, wanted] = [first, next(first)];
    try {
      const reader = Reader.create(chunkContents(chunk));
      while (reader.pos < reader.len) {
        const { content, end } = enterPacket(reader);
        if (content === CONTENT.origin) this.seenOrigin = readOrigin(reader, end);
        else if (content === CONTENT.call && index++ === wanted) {
          yield decodeCall(reader, end, wanted, this.blobs.lookup);
          wanted = next(index);
        }
        reader.pos = end;
      }
    } catch (error) {
      throw this.file.damaged(chunk.offset, error);
    }
    return index;
  }

  close(): void {
    this.file.close();
  }
}

export function withReader<T>(path: string, use: (reader: TraceReader) => T): T {
  const reader = new TraceReader(path);
  try {
    return use(reader);
  } finally {
    reader.close();
  }
}
