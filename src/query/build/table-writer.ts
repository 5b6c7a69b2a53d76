import type { Database, Statement } from 'better-sqlite3';

export type Value = number | string | null;

const ROWS_PER_INSERT = 128;

/** Appends rows in batches, as a call into SQLite costs more than a row does. */
export class TableWriter {
  private readonly columns: number;
  private readonly batch: Statement;
  private readonly values: Value[];
  private filled = 0;

  constructor(
    private readonly database: Database,
    private readonly table: string,
  ) {
    this.columns = database.prepare(`SELECT * FROM ${table}`).columns().length;
    this.values = new Array<Value>(this.columns * ROWS_PER_INSERT).fill(null);
    this.batch = this.insertion(ROWS_PER_INSERT);
  }

  add(...row: Value[]): void {
    for (const value of row) this.values[this.filled++] = value;
    if (this.filled < this.values.length) return;
    // Spread arguments are bound much faster than the elements of an array.
    this.batch.run(...this.values);
    this.filled = 0;
  }

  flush(): void {
    if (this.filled > 0) this.insertion(this.filled / this.columns).run(this.values.slice(0, this.filled));
    this.filled = 0;
  }

  private insertion(rows: number): Statement {
    const row = `(${new Array(this.columns).fill('?').join()})`;
    return this.database.prepare(`INSERT INTO ${this.table} VALUES ${new Array(rows).fill(row).join()}`);
  }
}

/** The writers of one database. */
export class Tables {
  private readonly writers = new Map<string, TableWriter>();

  constructor(private readonly database: Database) {}

  get(table: string): TableWriter {
    if (!this.writers.has(table)) this.writers.set(table, new TableWriter(this.database, table));
    return this.writers.get(table)!;
  }

  flush(): void {
    for (const writer of this.writers.values()) writer.flush();
  }
}

/** Numbers texts from 0, and has each written as it is first seen. */
export class Dictionary {
  private readonly ids = new Map<string, number>();
  private count = 0;

  /** Beyond `capacity` it forgets, so that a text may get a second number. */
  constructor(
    private readonly write: (id: number, text: string) => void,
    private readonly capacity: number = Infinity,
  ) {}

  idOf(text: string): number {
    const known = this.ids.get(text);
    if (known !== undefined) return known;
    if (this.ids.size >= this.capacity) this.ids.clear();
    this.ids.set(text, this.count);
    this.write(this.count, text);
    return this.count++;
  }

  texts(): string[] {
    return [...this.ids.keys()];
  }
}
