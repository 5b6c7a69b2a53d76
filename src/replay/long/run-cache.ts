// Keeps the ledger and the shortcuts of a long trace beside its SQL index, so that the next command need not read it all.
import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { claim, discard, indexPathOf, store } from '../../io/index-cache.js';
import { DamagedBlockError, readBlock, Spool, writeBlock, type BlockPlace } from '../../io/spool.js';
import type { Resource } from '../../ops/resource.js';
import { Catalog, type ResourceEntry } from '../../runtime/catalog.js';
import type { TraceLayout, TraceReader } from '../../trace/reader.js';
import { IndexedRun } from './indexed-run.js';
import type { LedgerData } from './ledger.js';
import { resourcePool, Run, type RunOptions } from './run.js';
import type { Shortcuts } from './shortcuts.js';

/** The last block but one, as JSON. The last says where this one lies. */
interface Header {
  /** JSON cannot hold a GPU address as a number. */
  readonly resources: readonly (Omit<ResourceEntry, 'address'> & { readonly address?: string })[];
  readonly names: readonly [number, string][];
  readonly releasedAt: readonly [Resource, number][];
  readonly frameStarts: number[];
  readonly ledger: Omit<LedgerData, 'blocks'> & { readonly blocks: readonly BlockPlace[] };
  readonly shortcuts: Shortcuts;
  readonly chunks: TraceLayout['chunks'];
  readonly blobs: BlockPlace;
}

function write(file: number, { catalog, outline, ledger, shortcuts }: IndexedRun, layout: TraceLayout): void {
  let end = 0;
  const append = ({ buffer, byteOffset, byteLength }: ArrayBufferView): BlockPlace =>
    writeBlock(file, (end += byteLength) - byteLength, new Uint8Array(buffer, byteOffset, byteLength));
  const header: Header = {
    resources: Array.from(catalog.resources.values(), (entry) => ({ ...entry, address: entry.address?.toString() })),
    names: [...catalog.names],
    releasedAt: [...outline.releasedAt],
    frameStarts: outline.frameStarts,
    ledger: { ...ledger, blocks: Array.from({ length: ledger.blocks.length }, (_, i) => append(ledger.blocks.at(i))) },
    shortcuts: shortcuts!,
    chunks: layout.chunks,
    blobs: append(layout.blobs),
  };
  append(Float64Array.from(append(Buffer.from(JSON.stringify(header)))));
}

function read(file: number, path: string, reader: TraceReader, { quirks, heldEvents }: RunOptions): IndexedRun {
  const place = new Float64Array(3);
  readSync(file, place, 0, place.byteLength, fstatSync(file).size - place.byteLength);
  const header = JSON.parse(Buffer.from(readBlock(file, [place[0], place[1], place[2]])).toString()) as Header;
  const adopt = resourcePool();
  const revive = ({ placement, ...fields }: Resource): Resource =>
    adopt(placement ? { ...fields, placement: { ...placement, heap: adopt(placement.heap) } } : fields);
  const catalog = new Catalog();
  for (const { resource, address, ...entry } of header.resources)
    catalog.resources.set(resource.id, {
      ...entry,
      resource: revive(resource),
      ...(address && { address: BigInt(address) }),
    });
  for (const [id, name] of header.names) catalog.names.set(id, name);
  const releasedAt = new Map(header.releasedAt.map(([resource, event]) => [revive(resource), event]));
  const run = new Run(reader, { quirks, heldEvents, adopt }, { catalog, releasedAt, frameStarts: header.frameStarts });
  reader.layout = { chunks: header.chunks, blobs: new Float64Array(readBlock(file, header.blobs).buffer) };
  const { blocks, resources, ...ledger } = header.ledger;
  return new IndexedRun(
    run,
    { ...ledger, blocks: new Spool(file, blocks, () => discard(path)), resources: resources.map(revive) },
    header.shortcuts,
  );
}

function openCached(path: string, reader: TraceReader, options: RunOptions): IndexedRun | null {
  if (!claim(path)) return null;
  let file: number | undefined;
  try {
    return read((file = openSync(path, 'r')), path, reader, options);
  } catch {
    // Whatever is wrong with the file, a new one mends it.
    if (file !== undefined) closeSync(file);
    return null;
  }
}

function save(path: string, run: IndexedRun, layout: TraceLayout): void {
  try {
    store(path, (temporary) => {
      const file = openSync(temporary, 'r+');
      try {
        write(file, run, layout);
      } finally {
        closeSync(file);
      }
    });
  } catch (error) {
    // With no room for it, the next command reads the trace again.
    if (!(error as NodeJS.ErrnoException).syscall) throw error;
  }
}

/** Close it after use. A what-if is not cached. */
export function openRun(reader: TraceReader, options: RunOptions = {}): IndexedRun {
  if (options.edits || options.shaders?.length) return IndexedRun.read(reader, options);
  const path = indexPathOf(reader.path, `run ${options.quirks ?? 'documented'}`);
  const cached = openCached(path, reader, options);
  if (cached) return cached;
  const run = IndexedRun.read(reader, options);
  if (!run.held) save(path, run, reader.layout);
  return run;
}

/** Damage that no write caused, such as a bad sector, shows only when a block is read. Then it starts anew. */
export function withRun<T>(reader: TraceReader, options: RunOptions, use: (run: IndexedRun) => T): T {
  for (let isRetry = false; ; isRetry = true) {
    const run = openRun(reader, options);
    try {
      return use(run);
    } catch (error) {
      if (isRetry || !(error instanceof DamagedBlockError)) throw error;
    } finally {
      run.close();
    }
  }
}
