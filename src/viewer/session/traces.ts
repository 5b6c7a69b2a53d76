import { RunComparison } from '../../analysis/diff/comparison.js';
import { listChanges } from '../../analysis/diff/diff.js';
import { loadSubject } from '../../analysis/diff/subject.js';
import { InputError } from '../../io/errors.js';
import type { Resource } from '../../ops/resource.js';
import type { IndexedRun } from '../../replay/long/indexed-run.js';
import { openRun } from '../../replay/long/run-cache.js';
import { Replayer } from '../../replay/replayer.js';
import type { Timeline } from '../../replay/timeline.js';
import { parseWhatIf } from '../../replay/what-if.js';
import type { Quirks, RuntimeOptions } from '../../runtime/options.js';
import { TraceReader } from '../../trace/reader.js';
import type { Edits, TraceRole } from '../protocol.js';

/** Plain data, as it goes to a worker. */
export interface SessionSettings {
  readonly trace: string;
  /** The trace to compare with. */
  readonly other?: string;
  readonly quirks?: Quirks;
  readonly threads?: number;
  /** A what-if that holds for the main trace throughout. */
  readonly edits?: Edits;
  readonly replaceShader?: readonly string[];
}

/** Short enough that stepping back through a long frame stays quick. */
const CHECKPOINT_MS = 150;
/** Of each list. Under a running clock they grow with every frame. */
const MOST_CHANGES = 20_000;
const HELD_FRAMES = 3;

/** A run, with the frames that were last asked about. */
class Opened {
  /** The latest first. The page asks by turns about its event and about the earlier ones that wrote its inputs. */
  private timelines: Timeline[] = [];

  constructor(readonly run: IndexedRun) {}

  timelineAt(event: number): Timeline {
    const { run } = this;
    if (run.held) return run.timelineOf([]);
    const id = Math.max(0, Math.min(event, run.eventCount - 1));
    const timeline = this.timelines.find((one) => one.holds(id)) ?? run.timelineOf([run.frameOf(id)]);
    this.timelines = [timeline, ...this.timelines.filter((one) => one !== timeline)].slice(0, HELD_FRAMES);
    return timeline;
  }
}

/** The traces that a page shows, each loaded when first needed. */
export class Traces {
  readonly reader: TraceReader;
  readonly replayer: Replayer;
  private readonly otherReader: TraceReader | null;
  private readonly opened: Partial<Record<TraceRole, Opened>> = {};
  private whatIf: { key: string; opened: Opened } | null = null;
  private listed?: ReturnType<typeof listChanges>;
  private compared: RunComparison | null = null;

  constructor(readonly settings: SessionSettings) {
    this.reader = new TraceReader(settings.trace);
    this.otherReader = settings.other === undefined ? null : new TraceReader(settings.other);
    this.replayer = new Replayer({ threads: settings.threads, checkpointMs: CHECKPOINT_MS });
  }

  /** It has its own objects for the resources, so those of a run are found in it by id. */
  get comparison(): RunComparison {
    if (!this.otherReader) throw new InputError('Only one trace is open.');
    return (this.compared ??= new RunComparison(
      loadSubject(this.otherReader, { quirks: this.settings.quirks }),
      loadSubject(this.reader, this.options([])),
    ));
  }

  get changes(): ReturnType<typeof listChanges> {
    return (this.listed ??= listChanges(this.comparison, MOST_CHANGES));
  }

  options(edits: Edits): RuntimeOptions {
    const all = [...(this.settings.edits ?? []), ...edits];
    const skips = all.filter((edit) => !edit.includes('='));
    const set = all.filter((edit) => edit.includes('='));
    const { quirks, replaceShader } = this.settings;
    return { ...parseWhatIf({ skip: skips.join() || undefined, set, replaceShader }), quirks };
  }

  run(role: TraceRole = 'main', edits: Edits = []): IndexedRun {
    return this.open(role, edits).run;
  }

  /** It holds the frame of an event, or all of a short trace. */
  timelineAt(event: number, role: TraceRole = 'main', edits: Edits = []): Timeline {
    return this.open(role, edits).timelineAt(event);
  }

  private open(role: TraceRole, edits: Edits): Opened {
    if (role === 'other') {
      if (!this.otherReader) throw new InputError('Only one trace is open.');
      return (this.opened.other ??= new Opened(openRun(this.otherReader, { quirks: this.settings.quirks })));
    }
    if (edits.length === 0) return (this.opened.main ??= new Opened(openRun(this.reader, this.options([]))));
    const key = JSON.stringify(edits);
    if (this.whatIf?.key !== key) {
      const opened = new Opened(openRun(this.reader, this.options(edits)));
      if (this.whatIf) this.replayer.reset();
      this.whatIf?.opened.run.close();
      this.whatIf = { key, opened };
    }
    return this.whatIf.opened;
  }

  close(): void {
    for (const one of [...Object.values(this.opened), this.whatIf?.opened]) one?.run.close();
    this.replayer.close();
    this.reader.close();
    this.otherReader?.close();
  }
}

export function resourceOf({ catalog }: Pick<Timeline, 'catalog'>, id: number): Resource {
  const entry = catalog.resources.get(id);
  if (!entry) throw new InputError(`The trace has no resource with the id ${id}.`);
  return entry.resource;
}
