import type { EventImage } from '../../images/event-images.js';
import type { Comparison } from '../diff/comparison.js';
import { differencesText, type Difference } from '../diff/differences.js';
import { eventText, reportEvent, whereText, type EventReport } from '../diff/event-report.js';
import type { Pair } from '../diff/pairs.js';

export interface Culprit extends EventReport {
  /** For a "missing" call, `event` is the one that it should have come before, and the rest describes it in GOOD. */
  readonly change: 'changed' | 'missing' | 'extra' | 'moved' | 'state';
  readonly goodEvent: number | null;
  /** From GOOD (`a`) to BAD (`b`). */
  readonly differences: readonly Difference[];
  /** The first event of BAD whose result it changes. */
  readonly effectEvent: number;
  readonly sentence: string;
  /** Of what `effectEvent` writes. For a missing call: BAD as it is, and with the call put back. */
  readonly images?: readonly EventImage[];
}

/** `badEvent` and `effectEvent` number the bad run's events. */
export function describeCulprit(comparison: Comparison, blamed: Pair, badEvent: number, effectEvent: number): Culprit {
  const { a, b, moved } = blamed;
  const change = moved ? 'moved' : !b ? 'missing' : !a ? 'extra' : blamed.differences.length > 0 ? 'changed' : 'state';
  const event = (b ?? moved?.b ?? a)!;
  const report = reportEvent(event, comparison[change === 'missing' ? 'a' : 'b'].timeline.catalog);
  const goodEvent = (a ?? moved?.a)?.id ?? null;
  const differences = change === 'state' ? comparison.stateDifferences(blamed) : blamed.differences;
  const last = comparison.b.timeline.events.length - 1;
  const gap = badEvent > last ? `after event ${last}` : `before event ${badEvent}`;
  const filled = event.ops.flatMap((op) =>
    op.kind === 'copy' && op.source.kind === 'host' && event.kind === 'upload' ? [op.destination.resource] : [],
  );
  const into = filled.length > 0 ? `, into ${comparison.label(filled[0])}` : '';
  const sentence = {
    changed: `${eventText(event)}${into}: ${differencesText(differences)}.`,
    state: `${eventText(event)} finds other state: ${differencesText(differences) || 'the descriptors behind its tables differ'}.`,
    extra: `${eventText(event)} is extra: GOOD does not make this call.`,
    moved: `${eventText(event)} is out of order: GOOD makes this call as event ${goodEvent}.`,
    missing: `${report.name} is missing ${gap} (${whereText(event)}): GOOD makes this call as event ${goodEvent}.`,
  }[change];
  const id = change === 'missing' ? Math.max(0, Math.min(badEvent, last)) : event.id;
  return {
    ...report,
    event: id,
    change,
    goodEvent,
    differences,
    effectEvent: Math.max(0, Math.min(effectEvent, last)),
    sentence,
  };
}
