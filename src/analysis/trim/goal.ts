import { BitSet } from '../../io/bit-set.js';
import { InputError } from '../../io/errors.js';
import type { NumberSet } from '../../io/number-set.js';
import { accessesOf } from '../../ops/accesses.js';
import { wholeResource } from '../../ops/geometry.js';
import type { Region } from '../../ops/resource.js';
import type { IndexedRun } from '../../replay/long/indexed-run.js';
import type { Event } from '../../runtime/event.js';

export interface GoalOptions {
  /** By default the last. */
  readonly event?: number;
  /** A debug name or an id. By default all that the event writes or presents. */
  readonly resource?: string;
  /** Keeps these frames whole, in place of one output. */
  readonly frames?: Pick<NumberSet, 'has' | 'ranges'>;
}

/** Contents that the trimmed trace must give too, just after a needed event. */
export interface Probe {
  readonly region: Region;
  readonly event: number;
}

export interface TrimGoal {
  readonly needed: BitSet;
  /** In the order of their events. */
  readonly probes: readonly Probe[];
}

function shownBy({ ops }: Event): Region[] {
  const accesses = ops.flatMap(accessesOf).filter(({ region }) => region.resource.id >= 0);
  return accesses
    .filter(({ mode, usage }) => mode !== 'read' || usage === 'present' || usage === 'readback')
    .map(({ region }) => region);
}

/** The kept events, and those that they and some contents depend on. */
function neededFor(run: IndexedRun, kept: BitSet, contents: readonly Probe[]): BitSet {
  const goals = contents.map(({ region, event }) => ({ regions: [region], position: event + 1 }));
  const { events } = run.slice({ kept, goals });
  for (const id of kept) events.add(id);
  return events;
}

function outputGoal(run: IndexedRun, options: GoalOptions): TrimGoal {
  const id = options.event ?? Math.max(0, run.eventCount - 1);
  run.frameOf(id);
  const resources =
    options.resource === undefined
      ? new Set([...run.work(new BitSet().add(id))].flatMap(shownBy).map(({ resource }) => resource))
      : [run.resource(options.resource, id)];
  const regions = [...resources].flatMap(wholeResource);
  if (regions.length === 0) throw new InputError(`Event ${id} writes nothing, so name a resource with --resource.`);
  const kept = options.event === undefined ? new BitSet() : new BitSet().add(id);
  const needed = neededFor(
    run,
    kept,
    regions.map((region) => ({ region, event: id })),
  );
  if (needed.size === 0) throw new InputError(`Nothing writes ${options.resource}, so there is nothing to keep.`);
  return { needed, probes: regions.map((region) => ({ region, event: needed.last })) };
}

function framesGoal(run: IndexedRun, frames: NonNullable<GoalOptions['frames']>): TrimGoal {
  const kept = new BitSet();
  for (const [first, last] of frames.ranges)
    kept.addRange(run.rangeOf(first)[0], run.rangeOf(Math.min(last, run.frameCount - 1))[1]);
  const outputs: Probe[] = [];
  for (const { id, ops } of run.work(kept))
    for (const { region } of ops.filter(({ kind }) => kind === 'output').flatMap(accessesOf))
      outputs.push({ region, event: id });
  return { needed: neededFor(run, kept, outputs), probes: outputs.filter(({ region }) => region.resource.id >= 0) };
}

export function goalOf(run: IndexedRun, options: GoalOptions): TrimGoal {
  return options.frames ? framesGoal(run, options.frames) : outputGoal(run, options);
}
