import { extname } from 'node:path';
import { writeFileAtomic, writePieces } from '../io/atomic-file.js';
import { InputError } from '../io/errors.js';
import { oneBand, type Bands } from './bands.js';
import { ddsHeader } from './dds.js';
import { differenceImage } from './difference.js';
import type { Image } from './pixels.js';
import { encodePng, pngPieces } from './png.js';
import { fitRange, type Range } from './range.js';
import { render, type RenderOptions } from './render.js';
import { planesIn, type Surface } from './surface.js';

const FILE_TYPES = ['png', 'dds', 'bin'] as const;

export type FileType = (typeof FILE_TYPES)[number];

export function fileTypeOf(path: string): FileType {
  const type = FILE_TYPES.find((known) => extname(path).toLowerCase() === `.${known}`);
  if (!type) throw new InputError(`Cannot tell what to write to ${path}: its name must end in .png, .dds or .bin.`);
  return type;
}

/** A .png is for looking, and takes the options. A .dds or .bin is exact. */
export function writeBands(path: string, bands: Bands, options: RenderOptions = {}): void {
  const type = fileTypeOf(path);
  const { outline } = bands;
  function* images(): Generator<Image> {
    const range = options.range ?? fitRange(bands, options.component);
    for (const band of bands) yield render(band, { ...options, range });
  }
  function* exactBytes(): Generator<Uint8Array> {
    if (type === 'dds') yield ddsHeader(outline);
    for (const band of bands) for (const { bytes } of planesIn(band)) yield bytes;
  }
  writePieces(
    path,
    type === 'png' ? pngPieces(outline.width, outline.height * outline.layers, images()) : exactBytes(),
  );
}

export function writeSurface(path: string, surface: Surface, options?: RenderOptions): void {
  writeBands(path, oneBand(surface), options);
}

export interface ComparisonPaths {
  readonly before: string;
  readonly after: string;
  readonly difference: string;
}

export interface ComparisonImages extends ComparisonPaths {
  /** The values that show as black and white, in both images. */
  readonly range: Range;
  /** Texels that differ. */
  readonly changed: number;
  /** Texels that are unknown on either side. */
  readonly unknown: number;
}

/** `stem` with "-before.png", "-after.png" and "-difference.png". */
export function comparisonPaths(stem: string): ComparisonPaths {
  return { before: `${stem}-before.png`, after: `${stem}-after.png`, difference: `${stem}-difference.png` };
}

/** Writes two surfaces of one size on the same scale, and their difference. */
export function writeComparison(
  paths: ComparisonPaths,
  before: Surface,
  after: Surface,
  options: RenderOptions = {},
): ComparisonImages {
  const range = options.range ?? fitRange([before, after], options.component);
  const difference = differenceImage(before, after, { ...options, range });
  writeSurface(paths.before, before, { ...options, range });
  writeSurface(paths.after, after, { ...options, range });
  writeFileAtomic(paths.difference, encodePng(difference));
  return { ...paths, range, changed: difference.changed, unknown: difference.unknown };
}
