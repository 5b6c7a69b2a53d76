import { InputError } from '../io/errors.js';
import type { NumberSet } from '../io/number-set.js';
import { setArgument } from '../json/set-argument.js';
import type { Edit, RuntimeOptions } from '../runtime/options.js';
import type { Call } from '../trace/call.js';

export interface ArgumentChange {
  readonly event: number;
  /** A path such as `Depth` or `pRects[0].left`. */
  readonly argument: string;
  readonly value: string;
}

export type WhatIf = Pick<RuntimeOptions, 'edits' | 'lastEdited'>;

export function parseChange(text: string): ArgumentChange {
  const match = /^\s*(\d+)\s*[:.]\s*([^=]+?)\s*=(.*)$/s.exec(text);
  if (!match) throw new InputError(`--set takes EVENT:ARGUMENT=VALUE, as in 12:Depth=0.5, and not "${text}".`);
  return { event: Number(match[1]), argument: match[2], value: match[3].trim() };
}

function apply(call: Call, { event, argument, value }: ArgumentChange): Call {
  try {
    return setArgument(call, argument, value);
  } catch (error) {
    throw error instanceof InputError ? new InputError(`Cannot change event ${event}: ${error.message}`) : error;
  }
}

/** The edits that leave out some events and change the arguments of others. */
export function whatIf(skip: Pick<NumberSet, 'ranges' | 'has'> | null, changes: readonly ArgumentChange[]): WhatIf {
  if (!skip && changes.length === 0) return {};
  const changed = new Set(changes.map(({ event }) => event));
  const edits = (event: number): Edit | undefined => {
    if (skip?.has(event)) return { skip: true };
    if (!changed.has(event)) return undefined;
    return { replace: (call) => changes.filter((change) => change.event === event).reduce(apply, call) };
  };
  return { edits, lastEdited: Math.max(-1, ...changed, ...(skip?.ranges.map(([first]) => first) ?? [])) };
}
