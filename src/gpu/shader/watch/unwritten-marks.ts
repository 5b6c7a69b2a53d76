// What a shader computes from a value that nothing wrote is undefined. A shader that is seen to write all that it
// reads runs as it is, and any other as a twin that marks such values.
import { accessesOf } from '../../../ops/accesses.js';
import type { Stage } from '../../../ops/bindings.js';
import { markOf } from '../../../ops/mark.js';
import type { DispatchOp } from '../../../ops/op.js';
import { stagesOfOp, type Work } from '../../../ops/work.js';
import type { Shader } from '../../../shader/shader.js';
import type { Gpu } from '../../gpu.js';
import { saveWritten } from '../../undoing.js';
import { planOf } from '../plan.js';
import { TRIP_BYTES, type WatchMode } from './sites.js';
import { forEachTwin } from './twins.js';
import { Watcher } from './watcher.js';

const TRIPPING: WatchMode = { faults: 'unwritten', accesses: null, response: 'trip' };
const MARKING: WatchMode = { faults: 'unwritten', accesses: null, response: 'mark' };

/** If not, running it a second time leaves the same bytes. */
function readsWhatItMayWrite(shader: Shader): boolean {
  const { slots, arrays } = planOf(shader);
  return [...slots, ...arrays.values()].some(
    ({ declared, read, counted }) => declared.kind === 'uav' && (read || counted),
  );
}

export class UnwrittenMarks {
  /** The compute shaders that have read an unwritten value. */
  private readonly tripped = new WeakSet<Shader>();
  private wires = 0;

  constructor(private readonly gpu: Gpu) {}

  /** `execute` runs the op, and may be called twice. */
  run(op: Work, execute: () => void): void {
    if (op.kind === 'dispatch' && !this.tripped.has(op.compute.shader) && this.runsSoundly(op, execute)) return;
    this.watched(stagesOfOp(op), MARKING, markOf('undefined', this.gpu.event), execute);
  }

  /**
   * Few shaders can be seen to write all the group-shared memory that they read, and carrying marks is slow. So a dispatch
   * first only notes whether it reads anything unwritten, and is undone if it does.
   */
  private runsSoundly(op: DispatchOp, execute: () => void): boolean {
    const { gpu } = this;
    const { arena } = gpu.memory;
    let isSuspect = false;
    forEachTwin([op.compute], TRIPPING, () => (isSuspect = true));
    if (!isSuspect) return (execute(), true);
    const restore = saveWritten(gpu, readsWhatItMayWrite(op.compute.shader) ? accessesOf(op) : []);
    const wires = (this.wires ||= arena.allocate(TRIP_BYTES));
    arena.u8.fill(0, wires, wires + TRIP_BYTES);
    this.watched([op.compute], TRIPPING, wires, execute);
    gpu.flush();
    if (!arena.u8.subarray(wires, wires + TRIP_BYTES).includes(1)) return true;
    this.tripped.add(op.compute.shader);
    restore();
    return false;
  }

  private watched(stages: readonly Stage[], mode: WatchMode, address: number, execute: () => void): void {
    const watches = this.gpu.unit(Watcher).stages;
    forEachTwin(stages, mode, (stage, { shader }) => watches.set(stage, { shader, address }));
    try {
      execute();
    } finally {
      if (watches.size > 0) watches.clear();
    }
  }
}
