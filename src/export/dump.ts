// Lists calls as they stand in the file. It runs no runtime, so that it also shows a trace that a replay refuses.
import { DXGI_PRESENT_TEST } from '../generated/enums.js';
import { InputError } from '../io/errors.js';
import type { NumberSet } from '../io/number-set.js';
import { counted, printable } from '../io/text.js';
import { callText } from '../json/text.js';
import { callToJson } from '../json/to-json.js';
import { debugName } from '../runtime/debug-names.js';
import { type Call, failed } from '../trace/call.js';

export interface DumpedCall {
  readonly call: Call;
  /** How many Presents came before it. */
  readonly frame: number;
  /** The debug names given so far. */
  readonly names: ReadonlyMap<number, string>;
}

function endsFrame(call: Call): boolean {
  if (failed(call)) return false;
  if (call.method === 'IDXGISwapChain.Present') return !(call.args.Flags & DXGI_PRESENT_TEST);
  return call.method === 'IDXGISwapChain1.Present1' && !(call.args.PresentFlags & DXGI_PRESENT_TEST);
}

/** A name is repeated at each use of its object, so a very long one is cut. */
const NAME_LENGTH = 120;

function nameGivenBy(call: Call): string | null {
  switch (call.method) {
    case 'ID3D12Object.SetName':
      return call.args.Name;
    case 'IDXGIObject.SetPrivateData':
      return debugName(call.args.Name, call.args.pData);
    case 'ID3D12Object.SetPrivateData':
    case 'ID3D11Device.SetPrivateData':
    case 'ID3D11DeviceChild.SetPrivateData':
      return debugName(call.args.guid, call.args.pData);
    default:
      return null;
  }
}

/** It stops reading after the last call of the set. */
export function* selectCalls(calls: Iterable<Call>, set?: NumberSet): Generator<DumpedCall> {
  const names = new Map<number, string>();
  const last = set?.last ?? Infinity;
  let frame = 0;
  let count = 0;
  let selected = false;
  for (const call of calls) {
    if (!set || set.has(call.index)) {
      selected = true;
      yield { call, frame, names };
    }
    if (++count > last) break;
    const name = nameGivenBy(call);
    if (name !== null) names.set(call.object, name.slice(0, NAME_LENGTH));
    if (call.method === 'Capture.Destroy') names.delete(call.object);
    if (endsFrame(call)) frame++;
  }
  if (set && !selected)
    throw new InputError(`The trace has ${counted(count, 'call')}, numbered from 0, and none is in the set.`);
}

export function* dumpText(calls: Iterable<DumpedCall>): Generator<string> {
  let shownFrame = -1;
  for (const { call, frame, names } of calls) {
    if (frame !== shownFrame) yield `${shownFrame < 0 ? '' : '\n'}frame ${frame}\n`;
    shownFrame = frame;
    const thread = call.thread === 0 ? '' : `[thread ${call.thread}] `;
    yield `${String(call.index).padStart(6)}  ${thread}${callText(call, { names })}\n`;
  }
}

/** One document. If the trace turns out to be damaged, it ends with an `error`, and that error is thrown. */
export function* dumpJson(calls: Iterable<DumpedCall>, truncated: boolean): Generator<string> {
  yield `{"truncated":${truncated},"calls":[`;
  let separator = '\n';
  try {
    for (const { call, frame } of calls) {
      const { call: index, ...rest } = callToJson(call);
      yield separator + printable(JSON.stringify({ call: index, frame, ...rest }));
      separator = ',\n';
    }
  } catch (error) {
    yield `\n],"error":${printable(JSON.stringify({ message: (error as Error).message }))}}\n`;
    throw error;
  }
  yield '\n]}\n';
}
