import { bufferRegion } from '../../ops/geometry.js';
import { DEFINED, type Mark } from '../../ops/mark.js';
import type { BufferRange } from '../../ops/resource.js';
import type { Memory } from '../memory/memory.js';

/** A few bytes of a buffer that a draw updates. They are mapped, so that readers wait for a draw that was put off. */
export class CounterWords {
  private readonly address: number;
  private readonly marks: Uint32Array | null;

  constructor(
    private readonly memory: Memory,
    range: BufferRange,
    withMarks = false,
  ) {
    const { address, marks } = memory.map(bufferRegion(range), 'write', withMarks);
    this.address = address + range.offset;
    this.marks = marks ? new Uint32Array(memory.arena.buffer, marks + range.offset * 4, range.size) : null;
  }

  get mark(): Mark {
    return Math.max(DEFINED, ...(this.marks ?? []));
  }

  read32(): number {
    return this.memory.arena.u8.readUInt32LE(this.address);
  }

  write32(value: number): void {
    this.memory.arena.u8.writeUInt32LE(value, this.address);
  }

  /** Adds to the 64-bit counters in turn. */
  add(amounts: readonly number[], mark: Mark = DEFINED): void {
    const { u8 } = this.memory.arena;
    amounts.forEach((amount, i) => {
      const address = this.address + i * 8;
      u8.writeBigUInt64LE(BigInt.asUintN(64, u8.readBigUInt64LE(address) + BigInt(amount)), address);
    });
    if (mark !== DEFINED) this.marks?.fill(Math.max(this.mark, mark));
  }
}
