/** An op turned out to be one that we cannot execute. The emulator marks all that it may write as unknown. */
export class UnsupportedError extends Error {
  override name = 'UnsupportedError';
}
