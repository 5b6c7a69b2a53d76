import type { Database } from 'better-sqlite3';
import type { EventFilter } from './events.js';
import { isIn, resourceIds, stateIds } from './filters.js';
import { MAX_SCALE, SUBRESOURCE_COLUMNS, SUBRESOURCE_JOINS } from './schema.js';

export type StateFilter = Pick<EventFilter, 'resource' | 'state'>;

export interface SubresourceState {
  readonly resource: number;
  readonly name: string | null;
  readonly subresource: number;
  readonly plane: number;
  readonly mip: number;
  readonly slice: number;
  readonly state: string;
  /** It is in this state from this event up to and including `lastEvent`. */
  readonly firstEvent: number;
  readonly lastEvent: number;
}

export function findStates(
  database: Database,
  event: number,
  { resource, state }: StateFilter,
): Iterable<SubresourceState> {
  const conditions = ['i.last_event >= @event'];
  if (resource !== undefined) conditions.push(isIn('i.resource', resourceIds(database, resource)));
  if (state !== undefined) conditions.push(isIn('i.state', stateIds(database, state)));
  const statement = database.prepare<{ event: number }, SubresourceState>(`
    SELECT i.resource, _names.name, ${SUBRESOURCE_COLUMNS}, s.name AS state,
      i.first_event AS firstEvent, i.last_event AS lastEvent
    FROM (SELECT n AS scale FROM _numbers WHERE n <= ${MAX_SCALE}) scales
    CROSS JOIN _intervals i INDEXED BY _intervals_by_scale
      ON i.scale = scales.scale AND i.first_event BETWEEN @event - (1 << scales.scale) AND @event
    ${SUBRESOURCE_JOINS}
    WHERE ${conditions.join(' AND ')} ORDER BY i.resource, subresource`);
  return statement.iterate({ event });
}
