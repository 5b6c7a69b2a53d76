import { formatInfo } from '../formats/table.js';
import { bitsText, texelChannels, valuesText } from '../formats/text.js';
import { markEvent, markKind } from '../ops/mark.js';
import type { Surface } from './surface.js';
import { rowReader } from './texels.js';

/** One texel, exactly. Under a mark, the values are merely what the bytes hold. */
export interface Texel {
  readonly state: 'defined' | 'undefined' | 'unknown';
  /** The event that made it undefined or unknown. */
  readonly cause: number | null;
  /** The names of its channels, in R, G, B, A order. */
  readonly channels: readonly string[];
  readonly values: readonly number[];
  /** Of the element that holds it, in hexadecimal. */
  readonly bits: string;
  /** "(1, 0.5, 0, 1)", or "undefined since event 12". */
  readonly text: string;
}

/** Null outside the surface. */
export function texelAt(surface: Surface, x: number, y: number, layer = 0): Texel | null {
  const { format, contents, width, height, layers, role } = surface;
  if (x < 0 || y < 0 || layer < 0 || y >= height || layer >= layers) return null;
  const row = rowReader(surface)(layer * height + y);
  if (x >= row.count) return null;

  const { bytes, blockWidth, blockHeight } = formatInfo(format);
  const elementsPerRow = role === 'buffer' ? width : contents.width;
  const element = (layer * contents.height + Math.floor(y / blockHeight)) * elementsPerRow + Math.floor(x / blockWidth);
  const kind = markKind(row.marks[x]);
  const state = kind === 'driver-chosen' ? 'unknown' : kind;
  const cause = state === 'defined' ? null : markEvent(row.marks[x]);
  const channels = texelChannels(format);
  const values = channels.map(({ component }) => row.values[x * 4 + component]);
  return {
    state,
    cause,
    channels: channels.map(({ name }) => (role === 'depth' ? 'D' : name)),
    values,
    bits: bitsText(contents.bytes.subarray(element * bytes, (element + 1) * bytes)),
    text: cause === null ? valuesText(values) : `${state} since event ${cause}`,
  };
}
