import type { OpObserver } from '../../gpu/emulator.js';
import { replayAll, type ReplayAllOptions } from '../../replay/replay-all.js';
import { Catalog } from '../../runtime/catalog.js';
import type { Event } from '../../runtime/event.js';
import { methodName, type Call } from '../../trace/call.js';
import { environmentOf } from '../../trace/environment.js';
import type { TraceReader } from '../../trace/reader.js';
import { parseEdgeAllowance } from './edges.js';
import type { Writer } from './origin.js';
import type { VerifyReport } from './report.js';
import { Variations } from './variations.js';
import { Verifier } from './verifier.js';

/** Wine keeps its Direct3D 12 in one of these, and its Direct3D 11 in neither. */
const WINE_RUNTIME = /^(wined3d|libvkd3d[-\d]*)\.dll/i;

export interface VerifyOptions {
  /** Compares every readback and snapshot in the trace with the emulator. */
  readonly verify?: boolean;
  /** How many scattered edge pixels a picture may have: a number, or a share of its shaded pixels such as "0.1%". */
  readonly edgePixels?: number | string;
  /** Leaves out what nothing wrote in a new D3D12 buffer. By default only if the trace shows a driver that does not zero them. */
  readonly unzeroed?: boolean;
  /** A folder for images of each mismatch. */
  readonly images?: string;
}

export interface ReplayOptions extends Omit<ReplayAllOptions, 'observer' | 'onEvent'>, VerifyOptions {
  /** The same calls once more. Without it, what is left to the driver cannot be measured, and is not excused. */
  readonly again?: () => Iterable<Call>;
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

/** Executes every op of some calls. */
export function replay(calls: Iterable<Call>, options: ReplayOptions = {}): ReplayReport {
  const { catalog = new Catalog(), again, edgePixels, unzeroed, images: folder } = options;
  const variations = again && new Variations(again, options);
  const edges = edgePixels === undefined ? undefined : parseEdgeAllowance(String(edgePixels));
  const images = folder === undefined ? undefined : { folder, catalog };
  const verifier = options.verify ? new Verifier({ edges, variations, unzeroed, images }) : null;
  let current: Event;
  let presents = 0;
  const observer: OpObserver = {
    before: (op, _event, { gpu }) => verifier?.before(op, writerOf(current), gpu),
    after: (op, _event, { gpu }) => verifier?.after(op, writerOf(current), gpu),
  };
  const onEvent = (event: Event): void => {
    current = event;
    if (event.kind === 'present') presents++;
  };
  try {
    const nameOfEvent = (): string => writerOf(current).name;
    const settings = { ...options, catalog, observer, onEvent, nameOfEvent, zerosUnwritten: !verifier };
    const { events, ops, ...summary } = replayAll(calls, settings);
    const unsupported = summary.unsupported as readonly UnsupportedEvent[];
    // A program that never presents has one frame.
    const frames = presents || Math.min(1, events);
    return { events, frames, ops, unsupported, ...(verifier && { verify: verifier.report() }) };
  } finally {
    variations?.close();
  }
}

/** Windows zeroes a new D3D12 buffer, and so does vkd3d-proton. Wine's own Direct3D 12 does not. */
function leavesBuffersUnzeroed(trace: TraceReader): boolean {
  return environmentOf(trace).adapters.some(({ runtime }) => WINE_RUNTIME.test(runtime));
}

/** What the command and the library both do. */
export function replayTrace(
  trace: TraceReader,
  options: ReplayOptions = {},
  progress?: (share: number) => void,
): ReplayReport {
  // After a what-if, bytes that are never written are a real difference.
  const unzeroed = options.unzeroed ?? (options.verify && !options.edits && leavesBuffersUnzeroed(trace));
  return replay(trace.calls(progress), { ...options, unzeroed, again: () => trace.calls() });
}
