import type { Database } from 'better-sqlite3';
import type { EventKind } from '../runtime/event.js';
import { isIn, kindId, markerIds, resourceIds, stateIds } from './filters.js';
import { BLOCK_BITS } from './schema.js';

export interface EventFilter {
  /** A debug name or id. The event reads it, writes it or is a barrier on it. */
  readonly resource?: string;
  /** Such as "DEPTH_WRITE". The event touches a subresource, of `resource` if given, that is in this state. */
  readonly state?: string;
  readonly kind?: EventKind;
  /** A part of the marker path, in any letter case. */
  readonly marker?: string;
  readonly frame?: number;
}

export interface FoundEvent {
  readonly event: number;
  readonly call: number;
  readonly frame: number;
  readonly name: string;
  readonly kind: EventKind;
  readonly markers: readonly string[];
  /** The first resource that it writes or, if there is none, that it touches. */
  readonly target: { readonly id: number; readonly name: string | null } | null;
  /** With a filter by resource or state: how it uses what matched. */
  readonly usages?: readonly string[];
}

type Range = readonly [first: number, last: number];
type EventRow = [number, number, number, string, EventKind, string, number | null, string | null];

interface Run {
  readonly block: number;
  readonly first: number;
  readonly last: number;
  readonly kind: EventKind;
  readonly usage: string;
}

function rangeOf(database: Database, frame: number | undefined): Range {
  if (frame === undefined) return [0, 2 ** 31 - 1];
  const sql = 'SELECT first_event, last_event FROM _frames WHERE id = ?';
  return database.prepare<[number], Range>(sql).raw().get(frame) ?? [0, -1];
}

/** Reads the events of a range that pass the filters by kind and marker. */
function eventReader(
  database: Database,
  { kind, marker }: EventFilter,
  touching: boolean,
): (range: Range) => Generator<FoundEvent> {
  const conditions = ['e.id BETWEEN ? AND ?'];
  if (touching) conditions.push('e.target IS NOT NULL');
  if (kind !== undefined) conditions.push(`e.kind = ${kindId(kind)}`);
  if (marker !== undefined) conditions.push(isIn('e.marker', markerIds(database, marker)));
  const statement = database.prepare<[number, number], EventRow>(`
    SELECT e.id, e.call, e.frame, m.name, k.name, coalesce(_markers.names, '[]'), e.target, _names.name
    FROM _events e
    LEFT JOIN _kinds k ON k.id = e.kind
    LEFT JOIN _calls c ON c.id = e.call
    LEFT JOIN _methods m ON m.id = c.method
    LEFT JOIN _markers ON _markers.id = e.marker
    LEFT JOIN _names ON _names.object = e.target
    WHERE ${conditions.join(' AND ')} ORDER BY e.id`);
  statement.raw();
  return function* (range) {
    for (const [event, call, frame, name, kind, markers, id, targetName] of statement.iterate(...range)) {
      const target = id === null ? null : { id, name: targetName };
      yield { event, call, frame, name, kind, markers: JSON.parse(markers) as string[], target };
    }
  };
}

/** The runs of accesses that pass the filters, a block at a time. */
function* runsByBlock(database: Database, { resource, state, kind }: EventFilter, range: Range): Generator<Run[]> {
  const conditions = [`a.block BETWEEN ${range[0] >> BLOCK_BITS} AND ${range[1] >> BLOCK_BITS}`];
  if (resource !== undefined) conditions.push(isIn('a.resource', resourceIds(database, resource)));
  if (state !== undefined) conditions.push('a.state IS NOT NULL', isIn('a.state', stateIds(database, state)));
  if (kind !== undefined) conditions.push(`a.kind = ${kindId(kind)}`);
  const statement = database.prepare<[], Run>(`
    SELECT a.block, a.first_event AS first, a.last_event AS last, k.name AS kind, u.usage
    FROM _runs a INDEXED BY _runs_by_${resource === undefined ? 'state' : 'resource'}
    LEFT JOIN _kinds k ON k.id = a.kind
    LEFT JOIN _uses u ON u.id = a.use
    WHERE ${conditions.join(' AND ')} ORDER BY a.block`);
  let runs: Run[] = [];
  for (const run of statement.iterate()) {
    if (runs.length > 0 && runs[0].block !== run.block) {
      yield runs;
      runs = [];
    }
    runs.push(run);
  }
  if (runs.length > 0) yield runs;
}

/** The events that some runs cover, as few ranges in order. */
function covered(runs: readonly Run[], [from, to]: Range): Range[] {
  const ranges: [number, number][] = [];
  for (const { first, last } of runs.toSorted((a, b) => a.first - b.first)) {
    const previous = ranges.at(-1);
    if (previous && first <= previous[1] + 1) previous[1] = Math.max(previous[1], Math.min(last, to));
    else ranges.push([Math.max(first, from), Math.min(last, to)]);
  }
  return ranges;
}

function usagesOf({ event, kind }: FoundEvent, runs: readonly Run[]): string[] {
  const usages: string[] = [];
  for (const run of runs) {
    if (run.kind === kind && run.first <= event && event <= run.last && !usages.includes(run.usage))
      usages.push(run.usage);
  }
  return usages.sort();
}

export function* findEvents(database: Database, filter: EventFilter): Generator<FoundEvent> {
  const touching = filter.resource !== undefined || filter.state !== undefined;
  const read = eventReader(database, filter, touching);
  const wanted = rangeOf(database, filter.frame);
  if (!touching) return yield* read(wanted);
  for (const runs of runsByBlock(database, filter, wanted)) {
    for (const range of covered(runs, wanted)) {
      for (const found of read(range)) {
        const usages = usagesOf(found, runs);
        if (usages.length > 0) yield Object.assign(found, { usages });
      }
    }
  }
}
