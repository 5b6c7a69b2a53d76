// The memory of four invocations: what they keep across a barrier, and then their arrays.
import { hasBarrier } from '../../shader/ir/program.js';
import type { Plan } from './plan.js';

export const VECTOR_BYTES = 16;

/** `resume` is 0 to start, then the number of the barrier that was reached, and at last FINISHED. */
export const ScratchOffset = { resume: 0, fuel: 4, saved: VECTOR_BYTES } as const;
export const FINISHED = -1;

/** Beside its variables, a barrier saves this many vectors, and at most as many for each construct around it. */
const SAVED_MASKS = 3;

export interface ScratchLayout {
  /** For each array that is read, where it starts. With tracking, its marks follow it. */
  readonly arrays: ReadonlyMap<number, number>;
  readonly arraysStart: number;
  readonly bytes: number;
}

export function scratchLayout({ statements, program }: Plan, tracking: boolean): ScratchLayout {
  const copies = tracking ? 2 : 1;
  const barriers = statements.filter((statement) => statement.op === 'barrier');
  let bytes = 0;
  if (barriers.length > 0) {
    const variables = barriers.reduce((most, { live }) => Math.max(most, live.length), 0);
    const constructs = statements.filter((s) => 'bodies' in s && hasBarrier(s));
    bytes = ScratchOffset.saved + VECTOR_BYTES * (copies * variables + SAVED_MASKS * (1 + constructs.length));
  }
  const arraysStart = bytes;
  const arrays = new Map<number, number>();
  for (const statement of statements) {
    if (statement.op !== 'load-array' || arrays.has(statement.array)) continue;
    arrays.set(statement.array, bytes);
    bytes += VECTOR_BYTES * copies * program.arrays[statement.array];
  }
  return { arrays, arraysStart, bytes };
}
