// What each item of a staged loop keeps in memory from one stage to the next.
import type { Label } from '../value.js';
import type { Part } from './cuts.js';
import type { Step } from './steps.js';

const SLOT_BYTES = 16;

type Stage = readonly Step[];

export interface Records {
  /** A value is loaded just before its first use in a stage, and stored just after its last change. */
  readonly loads: ReadonlyMap<Step, readonly number[]>;
  readonly stores: ReadonlyMap<Step, readonly number[]>;
  readonly offsets: ReadonlyMap<number, number>;
  readonly bytes: number;
}

/** For each step, the variables whose earlier value it needs, and that its stage has not used yet. */
function loadsOf(stages: readonly Stage[], own: ReadonlySet<number>): Map<Step, number[]> {
  const loads = new Map<Step, number[]>();
  const lastStageOf = new Map<number, Stage>();
  for (const stage of stages) {
    for (const step of stage) {
      const { statement, reads, writes } = step;
      // In a branch or a loop, an assignment may not happen.
      const needed = statement.scope ? [...new Set(reads.concat(writes))] : reads;
      loads.set(
        step,
        needed.filter((local) => own.has(local) && (lastStageOf.get(local) ?? stage) !== stage),
      );
      for (const local of reads.concat(writes)) lastStageOf.set(local, stage);
    }
  }
  return loads;
}

/** For each stage, the variables that a later one may load. */
function liveAfterStages(parts: readonly Part[], loads: Records['loads']): Map<Stage, ReadonlySet<number>> {
  const liveAfter = new Map<Stage, ReadonlySet<number>>();
  const atLabel = new Map<Label, ReadonlySet<number>>();
  for (let hasGrown = true; hasGrown;) {
    hasGrown = false;
    let live = new Set<number>();
    for (const part of parts.toReversed()) {
      if (part.kind === 'loop') hasGrown ||= live.size > (atLabel.get(part.label)?.size ?? 0);
      if (part.kind === 'loop' || part.kind === 'end') atLabel.set(part.label, new Set(live));
      if (part.kind !== 'run') continue;
      if (part.branch?.statement.alwaysBranches) live = new Set();
      for (const target of part.branch?.targets ?? []) for (const local of atLabel.get(target) ?? []) live.add(local);
      for (const stage of part.stages.toReversed()) {
        liveAfter.set(stage, new Set(live));
        for (const { writes } of stage) for (const local of writes) live.delete(local);
        for (const step of stage) for (const local of loads.get(step)!) live.add(local);
      }
    }
  }
  return liveAfter;
}

export function recordsOf(parts: readonly Part[], own: ReadonlySet<number>): Records {
  const stages = parts.flatMap((part) => (part.kind === 'run' ? part.stages : []));
  const loads = loadsOf(stages, own);
  const liveAfter = liveAfterStages(parts, loads);
  const stores = new Map<Step, number[]>();
  /** The first and the last step at which each variable needs its slot. */
  const spans = new Map<number, { first: number; last: number }>();
  const hold = (local: number, position: number): void => {
    const span = spans.get(local);
    if (!span) return void spans.set(local, { first: position, last: position });
    span.first = Math.min(span.first, position);
    span.last = Math.max(span.last, position);
  };
  let start = 0;
  for (const stage of stages) {
    const unstored = new Set(liveAfter.get(stage));
    for (const local of unstored) hold(local, start + stage.length);
    for (let i = stage.length - 1; i >= 0; i--) {
      stores.set(
        stage[i],
        stage[i].writes.filter((local) => unstored.delete(local)),
      );
      for (const local of loads.get(stage[i])!.concat(stores.get(stage[i])!)) hold(local, start + i);
    }
    for (const local of [...unstored, ...stage.flatMap((step) => loads.get(step)!)]) hold(local, start);
    start += stage.length + 1;
  }

  const offsets = new Map<number, number>();
  const busyUntil: number[] = [];
  for (const [local, { first, last }] of [...spans].sort(([, a], [, b]) => a.first - b.first)) {
    const free = busyUntil.findIndex((until) => until < first);
    const slot = free < 0 ? busyUntil.length : free;
    busyUntil[slot] = last;
    offsets.set(local, slot * SLOT_BYTES);
  }
  return { loads, stores, offsets, bytes: Math.max(1, busyUntil.length) * SLOT_BYTES };
}
