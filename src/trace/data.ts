/** Bulk bytes. Those of a trace are read from its file only when asked for, so it must still be open. */
export interface Data {
  readonly size: number;
  /** Names the content within its trace, or is null for bytes that are held in memory. */
  readonly hash: string | null;
  /** Shared: do not change them. */
  bytes(): Uint8Array;
}

class HeldData implements Data {
  readonly hash = null;
  readonly size: number;

  constructor(private readonly held: Uint8Array) {
    this.size = held.length;
  }

  bytes(): Uint8Array {
    return this.held;
  }
}

export function dataOf(bytes: Uint8Array): Data {
  return new HeldData(bytes);
}

export const NO_DATA: Data = dataOf(new Uint8Array(0));

/** Different hashes prove nothing, as each writer chooses its own function. */
export function sameData(a: Data, b: Data): boolean {
  if (a.size !== b.size) return false;
  return (a.hash !== null && a.hash === b.hash) || Buffer.compare(a.bytes(), b.bytes()) === 0;
}
