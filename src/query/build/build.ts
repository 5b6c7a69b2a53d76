import type { Database } from 'better-sqlite3';
import { formatName } from '../../formats/table.js';
import { subresourceCount } from '../../ops/geometry.js';
import { Catalog } from '../../runtime/catalog.js';
import { Runtime } from '../../runtime/runtime.js';
import { TraceReader } from '../../trace/reader.js';
import { INDEXES, MAX_SCALE, TABLES, VIEWS } from '../schema.js';
import type { TraceSummary } from '../summary.js';
import { EventIndexer } from './event-indexer.js';
import { Dictionary, Tables } from './table-writer.js';

function writeCatalog(tables: Tables, catalog: Catalog): void {
  const { names, resources } = catalog;
  for (const [object, name] of names) tables.get('_names').add(object, name);
  for (const [id, { bufferIndex }] of resources)
    if (bufferIndex !== undefined && !names.has(id)) tables.get('_names').add(id, catalog.label(id));
  let largestNumber = MAX_SCALE;
  for (const { resource, call } of resources.values()) {
    const { id, dimension, width, height, depth, arraySize, mipLevels, samples } = resource;
    const format = dimension === 'buffer' ? null : formatName(resource.format);
    tables.get('_resources').add(id, dimension, format, width, height, depth, arraySize, mipLevels, samples, call);
    largestNumber = Math.max(largestNumber, subresourceCount(resource));
  }
  for (let n = 0; n <= largestNumber; n++) tables.get('_numbers').add(n);
}

function writeTrace(tables: Tables, trace: TraceReader, progress?: (share: number) => void): TraceSummary {
  const catalog = new Catalog();
  const events = new EventIndexer(tables, catalog);
  const runtime = new Runtime({ event: (event) => events.add(event) }, {}, catalog);
  const methods = new Dictionary((id, method) => tables.get('_methods').add(id, ...method.split('.')));
  const callRows = tables.get('_calls');
  const threads = new Set<number>();
  let calls = 0;
  for (const call of trace.calls(progress)) {
    callRows.add(calls++, methods.idOf(call.method), call.object, call.thread, call.result);
    threads.add(call.thread);
    runtime.process(call);
  }
  runtime.finish();
  writeCatalog(tables, catalog);
  const { truncated, version, size: bytes, origin } = trace;
  const apis = (['D3D11', 'D3D12'] as const).filter((api) => methods.texts().some((method) => method.includes(api)));
  return { calls, ...events.finish(), truncated, version, bytes, origin, apis, threads: threads.size };
}

/** Fills an empty database. If it throws, the database is of no use. */
export function buildIndex(database: Database, tracePath: string, progress?: (share: number) => void): void {
  const trace = new TraceReader(tracePath);
  try {
    // Nothing reads the file until it is whole, so it needs no journal.
    database.unsafeMode(true);
    database.exec(`PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF; BEGIN; ${TABLES}`);
    database.unsafeMode(false);
    const tables = new Tables(database);
    tables.get('_summary').add(JSON.stringify(writeTrace(tables, trace, progress)));
    tables.flush();
    database.exec(`${INDEXES} ${VIEWS} PRAGMA analysis_limit = 1000; ANALYZE; COMMIT;`);
  } finally {
    trace.close();
  }
}
