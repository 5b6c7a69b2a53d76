import type { Database } from 'better-sqlite3';
import { InputError, messageOf } from '../io/errors.js';
import { VIEW_NAMES } from './schema.js';

/** A blob comes as hexadecimal, and a number that JSON cannot hold as text. */
export type SqlValue = string | number | null;

export interface SqlResult {
  /** A repeated name gets a suffix: `name`, `name:1`. */
  readonly columns: readonly string[];
  readonly rows: Iterable<SqlValue[]>;
}

const SPACE_OR_COMMENT = /\s+|--[^\n]*|\/\*[^]*?\*\//g;
const READ_ONLY = 'The index is read-only: give one SELECT.';

function plainValue(value: unknown): SqlValue {
  if (value instanceof Buffer) return value.toString('hex');
  if (typeof value === 'bigint') return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
  return typeof value === 'number' && !Number.isFinite(value) ? String(value) : (value as SqlValue);
}

function distinctNames(names: readonly string[]): string[] {
  const taken = new Set<string>();
  for (const name of names) {
    let candidate = name;
    for (let suffix = 1; taken.has(candidate); suffix++) candidate = `${name}:${suffix}`;
    taken.add(candidate);
  }
  return [...taken];
}

/** Words a fault in the statement for its author. Damage to the index is not one. */
function explained(database: Database, error: unknown): unknown {
  if (error instanceof InputError || /^SQLITE_(CORRUPT|NOTADB)/.test((error as { code?: string }).code ?? ''))
    return error;
  const message = messageOf(error);
  const columnsOf = (view: string): string[] =>
    database
      .prepare(`SELECT * FROM ${view}`)
      .columns()
      .map(({ name }) => name);
  const views = VIEW_NAMES.map((view) => `${view}(${columnsOf(view).join(', ')})`);
  const hint = /^no such (table|column)/.test(message) ? ` The views are ${views.join(', ')}.` : '';
  return new InputError(`The SQL failed: ${message}.${hint}`);
}

function* rowsOf(database: Database, iterate: () => Iterable<unknown[]>): Generator<SqlValue[]> {
  try {
    for (const row of iterate()) yield row.map(plainValue);
  } catch (error) {
    throw explained(database, error);
  }
}

export function runSql(database: Database, text: string): SqlResult {
  // Some PRAGMAs act as they are parsed, and SQLite calls ATTACH read-only, so neither may reach it.
  if (!/^ *(select|with|values)\b/i.test(text.replace(SPACE_OR_COMMENT, ' '))) throw new InputError(READ_ONLY);
  try {
    const statement = database.prepare<[], unknown[]>(text);
    if (!statement.readonly || !statement.reader) throw new InputError(READ_ONLY);
    const columns = distinctNames(statement.columns().map(({ name }) => name));
    return { columns, rows: rowsOf(database, () => statement.raw().safeIntegers().iterate()) };
  } catch (error) {
    throw explained(database, error);
  }
}
