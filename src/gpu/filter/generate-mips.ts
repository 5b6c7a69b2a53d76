import { codecOf } from '../../formats/codec.js';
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

/** One linear sample for each texel: a box filter where sizes are even. sRGB is filtered as linear light. */
export function downsample(source: Contents, format: number, extent: Extent): Contents {
  const { bytes, marks, elementBytes } = source;
  const result = blankFrom(source, extent);
  const codec = codecOf(format);
  const columns = tapsAlong(source.width, extent.width);
  const rows = tapsAlong(source.height, extent.height);
  const total = new Float64Array(4);
  const texel = new Float64Array(4);
  let written = 0;

  const filterRow = (sourceRows: readonly Tap[]): void => {
    for (const taps of columns) {
      let mark = 0;
      for (let c = 0; c < 4; c++) total[c] = 0;
      for (const row of sourceRows) {
        for (const { index, weight } of taps) {
          codec.decode(bytes, (row.index + index) * elementBytes, texel);
          for (let c = 0; c < 4; c++) total[c] += texel[c] * row.weight * weight;
          if (marks) mark = Math.max(mark, marks[row.index + index]);
        }
      }
      if (result.marks) result.marks[written] = mark;
      codec.encode(total, 0, result.bytes, written++ * elementBytes);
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
