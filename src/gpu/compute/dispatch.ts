import type { DispatchOp } from '../../ops/op.js';
import type { Gpu } from '../gpu.js';
import { bindStage, type BoundStage, type Variant } from '../shader/bind.js';
import { planOf, type DescriptorSlot } from '../shader/plan.js';
import { UnsupportedError } from '../unsupported.js';
import { groupLayout, type GroupLayout } from './group.js';
import { isAliased, slotsToCheck } from './independence.js';
import { computeKernel, JobOffset } from './kernel.js';
import { Trial } from './trial.js';

/** Work is counted in a shader's weight for four threads, of which a unit takes about a cycle. */
const WORK_PER_ITEM = 200_000;
/** A guess at how often the statements of a shader with loops run. */
const PASSES = 16;
/** A trial is worth its clearing, copying and comparing up to this many bytes for each unit of work. */
const TRIAL_BYTES_PER_WORK = 2;
const MAX_TRIAL_BYTES = 2 ** 28;
const MAX_THREADS_EXPONENT = 32;

/** How many dispatches ran in each way. One that was undone then ran in order. */
export class DispatchCounts {
  inOrder = 0;
  proven = 0;
  checked = 0;
  undone = 0;
  /** Their groups met in a trial, and most likely would again. */
  readonly racing = new WeakSet<Variant>();
}

class Dispatch {
  private readonly layout: GroupLayout;
  private readonly groupCount: number;
  private readonly groupWork: number;
  private readonly groupsPerItem: number;
  private readonly items: number;

  constructor(
    private readonly gpu: Gpu,
    private readonly bound: BoundStage,
    private readonly groups: DispatchOp['groups'],
  ) {
    const { weight, loops } = planOf(bound.variant.shader);
    this.layout = groupLayout(bound.variant);
    this.groupCount = groups[0] * groups[1] * groups[2];
    if (this.groupCount * this.layout.threads >= 2 ** MAX_THREADS_EXPONENT) {
      throw new UnsupportedError(`a dispatch of 2^${MAX_THREADS_EXPONENT} threads or more`);
    }
    this.groupWork = this.layout.quads * weight * (loops ? PASSES : 1);
    this.groupsPerItem = Math.ceil(WORK_PER_ITEM / this.groupWork);
    this.items = Math.ceil(this.groupCount / this.groupsPerItem);
  }

  run(): void {
    const { gpu, bound } = this;
    const { pool, memory } = gpu;
    const blockOffset = 16 * Math.ceil((JobOffset.mapOffsets + 4 * bound.descriptors.length) / 16);
    const ownOffset = blockOffset + bound.variant.blockBytes;
    const threads = this.items > 1 && !bound.variant.asksHost ? pool.threads : 1;
    const job = memory.arena.allocate(ownOffset + this.layout.bytes * threads);
    try {
      const [x, y] = this.groups;
      memory.arena.u32.set([x, y, this.groupCount, this.groupsPerItem, job + blockOffset, job + ownOffset], job / 4);
      bound.write(job + blockOffset);
      if (threads === 1 || !this.runInParallel(job)) {
        gpu.unit(DispatchCounts).inOrder++;
        bound.write(job + blockOffset);
        const kernel = this.kernel([]);
        for (let item = 0; item < this.items; item++) kernel.call(job, item, 0);
      }
      bound.finish();
    } finally {
      memory.arena.free(job);
    }
  }

  private kernel(checked: readonly DescriptorSlot[]): ReturnType<Gpu['kernel']> {
    const { variant } = this.bound;
    const key = `compute ${variant.key} ${checked.map(({ offset }) => offset)}`;
    return this.gpu.kernel(key, computeKernel(variant, checked));
  }

  /** Gives false, with nothing changed that matters, if the groups must run in order. */
  private runInParallel(job: number): boolean {
    const { gpu, bound, items } = this;
    const counts = gpu.unit(DispatchCounts);
    const checked = slotsToCheck(bound, this.groups);
    if (!checked) return false;
    if (checked.length === 0 && planOf(bound.variant.shader).sites.size === 0) {
      gpu.pool.run(this.kernel([]), job, items);
      counts.proven++;
      return true;
    }
    const trial = new Trial(gpu, bound, checked);
    const affordable = Math.min(TRIAL_BYTES_PER_WORK * this.groupWork * this.groupCount, MAX_TRIAL_BYTES);
    if (counts.racing.has(bound.variant) || trial.bytes > affordable) return false;
    const stands = trial.run((maps) => {
      const kernel = this.kernel(checked);
      gpu.memory.arena.u32.set([maps, trial.bytesPerThread, ...trial.mapOffsets], (job + JobOffset.maps) / 4);
      gpu.pool.run(kernel, job, items);
      // A run that was cut short has not shown all that it would touch.
      return !bound.isExhausted && !isAliased(bound);
    });
    counts[stands ? 'checked' : 'undone']++;
    if (!stands) counts.racing.add(bound.variant);
    return stands;
  }
}

export function dispatch(gpu: Gpu, op: DispatchOp): void {
  const { shader } = op.compute;
  if (op.groups.includes(0)) return;
  if (shader.unsupported === null && shader.stage !== 'compute')
    throw new UnsupportedError(`a dispatch of a ${shader.stage} shader`);
  gpu.flush();
  const bound = bindStage(gpu, op.compute);
  if (bound.variant.ordered) new Dispatch(gpu, bound, op.groups).run();
}
