// Where the steps of a staged loop are cut into stages.
import type { Label } from '../value.js';
import { isStep, type Boundary, type Entry, type Step } from './steps.js';

/** The best length of a stage, in vector instructions. */
const STAGE_LENGTH = 44;
/** What a stage costs for being one, and for each value that it hands on, in the same unit. */
const STAGE_COST = 6;
const CROSSING_COST = 2;

/** Steps that all items take together, of which only the last may branch. */
export interface Run {
  readonly kind: 'run';
  /** They come first, and run once. */
  readonly shared: readonly Step[];
  readonly stages: readonly (readonly Step[])[];
  /** The last step, if it may branch. One that is not shared also ends the last stage. */
  readonly branch: Step | null;
}

export type Part = Run | Boundary;

/** How many more variables are alive before each step than before the one that precedes it. */
function changesInAlive(steps: readonly Step[], own: ReadonlySet<number>): number[] {
  const changes = new Array<number>(steps.length + 1).fill(0);
  const lastUses = new Map<number, number>();
  steps.forEach(({ reads, writes }, i) => {
    for (const local of reads.concat(writes)) {
      if (!own.has(local)) continue;
      changes[(lastUses.get(local) ?? i) + 1]++;
      changes[i + 1]--;
      lastUses.set(local, i);
    }
  });
  return changes;
}

interface Cut {
  readonly at: number;
  readonly position: number;
  readonly cost: number;
  readonly previous: Cut | null;
}

/** By dynamic programming: few values should cross, and no stage should be long. */
function stagesOf(steps: readonly Step[], own: ReadonlySet<number>, skip: Label): Step[][] {
  const changes = changesInAlive(steps, own);
  const lastSkip = steps.findLastIndex(({ targets }) => targets.includes(skip));
  const cuts: Cut[] = [{ at: 0, position: 0, cost: 0, previous: null }];
  let [position, alive] = [0, 0];
  for (let at = 1; at <= steps.length; at++) {
    position += steps[at - 1].length;
    alive += changes[at];
    const isEnd = at === steps.length;
    if (!isEnd && (at <= lastSkip || !(steps[at - 1].statement.isPure || steps[at].statement.isPure))) continue;
    let best = { previous: cuts[0], cost: Infinity };
    for (let i = cuts.length - 1; i >= 0; i--) {
      const length = position - cuts[i].position;
      const cost = cuts[i].cost + Math.max(0, length - STAGE_LENGTH) ** 2 / STAGE_LENGTH;
      if (cost < best.cost) best = { previous: cuts[i], cost };
      if (length > 4 * STAGE_LENGTH) break;
    }
    cuts.push({ at, position, cost: best.cost + STAGE_COST + alive * CROSSING_COST, previous: best.previous });
  }
  const stages: Step[][] = [];
  for (let cut = cuts[cuts.length - 1]; cut.previous; cut = cut.previous)
    stages.push(steps.slice(cut.previous.at, cut.at));
  return stages.reverse();
}

/** `own` is the variables that each item has for itself. A branch to `skip` drops an item in the first stage. */
export function partsOf(entries: readonly Entry[], own: ReadonlySet<number>, skip: Label): Part[] {
  const parts: Part[] = [];
  let steps: Step[] = [];
  const readByItems = new Set<number>();
  const endRun = (branch: Step | null): void => {
    const shared = steps.filter((step) => step.isShared && step !== branch);
    const stages = stagesOf(
      steps.filter(({ isShared }) => !isShared),
      own,
      skip,
    );
    if (steps.length > 0) parts.push({ kind: 'run', shared, stages, branch });
    steps = [];
    readByItems.clear();
  };
  for (const entry of entries) {
    if (!isStep(entry)) {
      endRun(null);
      parts.push(entry);
      continue;
    }
    // Moved to the front of the run, it would change the variable before the items have read it.
    if (entry.isShared && entry.writes.some((local) => readByItems.has(local))) endRun(null);
    if (!entry.isShared) for (const local of entry.reads) readByItems.add(local);
    steps.push(entry);
    if (entry.targets.length > 0 && !entry.targets.includes(skip)) endRun(entry);
  }
  endRun(null);
  return parts;
}
