import { InputError } from '../../io/errors.js';
import { accessesOf } from '../../ops/accesses.js';
import { subresourcesOf, wholeResource } from '../../ops/geometry.js';
import type { Region, Resource } from '../../ops/resource.js';
import type { Timeline } from '../../replay/timeline.js';
import type { Event } from '../../runtime/event.js';
import type { NumberSet } from '../../io/number-set.js';
import { neededEvents } from './needed.js';

export interface GoalOptions {
  /** By default the last. */
  readonly event?: number;
  /** A debug name or an id. By default all that the event writes or presents. */
  readonly resource?: string;
  /** Keeps these frames whole, in place of one output. */
  readonly frames?: Pick<NumberSet, 'has' | 'ranges'>;
}

/** Contents that the trimmed trace must give too: a resource, just after a needed event. */
export interface Probe {
  readonly resource: Resource;
  readonly event: Event;
  /** For what an event writes or outputs in whole frames, the rest of the resource may differ. */
  readonly regions: readonly Region[];
}

export interface Goal {
  readonly needed: readonly Event[];
  readonly probes: readonly Probe[];
}

function shownBy({ ops }: Event): Region[] {
  const accesses = ops.flatMap(accessesOf).filter(({ region }) => region.resource.id >= 0);
  return accesses
    .filter(({ mode, usage }) => mode !== 'read' || usage === 'present' || usage === 'readback')
    .map(({ region }) => region);
}

function outputGoal(timeline: Timeline, options: GoalOptions): Goal {
  const event = timeline.event(options.event ?? Math.max(0, timeline.events.length - 1));
  const resources =
    options.resource === undefined
      ? new Set(shownBy(event).map(({ resource }) => resource))
      : [timeline.resource(options.resource, event.id)];
  const regions = [...resources].flatMap(wholeResource);
  if (regions.length === 0)
    throw new InputError(`Event ${event.id} writes nothing, so name a resource with --resource.`);
  const versions = regions
    .flatMap(subresourcesOf)
    .map((subresource) => timeline.after(event.id).versionOf(subresource));
  const needed = neededEvents(timeline, regions, versions, options.event === undefined ? [] : [event]);
  if (needed.length === 0) throw new InputError(`Nothing writes ${options.resource}, so there is nothing to keep.`);
  return {
    needed,
    probes: [...resources].map((resource) => ({ resource, event: needed.at(-1)!, regions: wholeResource(resource) })),
  };
}

function framesGoal(timeline: Timeline, frames: NonNullable<GoalOptions['frames']>): Goal {
  const last = timeline.events.at(-1)?.frame ?? -1;
  const absent = frames.ranges.find(([first]) => first > last);
  if (absent) throw new InputError(`The trace has no frame ${absent[0]}.`);
  const kept = timeline.events.filter(({ frame }) => frames.has(frame));
  const outputs = kept.flatMap((event) =>
    event.ops
      .filter(({ kind }) => kind === 'output')
      .flatMap(accessesOf)
      .map(({ region }) => ({ region, event })),
  );
  const versions = outputs.map(({ region, event }) => timeline.after(event.id).versionOf(region));
  const probes = outputs
    .filter(({ region }) => region.resource.id >= 0)
    .map(({ region, event }) => ({ resource: region.resource, event, regions: [region] }));
  return { needed: neededEvents(timeline, [], versions, kept), probes };
}

export function goalOf(timeline: Timeline, options: GoalOptions): Goal {
  return options.frames ? framesGoal(timeline, options.frames) : outputGoal(timeline, options);
}
