import type { Call, CallOf, Method } from '../trace/call.js';

/** What some calls do, by method. Tables merge with the spread operator. */
export type Handlers<Context> = { readonly [M in Method]?: (context: Context, call: CallOf<M>) => void };

/** False if the table has no handler for the call. */
export function dispatch<Context>(handlers: Handlers<Context>, context: Context, call: Call): boolean {
  const handler = handlers[call.method] as ((context: Context, call: Call) => void) | undefined;
  handler?.(context, call);
  return handler !== undefined;
}
