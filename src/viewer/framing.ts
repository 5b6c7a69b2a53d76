// Carries an answer as JSON followed by the raw bytes of its typed arrays.

const ALIGNMENT = 4;
const ARRAY = '$array';

const aligned = (size: number): number => Math.ceil(size / ALIGNMENT) * ALIGNMENT;

/** JSON has no NaN or infinities, so they travel as text. */
export function frame(answer: unknown): Uint8Array<ArrayBuffer> {
  const arrays: [offset: number, bytes: Uint8Array][] = [];
  let size = 0;
  const json = JSON.stringify(answer, function (this: Record<string, unknown>, key, value) {
    const array = this[key];
    if (!(array instanceof Uint8Array || array instanceof Uint32Array)) {
      return typeof value === 'number' && !Number.isFinite(value) ? String(value) : value;
    }
    const offset = size;
    arrays.push([offset, new Uint8Array(array.buffer, array.byteOffset, array.byteLength)]);
    size += aligned(array.byteLength);
    return { [ARRAY]: [array.BYTES_PER_ELEMENT, offset, array.length] };
  });
  const text = new TextEncoder().encode(json);
  const start = 2 * ALIGNMENT + aligned(text.length);
  const bytes = new Uint8Array(start + size);
  new Uint32Array(bytes.buffer, 0, 2).set([text.length, arrays.length]);
  bytes.set(text, 2 * ALIGNMENT);
  for (const [offset, array] of arrays) bytes.set(array, start + offset);
  return bytes;
}

export function unframe(buffer: ArrayBuffer): unknown {
  const [length, arrayCount] = new Uint32Array(buffer, 0, 2);
  const json = new TextDecoder().decode(new Uint8Array(buffer, 2 * ALIGNMENT, length));
  if (arrayCount === 0) return JSON.parse(json);
  const start = 2 * ALIGNMENT + aligned(length);
  return JSON.parse(json, (_key, value) => {
    if (!value?.[ARRAY]) return value;
    const [width, offset, count] = value[ARRAY];
    return new (width === 1 ? Uint8Array : Uint32Array)(buffer, start + offset, count);
  });
}
