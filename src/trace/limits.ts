const MIB = 2 ** 20;
const GIB = 2 ** 30;

/** What input may ask of us. Each lies above what real programs bring; docs/trace-format.md lists them. */
export const LIMITS = {
  /** A chunk of calls, before compression. */
  callChunkBytes: 64 * MIB,
  /** One blob, and so a chunk of them. */
  blobBytes: 2 * GIB - MIB,
  /** Elements in one array argument. */
  arrayLength: 2 ** 20,
  /** Array elements in one call. */
  valuesPerCall: 2 ** 21,
  /** One resource or heap. */
  resourceBytes: 16 * GIB,
  /** Descriptors in one heap. */
  descriptors: 2 ** 24,
  markerDepth: 256,
} as const;
