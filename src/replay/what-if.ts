import { InputError } from '../io/errors.js';
import { NumberSet } from '../io/number-set.js';
import { setArgument } from '../json/set-argument.js';
import type { Edit, RuntimeOptions } from '../runtime/options.js';
import type { Call } from '../trace/call.js';

/** A what-if as a user writes it. */
export interface WhatIfText {
  /** Such as "12,40-90". */
  readonly skip?: string;
  /** Each such as "12:Depth=0.5" or "7:pRects[0].left=4". */
  readonly set?: readonly string[];
}

export type WhatIf = Pick<RuntimeOptions, 'edits' | 'lastEdited'>;

interface ArgumentChange {
  readonly event: number;
  readonly argument: string;
  readonly value: string;
}

function parseChange(text: string): ArgumentChange {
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
export function parseWhatIf({ skip, set = [] }: WhatIfText): WhatIf {
  if (skip === undefined && set.length === 0) return {};
  const skipped = skip === undefined ? null : NumberSet.parse(skip);
  const changes = set.map(parseChange);
  const changed = new Set(changes.map(({ event }) => event));
  const edits = (event: number): Edit | undefined => {
    if (skipped?.has(event)) return { skip: true };
    if (!changed.has(event)) return undefined;
    return { replace: (call) => changes.filter((change) => change.event === event).reduce(apply, call) };
  };
  return { edits, lastEdited: Math.max(-1, ...changed, ...(skipped?.ranges.map(([first]) => first) ?? [])) };
}
