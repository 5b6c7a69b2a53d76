import type { Arena } from '../memory/arena.js';
import { BATCH, CHUNK, alignUp } from './records.js';

const MAX_CHUNKS = 1024;
const DATA_BYTES = 24 * 2 ** 20;
/** Chunks are grouped until they have this many vertices, so that an item of work is worth claiming. */
const GROUP_VERTICES = 512;

const GROUPS = BATCH.size;
const CHUNKS = GROUPS + alignUp((MAX_CHUNKS + 1) * 4);
const DATA = CHUNKS + MAX_CHUNKS * CHUNK.size;

/** Chunks of any number of draws that run as one job, and the memory that they use. */
export class Batch {
  address = 0;
  chunkCount = 0;
  groupCount = 0;
  /** One more than the last row that any chunk may touch. */
  bottom = 0;
  /** Called, in order, when the job is done. */
  readonly completions: (() => void)[] = [];
  private capacity = 0;
  private used = 0;
  private groupVertices = 0;

  constructor(private readonly arena: Arena) {}

  hasRoom(bytes: number): boolean {
    return this.chunkCount < MAX_CHUNKS && this.used + bytes <= this.capacity;
  }

  /** Starts afresh, with room for at least `bytes`. */
  reset(bytes = 0): void {
    this.chunkCount = this.groupCount = this.used = this.bottom = this.completions.length = 0;
    if (bytes <= this.capacity) return;
    const capacity = DATA_BYTES + bytes;
    const address = this.arena.allocate(DATA + capacity);
    if (this.address !== 0) this.arena.free(this.address);
    this.address = address;
    this.capacity = capacity;
  }

  allocate(bytes: number): number {
    this.used += bytes;
    return this.address + DATA + this.used - bytes;
  }

  chunkAt(index: number): number {
    return this.address + CHUNKS + index * CHUNK.size;
  }

  /** Gives the address of its record. */
  addChunk(vertices: number, bottom: number): number {
    const chunk = this.chunkAt(this.chunkCount++);
    if (this.groupCount === 0 || this.groupVertices >= GROUP_VERTICES) {
      this.arena.u32[(this.address + GROUPS) / 4 + this.groupCount++] = chunk;
      this.groupVertices = 0;
    }
    this.groupVertices += vertices;
    this.bottom = Math.max(this.bottom, bottom);
    return chunk;
  }

  /** Completes the BATCH record, for a job of `groupCount` groups and then the strips from `firstStrip` on. */
  seal(scratch: number, groupCount: number, firstStrip: number): void {
    const { u32 } = this.arena;
    const at = this.address / 4;
    u32[at + GROUPS / 4 + this.groupCount] = u32[at + BATCH.chunksEnd / 4] = this.chunkAt(this.chunkCount);
    u32[at + BATCH.groups / 4] = this.address + GROUPS;
    u32[at + BATCH.groupCount / 4] = groupCount;
    u32[at + BATCH.firstStrip / 4] = firstStrip;
    u32[at + BATCH.chunks / 4] = this.chunkAt(0);
    u32[at + BATCH.scratch / 4] = scratch;
  }
}
