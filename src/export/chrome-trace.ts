// Chrome's trace event format, which Perfetto opens. A trace has no timings, so event N takes microsecond N.
import { argsText } from '../json/text.js';
import type { Catalog } from '../runtime/catalog.js';
import type { Event } from '../runtime/event.js';
import { methodName } from '../trace/call.js';

interface Span {
  readonly name: string;
  readonly start: number;
}

interface Track {
  readonly tid: number;
  readonly markers: Span[];
  /** Where its last event ended. */
  end: number;
}

const PROCESS = 1;
const FRAME_TRACK = 1;

function slice(tid: number, cat: string, { name, start }: Span, end: number, args?: object): object {
  return { ph: 'X', pid: PROCESS, tid, ts: start, dur: end - start, cat, name, args };
}

function trackName(tid: number, name: string): object {
  return { ph: 'M', pid: PROCESS, tid, name: 'thread_name', args: { name } };
}

function* closeMarkers(track: Track, keep: number): Generator<object> {
  for (const span of track.markers.splice(keep)) yield slice(track.tid, 'marker', span, track.end);
}

function* eventSlices(track: Track, event: Event, catalog: Catalog): Generator<object> {
  const { id, call, markers } = event;
  const differing = track.markers.findIndex((span, depth) => span.name !== markers[depth]);
  if (differing >= 0) yield* closeMarkers(track, differing);
  for (const name of markers.slice(track.markers.length)) track.markers.push({ name, start: id });
  track.end = id + 1;
  const name = methodName(call.method);
  const args = { event: id, call: call.index, frame: event.frame, arguments: argsText(call, catalog) };
  yield slice(track.tid, event.kind, { name, start: id }, track.end, args);
  // Names alone would join a marker to the next one of the same name.
  if (name === 'EndEvent' && markers.length > 0) yield* closeMarkers(track, markers.length - 1);
}

function* traceEvents(events: Iterable<Event>, catalog: Catalog, program: string): Generator<object> {
  yield { ph: 'M', pid: PROCESS, name: 'process_name', args: { name: program } };
  yield trackName(FRAME_TRACK, 'Frames');
  const tracks = new Map<number, Track>();
  let frame: Span | null = null;
  let end = 0;
  for (const event of events) {
    if (!tracks.has(event.queue)) tracks.set(event.queue, { tid: FRAME_TRACK + 1 + tracks.size, markers: [], end: 0 });
    frame ??= { name: `Frame ${event.frame}`, start: event.id };
    end = event.id + 1;
    yield* eventSlices(tracks.get(event.queue)!, event, catalog);
    if (event.kind !== 'present') continue;
    yield slice(FRAME_TRACK, 'frame', frame, end);
    frame = null;
  }
  if (frame) yield slice(FRAME_TRACK, 'frame', frame, end);
  for (const [queue, track] of tracks) {
    yield* closeMarkers(track, 0);
    yield trackName(track.tid, queue === 0 ? 'CPU' : `Queue ${catalog.label(queue)}`);
  }
}

/** One track for the frames, and one for each queue with its markers and events. */
export function* chromeTrace(events: Iterable<Event>, catalog: Catalog, program: string): Generator<string> {
  let separator = '{"traceEvents":[\n';
  for (const traceEvent of traceEvents(events, catalog, program)) {
    yield separator + JSON.stringify(traceEvent);
    separator = ',\n';
  }
  yield '\n]}\n';
}
