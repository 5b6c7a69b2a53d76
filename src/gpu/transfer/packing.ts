// Moves a block of elements between its tightly packed form and a Layout.
import type { Contents } from '../../ops/contents.js';
import { isPacked } from '../../ops/locations.js';
import type { Layout } from '../../ops/op.js';
import type { Extent } from '../../ops/resource.js';
import { copyBytes, part } from '../memory/bytes.js';

/** Bytes from the start of a Layout on, with a mark for each. */
export type Laid = Pick<Contents, 'bytes' | 'marks'>;

/** `visit` gets each unbroken run of bytes: where it is laid, where it is packed, and its length. */
function forEachRun(
  layout: Layout,
  extent: Extent,
  bytesEach: number,
  visit: (laid: number, packed: number, count: number) => void,
): void {
  const { interleaved } = layout;
  const row = extent.width * bytesEach;
  for (let z = 0, packed = 0; z < extent.layers; z++) {
    for (let y = 0; y < extent.height; y++, packed += row) {
      const laid = z * layout.layerPitch + y * layout.rowPitch;
      if (!interleaved) visit(laid, packed, row);
      else
        for (let x = 0; x < extent.width; x++)
          visit(laid + x * interleaved.stride, packed + x * bytesEach, interleaved.bytes);
    }
  }
}

/** An element takes the worst mark of its bytes. The result may share its bytes with `laid`. */
export function pack(laid: Laid, layout: Layout, extent: Extent, elementBytes: number): Contents {
  const { width, height, layers } = extent;
  const size = width * height * layers * elementBytes;
  if (!laid.marks && isPacked(layout, extent, elementBytes)) {
    return { width, height, layers, elementBytes, bytes: part(laid.bytes, 0, size), marks: null };
  }
  const bytes = new Uint8Array(size);
  const marks = laid.marks && new Uint32Array(size / elementBytes);
  forEachRun(layout, extent, elementBytes, (from, to, count) => {
    copyBytes(laid.bytes, from, bytes, to, count);
    if (!marks) return;
    for (let i = 0; i < count; i++) {
      const element = Math.floor((to + i) / elementBytes);
      marks[element] = Math.max(marks[element], laid.marks![from + i]);
    }
  });
  return { width, height, layers, elementBytes, bytes, marks };
}

/** Lays `contents` over `laid`, which keeps the bytes between. */
export function unpack(contents: Contents, layout: Layout, laid: Laid): Laid {
  const { elementBytes } = contents;
  const marks = laid.marks ?? (contents.marks && new Uint32Array(laid.bytes.length));
  forEachRun(layout, contents, elementBytes, (to, from, count) => {
    copyBytes(contents.bytes, from, laid.bytes, to, count);
    if (!contents.marks) marks?.fill(0, to, to + count);
    else for (let i = 0; i < count; i++) marks![to + i] = contents.marks[Math.floor((from + i) / elementBytes)];
  });
  return { bytes: laid.bytes, marks };
}
