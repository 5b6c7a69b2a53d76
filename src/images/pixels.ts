import { isUnknown, type Mark } from '../ops/mark.js';

/** RGBA8, laid out as a canvas takes it. */
export interface Image {
  readonly width: number;
  readonly height: number;
  readonly data: Uint8ClampedArray<ArrayBuffer>;
}

export type Color = readonly [red: number, green: number, blue: number];

/** Undefined texels show as a magenta checkerboard, unknown ones as cyan stripes, and NaN as yellow dots on red. */
export const PATTERN_COLORS = {
  undefined: [
    [255, 0, 255],
    [96, 0, 96],
  ],
  unknown: [
    [0, 224, 255],
    [0, 72, 96],
  ],
  nan: [
    [255, 32, 32],
    [255, 240, 0],
  ],
} as const satisfies Record<string, readonly [Color, Color]>;

/** The alpha of a pixel that is written as one little-endian word. */
export const OPAQUE = 0xff << 24;

export function blankImage(width: number, height: number): Image {
  return { width, height, data: new Uint8ClampedArray(width * height * 4) };
}

export function setPixel({ data, width }: Image, x: number, y: number, red: number, green: number, blue: number): void {
  const at = (y * width + x) * 4;
  data[at] = red;
  data[at + 1] = green;
  data[at + 2] = blue;
  data[at + 3] = 255;
}

function setColor(image: Image, x: number, y: number, color: Color): void {
  setPixel(image, x, y, color[0], color[1], color[2]);
}

export function paintMark(image: Image, x: number, y: number, mark: Mark): void {
  if (isUnknown(mark)) setColor(image, x, y, PATTERN_COLORS.unknown[((x + y) >> 2) & 1]);
  else setColor(image, x, y, PATTERN_COLORS.undefined[((x ^ y) >> 3) & 1]);
}

export function paintNaN(image: Image, x: number, y: number): void {
  setColor(image, x, y, PATTERN_COLORS.nan[((x & y) >> 1) & 1]);
}
