import { valueText } from '../../formats/text.js';
import type { EventImage } from '../../images/event-images.js';
import type { Range } from '../../images/range.js';
import type { Saved, Subject } from '../../images/save.js';
import { counted } from '../../io/text.js';

const UNDEFINED_LOOK = 'a magenta checkerboard';
const UNKNOWN_LOOK = 'cyan stripes';

function subjectText({ label, mip, slice, plane, format, width, height, depth }: Subject): string {
  const parts = [label, plane, mip > 0 && `mip ${mip}`, slice > 0 && `slice ${slice}`];
  return `${parts.filter(Boolean).join(', ')} (${width}x${height}${depth > 1 ? `x${depth}` : ''} ${format})`;
}

function rangeLines(range: Range | undefined): string[] {
  if (!range || (range[0] === 0 && range[1] === 1)) return [];
  return [`Black is ${valueText(range[0])} and white is ${valueText(range[1])}.`];
}

export function savedLines(saved: Saved): string[] {
  return [`Saved ${subjectText(saved)} to ${saved.file}`, ...rangeLines(saved.range)];
}

/** One warning for each kind of element that cannot be trusted. */
export function markWarnings({ undefined: undefinedCount, unknown, cause, range }: Saved): string[] {
  const warning = (count: number, state: string, look: string): string =>
    `${counted(count, 'element is', 'elements are')} ${state}, ${range ? `shown as ${look}` : 'so their bytes mean nothing'}.`;
  return [
    unknown > 0 && warning(unknown, `unknown since event ${cause}`, UNKNOWN_LOOK),
    undefinedCount > 0 &&
      warning(undefinedCount, unknown ? 'undefined' : `undefined since event ${cause}`, UNDEFINED_LOOK),
  ].filter((line) => line !== false);
}

export function eventImageLines(image: EventImage): string[] {
  const counts = [
    `${counted(image.changed, 'texel')} changed`,
    image.undefined > 0 && `${counted(image.undefined, 'is', 'are')} undefined (${UNDEFINED_LOOK})`,
    image.unknown > 0 && `${counted(image.unknown, 'is', 'are')} unknown (${UNKNOWN_LOOK})`,
  ];
  const details = [...rangeLines(image.range), image.before, image.after, image.difference];
  return [`${subjectText(image)}: ${counts.filter(Boolean).join(', ')}`, ...details.map((line) => `  ${line}`)];
}
