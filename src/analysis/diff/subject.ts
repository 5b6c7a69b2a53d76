import { Timeline } from '../../replay/timeline.js';
import type { Event } from '../../runtime/event.js';
import type { RuntimeOptions } from '../../runtime/options.js';
import type { Call } from '../../trace/call.js';
import type { UploadRead } from './inline-uploads.js';
import { ObjectBook } from './objects.js';

/** Gives a trace's calls from the start, each time that it is asked. */
export interface CallSource {
  calls(progress?: (share: number) => void): Iterable<Call>;
}

/** One side of a comparison. */
export interface Subject {
  readonly source: CallSource;
  readonly options: RuntimeOptions;
  readonly timeline: Timeline;
  readonly objects: ObjectBook;
  /** Where the timeline holds uploaded bytes in its ops: the events as they were, and what each reads. */
  readonly inlined?: { readonly events: readonly Event[]; readonly reads: readonly (readonly UploadRead[])[] };
}

export function loadSubject(
  source: CallSource,
  options: RuntimeOptions = {},
  progress?: (share: number) => void,
): Subject {
  const objects = new ObjectBook();
  return { source, options, objects, timeline: Timeline.of(objects.watch(source.calls(progress)), options) };
}
