import type { ArgsOf, Method } from '../../../trace/call.js';
import type { EventKind } from '../../event.js';
import type { Execution } from './execution.js';
import type { Recorder } from './recorder.js';

/** Where a call may be recorded. The list types are the bits that their D3D12_COMMAND_LIST_TYPE numbers. */
export const [DIRECT, BUNDLE, COMPUTE, COPY, IN_PASS] = [1, 2, 4, 8, 256];

export const GRAPHICS = DIRECT | BUNDLE | IN_PASS;
export const NOT_COPY = GRAPHICS | COMPUTE;
export const ANY_QUEUE = DIRECT | COMPUTE | COPY;

/** What a recorded call does each time that its list is executed. */
export type Action = (execution: Execution) => void;

/** An action that reads the call's arguments itself, so that one can serve every call. */
export type SharedAction<Args> = (execution: Execution, args: Args) => void;

export interface Command<Args> {
  readonly kind: EventKind;
  readonly allowed: number;
  /** Does what D3D12 does when the call is recorded: checks arguments, and reads objects and CPU descriptors. */
  readonly record: (recorder: Recorder, args: Args) => SharedAction<Args>;
}

export type Commands = { readonly [M in Method]?: Command<ArgsOf<M>> };

export function command<Args>(kind: EventKind, allowed: number, record: Command<Args>['record']): Command<Args> {
  return { kind, allowed, record };
}

export const NO_ACTION: Action = () => {};
