import type { Contents } from '../../ops/contents.js';
import type { Extent } from '../../ops/resource.js';

/** Room for what a filter makes of `source`. It has marks only if the source has. */
export function blankFrom(source: Contents, { width, height, layers }: Extent): Contents {
  const { elementBytes } = source;
  const count = width * height * layers;
  const marks = source.marks && new Uint32Array(count);
  return { width, height, layers, elementBytes, bytes: new Uint8Array(count * elementBytes), marks };
}
