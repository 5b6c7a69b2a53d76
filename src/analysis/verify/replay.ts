import type { OpObserver } from '../../gpu/emulator.js';
import { replayAll, type ReplayAllOptions } from '../../replay/replay-all.js';
import type { Event } from '../../runtime/event.js';
import { methodName, type Call } from '../../trace/call.js';
import type { Writer } from './provenance.js';
import type { VerifyReport } from './report.js';
import { Verifier } from './verifier.js';

export interface ReplayOptions extends Omit<ReplayAllOptions, 'observer' | 'onEvent'> {
  /** Compares every readback and snapshot in the trace with the emulator. */
  readonly verify?: boolean;
}

export interface UnsupportedEvent extends Writer {
  readonly reason: string;
}

export interface ReplayReport {
  readonly events: number;
  readonly frames: number;
  readonly ops: number;
  /** What could not be executed. All that depends on it is unknown. */
  readonly unsupported: readonly UnsupportedEvent[];
  readonly verify?: VerifyReport;
}

export function writerOf({ id, call: { method } }: Event): Writer {
  return { event: id, name: methodName(method) };
}

/** Executes every op of a trace. */
export function replay(calls: Iterable<Call>, options: ReplayOptions = {}): ReplayReport {
  const verifier = options.verify ? new Verifier() : null;
  const unsupported: UnsupportedEvent[] = [];
  let current: Event;
  let frames = 0;
  const observer: OpObserver = {
    after(op, _event, emulator) {
      const { length } = unsupported;
      if (emulator.unsupported.length > length)
        unsupported.push({ ...writerOf(current), ...emulator.unsupported[length] });
      verifier?.observe(op, writerOf(current), emulator.memory);
    },
  };
  const onEvent = (event: Event): void => {
    current = event;
    if (event.kind === 'present') frames++;
  };
  const { events, ops } = replayAll(calls, { ...options, observer, onEvent });
  return { events, frames, ops, unsupported, ...(verifier && { verify: verifier.report() }) };
}
