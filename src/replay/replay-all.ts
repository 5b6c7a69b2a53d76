import { Emulator, type EmulatorOptions, type Unsupported } from '../gpu/emulator.js';
import type { Event } from '../runtime/event.js';
import { forEachEvent, type StreamOptions } from '../runtime/runtime.js';
import type { Call } from '../trace/call.js';

export interface ReplayAllOptions extends StreamOptions, EmulatorOptions {
  /** Called before each event's ops run. */
  readonly onEvent?: (event: Event) => void;
  /** Called after the last, while the memory can still be read. */
  readonly onEnd?: (emulator: Emulator) => void;
}

export interface ReplaySummary {
  readonly events: number;
  readonly ops: number;
  readonly unsupported: readonly Unsupported[];
}

/** Executes every op as the trace streams by, in as much memory as the live resources take. */
export function replayAll(calls: Iterable<Call>, options: ReplayAllOptions = {}): ReplaySummary {
  const emulator = new Emulator(options);
  let events = 0;
  let ops = 0;
  try {
    forEachEvent(calls, options, (event) => {
      options.onEvent?.(event);
      emulator.run(event.id, event.ops);
      // The workers can draw the end of this frame while the next is being read.
      if (event.kind === 'sync' || event.kind === 'present') emulator.gpu.start();
      events++;
      ops += event.ops.length;
    });
    emulator.flush();
    options.onEnd?.(emulator);
    return { events, ops, unsupported: emulator.unsupported };
  } finally {
    emulator.close();
  }
}
