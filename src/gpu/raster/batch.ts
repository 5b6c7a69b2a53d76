import type { Arena } from '../memory/arena.js';
import { BATCH, CHUNK, MAX_BATCH_CHUNKS, alignUp } from './records.js';

/** The more of a pass that a batch holds, the more of what is hidden goes unshaded. */
const DATA_BYTES = 64 * 2 ** 20;
/** Draws of a few vertices keep the main thread busy, so the workers are given theirs sooner. */
const [EARLY_CHUNKS, FEW_VERTICES] = [256, 32];
/** Chunks are grouped until they have this many vertices, so that an item of work is worth claiming. */
const GROUP_VERTICES = 512;

const GROUPS = BATCH.size;
const CHUNKS = GROUPS + alignUp((MAX_BATCH_CHUNKS + 1) * 4);
const DATA = CHUNKS + MAX_BATCH_CHUNKS * CHUNK.size;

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
  private vertices = 0;
  private groupVertices = 0;

  constructor(private readonly arena: Arena) {}

  hasRoom(bytes: number): boolean {
    const most = this.vertices < FEW_VERTICES * EARLY_CHUNKS ? EARLY_CHUNKS : MAX_BATCH_CHUNKS;
    return this.chunkCount < most && this.used + bytes <= this.capacity;
  }

  /** Starts afresh, with room for at least `bytes`. */
  reset(bytes = 0): void {
    this.chunkCount = this.groupCount = this.used = this.vertices = this.bottom = this.completions.length = 0;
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
    this.vertices += vertices;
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
