import { formatName } from '../../formats/table.js';
import { planeNames } from '../../images/selection.js';
import { counted } from '../../io/text.js';
import { planeCount } from '../../ops/geometry.js';
import type { Subresource } from '../../ops/resource.js';
import type { Comparison } from './comparison.js';
import type { Output } from './outputs.js';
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

export function outputText(comparison: Comparison, { via, frame, a, b }: Output): string {
  const { subresource } = (b ?? a)!;
  const when = {
    present: `as presented in frame ${frame}`,
    readback: `as read back in frame ${frame}`,
    end: 'at the end',
  }[via];
  return `${subresourceText(comparison.label(subresource.resource), subresource)} ${when}`;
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

export function reportOutput(comparison: Comparison, output: Output, found: TexelDifferences): OutputReport {
  const { a, b, via, frame } = output;
  const { subresource } = (b ?? a)!;
  const { resource, mip, slice } = subresource;
  const isBuffer = resource.dimension === 'buffer';
  const shape = isBuffer
    ? counted(resource.width, 'byte')
    : `${resource.width}x${resource.height} ${formatName(resource.format)}`;
  const text = a && b ? findingsText(found, isBuffer) : `only the ${a ? 'first' : 'second'} trace has it as ${shape}`;
  return {
    resource: comparison.label(resource),
    a: a?.subresource.resource.id ?? null,
    b: b?.subresource.resource.id ?? null,
    via,
    frame,
    plane: planeName(subresource),
    mip,
    slice,
    ...found,
    sentence: `${outputText(comparison, output)}: ${text}.`,
  };
}
