import { codecOf } from '../../formats/codec.js';
import { planesOf } from '../../formats/planes.js';
import { typedFormat } from '../../formats/table.js';
import type { Contents } from '../../ops/contents.js';
import { boxAt } from '../../ops/geometry.js';
import type { ResolveOp } from '../../ops/op.js';
import type { Memory } from '../memory/memory.js';
import { blankFrom } from './blank.js';

// As in shaders, min and max prefer a number to a NaN.
const COMBINE: Record<ResolveOp['mode'], (a: number, b: number) => number> = {
  average: (a, b) => a + b,
  min: (a, b) => (b < a || Number.isNaN(a) ? b : a),
  max: (a, b) => (b > a || Number.isNaN(a) ? b : a),
};

/** Flags the pixels whose samples are not all the same, which are usually few. */
function mixedPixels({ bytes, elementBytes, width, height, layers }: Contents): Uint8Array {
  const mixed = new Uint8Array(width * height);
  const byWord = elementBytes % 4 === 0 && bytes.byteOffset % 4 === 0;
  const units = byWord ? new Int32Array(bytes.buffer, bytes.byteOffset, bytes.length / 4) : bytes;
  const unitsPerPixel = elementBytes / units.BYTES_PER_ELEMENT;
  const unitsPerLayer = mixed.length * unitsPerPixel;
  for (let layer = 1; layer < layers; layer++) {
    for (let i = 0, other = layer * unitsPerLayer; i < unitsPerLayer; i++, other++) {
      if (units[i] !== units[other]) mixed[Math.floor(i / unitsPerPixel)] = 1;
    }
  }
  return mixed;
}

/** Reduces the samples of each pixel to one. sRGB is averaged as linear light. */
export function resolveSamples(samples: Contents, format: number, mode: ResolveOp['mode']): Contents {
  const { width, height, layers, elementBytes, marks } = samples;
  const pixels = width * height;
  const result = blankFrom(samples, { width, height, layers: 1 });
  result.bytes.set(samples.bytes.subarray(0, result.bytes.length));

  const codec = codecOf(format);
  const combine = COMBINE[mode];
  const total = new Float64Array(4);
  const sample = new Float64Array(4);
  const mixed = mixedPixels(samples);
  for (let pixel = mixed.indexOf(1); pixel >= 0; pixel = mixed.indexOf(1, pixel + 1)) {
    codec.decode(samples.bytes, pixel * elementBytes, total);
    for (let layer = 1; layer < layers; layer++) {
      codec.decode(samples.bytes, (layer * pixels + pixel) * elementBytes, sample);
      for (let c = 0; c < 4; c++) total[c] = combine(total[c], sample[c]);
    }
    if (mode === 'average') for (let c = 0; c < 4; c++) total[c] /= layers;
    codec.encode(total, 0, result.bytes, pixel * elementBytes);
  }

  const merged = result.marks;
  if (marks && merged) marks.forEach((mark, i) => (merged[i % pixels] = Math.max(merged[i % pixels], mark)));
  return result;
}

export function resolve(memory: Pick<Memory, 'read' | 'write'>, op: ResolveOp): void {
  const { source, destination, width, height } = op;
  const samples = memory.read(source, boxAt(source.x, source.y, 0, { width, height, layers: source.resource.samples }));
  const stored = planesOf(source.resource.format);
  const format = stored.length > 1 ? stored[source.plane].format : typedFormat(op.format);
  memory.write(destination, destination.x, destination.y, destination.z, resolveSamples(samples, format, op.mode));
}
