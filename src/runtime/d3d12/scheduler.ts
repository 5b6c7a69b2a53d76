import type { Resource } from '../../ops/resource.js';
import type { BoundState } from '../event.js';
import type { Executor } from '../journal.js';
import { MarkerStack } from '../marker-stack.js';

export interface Fence {
  readonly type: 'fence';
  value: bigint;
  /** Another process or API may signal it, so we would wait in vain. */
  external: boolean;
}

interface Task {
  /** What it waits for. Null once that has come, since a fence can go down again. */
  wait: { readonly fence: Fence; readonly value: bigint } | null;
  /** `met` is false if we gave up waiting. */
  run(met: boolean): void;
}

export class Queue extends MarkerStack implements Executor {
  readonly type = 'queue';
  /** How many ExecuteCommandLists calls it has been given. */
  submits = 0;
  /** The list that it is executing. */
  running: { bound(): BoundState } | null = null;

  constructor(
    readonly id: number,
    readonly listType: number,
    /** Holds the value of a predicate, which is read once, when it is set. */
    readonly latch: Resource,
  ) {
    super();
  }

  bound(): BoundState | null {
    return this.running?.bound() ?? null;
  }
}

/** More than a program can queue before DXGI or its own fences hold it back. */
const MAX_BACKLOG = 4096;

/** Runs the work of each queue as soon as it is given, unless the queue waits for a fence. */
export class Scheduler {
  /** Only queues that have work outstanding. */
  private readonly backlogs = new Map<Queue, Task[]>();
  /** The actions that wait behind all the work so far. They share one task, so as not to count as a backlog. */
  private lastActions: (() => void)[] | null = null;
  private draining = false;

  enqueue(queue: Queue, run: Task['run'], wait: Task['wait'] = null): void {
    const task = { run, wait: wait && wait.fence.value < wait.value ? wait : null };
    this.lastActions = null;
    const backlog = this.backlogs.get(queue);
    if (backlog) backlog.push(task);
    else this.backlogs.set(queue, [task]);
    // The program could not have got this far, so something outside the trace signalled the fence.
    if (backlog && backlog.length > MAX_BACKLOG) this.giveUpWaiting(backlog);
    this.drain();
  }

  /** Runs `action` once all the work that has been given so far has run. */
  afterBacklog(action: () => void): void {
    if (this.backlogs.size === 0) return action();
    if (!this.lastActions) {
      const actions: (() => void)[] = (this.lastActions = []);
      let remaining = this.backlogs.size;
      const run = (): void => {
        if (--remaining === 0) for (const each of actions) each();
      };
      for (const backlog of this.backlogs.values()) backlog.push({ run, wait: null });
    }
    this.lastActions.push(action);
  }

  signal(fence: Fence, value: bigint): void {
    fence.value = value;
    for (const backlog of this.backlogs.values()) {
      for (const task of backlog) if (task.wait?.fence === fence && task.wait.value <= value) task.wait = null;
    }
    this.drain();
  }

  finish(): void {
    while (this.backlogs.size > 0) {
      const [oldest] = this.backlogs.values();
      this.giveUpWaiting(oldest);
      this.drain();
    }
  }

  private giveUpWaiting(backlog: Task[]): void {
    const [{ run, wait }] = backlog;
    if (wait) backlog[0] = { wait: null, run: () => run(false) };
  }

  private drain(): void {
    if (this.draining) return;
    this.draining = true;
    for (let progress = true; progress;) {
      progress = false;
      for (const [queue, backlog] of this.backlogs) {
        while (backlog.length > 0 && !backlog[0].wait) {
          backlog.shift()!.run(true);
          progress = true;
        }
        if (backlog.length === 0) this.backlogs.delete(queue);
      }
    }
    this.draining = false;
  }
}
