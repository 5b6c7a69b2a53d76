import { UnsupportedError } from '../unsupported.js';

const PAGE_BYTES = 65536;
const MAX_PAGES = 65536;
const GROWTH_PAGES = 256;
const ALIGNMENT = 64;
/** Nothing lives this low, so that 0 can mean no address and reads from it give zeros. */
const RESERVED_BYTES = PAGE_BYTES;

interface Gap {
  start: number;
  end: number;
}

/** The WebAssembly memory that compiled code works in, with a first-fit allocator. */
export class Arena {
  readonly memory = new WebAssembly.Memory({ initial: GROWTH_PAGES, maximum: MAX_PAGES, shared: true });
  // An allocation may replace these with longer views. Older ones stay valid, for the length that they have.
  buffer!: ArrayBufferLike;
  u8!: Buffer;
  u32!: Uint32Array;
  f32!: Float32Array;
  /** The bytes that are allocated. */
  used = 0;
  /** Asked to free something when an allocation does not fit. False if it could not. */
  reclaim: () => boolean = () => false;
  private readonly gaps: Gap[] = [{ start: RESERVED_BYTES, end: (MAX_PAGES - 1) * PAGE_BYTES }];
  private readonly sizes = new Map<number, number>();

  constructor() {
    this.makeViews();
  }

  /** The bytes hold whatever was there before. */
  allocate(bytes: number): number {
    const size = Math.ceil(Math.max(bytes, 1) / ALIGNMENT) * ALIGNMENT;
    let index: number;
    while ((index = this.gaps.findIndex((gap) => gap.end - gap.start >= size)) < 0) {
      if (!this.reclaim()) throw new UnsupportedError('one op that needs more than 4 GiB of memory at once');
    }
    const gap = this.gaps[index];
    const address = gap.start;
    this.growTo(address + size);
    gap.start += size;
    if (gap.start === gap.end) this.gaps.splice(index, 1);
    this.sizes.set(address, size);
    this.used += size;
    return address;
  }

  free(address: number): void {
    const size = this.sizes.get(address);
    if (size === undefined) throw new Error(`Nothing is allocated at ${address}`);
    this.sizes.delete(address);
    this.used -= size;
    const freed = { start: address, end: address + size };
    let index = this.gaps.findIndex((gap) => gap.start > address);
    if (index < 0) index = this.gaps.length;
    if (this.gaps[index]?.start === freed.end) freed.end = this.gaps.splice(index, 1)[0].end;
    if (this.gaps[index - 1]?.end === freed.start) this.gaps[index - 1].end = freed.end;
    else this.gaps.splice(index, 0, freed);
  }

  private growTo(end: number): void {
    if (end <= this.u8.length) return;
    const pages = this.u8.length / PAGE_BYTES;
    const wanted = Math.max(Math.ceil(end / PAGE_BYTES) + GROWTH_PAGES, pages * 2);
    this.memory.grow(Math.min(wanted, MAX_PAGES - 1) - pages);
    this.makeViews();
  }

  private makeViews(): void {
    this.buffer = this.memory.buffer;
    this.u8 = Buffer.from(this.memory.buffer);
    this.u32 = new Uint32Array(this.memory.buffer);
    this.f32 = new Float32Array(this.memory.buffer);
  }
}
