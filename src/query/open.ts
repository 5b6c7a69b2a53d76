import Sqlite, { type Database } from 'better-sqlite3';
import { InputError, messageOf } from '../io/errors.js';
import { assertSqlite } from '../io/sqlite.js';
import { claim, discard, indexPathOf, store } from '../io/index-cache.js';
import { TraceIndex } from './trace-index.js';

export interface IndexOptions {
  /** Gets the share of the trace that has been read, if the index must be built. */
  readonly progress?: (share: number) => void;
}

/** The disk, and not the trace or we, is at fault. */
function isStorageError(error: unknown): boolean {
  if (error instanceof Sqlite.SqliteError) return /^SQLITE_(FULL|IOERR|CANTOPEN|READONLY|PERM)/.test(error.code);
  return (error as NodeJS.ErrnoException).syscall !== undefined;
}

function openCached(indexPath: string): TraceIndex | null {
  if (!claim(indexPath)) return null;
  let database: Database | undefined;
  try {
    database = new Sqlite(indexPath, { readonly: true, fileMustExist: true });
    return new TraceIndex(database, () => discard(indexPath));
  } catch {
    // Whatever is wrong with the file, a new one mends it.
    database?.close();
    return null;
  }
}

function buildCached(indexPath: string, build: (database: Database) => void): TraceIndex | null {
  try {
    store(indexPath, (path) => {
      const database = new Sqlite(path);
      try {
        build(database);
      } finally {
        database.close();
      }
    });
  } catch (error) {
    if (!isStorageError(error)) throw error;
  }
  // Even after a failure, another command may have stored it.
  return openCached(indexPath);
}

/** In a file of SQLite's own, which goes when it is closed. */
function buildTemporary(build: (database: Database) => void): TraceIndex {
  const database = new Sqlite('');
  try {
    build(database);
    return new TraceIndex(database, () => {});
  } catch (error) {
    database.close();
    if (!isStorageError(error)) throw error;
    throw new InputError(`Cannot write the index: ${messageOf(error)}. Set CLEARCUT_CACHE_DIR to a folder with room.`);
  }
}

/** The index of a trace, built first if there is none, or it is stale or damaged. Close it after use. */
export async function openIndex(tracePath: string, { progress }: IndexOptions = {}): Promise<TraceIndex> {
  const indexPath = indexPathOf(tracePath);
  const cached = openCached(indexPath);
  if (cached) return cached;
  assertSqlite();
  // Loading the runtime takes longer than most queries.
  const { buildIndex } = await import('./build/build.js');
  const build = (database: Database): void => buildIndex(database, tracePath, progress);
  return buildCached(indexPath, build) ?? buildTemporary(build);
}
