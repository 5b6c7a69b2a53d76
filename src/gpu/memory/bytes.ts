// Typed arrays copy to and from shared memory a word at a time. Buffer's fill is a plain memcpy, so long runs use it.

const SHORT_BYTES = 48;
const LONG_BYTES = 1024;

export function copyBytes(source: Uint8Array, from: number, target: Uint8Array, to: number, count: number): void {
  if (count <= SHORT_BYTES) for (let i = 0; i < count; i++) target[to + i] = source[from + i];
  else if (count < LONG_BYTES) target.set(part(source, from, count), to);
  else Buffer.prototype.fill.call(target, part(source, from, count), to, to + count);
}

/** Repeats a pattern, starting `phase` bytes into it. */
export function fillBytes(target: Uint8Array, to: number, count: number, pattern: Uint8Array, phase: number): void {
  if (count <= SHORT_BYTES) for (let i = 0; i < count; i++) target[to + i] = pattern[(phase + i) % pattern.length];
  else Buffer.prototype.fill.call(target, rotate(pattern, phase), to, to + count);
}

export function rotate(pattern: Uint8Array, phase: number): Uint8Array {
  return phase % pattern.length === 0 ? pattern : pattern.map((_, i) => pattern[(phase + i) % pattern.length]);
}

/** Like subarray, which is slow on a Buffer. */
export function part(bytes: Uint8Array, from: number, count: number): Uint8Array {
  return new Uint8Array(bytes.buffer, bytes.byteOffset + from, count);
}

export function bytesOf({ buffer, byteOffset, byteLength }: ArrayBufferView): Uint8Array {
  return new Uint8Array(buffer, byteOffset, byteLength);
}

export function sameBytes(a: ArrayBufferView, b: ArrayBufferView): boolean {
  return Buffer.compare(bytesOf(a), bytesOf(b)) === 0;
}

/** All are equal exactly if the array equals itself shifted by one. */
export function isUniform(words: Uint32Array): boolean {
  return sameBytes(words.subarray(1), words.subarray(0, -1));
}
