import type { Call, Method } from '../../trace/call.js';
import { FIXED_FUNCTION_COMMANDS } from './bind-fixed.js';
import { OUTPUT_COMMANDS } from './bind-outputs.js';
import { STAGE_COMMANDS } from './bind-stages.js';
import { CLEAR_COMMANDS, DISCARD_COMMANDS } from './clears.js';
import type { Command } from './commands.js';
import { CONTEXT_COMMANDS } from './context-calls.js';
import type { Context } from './context.js';
import { COPY_COMMANDS } from './copies.js';
import { DRAW_COMMANDS } from './draws.js';
import { OPAQUE_COMMANDS } from './opaque.js';
import { QUERY_COMMANDS } from './queries.js';
import { TRANSFER_COMMANDS } from './transfers.js';

/** Every call that a context executes and that has an effect, except ExecuteCommandList. */
export const COMMANDS: ReadonlyMap<Method, Command> = new Map([
  ...STAGE_COMMANDS,
  ...FIXED_FUNCTION_COMMANDS,
  ...OUTPUT_COMMANDS,
  ...CLEAR_COMMANDS,
  ...DISCARD_COMMANDS,
  ...COPY_COMMANDS,
  ...TRANSFER_COMMANDS,
  ...QUERY_COMMANDS,
  ...DRAW_COMMANDS,
  ...OPAQUE_COMMANDS,
  ...CONTEXT_COMMANDS,
]);

export function runCommand(context: Context, call: Call): void {
  COMMANDS.get(call.method)?.run(context, call);
}
