import { formatInfo } from '../formats/table.js';
import type { Surface } from './surface.js';

/** For each of `count` cells that share a length, the place at a fraction of its way across. */
export function placesAcross(length: number, count: number, fraction: number = 0.5): Int32Array {
  return Int32Array.from({ length: count }, (_, i) =>
    Math.min(length - 1, Math.floor(((i + fraction) * length) / count)),
  );
}

/** So many of the elements of one layer, evenly spread, so that the work follows the picture and not the texture. */
export function thinned(surface: Surface, width: number, height: number): Surface {
  const { contents } = surface;
  const { elementBytes } = contents;
  const [columns, rows] = [placesAcross(contents.width, width), placesAcross(contents.height, height)];
  const bytes = new Uint8Array(width * height * elementBytes);
  const marks = contents.marks && new Uint32Array(width * height);
  const isWords = (elementBytes | contents.bytes.byteOffset) % 4 === 0;
  const [source, target] = [contents.bytes, bytes].map((each) =>
    isWords ? new Int32Array(each.buffer, each.byteOffset, each.length / 4) : each,
  );
  const units = isWords ? elementBytes / 4 : elementBytes;
  for (let y = 0, to = 0; y < height; y++) {
    for (let x = 0; x < width; x++, to++) {
      const from = rows[y] * contents.width + columns[x];
      for (let i = 0; i < units; i++) target[to * units + i] = source[from * units + i];
      if (marks) marks[to] = contents.marks![from];
    }
  }
  const { blockWidth, blockHeight } = formatInfo(surface.format);
  return {
    ...surface,
    width: width * blockWidth,
    height: height * blockHeight,
    contents: { ...contents, width, height, bytes, marks },
  };
}
