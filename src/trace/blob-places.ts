const FIRST_SLOTS = 1024;

/** 53 bits of a hash of any length and quality. Never 0, which marks an empty slot. */
function keyOf(hash: string): number {
  let [low, high] = [0x811c9dc5, 0x9e3779b9];
  for (let i = 0; i < hash.length; i++) {
    low = Math.imul(low ^ hash.charCodeAt(i), 0x01000193);
    high = Math.imul(high ^ (high >>> 15) ^ hash.charCodeAt(i), 0x2c1b3c6d);
  }
  return (high >>> 11) * 2 ** 32 + (low >>> 0) || 1;
}

/** The chunk that holds each blob. A trace may have millions, and a Map would take several times the memory. */
export class BlobPlaces {
  private count = 0;

  /** `table` is an open-addressed hash table of pairs: a key, and the offset of a chunk. */
  constructor(public table: Float64Array = new Float64Array(2 * FIRST_SLOTS)) {
    for (let at = 0; at < table.length; at += 2) if (table[at] !== 0) this.count++;
  }

  get(hash: string): number | undefined {
    const at = this.find(keyOf(hash));
    return this.table[at] === 0 ? undefined : this.table[at + 1];
  }

  set(hash: string, offset: number): void {
    this.put(keyOf(hash), offset);
    const old = this.table;
    if (this.count <= 0.75 * (old.length / 2)) return;
    [this.table, this.count] = [new Float64Array(2 * old.length), 0];
    for (let at = 0; at < old.length; at += 2) if (old[at] !== 0) this.put(old[at], old[at + 1]);
  }

  private put(key: number, offset: number): void {
    const at = this.find(key);
    if (this.table[at] === 0) this.count++;
    this.table[at] = key;
    this.table[at + 1] = offset;
  }

  private find(key: number): number {
    const { table } = this;
    let at = (2 * Math.floor(key / 2 ** 22)) % table.length;
    while (table[at] !== 0 && table[at] !== key) at = (at + 2) % table.length;
    return at;
  }
}
