// Reads any surface as rows of texels, whatever its blocks, planes or subsampling.
import { decodeBlock, decodedFormat } from '../formats/bc/decode.js';
import { readCode } from '../formats/channel.js';
import { rowDecoderOf } from '../formats/decode-row.js';
import { planesOf } from '../formats/planes.js';
import { formatInfo } from '../formats/table.js';
import { planesIn, type Surface } from './surface.js';

/** One row: four values and a Mark for each texel. It is overwritten by the next read. */
export interface TexelRow {
  readonly values: Float64Array;
  readonly marks: Uint32Array;
  /** Less than the width only in the last row of a buffer. */
  count: number;
}

/** Rows count on through the layers. */
type RowFiller = (y: number, row: TexelRow) => void;

function plainRows({ format, contents, width }: Surface): RowFiller {
  const decode = rowDecoderOf(format);
  const texelBytes = planesOf(format)[0].bytes;
  const { bytes, marks } = contents;
  const total = Math.floor(bytes.length / texelBytes);
  // A buffer has a mark for each byte.
  const marksPerTexel = texelBytes / contents.elementBytes;
  return (y, row) => {
    const first = y * width;
    row.count = Math.min(width, total - first);
    decode(bytes, first * texelBytes, row.count, row.values);
    if (!marks) return;
    if (marksPerTexel === 1) return row.marks.set(marks.subarray(first, first + row.count));
    for (let x = 0, at = first * marksPerTexel; x < row.count; x++) {
      let mark = 0;
      for (let i = 0; i < marksPerTexel; i++) mark = Math.max(mark, marks[at++]);
      row.marks[x] = mark;
    }
  };
}

function blockRows({ format, contents, width, height }: Surface): RowFiller {
  const { blockWidth, blockHeight, bytes: blockBytes } = formatInfo(format);
  const decode = rowDecoderOf(decodedFormat(format));
  const texelBytes = formatInfo(decodedFormat(format)).bytes;
  const pitch = contents.width * blockWidth * texelBytes;
  const strip = new Uint8Array(pitch * blockHeight);
  let decoded = -1;
  return (y, row) => {
    const first = (Math.floor(y / height) * contents.height + Math.floor((y % height) / blockHeight)) * contents.width;
    for (let i = 0; decoded !== first && i < contents.width; i++) {
      decodeBlock(format, contents.bytes, (first + i) * blockBytes, strip, i * blockWidth * texelBytes, pitch);
    }
    decoded = first;
    const start = ((y % height) % blockHeight) * pitch;
    decode(strip, start, width, row.values);
    for (let x = 0; x < width; x++) row.marks[x] = contents.marks?.[first + Math.floor(x / blockWidth)] ?? 0;
  };
}

function videoRows(surface: Surface): RowFiller {
  const { channels } = formatInfo(surface.format);
  const stored = planesOf(surface.format);
  const planes = planesIn(surface);
  // An element of two texels lists Y twice, and the second belongs to the odd texel.
  const evenChannels = channels.toReversed();
  return (y, row) => {
    row.marks.fill(0);
    for (let x = 0; x < surface.width; x++) {
      for (const channel of x % 2 ? channels : evenChannels) {
        const { bytes, marks, width, elementBytes } = planes[channel.plane];
        const { blockWidth, blockHeight } = stored[channel.plane];
        const element = Math.floor(y / blockHeight) * width + Math.floor(x / blockWidth);
        row.values[x * 4 + channel.component] = readCode(bytes, element * elementBytes, channel);
        if (marks) row.marks[x] = Math.max(row.marks[x], marks[element]);
      }
    }
  };
}

/** `y` counts on through the layers. */
export function rowReader(surface: Surface): (y: number) => TexelRow {
  const { format, width } = surface;
  const row = { values: new Float64Array(width * 4), marks: new Uint32Array(width), count: width };
  const isBlocks = decodedFormat(format) !== format;
  const fill = (formatInfo(format).kind === 'video' ? videoRows : isBlocks ? blockRows : plainRows)(surface);
  return (y) => {
    fill(y, row);
    return row;
  };
}
