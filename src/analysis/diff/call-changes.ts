import { methodName } from '../../trace/call.js';
import type { Comparison } from './comparison.js';
import { differencesText, type Difference } from './differences.js';
import { eventText } from './event-report.js';
import { callDiffers, type Pair } from './pairs.js';
import { differingUpload } from './uploads.js';

export interface EventChange {
  /** "state" is an unchanged draw or dispatch that finds other state bound. */
  readonly change: 'added' | 'removed' | 'changed' | 'moved' | 'state';
  readonly name: string;
  /** The event in each trace. */
  readonly a: number | null;
  readonly b: number | null;
  readonly frame: number;
  readonly markers: readonly string[];
  readonly differences: readonly Difference[];
  readonly sentence: string;
}

function changeOf(
  change: EventChange['change'],
  { a, b, moved }: Pair,
  differences: readonly Difference[],
): EventChange {
  const event = (b ?? a)!;
  const first = (moved?.a ?? a)?.id ?? null;
  const detail = differencesText(differences);
  const sentence = {
    added: `${eventText(event)} is only in the second trace.`,
    removed: `${eventText(event)} is only in the first trace.`,
    moved: `${eventText(event)} has moved: it is event ${first} in the first trace.`,
    changed: `${eventText(event)}: ${detail}.`,
    state: `${eventText(event)} finds other state: ${detail || 'the descriptors behind its tables differ'}.`,
  }[change];
  const { frame, markers } = event;
  return {
    change,
    name: methodName(event.call.method),
    a: first,
    b: b?.id ?? null,
    frame,
    markers,
    differences,
    sentence,
  };
}

/** Readbacks and snapshots are the capture's doing, not the program's. */
export function isWitness({ a, b }: Pair): boolean {
  const { method } = (b ?? a)!.call;
  return method === 'Capture.Readback' || method === 'Capture.Snapshot';
}

export function callChanges({ pairs, rings }: Comparison): EventChange[] {
  const fillsRing = ({ a, b }: Pair): boolean =>
    (b ?? a)!.ops.some((op) => op.kind === 'copy' && rings.has(op.destination.resource));
  return pairs
    .filter((pair) => callDiffers(pair) && !isWitness(pair) && !fillsRing(pair) && !(pair.moved && pair.a))
    .map((pair) =>
      changeOf(pair.moved ? 'moved' : !pair.a ? 'added' : !pair.b ? 'removed' : 'changed', pair, pair.differences),
    );
}

/** Of a run of draws that find the same differences, only the first is listed. */
export function stateChanges(comparison: Comparison): EventChange[] {
  const changes: EventChange[] = [];
  let last = '';
  for (const pair of comparison.pairs) {
    if (!pair.a || (pair.b?.kind !== 'draw' && pair.b?.kind !== 'dispatch')) continue;
    const differs = comparison.effectDiffers(pair);
    const differences = differs ? comparison.stateDifferences(pair) : [];
    const upload = differs ? differingUpload(comparison, pair) : null;
    if (upload) differences.push(...upload.differences);
    const key = differs && (differences.length > 0 || pair.differences.length === 0) ? JSON.stringify(differences) : '';
    if (key !== '' && key !== last) changes.push(changeOf('state', pair, differences));
    last = key;
  }
  return changes;
}
