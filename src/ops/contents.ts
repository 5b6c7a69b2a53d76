import type { Extent } from './resource.js';

/** A block of elements, tightly packed: row by row, then layer by layer. */
export interface Contents extends Extent {
  readonly elementBytes: number;
  readonly bytes: Uint8Array;
  /** One Mark per element, or null if all are defined. */
  readonly marks: Uint32Array | null;
}
