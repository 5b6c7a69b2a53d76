import { Spool } from './spool.js';

const BLOCK_ITEMS = 1024;

/** A list of JSON values of which only the latest are held. Close it after use. */
export class SpooledList<T> implements Iterable<T> {
  private readonly spool = new Spool();
  private readonly latest: T[] = [];
  /** What has replaced items that are already in the spool. */
  private readonly replaced = new Map<number, T>();

  get length(): number {
    return this.spooled + this.latest.length;
  }

  push(item: T): void {
    if (this.latest.push(item) < 4 * BLOCK_ITEMS) return;
    this.spool.add(Buffer.from(JSON.stringify(this.latest.splice(0, BLOCK_ITEMS))));
  }

  replace(index: number, item: T): void {
    if (index >= this.spooled) this.latest[index - this.spooled] = item;
    else this.replaced.set(index, item);
  }

  *[Symbol.iterator](): Generator<T> {
    for (let block = 0; block < this.spool.length; block++) {
      const items = JSON.parse(new TextDecoder().decode(this.spool.at(block))) as T[];
      for (const [i, item] of items.entries()) yield this.replaced.get(block * BLOCK_ITEMS + i) ?? item;
    }
    yield* this.latest;
  }

  /** Gives all items or the first so many, and closes it. */
  drain(most: number = Infinity): T[] {
    const items: T[] = [];
    try {
      for (const item of this) if (items.push(item) >= most) break;
      return items;
    } finally {
      this.close();
    }
  }

  close(): void {
    this.spool.close();
  }

  private get spooled(): number {
    return this.spool.length * BLOCK_ITEMS;
  }
}
