const MiB = 2 ** 20;

/** What an import accepts. Each is well above what a real program brings. */
export const IMPORT_LIMITS = {
  /** Characters in one line of JSON Lines. */
  lineLength: 64 * MiB,
  /** Values in one line of JSON Lines. */
  lineValues: 2 ** 22,
  /** Arrays and objects inside one another, in either format. */
  depth: 32,
  /** Bytes of one apitrace call, with its data. */
  callBytes: 1024 * MiB,
  /** Values in one apitrace call. */
  callValues: 2 ** 20,
  /** Bytes of one apitrace name. */
  nameBytes: 4096,
  /** Names of functions, arguments and members in one apitrace file. */
  names: 2 ** 20,
  /** apitrace calls that have begun and not returned. */
  openCalls: 1024,
  /** Subresources that an apitrace file has mapped at one time. */
  openMappings: 16_384,
  /** Bytes in one Snappy chunk. apitrace writes 1 MiB. */
  snappyChunk: 16 * MiB,
  /** A compressed file may expand to `freeExpansion` bytes plus `expansionRatio` times its size. */
  freeExpansion: 256 * MiB,
  expansionRatio: 10_000,
} as const;
