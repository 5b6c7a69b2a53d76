// Compiled code samples block-compressed and subsampled textures through a decompressed twin.
import { decodeBlock, decodedFormat } from '../../formats/bc/decode.js';
import { formatInfo } from '../../formats/table.js';
import type { Contents } from '../../ops/contents.js';
import type { Resource } from '../../ops/resource.js';
import { copyBytes } from './bytes.js';
import type { SeamedResource } from './layout.js';
import type { MipLayout } from './mapping.js';

export function decodedTwin(resource: Resource, format: number): SeamedResource {
  return { ...resource, format: decodedFormat(format), initial: 'zero', seamed: true };
}

/** A whole mip of the twin, which may end inside a block, with its seam and its padding. */
export function decodeContents(blocks: Contents, format: number, mip: MipLayout): Contents {
  const { width, height, layers, rowPitch, layerPitch } = mip;
  const elementBytes = formatInfo(decodedFormat(format)).bytes;
  const bytes = new Uint8Array(layerPitch * layers * elementBytes);
  const marks = blocks.marks && new Uint32Array(layerPitch * layers);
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
        const row = z * layerPitch + y * rowPitch;
        copyBytes(strip, (y - top) * stripPitch, bytes, row * elementBytes, width * elementBytes);
        copyBytes(strip, (y - top) * stripPitch, bytes, (row + width) * elementBytes, elementBytes);
        if (marks) for (let x = 0; x < width; x++) marks[row + x] = blocks.marks![first + Math.floor(x / blockWidth)];
      }
    }
    const start = z * layerPitch * elementBytes;
    bytes.copyWithin(start + height * rowPitch * elementBytes, start, start + rowPitch * elementBytes);
  }
  return { width: rowPitch, height: layerPitch / rowPitch, layers, elementBytes, bytes, marks };
}
