import { Catalog } from '../runtime/catalog.js';
import type { EventKind, Json, JsonObject } from '../runtime/event.js';
import { noSuchEvent } from '../runtime/no-such-event.js';
import type { RuntimeOptions } from '../runtime/options.js';
import { streamEvents } from '../runtime/runtime.js';
import { boundShader, bytecodesOf } from '../runtime/shaders.js';
import { sourceOf } from '../shader/debug-info/source.js';
import type { ShaderSource } from '../shader/debug-info/types.js';
import { disassemble, type ShaderStage } from '../shader/shader.js';
import type { Data } from '../trace/data.js';
import { methodName, type Call } from '../trace/call.js';

export interface StateOptions extends RuntimeOptions {
  /** Also disassemble the shader that is bound to this stage. */
  readonly shader?: ShaderStage;
}

export interface EventState {
  readonly event: number;
  readonly call: number;
  readonly frame: number;
  readonly name: string;
  readonly kind: EventKind;
  readonly markers: readonly string[];
  /** All that is bound once the event has run. Null for an event outside any command list or context. */
  readonly state: JsonObject | null;
  readonly disassembly?: string;
  /** With the disassembly: the files of HLSL that the shader embeds, which are none without debug information. */
  readonly source?: ShaderSource['files'];
}

/** Adds the debug name to each `{ id }` that has one. */
function withNames(value: Json, names: ReadonlyMap<number, string>): Json {
  if (value === null || typeof value !== 'object') return value;
  if (Array.isArray(value)) return value.map((item: Json) => withNames(item, names));
  const fields = Object.fromEntries(Object.entries(value).map(([key, field]) => [key, withNames(field, names)]));
  const name = typeof fields.id === 'number' ? names.get(fields.id) : undefined;
  return name === undefined ? fields : { id: fields.id, name, ...fields };
}

function* collectingShaders(calls: Iterable<Call>, shaders: Data[]): Generator<Call> {
  for (const call of calls) {
    shaders.push(...bytecodesOf(call));
    yield call;
  }
}

/** What is bound at an event. It reads the trace up to there, and executes nothing. */
export function stateAt(calls: Iterable<Call>, event: number, { shader, ...options }: StateOptions = {}): EventState {
  const catalog = new Catalog();
  const shaders = (options.shaders ?? []).map(({ bytecode }) => bytecode);
  let count = 0;
  for (const each of streamEvents(shader ? collectingShaders(calls, shaders) : calls, { ...options, catalog })) {
    const { id, call, frame, kind, markers, bound } = each;
    count++;
    if (id !== event) continue;
    const state = bound && (withNames(bound.describe(), catalog.names) as JsonObject);
    const found = { event, call: call.index, frame, name: methodName(call.method), kind, markers, state };
    if (!shader) return found;
    const code = boundShader(each, shader, shaders);
    return { ...found, disassembly: disassemble(code), source: sourceOf(code)?.files ?? [] };
  }
  throw noSuchEvent(event, count);
}
