import type { Call } from '../trace/call.js';
import { createHost, type ApiRuntime } from './api.js';
import { Catalog } from './catalog.js';
import { D3D11Runtime } from './d3d11/runtime.js';
import { D3D12Runtime } from './d3d12/runtime.js';
import type { Doubts } from './doubts/doubts.js';
import type { Event } from './event.js';
import type { Finding } from './finding.js';
import { Journal, type JournalListener } from './journal.js';
import { noSuchEvent } from './no-such-event.js';
import type { RuntimeOptions } from './options.js';
import { reportRefusal } from './refusal.js';
import { replacingShaders } from './shaders.js';

/** Gives the calls of a trace their meaning, and turns them into events and findings. */
export class Runtime {
  readonly journal: Journal;
  /** For rules that look objects up. They must change nothing. */
  readonly d3d11: D3D11Runtime;
  readonly d3d12: D3D12Runtime;
  private readonly doubts: Doubts;
  private readonly apis: readonly ApiRuntime[];
  private readonly apisByMethod = new Map<string, readonly ApiRuntime[]>();

  constructor(
    listener: JournalListener,
    { quirks = 'documented', edits, adopt }: RuntimeOptions = {},
    readonly catalog: Catalog = new Catalog(),
  ) {
    this.journal = new Journal(listener, edits, adopt);
    const host = createHost(this.journal, catalog, quirks);
    this.doubts = host.doubts;
    this.d3d11 = new D3D11Runtime(host);
    this.d3d12 = new D3D12Runtime(host);
    this.apis = [this.d3d11, this.d3d12];
  }

  process(call: Call): void {
    this.journal.callIndex = call.index;
    this.doubts.begin(call);
    for (const api of this.apisByMethod.get(call.method) ?? this.route(call.method)) {
      try {
        api.process(call);
      } catch (thrown) {
        reportRefusal(this.journal, thrown);
      }
    }
    const text = this.doubts.take();
    if (text) this.process({ ...call, method: 'Capture.Note', args: { text, affects_contents: true } });
  }

  finish(): void {
    for (const api of this.apis) api.finish();
  }

  private route(method: string): readonly ApiRuntime[] {
    const { d3d11, d3d12 } = this;
    const apis = /^I?D3D12/.test(method) ? [d3d12] : /^I?D3D1[01]/.test(method) ? [d3d11] : this.apis;
    this.apisByMethod.set(method, apis);
    return apis;
  }
}

export interface StreamOptions extends RuntimeOptions {
  /** Filled as the events go by. */
  readonly catalog?: Catalog;
  readonly onFinding?: (finding: Finding) => void;
  /** Called by `forEachEvent` before the first call is read. */
  readonly onStart?: (runtime: Runtime) => void;
}

function finish(runtime: Runtime, { lastEdited = -1 }: StreamOptions): void {
  runtime.finish();
  if (lastEdited >= runtime.journal.eventId) throw noSuchEvent(lastEdited, runtime.journal.eventId);
}

function withWhatIfShaders(calls: Iterable<Call>, { shaders = [], quirks, edits }: RuntimeOptions): Iterable<Call> {
  return shaders.length > 0 ? replacingShaders(calls, shaders, (seen) => streamEvents(seen, { quirks, edits })) : calls;
}

/** The events of some calls, in execution order. */
export function* streamEvents(calls: Iterable<Call>, options: StreamOptions = {}): Generator<Event> {
  const ready: Event[] = [];
  const runtime = new Runtime(
    { event: (event) => ready.push(event), finding: options.onFinding },
    options,
    options.catalog,
  );
  for (const call of withWhatIfShaders(calls, options)) {
    runtime.process(call);
    if (ready.length > 0) yield* ready.splice(0);
  }
  finish(runtime, options);
  yield* ready;
}

/** Like `streamEvents`, but cheaper: it does not hold on to all the events of a submit while it makes them. */
export function forEachEvent(calls: Iterable<Call>, options: StreamOptions, visit: (event: Event) => void): void {
  const runtime = new Runtime({ event: visit, finding: options.onFinding }, options, options.catalog);
  options.onStart?.(runtime);
  for (const call of withWhatIfShaders(calls, options)) runtime.process(call);
  finish(runtime, options);
}
