// Constants at fixed places are copied into the block. That spares compiled code every check, and leaves the buffer
// free to be overwritten while the draw still waits.
import type { Descriptor } from '../../ops/bindings.js';
import { bufferRegion } from '../../ops/geometry.js';
import { flushDenormal } from '../../shader/ir/arithmetic.js';
import type { Memory } from '../memory/memory.js';
import type { Uniforms } from './plan.js';

/** Sets the copies in `block`, which starts as zeros, and says whether one is marked. */
export function copyUniforms(memory: Memory, uniforms: Uniforms, descriptor: Descriptor, block: Uint32Array): boolean {
  const { offsets, first, last } = uniforms;
  const put = (offset: number, bits: number): void => {
    block[offset >> 2] = bits;
    block[(offset >> 2) + 1] = flushDenormal(bits);
  };
  if (descriptor?.kind === 'constants') offsets.forEach((offset, word) => put(offset, descriptor.words[word] ?? 0));
  if (descriptor?.kind !== 'buffer') return false;

  const size = Math.min(4 * (last + 1), descriptor.size & ~3) - 4 * first;
  if (size <= 0) return false;
  const region = bufferRegion({ resource: descriptor.resource, offset: descriptor.offset + 4 * first, size });
  const { bytes, marks } = memory.read(region, region.box ?? undefined);
  let marked = false;
  offsets.forEach((offset, word) => {
    const at = 4 * (word - first);
    if (at >= size) return;
    put(offset, bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16) | (bytes[at + 3] << 24));
    const mark = marks ? Math.max(marks[at], marks[at + 1], marks[at + 2], marks[at + 3]) : 0;
    block[(offset >> 2) + 2] = mark;
    marked ||= mark !== 0;
  });
  return marked;
}
