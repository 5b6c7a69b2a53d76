import type { Access } from '../../../ops/access.js';
import { accessesOf } from '../../../ops/accesses.js';
import type { Stage } from '../../../ops/bindings.js';
import type { Descriptors } from '../../../ops/descriptor-table.js';
import type { DrawState, Op } from '../../../ops/op.js';
import type { BoundState } from '../../event.js';
import type { Journal } from '../../journal.js';
import { predicated } from '../../pipeline/predication.js';
import { BoundList } from '../bound/describe.js';
import { INITIAL_STATE, NO_ROOT, type ListState } from '../bound/state.js';
import type { Device } from '../device.js';
import type { Pipeline } from '../objects/pipelines.js';
import type { Queue } from '../scheduler.js';
import type { Tracker } from '../tracking/tracker.js';

/** What the lists of one ExecuteCommandLists call share. */
export interface Submission {
  readonly device: Device;
  readonly queue: Queue;
  passSuspended: boolean;
}

/** The part of a draw that root arguments and descriptors do not affect. */
export interface DrawFrame {
  readonly indexed: boolean;
  /** Its stages have no descriptors. */
  readonly state: DrawState;
  readonly accesses: readonly Access[];
  readonly unsupported: string | null;
  /** The last full state that was made from it. */
  last: { readonly running: readonly Stage[]; readonly state: DrawState } | null;
}

/** One run of one list, with the bundles that it calls. */
export class Execution {
  readonly device: Device;
  readonly journal: Journal;
  readonly tracker: Tracker;
  state: Readonly<ListState>;
  /** Apart from the rest, as they change between most draws. */
  graphics = NO_ROOT;
  compute = NO_ROOT;
  frame: DrawFrame | null = null;
  inBundle = false;
  /** The stages that the running command has resolved. */
  stages: readonly (Stage | null)[] | null = null;
  /** The ending accesses of the open render pass. */
  endPass: (() => void) | null = null;
  /** Descriptor arrays whose resources the tracker has been told of. */
  readonly readArrays = new Set<Descriptors>();
  readonly writtenArrays = new Set<Descriptors>();
  private described: BoundList | null = null;

  constructor(
    readonly submission: Submission,
    private readonly initial: Pipeline | null,
  ) {
    this.device = submission.device;
    this.journal = this.device.journal;
    this.tracker = this.device.tracker;
    this.state = { ...INITIAL_STATE, pipeline: initial };
  }

  bound(): BoundState {
    const { state, graphics, compute, stages, described: last } = this;
    if (last?.state === state && last.graphics === graphics && last.compute === compute && last.stages === stages)
      return last;
    return (this.described = new BoundList(state, graphics, compute, stages, this.initial));
  }

  /** A fresh state for the running command to change. */
  edit(): ListState {
    this.frame = null;
    return (this.state = { ...this.state });
  }

  /** Emits an op that predication covers. */
  emitPredicated(op: Op | null): void {
    if (op) this.journal.emit(predicated(op, this.state.predicate));
  }

  /** Tells the tracker of an op that reads in one state and writes in another. The runtime's own buffers have none. */
  useAll(op: Op, readState: number, writeState: number): void {
    for (const { region, mode } of accessesOf(op)) {
      // A resolve replaces every texel, yet does not count as initialising a target.
      const judged = op.kind === 'resolve' && mode === 'write' ? 'modify' : mode;
      if (region.resource.id > 0) this.tracker.use(region, mode === 'read' ? readState : writeState, judged);
    }
  }
}
