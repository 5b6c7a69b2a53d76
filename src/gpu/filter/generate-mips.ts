import { channelsOf, codecOf } from '../../formats/codec.js';
import { rowDecoderOf } from '../../formats/decode-row.js';
import type { Contents } from '../../ops/contents.js';
import { extentOf } from '../../ops/geometry.js';
import type { GenerateMipsOp } from '../../ops/op.js';
import type { Extent } from '../../ops/resource.js';
import type { Memory } from '../memory/memory.js';
import { blankFrom } from './blank.js';

interface Tap {
  readonly index: number;
  readonly weight: number;
}

/** For each texel along one axis of the smaller mip, the one or two texels around its centre in the larger. */
function tapsAlong(from: number, to: number): Tap[][] {
  return Array.from({ length: to }, (_, i) => {
    const centre = ((i + 0.5) * from) / to - 0.5;
    const index = Math.floor(centre);
    const weight = centre - index;
    return [
      { index, weight: 1 - weight },
      { index: index + 1, weight },
    ].filter((tap) => tap.weight > 0);
  });
}

/** The commonest case, in integers: bytes that are UNORM channels, and a 2D size that halves exactly. */
function halveBytes(source: Contents, extent: Extent): Contents {
  const { bytes, elementBytes } = source;
  const result = blankFrom(source, extent);
  const pitch = source.width * elementBytes;
  for (let y = 0, to = 0; y < extent.height; y++) {
    for (let x = 0, from = 2 * y * pitch; x < extent.width; x++, from += elementBytes) {
      for (let c = 0; c < elementBytes; c++, from++) {
        const top = bytes[from] + bytes[from + elementBytes];
        result.bytes[to++] = (top + bytes[from + pitch] + bytes[from + pitch + elementBytes] + 2) >> 2;
      }
    }
  }
  const { marks } = source;
  for (let i = 0; marks && i < marks.length; i++) {
    const to = (Math.floor(i / source.width) >> 1) * extent.width + ((i % source.width) >> 1);
    result.marks![to] = Math.max(result.marks![to], marks[i]);
  }
  return result;
}

function canHalveBytes(source: Contents, format: number, { width, height }: Extent): boolean {
  const byteChannels = channelsOf(format).filter(({ type, bits }) => type === 'unorm' && bits === 8);
  const halves = source.width === 2 * width && source.height === 2 * height && source.layers === 1;
  return halves && byteChannels.length === source.elementBytes;
}

/** One linear sample for each texel: a box filter where sizes are even. sRGB is filtered as linear light. */
export function downsample(source: Contents, format: number, extent: Extent): Contents {
  if (canHalveBytes(source, format, extent)) return halveBytes(source, extent);
  const { bytes, marks, elementBytes } = source;
  const result = blankFrom(source, extent);
  const codec = codecOf(format);
  const columns = tapsAlong(source.width, extent.width);
  const rows = tapsAlong(source.height, extent.height);
  const decode = rowDecoderOf(format);
  const decoded = new Float64Array(source.width * 4);
  const sums = new Float64Array(source.width * 4);
  const sumMarks = new Uint32Array(source.width);
  const texel = new Float64Array(4);
  let written = 0;

  const filterRow = (sourceRows: readonly Tap[]): void => {
    sums.fill(0);
    sumMarks.fill(0);
    for (const { index, weight } of sourceRows) {
      decode(bytes, index * elementBytes, source.width, decoded);
      for (let i = 0; i < sums.length; i++) sums[i] += decoded[i] * weight;
      if (marks) for (let x = 0; x < source.width; x++) sumMarks[x] = Math.max(sumMarks[x], marks[index + x]);
    }
    for (const taps of columns) {
      texel[0] = texel[1] = texel[2] = texel[3] = 0;
      for (const { index, weight } of taps) {
        for (let c = 0; c < 4; c++) texel[c] += sums[index * 4 + c] * weight;
        if (result.marks) result.marks[written] = Math.max(result.marks[written], sumMarks[index]);
      }
      codec.encode(texel, 0, result.bytes, written++ * elementBytes);
    }
  };

  const rowTap = (z: Tap, y: Tap): Tap => ({
    index: (z.index * source.height + y.index) * source.width,
    weight: z.weight * y.weight,
  });
  for (const zs of tapsAlong(source.layers, extent.layers)) {
    for (const ys of rows) filterRow(zs.flatMap((z) => ys.map((y) => rowTap(z, y))));
  }
  return result;
}

export function generateMips(memory: Pick<Memory, 'read' | 'write'>, { view }: GenerateMipsOp): void {
  const { resource, plane } = view;
  for (let slice = view.slice; slice < view.slice + view.sliceCount; slice++) {
    let contents = memory.read({ resource, plane, mip: view.mip, slice });
    for (let mip = view.mip + 1; mip < view.mip + view.mipCount; mip++) {
      contents = downsample(contents, view.format, extentOf(resource, plane, mip));
      memory.write({ resource, plane, mip, slice }, 0, 0, 0, contents);
    }
  }
}
