// The shaders of one draw or dispatch, with a way to read the buffers that are bound to them.
import { InputError } from '../../io/errors.js';
import { counted } from '../../io/text.js';
import type { Stage } from '../../ops/bindings.js';
import type { Contents } from '../../ops/contents.js';
import type { Op } from '../../ops/op.js';
import type { Region } from '../../ops/resource.js';
import { specimenOf, specimensOf } from '../../ops/specimen.js';
import { stagesOf } from '../../ops/stages.js';
import type { Work } from '../../ops/work.js';
import { withReplayer, type Replayer } from '../../replay/replayer.js';
import { seek, type Position, type SeekOptions } from '../../replay/seek.js';
import type { Catalog } from '../../runtime/catalog.js';
import type { Call } from '../../trace/call.js';
import { eventText } from '../diff/event-report.js';
import { commandsOf } from './work.js';

export interface BoundWork {
  readonly catalog: Catalog;
  readonly stages: readonly Stage[];
  /** How many draws or dispatches the event runs. An ExecuteIndirect may run many, and predicated work none. */
  readonly commandCount: number;
  /** Why an indirect or predicated event runs none, or null. */
  readonly note: string | null;
  /** As the event leaves them, since a what-if writes a constant as part of it. */
  readonly read: (region: Region) => Contents;
}

export const shaderStagesOf = (work: Work): Stage[] =>
  work.kind === 'draw' ? stagesOf(work.state.stages) : [work.compute];

/** Those that are the same whatever the arguments. One whose bindings the commands change is made anew each time. */
function fixedStagesOf(ops: readonly Op[]): Stage[] {
  const [first, second] = [ops, ops].map((each) => specimensOf(each).flatMap(shaderStagesOf));
  return first.filter((stage) => second.includes(stage));
}

export function boundWork(
  { catalog, event, before, after }: Omit<Position, 'resource'>,
  replayer: Replayer,
  command: number = 0,
): BoundWork {
  const read = (region: Region): Contents => replayer.read(after, region, region.box!);
  const idle = (note: string | null): BoundWork => ({
    catalog,
    stages: fixedStagesOf(event?.ops ?? []),
    commandCount: 0,
    note,
    read,
  });
  if (!event?.ops.some(specimenOf)) return idle(null);
  let commands: Work[];
  try {
    commands = commandsOf(event, replayer, before);
  } catch (error) {
    if (error instanceof InputError) return idle(error.message);
    throw error;
  }
  if (commands.length === 0) return idle('Its predicate or its arguments leave it nothing to do.');
  if (!commands[command])
    throw new InputError(
      `There is no command ${command}: ${eventText(event)} runs ${counted(commands.length, 'command')}.`,
    );
  return { catalog, stages: shaderStagesOf(commands[command]), commandCount: commands.length, note: null, read };
}

export interface BoundWorkOptions extends SeekOptions {
  /** Which of an ExecuteIndirect's draws or dispatches, from 0. */
  readonly command?: number;
  readonly threads?: number;
}

/** It replays only what wrote the buffers that `use` reads. */
export function withBoundWork<T>(calls: Iterable<Call>, options: BoundWorkOptions, use: (work: BoundWork) => T): T {
  const position = seek(calls, options);
  return withReplayer(options, (replayer) => use(boundWork(position, replayer, options.command)));
}
