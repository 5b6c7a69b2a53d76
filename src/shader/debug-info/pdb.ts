// The program database that FXC embeds with /Zi: a small file system of numbered streams, which hold CodeView records.
import { damaged } from '../errors.js';

/** Reads little-endian fields in order. Throws ShaderError beyond the end. */
export class Cursor {
  constructor(
    private readonly bytes: Buffer,
    private at: number = 0,
  ) {}

  get isAtEnd(): boolean {
    return this.at >= this.bytes.length;
  }

  get left(): number {
    return this.bytes.length - this.at;
  }

  take(count: number): Buffer {
    if (count > this.left) throw damaged('its debug information ends too early');
    return this.bytes.subarray(this.at, (this.at += count));
  }

  skip(count: number): this {
    this.take(count);
    return this;
  }

  part(count: number): Cursor {
    return new Cursor(this.take(count));
  }

  align(): void {
    this.at += -this.at & 3;
  }

  u8(): number {
    return this.take(1)[0];
  }

  u16(): number {
    return this.take(2).readUInt16LE();
  }

  u32(): number {
    return this.take(4).readUInt32LE();
  }

  words(count: number): number[] {
    const part = this.part(4 * count);
    return Array.from({ length: count }, () => part.u32());
  }

  text(): string {
    const end = this.bytes.indexOf(0, this.at);
    if (end < 0) throw damaged('a name has no end');
    return this.take(end + 1 - this.at)
      .toString('utf8')
      .slice(0, -1);
  }
}

export interface CodeViewRecord {
  readonly kind: number;
  readonly bytes: Buffer;
}

const MAGIC = 'Microsoft C/C++ MSF 7.00';
const Stream = { info: 1, types: 2, modules: 3, functions: 4 } as const;
const ABSENT = 0xffffffff;
/** Lower numbers are the built-in types. */
export const FIRST_RECORD = 0x1000;

function recordsIn(cursor: Cursor): CodeViewRecord[] {
  const records: CodeViewRecord[] = [];
  while (!cursor.isAtEnd) {
    const record = cursor.part(cursor.u16());
    records.push({ kind: record.u16(), bytes: record.take(record.left) });
  }
  return records;
}

/** A stream lies in blocks anywhere in the file. The directory of streams is one too. */
function streamsOf(file: Buffer): Buffer[] {
  if (file.toString('latin1', 0, MAGIC.length) !== MAGIC) throw damaged('its debug information is no PDB');
  const [blockBytes, , , directoryBytes, , mapBlock] = new Cursor(file, 32).words(6);
  let total = 0;
  const gather = (size: number, blocks: Cursor): Buffer => {
    if ((total += size) > file.length) throw damaged('its PDB holds more than its size');
    const starts = blocks.words(Math.ceil(size / blockBytes)).map((block) => block * blockBytes);
    return Buffer.concat(
      starts.map((start) => file.subarray(start, start + blockBytes)),
      size,
    );
  };
  if (blockBytes === 0) throw damaged('its PDB has no blocks');
  const directory = new Cursor(gather(directoryBytes, new Cursor(file, mapBlock * blockBytes)));
  return directory.words(directory.u32()).map((size) => gather(size === ABSENT ? 0 : size, directory));
}

export class Pdb {
  readonly symbols: readonly CodeViewRecord[];
  /** The tables of lines and files, each with its kind. */
  readonly sections: readonly CodeViewRecord[];
  /** Both are numbered from FIRST_RECORD. */
  readonly types: readonly CodeViewRecord[];
  private readonly functions: readonly CodeViewRecord[];
  private readonly streams: readonly Buffer[];
  private readonly named = new Map<string, Buffer>();

  /** Throws ShaderError. */
  constructor(file: Buffer) {
    this.streams = streamsOf(file);
    this.readStreamNames();
    [this.types, this.functions] = [Stream.types, Stream.functions].map((number) =>
      recordsIn(this.stream(number).skip(this.stream(number).skip(4).u32())),
    );
    // A shader is one module, whose entry follows a header of 64 bytes.
    const entry = this.stream(Stream.modules).skip(64 + 34);
    const module = this.stream(entry.u16());
    const [symbolBytes, oldLineBytes, sectionBytes] = entry.words(3);
    this.symbols = recordsIn(module.part(symbolBytes).skip(4));
    const sections: CodeViewRecord[] = [];
    for (const all = module.skip(oldLineBytes).part(sectionBytes); !all.isAtEnd; all.align())
      sections.push({ kind: all.u32(), bytes: all.take(all.u32()) });
    this.sections = sections;
  }

  /** From the table of names, which has a header of 12 bytes. */
  name(offset: number): string {
    return new Cursor(this.named.get('/names') ?? Buffer.alloc(0), 12 + offset).text();
  }

  /** Undefined for a file that only a #line directive names. */
  source(name: string): Buffer | undefined {
    return this.named.get(`/src/files/${name.toLowerCase().replaceAll('/', '\\')}`);
  }

  functionName(id: number): string {
    const record = this.functions[id - FIRST_RECORD];
    return record ? new Cursor(record.bytes, 8).text() : '';
  }

  private stream(number: number): Cursor {
    return new Cursor(this.streams[number] ?? Buffer.alloc(0));
  }

  /** A hash table, of which only the list of entries is needed. */
  private readStreamNames(): void {
    const info = this.stream(Stream.info).skip(28);
    const names = info.take(info.u32());
    const [count] = info.words(2);
    for (let bitmap = 0; bitmap < 2; bitmap++) info.skip(4 * info.u32());
    for (let i = 0; i < count; i++) {
      const [name, number] = info.words(2);
      if (this.streams[number]) this.named.set(new Cursor(names, name).text(), this.streams[number]);
    }
  }
}
