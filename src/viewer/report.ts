import { basename } from 'node:path';
import { gzipSync } from 'node:zlib';
import type { BisectResult } from '../analysis/bisect/bisect-pair.js';
import { writeFileAtomic } from '../io/atomic-file.js';
import type { NumberSet } from '../io/number-set.js';
import { counted } from '../io/text.js';
import { noSuchEvent } from '../runtime/no-such-event.js';
import { frame } from './framing.js';
import { pageHtml } from './html.js';
import {
  keyOf,
  type AnswerOf,
  type EventRow,
  type QueryOf,
  type ReportData,
  type Subject,
  type Summary,
  type SurfaceQuery,
  type Topic,
  type View,
} from './protocol.js';
import { answer } from './session/session.js';
import { eventsIn } from './session/stretches.js';
import { resourceTimeline, summarize } from './session/summary.js';
import { resourceOf, Traces, type SessionSettings } from './session/traces.js';

export interface ReportOptions {
  /** Events that matter most, the first being where the report opens. */
  readonly events?: readonly number[];
  /** More such events, as a user gave them. */
  readonly chosen?: NumberSet;
  /** Frames whose pictures matter most. */
  readonly frames?: readonly number[];
  /** The answer, in sentences. */
  readonly headlines?: readonly string[];
  readonly bisect?: BisectResult;
  readonly progress?: (share: number) => void;
}

export interface ReportSummary {
  readonly file: string;
  readonly bytes: number;
  /** The events that have images. */
  readonly pictured: readonly number[];
  readonly leftOut: string;
}

const IMAGE_BYTES = 6 * 2 ** 20;
const MOST_PICTURED = 48;
const MOST_LISTED = 20_000;
const MOST_DETAILED = 1500;
const MOST_FRAMES = 8;

const packed = (value: unknown): string => gzipSync(frame(value)).toString('base64');

/** The answers that a page will find ready. */
class Answers {
  readonly small: Record<string, unknown> = {};
  readonly surfaces: Record<string, string> = {};
  imageBytes = 0;

  constructor(private readonly traces: Traces) {}

  async add<T extends Topic>(topic: T, query: QueryOf<T>): Promise<AnswerOf<T>> {
    return (this.small[keyOf(topic, query)] ??= await answer(this.traces, topic, query)) as AnswerOf<T>;
  }

  /** An event's own view, and that of each thing that it touches. */
  async addViews(event: number, subject: Subject): Promise<void> {
    const view = await this.add('view', { event, subject, edits: [] });
    const others = await Promise.all(
      (view?.targets ?? []).map((target) => this.add('view', { ...target, event, subject, edits: [] })),
    );
    for (const { left, right, part } of [view, ...others].filter((one): one is View => one !== null)) {
      for (const pane of [left, right]) if (pane) await this.addSurface(pane.source);
      if (resourceOf(this.traces.run(), part.resource).dimension === 'buffer')
        await this.add('structures', { event, resource: part.resource });
    }
  }

  async addThumbnails(event: number): Promise<void> {
    const { touched } = await this.add('event', { event, edits: [] });
    for (const { part, position } of touched) await this.add('thumbnail', { ...part, position, edits: [] });
  }

  private async addSurface(source: SurfaceQuery): Promise<void> {
    const key = keyOf('surface', source);
    if (key in this.surfaces) return;
    this.surfaces[key] = packed(await answer(this.traces, 'surface', source));
    this.imageBytes += this.surfaces[key].length;
  }
}

/** Those of the wanted events, the wanted frames, and the last that was presented. */
function relevantFrames(traces: Traces, wanted: readonly number[], wantedFrames: readonly number[]): number[] {
  const run = traces.run();
  const last = run.eventCount - 1;
  if (last < 0) return [];
  const isPresented = traces.timelineAt(last).event(last).kind === 'present';
  const lastShown = Math.max(0, run.frameCount - (isPresented ? 1 : 2));
  const all = new Set([...wanted.map((id) => run.frameOf(id)), ...wantedFrames, lastShown]);
  return [...all].filter((frame) => frame < run.frameCount).slice(0, MOST_FRAMES);
}

/** The wanted events, then the presents and clears, then the other work. */
function relevantEvents({ events }: Summary, wanted: readonly number[]): number[] {
  const ofKinds = (...kinds: EventRow['kind'][]): number[] =>
    events.filter(({ kind }) => kinds.includes(kind)).map(({ id }) => id);
  const listed = new Set(events.map(({ id }) => id));
  const first = wanted.filter((id) => listed.has(id));
  const ids = [
    ...first.slice(0, 1),
    ...ofKinds('present'),
    ...first,
    ...ofKinds('clear', 'discard', 'pass'),
    ...ofKinds('copy', 'resolve', 'draw', 'dispatch'),
  ];
  return [...new Set(ids)];
}

