import { BitSet } from '../../io/bit-set.js';
import type { Event } from '../../runtime/event.js';
import type { Call } from '../../trace/call.js';
import { TraceReader, type NextCall } from '../../trace/reader.js';
import { Timeline } from '../timeline.js';
import { LedgerWriter, type LedgerData } from './ledger.js';
import { Recaller } from './recaller.js';
import { Run, type CallSource, type RunObserver, type RunOptions } from './run.js';
import { follow, routeTo, ShortcutFinder, type Shortcuts } from './shortcuts.js';
import { slice, type Slice, type SliceOptions } from './slice.js';

/** A run that knows what each event depends on, and that can get some events without streaming all before them. */
export class IndexedRun extends Run {
  /** How often a shortcut gave other events than the real ones, so that the run was streamed from its start. */
  detours = 0;
  private readonly recaller: Recaller;
  private whole?: Timeline;

  /** A what-if that replaces shaders has no shortcuts. */
  constructor(
    run: Run,
    readonly ledger: LedgerData,
    readonly shortcuts: Shortcuts | null,
  ) {
    super(run.source, run.options, run.outline, run.held);
    this.recaller = new Recaller(ledger, (wanted) => this.work(wanted), this.backlog);
  }

  static override read(source: CallSource, options: RunOptions = {}, observer: RunObserver = {}): IndexedRun {
    const [ledger, finder] = [new LedgerWriter(), options.shaders?.length ? null : new ShortcutFinder()];
    const run = Run.read(source, options, {
      ...observer,
      watch: (calls) => finder?.watch(calls) ?? calls,
      onEvent(event) {
        ledger.add(event.id, event.ops);
        finder?.add(event);
        observer.onEvent?.(event);
      },
    });
    return new IndexedRun(run, ledger.finish(), finder?.finish() ?? null);
  }

  slice(options: SliceOptions): Slice {
    return slice(this.ledger, options);
  }

  override events(wanted?: BitSet): Generator<Event> {
    return wanted ? this.fetch(wanted, true) : super.events();
  }

  /** Like `events`, but quicker in some traces, for those who look at neither `bound` nor `transitions`. */
  work(wanted: BitSet): Generator<Event> {
    return this.fetch(wanted, false);
  }

  /** Only some calls. */
  *calls(next: NextCall): Generator<Call> {
    if (this.source instanceof TraceReader) return yield* this.source.someCalls(next);
    for (const call of this.source.calls()) if (next(call.index) === call.index) yield call;
  }

  /** It holds these frames, or all of a short run. A replayer works out what the others wrote when it needs that. */
  timelineOf(frames: Iterable<number>): Timeline {
    if (this.held) return (this.whole ??= new Timeline(this.held, this.catalog));
    const wanted = new BitSet();
    for (const frame of frames) wanted.addRange(...this.rangeOf(frame));
    return this.timelineWith(this.events(wanted), true);
  }

  /** For running one event again, or those of its frame up to it. It need not hold more than these depend on. */
  timelineTo(event: number): Timeline {
    const frame = this.frameOf(event);
    if (this.held) return this.timelineOf([]);
    const kept = new BitSet().addRange(this.rangeOf(frame)[0], event + 1);
    const { events } = this.slice({ kept });
    if (events.size > this.budget + 2 * this.largestFrame) return this.timelineWith(this.work(kept), true);
    for (const id of kept) events.add(id);
    return this.timelineWith(this.work(events), false);
  }

  close(): void {
    this.ledger.blocks.close();
  }

  private *fetch(wanted: BitSet, withState: boolean): Generator<Event> {
    const { shortcuts } = this;
    let next = 0;
    if (shortcuts && !this.held) {
      const legs = follow(shortcuts, routeTo(shortcuts, wanted), (from) => this.calls(from), this.options, withState);
      let leg = legs.next();
      for (; !leg.done; leg = legs.next()) {
        for (const event of leg.value) if (wanted.has(event.id)) yield event;
        next = (leg.value.at(-1)?.id ?? next - 1) + 1;
      }
      if (leg.value) return;
      this.detours++;
    }
    for (const event of super.events(wanted)) if (event.id >= next) yield event;
  }

  private timelineWith(events: Iterable<Event>, isComplete: boolean): Timeline {
    const { catalog, eventCount, outline, recaller } = this;
    const gaps = isComplete && { writtenIn: recaller.writtenIn, nameOf: recaller.nameOf };
    return new Timeline(events, catalog, [], { eventCount, releasedAt: outline.releasedAt, ...gaps });
  }
}
