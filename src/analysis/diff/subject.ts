import { schema } from '../../generated/schema.js';
import { Run, type CallSource, type RunOptions } from '../../replay/long/run.js';
import type { Call } from '../../trace/call.js';
import { environmentOf } from '../../trace/environment.js';
import { ObjectBook } from './objects.js';
import { Survey } from './survey.js';

/** One side of a comparison. */
export interface Subject {
  readonly run: Run;
  readonly survey: Survey;
  readonly objects: ObjectBook;
  /** It was captured with --fixed-time. */
  readonly hasFixedTime: boolean;
}

/** What the capture or the program found out differs from run to run, and changes nothing. */
export function isObservation({ method }: Call): boolean {
  return method === 'Capture.Readback' || method === 'Capture.Snapshot' || schema.methods[method].observation === true;
}

export function loadSubject(source: CallSource, options: RunOptions = {}): Subject {
  const [objects, survey] = [new ObjectBook(), new Survey()];
  const run = Run.read(source, options, {
    watch: (...reading) => objects.watch(...reading),
    onEvent: (event) => survey.add(event),
  });
  return { run, survey, objects, hasFixedTime: (environmentOf(source).process?.time_step_ns ?? 0) > 0 };
}
