// LLVM's debug records, whose fields are known by their position.
import { stringOf, type Entry, type MetadataTable } from '../dxil/llvm/metadata.js';

export const RecordKind = {
  subrange: 13,
  basicType: 15,
  derivedType: 17,
  compositeType: 18,
  function: 21,
  block: 22,
  blockOfFile: 23,
  variable: 28,
  expression: 29,
} as const;

const MAX_SCOPE_DEPTH = 256;

export class DebugRecord {
  /** 0 for what is no debug record. */
  readonly kind: number;
  readonly numbers: readonly number[];

  constructor(
    private readonly table: MetadataTable,
    readonly entry: Entry,
  ) {
    ({ code: this.kind, numbers: this.numbers } = entry?.kind === 'debug' ? entry.record : { code: 0, numbers: [] });
  }

  static at(table: MetadataTable, id: number): DebugRecord {
    return new DebugRecord(table, table.all[id]);
  }

  link(field: number): DebugRecord {
    return DebugRecord.at(this.table, this.numbers[field] - 1);
  }

  text(field: number): string {
    return stringOf(this.link(field).entry);
  }

  list(field: number): DebugRecord[] {
    const { entry } = this.link(field);
    return entry?.kind === 'list' ? entry.items.map((item) => new DebugRecord(this.table, item)) : [];
  }
}

export function fileOfScope(scope: DebugRecord): string {
  return scope.link(scope.kind === RecordKind.function ? 4 : 2).text(1);
}

export function functionOfScope(inner: DebugRecord): string {
  let scope = inner;
  for (let depth = 0; depth < MAX_SCOPE_DEPTH && scope.kind !== RecordKind.function; depth++) scope = scope.link(1);
  return scope.text(2);
}
