import type { Access } from '../ops/access.js';
import { accessesOf } from '../ops/accesses.js';
import type { Op } from '../ops/op.js';
import type { Call } from '../trace/call.js';
import type { BoundState, Event, EventKind, Transition } from './event.js';
import type { Finding, FindingDetail, Rule } from './finding.js';
import type { RuntimeOptions } from './options.js';

/** Where events run: a D3D12 queue, a D3D11 immediate context, or the CPU. */
export interface Executor {
  readonly id: number;
  /** Replaced, never changed, as markers open and close. */
  markers: readonly string[];
  /** The state as it is now. Return the same object until that changes. */
  bound(): BoundState | null;
}

export const CPU_EXECUTOR: Executor = { id: 0, markers: [], bound: () => null };

export interface JournalListener {
  event?(event: Event): void;
  finding?(finding: Finding): void;
}

/** Keeps memory that ops do not name in step with what they do. What a watcher emits is not watched. */
export interface Watcher {
  /** The op to emit in place of this one. It must have the same accesses. */
  instead?(op: Op, accesses: readonly Access[]): Op;
  before?(accesses: readonly Access[]): void;
  after?(accesses: readonly Access[]): void;
}

interface OpenEvent {
  readonly id: number;
  readonly call: Call;
  readonly executor: Executor;
}

const NOTHING: readonly never[] = [];

/** Numbers events, applies what-ifs, and collects what handlers say of each event. */
export class Journal {
  /** The id of the event that is running or, between events, of the next. */
  eventId = 0;
  frame = 0;
  /** The call being read from the trace. */
  callIndex = 0;
  /** Each is here only while it has something to do, since finding the accesses of every op takes time. */
  readonly watchers = new Set<Watcher>();
  private watching = false;
  private parent: number | null = null;
  private open: OpenEvent | null = null;
  private ops: Op[] = [];
  private transitions: Transition[] = [];
  private skipDepth = 0;

  constructor(
    private readonly listener: JournalListener,
    private readonly edits: RuntimeOptions['edits'],
    /** Every new resource must go through this. */
    readonly adopt: NonNullable<RuntimeOptions['adopt']> = (resource) => resource,
  ) {}

  /**
   * Makes one event of a call. `execute` must act on the call that it is given, since a what-if may change it, add
   * others or leave it out. Events do not nest: `children` runs those of a submit or bundle after this one has ended.
   */
  run(call: Call, kind: EventKind, executor: Executor, execute: (call: Call) => void, children?: () => void): void {
    const id = this.eventId;
    const edit = this.edits?.(id);
    const skipped = this.skipDepth > 0 || edit?.skip === true;
    const executed = edit?.replace?.(call) ?? call;
    const outerMarkers = executor.markers;
    this.open = { id, call: executed, executor };
    if (edit?.before) for (const extra of edit.before) execute(extra);
    if (!skipped) execute(executed);
    if (edit?.after) for (const extra of edit.after) execute(extra);
    this.open = null;
    this.eventId++;
    const ops = this.ops.length > 0 ? this.ops.splice(0) : NOTHING;
    this.listener.event?.({
      id,
      call: executed,
      kind,
      frame: this.frame,
      queue: executor.id,
      parent: this.parent,
      // The events that open and close a marker both lie inside it.
      markers: executor.markers.length > outerMarkers.length ? executor.markers : outerMarkers,
      ops: edit?.rewrite && !skipped ? edit.rewrite(ops) : ops,
      transitions: this.transitions.length > 0 ? this.transitions.splice(0) : NOTHING,
      bound: executor.bound(),
      skipped,
    });
    if (kind === 'present') this.frame++;
    if (!children) return;
    if (skipped) this.skipDepth++;
    const { parent } = this;
    this.parent = id;
    children();
    this.parent = parent;
    if (skipped) this.skipDepth--;
  }

  /** Adds an op to the running event or, between events, to the start of the next. */
  emit(op: Op): void {
    if (this.watchers.size === 0 || this.watching) return void this.ops.push(op);
    const accesses = accessesOf(op);
    this.unwatched(() => {
      for (const watcher of this.watchers) {
        watcher.before?.(accesses);
        op = watcher.instead?.(op, accesses) ?? op;
      }
      this.ops.push(op);
      for (const watcher of this.watchers) watcher.after?.(accesses);
    });
  }

  /** No watcher hears of what `action` emits. */
  unwatched(action: () => void): void {
    const { watching } = this;
    this.watching = true;
    action();
    this.watching = watching;
  }

  /** Like `emit`, for a change of state. */
  transition(transition: Transition): void {
    this.transitions.push(transition);
  }

  /** Reports against the running event or, between events, the call being read. */
  report(rule: Rule, detail: FindingDetail): void {
    const { open } = this;
    this.listener.finding?.({
      ...detail,
      rule,
      call: open?.call.index ?? this.callIndex,
      event: open?.id ?? null,
      markers: open?.executor.markers ?? detail.markers ?? NOTHING,
    });
  }
}
