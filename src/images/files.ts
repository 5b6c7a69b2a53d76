import { extname } from 'node:path';
import { writeFileAtomic } from '../io/atomic-file.js';
import { InputError } from '../io/errors.js';
import { ddsHeader } from './dds.js';
import { differenceImage } from './difference.js';
import { encodePng } from './png.js';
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
export function writeSurface(path: string, surface: Surface, options?: RenderOptions): void {
  const type = fileTypeOf(path);
  if (type === 'png') return writeFileAtomic(path, encodePng(render(surface, options)));
  const header = type === 'dds' ? [ddsHeader(surface)] : [];
  writeFileAtomic(path, Buffer.concat([...header, ...planesIn(surface).map(({ bytes }) => bytes)]));
}

export interface ComparisonPaths {
  readonly before: string;
  readonly after: string;
  readonly difference: string;
}

export interface Comparison extends ComparisonPaths {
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
): Comparison {
  const range = options.range ?? fitRange([before, after], options.component);
  const difference = differenceImage(before, after, { ...options, range });
  writeSurface(paths.before, before, { ...options, range });
  writeSurface(paths.after, after, { ...options, range });
  writeFileAtomic(paths.difference, encodePng(difference));
  return { ...paths, range, changed: difference.changed, unknown: difference.unknown };
}
