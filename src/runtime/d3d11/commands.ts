import type { Call, CallOf, Method } from '../../trace/call.js';
import type { EventKind } from '../event.js';
import type { Handlers } from '../handlers.js';
import type { Context } from './context.js';

/** What a context call is and does. */
export interface Command {
  readonly kind: EventKind;
  readonly run: (context: Context, call: Call) => void;
}

export type Commands = readonly (readonly [Method, Command])[];

/** Gives every handler of a table one kind of event. */
export function commands(kind: EventKind, handlers: Handlers<Context>): Commands {
  return Object.entries(handlers).map(([method, run]) => [method as Method, { kind, run } as Command]);
}

/** A handler for several methods. */
export type Handler<M extends Method> = (context: Context, call: CallOf<M>) => void;
