/** Whole numbers from 0, such as event ids, at a bit each. */
export class BitSet {
  size = 0;
  private words = new Int32Array(0);

  has(value: number): boolean {
    return ((this.words[value >>> 5] >>> value) & 1) === 1;
  }

  add(value: number): this {
    const at = value >>> 5;
    if (at >= this.words.length) {
      const old = this.words;
      this.words = new Int32Array(Math.max(at + 1, 2 * old.length));
      this.words.set(old);
    }
    if (!this.has(value)) this.size++;
    this.words[at] |= 1 << value;
    return this;
  }

  /** From `first` up to, but not including, `end`. */
  addRange(first: number, end: number): this {
    for (let value = first; value < end; value++) this.add(value);
    return this;
  }

  /** The greatest member, or -1. */
  get last(): number {
    const at = this.words.findLastIndex((word) => word !== 0);
    return at < 0 ? -1 : 32 * at + 31 - Math.clz32(this.words[at]);
  }

  /** The least member from a number on, or Infinity. */
  next(from: number): number {
    const { words } = this;
    for (let at = Math.floor(from / 32), mask = -1 << from; at < words.length; at++, mask = -1) {
      const word = words[at] & mask;
      if (word !== 0) return 32 * at + 31 - Math.clz32(word & -word);
    }
    return Infinity;
  }

  *[Symbol.iterator](): Generator<number> {
    for (let value = this.next(0); value < Infinity; value = this.next(value + 1)) yield value;
  }
}
