import { bufferRegion, intersect, wholeBox } from '../../ops/geometry.js';
import type { Rect } from '../../ops/pipeline.js';
import type { Region } from '../../ops/resource.js';
import type { Report } from '../pipeline/report.js';
import { elementSize, type View } from '../pipeline/views.js';
import { EMPTY_RECT, INVERTED_RECT, NULL_RECTS } from './rules.js';

/** Null means the whole view. */
export type Rects = readonly Rect[] | null;

/** The rects that a pointer and a count select: none of them means the whole view. Undefined drops the call. */
export function selectedRects(pointer: Rects, count: number, report: Report): Rects | undefined {
  if (count === 0) return null;
  if (pointer) return pointer;
  report(
    NULL_RECTS,
    `NumRects is ${count} but the pointer is null: documented as the whole view, yet seen to be dropped.`,
  );
  return undefined;
}

export function describeRect({ left, top, right, bottom }: Rect): string {
  return `(${left}, ${top}) to (${right}, ${bottom})`;
}

/** Reports a rect that selects nothing whatever the view. */
export function hasArea(rect: Rect, report: Report): boolean {
  if (rect.left < rect.right && rect.top < rect.bottom) return true;
  if (rect.left > rect.right || rect.top > rect.bottom) {
    report(INVERTED_RECT, `The rect ${describeRect(rect)} is inverted, so it is skipped.`);
  } else {
    report(EMPTY_RECT, `The rect ${describeRect(rect)} is empty, so it is skipped.`);
  }
  return false;
}

function bufferPart(view: Extract<View, { kind: 'buffer' }>, rect: Rect): Region | null {
  const bytes = elementSize(view);
  const start = Math.max(rect.left, 0) * bytes;
  const end = Math.min(rect.right * bytes, view.size);
  if (start >= end || rect.top > 0 || rect.bottom < 1) return null;
  return bufferRegion({ resource: view.resource, offset: view.offset + start, size: end - start });
}

/** Without the other members of a view, since ops hold only what they declare. */
function withBox({ resource, plane, mip, slice, mipCount, sliceCount }: Region, box: Region['box']): Region {
  return { resource, plane, mip, slice, mipCount, sliceCount, box };
}

function texturePart(region: Region, rect: Rect): Region | null {
  const bounds = region.box ?? wholeBox(region);
  const box = intersect(bounds, { ...bounds, left: rect.left, top: rect.top, right: rect.right, bottom: rect.bottom });
  return box && withBox(region, box);
}

/** All that a view shows. */
export function viewRegion(view: View): Region {
  return view.kind === 'buffer' ? bufferRegion(view) : withBox(view, view.box);
}

/**
 * The parts of a view that rects select, on every slice and sample. Rects count elements of the view's first mip, and
 * are clipped to it. With rects, a texture region must have one mip.
 */
export function rectRegions(target: View | Region, rects: Rects, report: Report): Region[] {
  const buffer = 'size' in target;
  if (!rects) return buffer ? (target.size > 0 ? [bufferRegion(target)] : []) : [withBox(target, target.box)];
  const regions: Region[] = [];
  for (const rect of rects) {
    if (!hasArea(rect, report)) continue;
    const region = buffer ? bufferPart(target, rect) : texturePart(target, rect);
    if (region) regions.push(region);
    else report(EMPTY_RECT, `The rect ${describeRect(rect)} lies outside the view, so it is skipped.`);
  }
  return regions;
}
