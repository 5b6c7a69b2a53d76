import type { EventRow, Summary } from '../protocol.js';

export type TreeRow =
  | { readonly event: EventRow; readonly depth: number }
  /** A frame or a marker. Its key is its first event and its depth. */
  | {
      readonly event?: undefined;
      readonly depth: number;
      readonly label: string;
      readonly key: string;
      readonly open: boolean;
      count: number;
    };

/** Frames, the markers inside them, and the events that pass. A group with no such event is left out. */
export function treeRows(
  { events, markers }: Summary,
  passes: (event: EventRow) => boolean,
  isOpen: (key: string) => boolean,
): TreeRow[] {
  const rows: TreeRow[] = [];
  const path: { label: string; key: string; row?: Extract<TreeRow, { key: string }> }[] = [];
  let [frame, marker] = [-1, -1];
  for (const event of events) {
    if (event.frame !== frame || event.marker !== marker) {
      ({ frame, marker } = event);
      const labels = [`Frame ${frame}`, ...markers[marker]];
      let shared = 0;
      while (shared < path.length && path[shared].label === labels[shared]) shared++;
      path.splice(
        shared,
        Infinity,
        ...labels.slice(shared).map((label, i) => ({ label, key: `${event.id}/${shared + i}` })),
      );
    }
    if (!passes(event)) continue;
    let visible = true;
    for (let depth = 0; visible && depth < path.length; depth++) {
      const group = path[depth];
      if (!group.row)
        rows.push((group.row = { depth, label: group.label, key: group.key, open: isOpen(group.key), count: 0 }));
      group.row.count++;
      visible = group.row.open;
    }
    if (visible) rows.push({ event, depth: path.length });
  }
  return rows;
}

/** The keys of the groups that hold an event. */
export function groupsAround({ events, markers }: Summary, id: number): string[] {
  const index = events.findIndex((event) => event.id === id);
  if (index < 0) return [];
  const { frame, marker } = events[index];
  const shares = (other: EventRow | undefined, depth: number): boolean =>
    other?.frame === frame && markers[marker].slice(0, depth).every((label, i) => markers[other.marker][i] === label);
  const keys: string[] = [];
  for (let depth = markers[marker].length, first = index; depth >= 0; depth--) {
    while (shares(events[first - 1], depth)) first--;
    keys.push(`${events[first].id}/${depth}`);
  }
  return keys;
}