function chosenEvents(chosen: NumberSet | undefined, eventCount: number): number[] {
  const ids: number[] = [];
  for (let id = 0; chosen && id < eventCount && ids.length < MOST_LISTED; id++) if (chosen.has(id)) ids.push(id);
  if (chosen && ids.length === 0) throw noSuchEvent(chosen.ranges[0][0], eventCount);
  return ids;
}

function nearest(events: readonly EventRow[], centre: number, count: number, always: readonly number[]): EventRow[] {
  const distance = ({ id }: EventRow): number => (always.includes(id) ? -1 : Math.abs(id - centre));
  return events
    .toSorted((a, b) => distance(a) - distance(b))
    .slice(0, count)
    .sort((a, b) => a.id - b.id);
}

async function gather(traces: Traces, options: ReportOptions): Promise<ReportData> {
  const answers = new Answers(traces);
  const isPair = traces.settings.other !== undefined;
  const run = traces.run();
  const findings = await answers.add('findings', {});
  const changes = isPair ? await answers.add('changes', {}) : { calls: [], states: [], omitted: 0 };
  const bisect = isPair ? (options.bisect ?? (await answer(traces, 'bisect', {}))) : null;
  if (bisect) answers.small[keyOf('bisect', {})] = bisect;

  const noted = [
    ...(bisect?.culprits ?? []).flatMap(({ event, effectEvent }) => [event, effectEvent]),
    ...changes.calls.map(({ b }) => b),
    ...findings.map(({ event }) => event),
  ];
  const wanted = [...(options.events ?? []), ...chosenEvents(options.chosen, run.eventCount), ...noted].filter(
    (id): id is number => id !== null && id < run.eventCount,
  );
  const ranges = relevantFrames(traces, wanted, options.frames ?? [])
    .sort((a, b) => a - b)
    .map((frame) => run.rangeOf(frame))
    .map(([first, end]) => ({ first, end }));
  const summary = summarize(traces, ranges);
  const ids = relevantEvents(summary, wanted);
  const pictured: number[] = [];
  for (const id of ids.slice(0, MOST_PICTURED)) {
    if (answers.imageBytes > IMAGE_BYTES) break;
    options.progress?.(Math.max(pictured.length / MOST_PICTURED, answers.imageBytes / IMAGE_BYTES));
    for (const subject of isPair ? (['event', 'reference', 'frame'] as const) : (['event', 'frame'] as const))
      await answers.addViews(id, subject);
    if (summary.hasSnapshots) await answers.addViews(id, 'driver');
    await answers.addThumbnails(id);
    await answers.add('constants', { event: id, edits: [] });
    pictured.push(id);
  }

  const start = wanted[0] ?? ids[0] ?? 0;
  const listed = nearest(summary.events, start, MOST_LISTED, pictured);
  const detailed = nearest(listed, start, MOST_DETAILED, pictured);
  const listedIds = new Set(listed.map(({ id }) => id));
  answers.small[keyOf('summary', {})] = { ...summary, events: listed, states: [], stretches: [] };
  for (const { id } of detailed) await answers.add('event', { event: id, edits: [] });
  const events = [...eventsIn(run, ranges)].filter(({ id }) => listedIds.has(id));
  for (const resource of new Set(listed.flatMap(({ id, target }) => (pictured.includes(id) ? (target ?? []) : [])))) {
    await answers.add('creation', { resource });
    answers.small[keyOf('resource', { resource, event: summary.first })] = resourceTimeline(events, resource);
  }
  const leftOut =
    `Of ${counted(summary.eventCount, 'event')}, this report lists ${listed.length}, with arguments and state for ${detailed.length} and images for ` +
    `${pictured.length}. It leaves out the rest, pixel history, shaders, meshes, overlays and what-ifs: \`clearcut view\` on the trace has them.`;
  return {
    answers: packed(answers.small),
    surfaces: answers.surfaces,
    start: `event=${start}${isPair ? '&subject=frame&panel=changes' : ''}`,
    headlines: options.headlines ?? [],
    leftOut,
    pictured,
  };
}

/** Writes the debugger as one file that opens offline, holding the events that matter. */
export async function writeReport(
  file: string,
  settings: SessionSettings,
  options: ReportOptions = {},
): Promise<ReportSummary> {
  const traces = new Traces(settings);
  try {
    const data = await gather(traces, options);
    const html = pageHtml(basename(settings.trace), data);
    writeFileAtomic(file, html);
    return { file, bytes: Buffer.byteLength(html), pictured: data.pictured, leftOut: data.leftOut };
  } finally {
    traces.close();
  }
}
