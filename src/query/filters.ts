// Turns what a user typed into the ids of the private tables.
import type { Database } from 'better-sqlite3';
import { InputError } from '../io/errors.js';
import { matchResources, type NamedResource } from '../io/resource-name.js';
import { didYouMean } from '../io/suggest.js';
import { EVENT_KINDS, type EventKind } from '../runtime/event.js';

export function resourceIds(database: Database, resource: string): number[] {
  const select = 'SELECT resource AS id, name FROM resources';
  const likely = database
    .prepare<[string, string], NamedResource>(`${select} WHERE name = ? OR resource = ltrim(?, '#')`)
    .all(resource, resource);
  // Only a suggestion needs them all.
  return matchResources(resource, likely.length > 0 ? likely : database.prepare<[], NamedResource>(select).all());
}

/** The states that include each part of a name such as "copy_source|index_buffer". */
export function stateIds(database: Database, state: string): number[] {
  const find = database.prepare<[string], number | null>('SELECT state FROM _state_parts WHERE part = ?').pluck();
  const each = state.split('|').map((text) => {
    const part = text
      .trim()
      .toUpperCase()
      .replace(/^D3D12_RESOURCE_STATE_/, '');
    const ids = find.all(part);
    if (ids.length > 0) return ids.filter((id) => id !== null);
    const known = database.prepare<[], string>('SELECT part FROM _state_parts').pluck().all();
    throw new InputError(`"${text}" is no resource state.${didYouMean(part, known)}`);
  });
  return each.reduce((common, ids) => common.filter((id) => ids.includes(id)));
}

export function kindId(kind: EventKind): number {
  if (EVENT_KINDS.includes(kind)) return EVENT_KINDS.indexOf(kind);
  throw new InputError(`"${kind}" is no kind of event.${didYouMean(kind, EVENT_KINDS)}`);
}

/** The marker paths that contain a text, in any letter case. */
export function markerIds(database: Database, marker: string): number[] {
  const wanted = marker.toLowerCase();
  const ids = [];
  for (const { id, path } of database
    .prepare<[], { id: number; path: string }>('SELECT id, path FROM _markers')
    .iterate()) {
    if (path.toLowerCase().includes(wanted)) ids.push(id);
  }
  return ids;
}

/** A condition on a column. The ids are our own numbers, so they can stand in the SQL, where the planner sees them. */
export function isIn(column: string, ids: readonly number[]): string {
  // SQLite finds no plan for an empty list and a named index.
  return `${column} IN (${ids.join() || -1})`;
}
