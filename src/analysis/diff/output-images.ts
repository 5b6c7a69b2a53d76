import { join } from 'node:path';
import { writeComparison } from '../../images/files.js';
import type { Surface } from '../../images/surface.js';
import { fileNamePart } from '../../io/text.js';
import type { OutputImages, OutputReport } from './output-report.js';

/** Writes both sides of an output on one scale, and their difference. `sides` names them in the file names. */
export function writeOutputImages(
  folder: string,
  { resource, b, via, frame, plane, mip, slice }: OutputReport,
  surfaces: readonly Surface[],
  sides: readonly [string, string],
): OutputImages {
  const when = via === 'end' ? 'end' : `${via}-frame${frame}`;
  const name = resource.startsWith('#') ? 'resource' : fileNamePart(resource.replace(/ \(#\d+\)$/, ''));
  const stem = join(
    folder,
    `${when}-${name}-${b}-${fileNamePart(plane)}${mip > 0 ? `-mip${mip}` : ''}${slice > 0 ? `-slice${slice}` : ''}`,
  );
  const images = { a: `${stem}-${sides[0]}.png`, b: `${stem}-${sides[1]}.png`, difference: `${stem}-difference.png` };
  writeComparison({ before: images.a, after: images.b, difference: images.difference }, surfaces[0], surfaces[1]);
  return images;
}
