import { texelChannels } from '../formats/text.js';
import { isUnknown } from '../ops/mark.js';
import { blankImage, OPAQUE, paintMark, setPixel, type Image } from './pixels.js';
import { fitRange, greyComponent, type Range } from './range.js';
import { asDisplayed, showsAsBytes, wordsOf } from './render.js';
import type { Surface } from './surface.js';
import { rowReader } from './texels.js';

export interface DifferenceOptions {
  /** Looks at one component only. */
  readonly component?: number;
  readonly range?: Range;
  /** Values this close count as the same. sRGB values are taken as stored, from 0 to 1. */
  readonly tolerance?: number;
}

export interface DifferenceImage extends Image {
  /** Texels whose value differs, or that are defined on one side only. */
  readonly changed: number;
  /** Texels that are unknown on either side. */
  readonly unknown: number;
}

const BACKDROP_BRIGHTNESS = 80;
const GAP_BRIGHTNESS = 224;
const BACKDROP_PIXELS = Int32Array.from(
  { length: 256 },
  (_, code) => OPAQUE | (Math.round((code / 255) * BACKDROP_BRIGHTNESS) * 0x010101),
);

/** The same picture as the general way gives, for defined 8-bit colour. */
function byteDifference(
  before: Int32Array,
  after: Int32Array,
  { width, height, layers, format }: Surface,
): DifferenceImage {
  const image = blankImage(width, height * layers);
  const pixels = new Int32Array(image.data.buffer);
  const bits = 8 * texelChannels(format).length;
  let changed = 0;
  for (let i = 0; i < pixels.length; i++) {
    const old = before[i];
    const now = after[i];
    if ((old ^ now) << (32 - bits) === 0) {
      pixels[i] = BACKDROP_PIXELS[(now >> 8) & 0xff];
      continue;
    }
    let gap = 0;
    for (let shift = 0; shift < bits; shift += 8)
      gap = Math.max(gap, Math.abs(((old >> shift) & 0xff) - ((now >> shift) & 0xff)));
    pixels[i] = OPAQUE | (Math.round((gap / 255) * GAP_BRIGHTNESS) << 8) | 0xff;
    changed++;
  }
  return { ...image, changed, unknown: 0 };
}

function sameRow(before: Int32Array, after: Int32Array, y: number, length: number): boolean {
  for (let i = y * length, end = i + length; i < end; i++) if (before[i] !== after[i]) return false;
  return true;
}

/** The largest gap between components, or -1 if they are all the same. The two zeros differ, by 0. */
function largestGap(a: Float64Array, b: Float64Array, from: number, to: number): number {
  let largest = -1;
  for (let i = from; i < to; i++) {
    if ((a[i] === b[i] && a[i] !== 0) || Object.is(a[i], b[i])) continue;
    const gap = Math.abs(a[i] - b[i]);
    largest = Math.max(largest, Number.isNaN(gap) ? Infinity : gap);
  }
  return largest;
}

/**
 * Of two surfaces of one size. Changed texels run from red (slight) to yellow (the whole range), over a dim grey copy
 * of `after`. Texels that became undefined, or are unknown on either side, have their patterns.
 */
export function differenceImage(before: Surface, after: Surface, options: DifferenceOptions = {}): DifferenceImage {
  const { component, tolerance } = options;
  const [black, white] = options.range ?? fitRange([before, after], component);
  const [oldWords, words] = [before, after].map((surface) =>
    surface.contents.marks || surface.chroma ? null : wordsOf(surface),
  );
  if (oldWords && words && !tolerance && showsAsBytes(after, component, [black, white]))
    return byteDifference(oldWords, words, after);
  const scale = 1 / (white - black);
  const [first, end] = component === undefined ? [0, 4] : [component, component + 1];
  const backdrop = greyComponent(after.format, component) ?? 1;
  const [readBefore, readAfter] = [before, after].map((surface) => rowReader(asDisplayed(surface)));
  const image = { ...blankImage(after.width, after.height * after.layers), changed: 0, unknown: 0 };
  const rowWords =
    after.contents.height === after.height ? (after.contents.width * after.contents.elementBytes) / 4 : NaN;

  for (let y = 0; y < image.height; y++) {
    const row = readAfter(y);
    const { values, marks, count } = row;
    const isSame = oldWords && words && Number.isInteger(rowWords) && sameRow(oldWords, words, y, rowWords);
    const old = isSame ? row : readBefore(y);
    for (let x = 0; x < count; x++) {
      const mark = Math.max(old.marks[x], marks[x]);
      if (isUnknown(mark)) {
        image.unknown++;
        paintMark(image, x, y, mark);
      } else if (marks[x] !== 0 && old.marks[x] === 0) {
        image.changed++;
        paintMark(image, x, y, mark);
      } else if (marks[x] !== 0) {
        setPixel(image, x, y, 0, 0, 0);
      } else {
        const gap = isSame ? -1 : mark !== 0 ? Infinity : largestGap(old.values, values, x * 4 + first, x * 4 + end);
        if (tolerance ? gap > tolerance : gap >= 0) {
          image.changed++;
          setPixel(image, x, y, 255, gap * scale * GAP_BRIGHTNESS, 0);
        } else {
          const grey = Math.min(1, (values[x * 4 + backdrop] - black) * scale) * BACKDROP_BRIGHTNESS;
          setPixel(image, x, y, grey, grey, grey);
        }
      }
    }
  }
  return image;
}
