// Tables start with an underscore and may change. The views are promised, and docs/sql.md describes them.
import { EVENT_KINDS } from '../runtime/event.js';

/** A run of accesses never leaves its block of events, so the runs that hold an event are found by that block. */
export const BLOCK_BITS = 7;

export const TABLES = `
CREATE TABLE _summary (json TEXT);
CREATE TABLE _numbers (n INTEGER PRIMARY KEY);
CREATE TABLE _methods (id INTEGER PRIMARY KEY, interface TEXT, name TEXT);
CREATE TABLE _kinds (id INTEGER PRIMARY KEY, name TEXT);
CREATE TABLE _markers (id INTEGER PRIMARY KEY, path TEXT, names TEXT);
CREATE TABLE _uses (id INTEGER PRIMARY KEY, mode TEXT, usage TEXT);
CREATE TABLE _states (id INTEGER PRIMARY KEY, name TEXT);
CREATE TABLE _state_parts (part TEXT, state INTEGER);
CREATE TABLE _names (object INTEGER PRIMARY KEY, name TEXT);
CREATE TABLE _frames (id INTEGER PRIMARY KEY, first_event INTEGER, last_event INTEGER);
CREATE TABLE _calls (id INTEGER PRIMARY KEY, method INTEGER, object INTEGER, thread INTEGER, result INTEGER);
CREATE TABLE _events (
  id INTEGER PRIMARY KEY, call INTEGER, frame INTEGER, kind INTEGER, queue INTEGER, marker INTEGER, target INTEGER
);
CREATE TABLE _resources (
  id INTEGER PRIMARY KEY, dimension TEXT, format TEXT, width INTEGER, height INTEGER, depth INTEGER,
  array_size INTEGER, mip_levels INTEGER, samples INTEGER, call INTEGER
);
-- Every event of this kind from first_event to last_event makes this access.
CREATE TABLE _runs (
  block INTEGER, first_event INTEGER, last_event INTEGER, kind INTEGER, resource INTEGER, use INTEGER, state INTEGER,
  plane INTEGER, mip INTEGER, mip_count INTEGER, slice INTEGER, slice_count INTEGER, partial INTEGER
);
-- An interval is shorter than 2^scale events, which bounds how far back one that holds a given event can start.
CREATE TABLE _intervals (
  resource INTEGER, first_subresource INTEGER, last_subresource INTEGER, state INTEGER,
  first_event INTEGER, last_event INTEGER, scale INTEGER
);`;

export const MAX_SCALE = 32;

/** Made after the rows are in, as one sort is faster than many inserts. */
export const INDEXES = `
CREATE INDEX _names_by_name ON _names (name);
CREATE INDEX _clears ON _events (kind) WHERE kind = ${EVENT_KINDS.indexOf('clear')};
CREATE INDEX _runs_by_block ON _runs (block);
CREATE INDEX _runs_by_resource ON _runs (resource, block);
CREATE INDEX _runs_by_state ON _runs (state, block) WHERE state IS NOT NULL;
CREATE INDEX _intervals_by_resource ON _intervals (resource, first_event);
CREATE INDEX _intervals_by_scale ON _intervals (scale, first_event);`;

/** Turns `_intervals i` into a row for each subresource. */
export const SUBRESOURCE_JOINS = `
  JOIN _resources r ON r.id = i.resource
  JOIN _states s ON s.id = i.state
  LEFT JOIN _names ON _names.object = i.resource
  CROSS JOIN _numbers ON n BETWEEN i.first_subresource AND i.last_subresource`;

export const SUBRESOURCE_COLUMNS = `
  n AS subresource, n / (r.mip_levels * r.array_size) AS plane, n % r.mip_levels AS mip,
  n / r.mip_levels % r.array_size AS slice`;

export const VIEWS = `
CREATE VIEW calls AS
  SELECT c.id AS call, m.interface, m.name, nullif(c.object, 0) AS object, _names.name AS object_name, c.thread,
    c.result
  FROM _calls c
  JOIN _methods m ON m.id = c.method
  LEFT JOIN _names ON _names.object = c.object;

CREATE VIEW events AS
  SELECT e.id AS event, e.call, e.frame, m.name, k.name AS kind, nullif(e.queue, 0) AS queue, _markers.path AS marker,
    e.target, _names.name AS target_name
  FROM _events e
  CROSS JOIN _kinds k ON k.id = e.kind
  LEFT JOIN _calls c ON c.id = e.call
  LEFT JOIN _methods m ON m.id = c.method
  LEFT JOIN _markers ON _markers.id = e.marker
  LEFT JOIN _names ON _names.object = e.target;

CREATE VIEW resources AS
  SELECT r.id AS resource, _names.name, dimension, format, width, height, depth, array_size, mip_levels, samples, call
  FROM _resources r
  LEFT JOIN _names ON _names.object = r.id;

CREATE VIEW accesses AS
  SELECT e.id AS event, a.resource, _names.name AS resource_name, u.mode, u.usage, s.name AS state,
    a.plane, a.mip, a.mip_count, a.slice, a.slice_count, a.partial
  FROM _runs a
  -- Unless it is told that a run is short, the planner scans all events.
  JOIN _events e ON likelihood(e.id >= a.first_event, 0.001) AND likelihood(e.id <= a.last_event, 0.001)
    AND e.kind = a.kind AND a.block = e.id >> ${BLOCK_BITS}
  JOIN _uses u ON u.id = a.use
  LEFT JOIN _states s ON s.id = a.state
  LEFT JOIN _names ON _names.object = a.resource;

CREATE VIEW states AS
  SELECT i.resource, _names.name AS resource_name, ${SUBRESOURCE_COLUMNS}, s.name AS state, i.first_event, i.last_event
  FROM _intervals i ${SUBRESOURCE_JOINS};`;

export const VIEW_NAMES = ['calls', 'events', 'resources', 'accesses', 'states'] as const;
