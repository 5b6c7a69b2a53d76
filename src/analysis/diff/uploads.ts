// Follows bytes that matching events read differently from upload buffers back to the uploads that put them there.
import type { Event } from '../../runtime/event.js';
import { dataOf } from '../../trace/data.js';
import type { Comparison } from './comparison.js';
import { byteDifference } from './differences.js';
import { uploadedRange, type UploadRead } from './inline-uploads.js';
import type { Pair } from './pairs.js';
import type { Subject } from './subject.js';

/** The last upload before an event that covers byte `index` of what it reads. */
function uploadOf({ timeline }: Subject, reader: Event, read: UploadRead, index: number): Event | null {
  const at = read.offset + index;
  for (let id = reader.id - 1; id >= 0; id--) {
    const ranges = timeline.events[id].ops.map(uploadedRange);
    if (
      ranges.some((range) => range?.resource === read.resource && range.offset <= at && at < range.offset + range.size)
    )
      return timeline.events[id];
  }
  return null;
}

/** The uploads of the first byte that differs. Bytes that were never uploaded leave the reader in their place. */
export function differingUpload(
  comparison: Comparison,
  { a, b }: Pair,
  counts: (read: UploadRead) => boolean = () => true,
): Pair | null {
  const [first, second] = [a && comparison.a.inlined?.reads[a.id], b && comparison.b.inlined?.reads[b.id]];
  if (!a || !b || !first || !second) return null;
  for (const [i, y] of second.slice(0, first.length).entries()) {
    const x = first[i];
    const index = counts(y) && x.size === y.size ? x.bytes.findIndex((byte, at) => byte !== y.bytes[at]) : -1;
    if (index < 0) continue;
    return {
      a: uploadOf(comparison.a, a, x, index) ?? a,
      b: uploadOf(comparison.b, b, y, index) ?? b,
      differences: [byteDifference('bytes', dataOf(x.bytes), dataOf(y.bytes), y.offset)],
    };
  }
  return null;
}
