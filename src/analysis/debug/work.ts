// The draws and dispatches of one event, each with memory as it finds it.
import type { Gpu } from '../../gpu/gpu.js';
import { undoing } from '../../gpu/undoing.js';
import { UnsupportedError } from '../../gpu/unsupported.js';
import { InputError } from '../../io/errors.js';
import { accessesOf } from '../../ops/accesses.js';
import type { Contents } from '../../ops/contents.js';
import { bufferRegion, subresourcesOf } from '../../ops/geometry.js';
import type { Op } from '../../ops/op.js';
import type { Region } from '../../ops/resource.js';
import { specimenOf } from '../../ops/specimen.js';
import { isWork, type Work } from '../../ops/work.js';
import { inputsOf, type Moment, type Version } from '../../replay/dataflow.js';
import { withReplayer, type Replayer } from '../../replay/replayer.js';
import type { Timeline } from '../../replay/timeline.js';
import type { Event } from '../../runtime/event.js';
import { eventText } from '../diff/event-report.js';
import { stateOf } from './values.js';

export interface WorkOptions {
  readonly event: number;
  readonly threads?: number;
  readonly progress?: (share: number) => void;
  /** One that outlives the question, so that the next need not replay or compile the same again. */
  readonly replayer?: Replayer;
}

interface Visits extends WorkOptions {
  /** Events to visit before it, in order. */
  readonly earlier?: readonly Event[];
}

const cannotRun = (event: Event, reason: string): InputError =>
  new InputError(`${eventText(event)} cannot be executed: ${reason}.`);

/** Ops with the indirect ones as what they turn out to be. Each is read only once those before it have been taken. */
function* expanded(event: Event, ops: readonly Op[], read: (region: Region) => Contents): Generator<Op> {
  for (const op of ops) {
    if (op.kind === 'unknown' && !op.driverChosen) throw cannotRun(event, op.reason);
    if (op.kind !== 'indirect' || !specimenOf(op)) {
      yield op;
      continue;
    }
    const inputs = op.inputs.map(bufferRegion).map(read);
    const { state, cause } = stateOf(inputs.flatMap(({ marks }) => marks?.reduce((a, b) => Math.max(a, b), 0) ?? []));
    if (state !== 'defined') throw cannotRun(event, `its arguments or its predicate are ${state} since event ${cause}`);
    yield* expanded(event, op.expand(inputs.map(({ bytes }) => bytes)), read);
  }
}

/** An event's draws or dispatches, one for each command. It replays only what wrote their arguments. */
export function commandsOf(event: Event, replayer: Replayer, before: Moment): Work[] {
  return [...expanded(event, event.ops, (region) => replayer.read(before, region, region.box!))].filter(isWork);
}

const versionsIn = (ops: readonly Op[], moment: Moment): Version[] =>
  ops.flatMap(accessesOf).flatMap(({ region }) => subresourcesOf(region).map((part) => moment.versionOf(part)));

/** The ops of some events, and of those between them that they depend on, in order. */
function scriptOf(timeline: Timeline, events: readonly Event[]): [event: number, ops: readonly Op[]][] {
  const script = new Map(events.map(({ id, ops }) => [id, ops]));
  const open = events.slice(1).flatMap(({ id, ops }) => versionsIn(ops, timeline.before(id)));
  const seen = new Set<object>();
  for (let version = open.pop(); version; version = open.pop()) {
    const { step } = version;
    if (!step || step.event < events[0].id || script.has(step.event)) continue;
    script.set(step.event, step.ops);
    for (const input of inputsOf(step, seen)) open.push(input);
  }
  return [...script].sort(([a], [b]) => a - b);
}

function visitAll<T>(timeline: Timeline, options: Visits, replayer: Replayer, visit: (op: Work, gpu: Gpu) => T): T[] {
  const events = [...(options.earlier ?? []), timeline.event(options.event)];
  const visited = new Map(events.map((event) => [event.id, event]));
  const script = scriptOf(timeline, events);
  const allOps = script.flatMap(([, ops]) => ops);
  replayer.load([...new Set(versionsIn(allOps, timeline.before(events[0].id)))]);

  const { emulator } = replayer;
  // Ops run only once something looks at memory, so the last draw or dispatch never does.
  const due: [event: number, op: Op][] = [];
  const catchUp = (): void => due.splice(0).forEach(([id, op]) => emulator.run(id, [op]));
  const read = (region: Region): Contents => {
    catchUp();
    return emulator.memory.read(region, region.box!);
  };
  const results: T[] = [];
  return undoing(emulator.gpu, allOps.flatMap(accessesOf), () => {
    for (const [id, ops] of script) {
      const event = visited.get(id);
      for (const op of event ? expanded(event, ops, read) : ops) {
        if (event && isWork(op)) {
          catchUp();
          emulator.gpu.event = id;
          try {
            results.push(visit(op, emulator.gpu));
          } catch (error) {
            throw error instanceof UnsupportedError ? cannotRun(event, error.message) : error;
          }
        }
        due.push([id, op]);
      }
    }
    return results;
  });
}

export function withReplayerOf<T>(options: WorkOptions, use: (replayer: Replayer) => T): T {
  return options.replayer ? use(options.replayer) : withReplayer(options, use);
}

/** ExecuteIndirect may have many, and `visit` must leave memory as it was. Gives its results in order. */
export function mapWork<T>(timeline: Timeline, options: Visits, visit: (op: Work, gpu: Gpu) => T): T[] {
  const event = timeline.event(options.event);
  const results = withReplayerOf(options, (replayer) => visitAll(timeline, options, replayer, visit));
  if (results.length > 0) return results;
  const why = event.ops.some(specimenOf) ? ': its predicate or its arguments leave nothing to do' : '';
  throw new InputError(`${eventText(event)} runs no shader${why}.`);
}
