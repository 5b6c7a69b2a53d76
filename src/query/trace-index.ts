import type { Database } from 'better-sqlite3';
import { InputError } from '../io/errors.js';
import { noSuchEvent } from '../runtime/no-such-event.js';
import { findEvents, type EventFilter, type FoundEvent } from './events.js';
import { runSql, type SqlResult } from './sql.js';
import { findStates, type StateFilter, type SubresourceState } from './states.js';
import type { ResourceSummary, TraceSummary } from './summary.js';

/** Answers questions about one trace. Lists come as iterables, which must be read before `close`. */
export class TraceIndex {
  readonly summary: TraceSummary;

  constructor(
    private readonly database: Database,
    private readonly discard: () => void,
  ) {
    database.pragma('query_only = ON');
    this.summary = JSON.parse(database.prepare<[], string>('SELECT json FROM _summary').pluck().get()!) as TraceSummary;
  }

  resources(): Iterable<ResourceSummary> {
    const columns = 'name, dimension, format, width, height, depth, array_size AS arraySize, mip_levels AS mipLevels';
    const sql = `SELECT resource AS id, ${columns}, samples FROM resources ORDER BY resource`;
    return this.guarded(() => this.database.prepare<[], ResourceSummary>(sql).iterate());
  }

  /** The events that pass every filter, in order. */
  events(filter: EventFilter = {}): Iterable<FoundEvent> {
    return this.guarded(() => findEvents(this.database, filter));
  }

  /** The state of each D3D12 subresource at an event. */
  statesAt(event: number, filter: StateFilter = {}): Iterable<SubresourceState> {
    if (event >= this.summary.events) throw noSuchEvent(event, this.summary.events);
    return this.guarded(() => findStates(this.database, event, filter));
  }

  /** Runs one SELECT. */
  sql(text: string): SqlResult {
    const { columns, rows } = runSql(this.database, text);
    return { columns, rows: this.guarded(() => rows) };
  }

  close(): void {
    this.database.close();
  }

  /** Damage that no write caused, such as a bad sector, shows only when a query reaches it. */
  private *guarded<T>(items: () => Iterable<T>): Generator<T> {
    try {
      yield* items();
    } catch (error) {
      if (!/^SQLITE_(CORRUPT|NOTADB)/.test((error as { code?: string }).code ?? '')) throw error;
      this.discard();
      throw new InputError('The index was damaged, and has been removed. The next run builds a new one.');
    }
  }
}
