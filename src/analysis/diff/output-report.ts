import { formatName } from '../../formats/table.js';
import { planeNames } from '../../images/selection.js';
import { counted } from '../../io/text.js';
import { planeCount } from '../../ops/geometry.js';
import type { Subresource } from '../../ops/resource.js';
import type { RunComparison } from './comparison.js';
import type { Output, Place } from './outputs.js';
import type { TexelDifferences } from './texels.js';

export interface OutputImages {
  readonly a: string;
  readonly b: string;
  readonly difference: string;
}

/** How one subresource differs where it is presented or read back, or at the end. */
export interface OutputReport extends TexelDifferences {
  readonly resource: string;
  /** Its id in each trace, or null where that has no such output of this size and format. */
  readonly a: number | null;
  readonly b: number | null;
  /** The buffer through which a texture was read. */
  readonly buffer?: string;
  readonly via: Output['via'];
  readonly frame: number | null;
  readonly plane: string;
  readonly mip: number;
  readonly slice: number;
  readonly sentence: string;
  readonly images?: OutputImages;
}

function planeName({ resource, plane }: Subresource): string {
  return (
    planeNames(resource)[plane] ?? (resource.dimension === 'buffer' ? 'data' : plane > 0 ? `plane ${plane}` : 'color')
  );
}

/** As `"shadow map" (stencil, mip 2)`. */
export function subresourceText(label: string, subresource: Subresource): string {
  const { resource, mip, slice } = subresource;
  const details = [
    ...(planeCount(resource) > 1 ? [planeName(subresource)] : []),
    ...(resource.mipLevels > 1 ? [`mip ${mip}`] : []),
    ...(resource.arraySize > 1 ? [`slice ${slice}`] : []),
  ];
  return `${label.startsWith('#') ? label : `"${label}"`}${details.length > 0 ? ` (${details.join(', ')})` : ''}`;
}

export function outputText(comparison: RunComparison, { via, frame, a, b }: Output): string {
  const { subresource, picture } = (b ?? a)!;
  const textOf = (one: Subresource): string => subresourceText(comparison.label(one.resource), one);
  const when = {
    present: `as presented in frame ${frame}`,
    readback: `as read back${picture ? ` through ${textOf(subresource)}` : ''} in frame ${frame}`,
    end: picture ? `as copied to ${textOf(subresource)}` : 'at the end',
  }[via];
  return `${textOf(picture?.copy.source ?? subresource)} ${when}`;
}

export function findingsText(
  { count, undefinedOnOneSide, unknown, box, largestError }: TexelDifferences,
  isBuffer: boolean,
): string {
  const noun = isBuffer ? 'value' : 'texel';
  const parts: string[] = [];
  if (box) {
    const where = isBuffer
      ? `bytes ${box.x} to ${box.x + box.width - 1}`
      : `${box.width}x${box.height} at ${box.x},${box.y}`;
    const error = largestError > 0 ? `, by up to ${Number(largestError.toPrecision(4))}` : '';
    parts.push(`${counted(count, `${noun} differs`, `${noun}s differ`)} within ${where}${error}`);
  }
  if (undefinedOnOneSide > 0) parts.push(`${counted(undefinedOnOneSide, 'is', 'are')} undefined on one side only`);
  if (unknown > 0) parts.push(`${counted(unknown, `${noun} is`, `${noun}s are`)} unknown`);
  return parts.join('; ') || 'the same';
}

export function reportOutput(comparison: RunComparison, output: Output, found: TexelDifferences): OutputReport {
  const { a, b, via, frame } = output;
  const shown = (place: Place): Subresource => place.picture?.copy.source ?? place.subresource;
  const place = (b ?? a)!;
  const subresource = shown(place);
  const { resource, mip, slice } = subresource;
  const isBuffer = resource.dimension === 'buffer';
  const shape = isBuffer
    ? counted(resource.width, 'byte')
    : `${resource.width}x${resource.height} ${formatName(resource.format)}`;
  const text = a && b ? findingsText(found, isBuffer) : `only the ${a ? 'first' : 'second'} trace has it as ${shape}`;
  return {
    resource: comparison.label(resource),
    a: a && shown(a).resource.id,
    b: b && shown(b).resource.id,
    ...(place.picture && { buffer: comparison.label(place.subresource.resource) }),
    via,
    frame,
    plane: planeName(subresource),
    mip,
    slice,
    ...found,
    sentence: `${outputText(comparison, output)}: ${text}.`,
  };
}
