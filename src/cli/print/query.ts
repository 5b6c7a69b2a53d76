import type { FoundEvent } from '../../query/events.js';
import type { SqlResult, SqlValue } from '../../query/sql.js';
import type { SubresourceState } from '../../query/states.js';
import type { Listing } from '../listing.js';

export function eventListing(items: Iterable<FoundEvent>, withUsage: boolean): Listing<FoundEvent> {
  return {
    key: 'events',
    header: ['event', 'call', 'frame', 'name', 'kind', 'target', ...(withUsage ? ['usage'] : []), 'marker'],
    items,
    cells: ({ event, call, frame, name, kind, target, usages, markers }) => [
      event,
      call,
      frame,
      name,
      kind,
      target && (target.name ?? `#${target.id}`),
      ...(usages ? [usages.join(' ')] : []),
      markers.join(' / '),
    ],
  };
}

export function stateListing(items: Iterable<SubresourceState>): Listing<SubresourceState> {
  const fields = ['resource', 'name', 'subresource', 'plane', 'mip', 'slice', 'state'] as const;
  return {
    key: 'states',
    header: [...fields, 'first_event', 'last_event'],
    items,
    cells: (item) => [...fields.map((field) => item[field]), item.firstEvent, item.lastEvent],
  };
}

export function sqlListing({ columns, rows }: SqlResult): Listing<SqlValue[]> {
  return {
    key: 'rows',
    fields: { columns },
    header: columns,
    items: rows,
    cells: (row) => row,
    toJson: (row) => Object.fromEntries(columns.map((column, index) => [column, row[index]])),
  };
}
