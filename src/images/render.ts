import { Format, formatInfo, type FormatName } from '../formats/table.js';
import { texelChannels } from '../formats/text.js';
import { blankImage, OPAQUE, paintMark, paintNaN, setPixel, type Image } from './pixels.js';
import { fitRange, greyComponent, type Range } from './range.js';
import type { Surface } from './surface.js';
import { rowReader } from './texels.js';

const BYTE_COLORS: readonly number[] = [Format.R8G8B8A8_UNORM, Format.B8G8R8A8_UNORM, Format.B8G8R8X8_UNORM];

export interface RenderOptions {
  /** Shows one component, 0 to 3, as grey. Otherwise alpha is left out, so that it hides nothing. */
  readonly component?: number;
  /** By default, `fitRange` of the surface. */
  readonly range?: Range;
  /** False shows the bytes under undefined and unknown texels, and NaN as black. */
  readonly patterns?: boolean;
}

/** sRGB codes are already what a screen takes, so they are shown as stored. */
export function asDisplayed(surface: Surface): Surface {
  const { srgb, name } = formatInfo(surface.format);
  return srgb ? { ...surface, format: Format[name.replace('_SRGB', '') as FormatName] } : surface;
}

/** Studio-range BT.709, on a scale of 0 to 255. */
function setVideoPixel(image: Image, x: number, y: number, luma: number, cb: number, cr: number): void {
  const grey = (luma - 16) * 1.1644;
  const [blue, red] = [cb - 128, cr - 128];
  setPixel(image, x, y, grey + 1.7927 * red, grey - 0.2132 * blue - 0.5329 * red, grey + 2.1124 * blue);
}

/** The commonest image is 8-bit colour on its own scale, which needs no decoding. */
export function showsAsBytes(surface: Surface, component: number | undefined, [black, white]: Range): boolean {
  const isPlain = surface.role === 'color' && component === undefined && black === 0 && white === 1;
  return isPlain && BYTE_COLORS.includes(asDisplayed(surface).format);
}

/** The bytes of a surface as 32-bit words, or null if they do not lie on word boundaries. */
export function wordsOf({ contents: { bytes } }: Surface): Int32Array | null {
  return (bytes.byteOffset | bytes.length) % 4 === 0
    ? new Int32Array(bytes.buffer, bytes.byteOffset, bytes.length / 4)
    : null;
}

function renderBytes(surface: Surface, words: Int32Array, image: Image, patterns: boolean): Image {
  const { width } = image;
  const { marks } = surface.contents;
  const pixels = new Int32Array(image.data.buffer);
  const [red, , blue] = texelChannels(surface.format).map(({ offset }) => offset);
  for (let i = 0; i < pixels.length; i++) {
    const word = words[i];
    pixels[i] = OPAQUE | (((word >> blue) & 0xff) << 16) | (word & 0xff00) | ((word >> red) & 0xff);
  }
  for (let i = 0; patterns && marks && i < marks.length; i++) {
    if (marks[i] !== 0) paintMark(image, i % width, Math.floor(i / width), marks[i]);
  }
  return image;
}

/** An image for looking at. Layers are stacked, the first on top. */
export function render(surface: Surface, options: RenderOptions = {}): Image {
  const [black, white] = options.range ?? fitRange([surface], options.component);
  const scale = 255 / (white - black);
  const { kind, channels } = formatInfo(surface.format);
  const isVideo = kind === 'video' && channels.length >= 3;
  const grey = greyComponent(surface.format, options.component);
  const [r, g, b] = grey === null ? [0, 1, 2] : [grey, grey, grey];
  const setTexel = isVideo && grey === null ? setVideoPixel : setPixel;
  const patterns = options.patterns ?? true;

  const image = blankImage(surface.width, surface.height * surface.layers);
  const displayed = asDisplayed(surface);
  const words = showsAsBytes(surface, options.component, [black, white]) && wordsOf(surface);
  if (words) return renderBytes(displayed, words, image, patterns);
  const read = rowReader(displayed);
  for (let y = 0; y < image.height; y++) {
    const { values, marks, count } = read(y);
    for (let x = 0; x < count; x++) {
      const red = values[x * 4 + r];
      const green = values[x * 4 + g];
      const blue = values[x * 4 + b];
      if (patterns && marks[x] !== 0) paintMark(image, x, y, marks[x]);
      else if (patterns && (Number.isNaN(red) || Number.isNaN(green) || Number.isNaN(blue))) paintNaN(image, x, y);
      else setTexel(image, x, y, (red - black) * scale, (green - black) * scale, (blue - black) * scale);
    }
  }
  return image;
}
