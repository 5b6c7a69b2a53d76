// Compiled code samples block-compressed and subsampled textures through a decompressed twin.
import { decodeBlock, decodedFormat } from '../../formats/bc/decode.js';
import { formatInfo } from '../../formats/table.js';
import type { Contents } from '../../ops/contents.js';
import { boxExtent } from '../../ops/geometry.js';
import type { Box, Resource } from '../../ops/resource.js';
import { copyBytes } from './bytes.js';

export function decodedTwin(resource: Resource, format: number): Resource {
  return { ...resource, format: decodedFormat(format), initial: 'zero' };
}

/** `texels` is the size of the mip, which may end inside a block. */
export function decodeContents(blocks: Contents, format: number, texels: Box): Contents {
  const { width, height, layers } = boxExtent(texels);
  const elementBytes = formatInfo(decodedFormat(format)).bytes;
  const bytes = new Uint8Array(width * height * layers * elementBytes);
  const marks = blocks.marks && new Uint32Array(width * height * layers);
  const { blockWidth, blockHeight } = formatInfo(format);
  const stripPitch = blocks.width * blockWidth * elementBytes;
  const strip = new Uint8Array(stripPitch * blockHeight);
  for (let z = 0, first = 0; z < layers; z++) {
    for (let top = 0; top < height; top += blockHeight, first += blocks.width) {
      for (let x = 0; x < blocks.width; x++) {
        decodeBlock(
          format,
          blocks.bytes,
          (first + x) * blocks.elementBytes,
          strip,
          x * blockWidth * elementBytes,
          stripPitch,
        );
      }
      for (let y = top; y < Math.min(top + blockHeight, height); y++) {
        const row = (z * height + y) * width;
        copyBytes(strip, (y - top) * stripPitch, bytes, row * elementBytes, width * elementBytes);
        if (marks) for (let x = 0; x < width; x++) marks[row + x] = blocks.marks![first + Math.floor(x / blockWidth)];
      }
    }
  }
  return { width, height, layers, elementBytes, bytes, marks };
}
