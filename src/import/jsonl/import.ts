import { InputError } from '../../io/errors.js';
import { callFromJson, readBoolean, type ReadHooks, readKeys, readString } from '../../json/from-json.js';
import { expected, FieldError, isRecord, within } from '../../json/json.js';
import { LINES_VERSION } from '../../json/lines-format.js';
import { readInteger } from '../../json/numbers.js';
import type { Origin } from '../../trace/container.js';
import { TraceWriter } from '../../trace/writer.js';
import type { InputFile } from '../input-file.js';
import type { ImportResult } from '../result.js';
import { Blobs } from './blobs.js';
import { encodingOf, linesOf, parseLine } from './lines.js';

const MAX_WARNINGS = 10;

interface Header {
  readonly origin: Origin;
  readonly truncated: boolean;
}

function readHeader(line: unknown): Header {
  const version = isRecord(line) ? within('clearcut', () => readInteger(line.clearcut, 1, 2 ** 32)) : 0;
  if (version > LINES_VERSION)
    throw new FieldError(`this is version ${version} of the format. Upgrade clearcut to read it.`);
  const json = readKeys(line, ['clearcut', 'source', 'program', 'arguments', 'truncated']);
  const list = json.arguments ?? [];
  if (!Array.isArray(list)) throw new FieldError(expected('an array', list).problem, 'arguments');
  const origin = {
    source: within('source', () => readString(json.source ?? 'jsonl')),
    program: within('program', () => readString(json.program ?? '')),
    arguments: within('arguments', () => list.map(readString)),
  };
  return { origin, truncated: within('truncated', () => readBoolean(json.truncated ?? false)) };
}

class LinesImport {
  /** From 1. */
  line = 1;
  private calls = 0;
  private header: Header | undefined;
  private writer: TraceWriter | undefined;
  private readonly blobs = new Blobs();
  private readonly warnings: string[] = [];
  /** The interface that each id was created with, or '' for an id that has had its warning. */
  private readonly interfaces = new Map<number, string>();
  private readonly hooks: ReadHooks = {
    data: (value) => (isRecord(value) && 'blob' in value ? this.blobs.get(readKeys(value, ['blob']).blob) : undefined),
    interfaceOf: (id) => this.interfaces.get(id),
    object: (id, { out, object, name }) => {
      if (!out) this.checkCreated(id, name);
      else if (!this.interfaces.get(id)) this.interfaces.set(id, object!);
    },
  };

  constructor(private readonly output: string) {}

  add(json: unknown): void {
    if (isRecord(json) && 'blob' in json) return this.blobs.define(json);
    if (isRecord(json) && 'clearcut' in json) {
      if (this.header) throw new FieldError('the header must come once, before the first call.');
      this.header = readHeader(json);
      return;
    }
    const call = callFromJson(json, this.calls++, this.hooks);
    if (call.object !== 0) this.checkCreated(call.object, 'object');
    else if (call.method.startsWith('I')) this.warn(`object: ${call.method} is called on no object.`);
    this.open().write(call);
  }

  finish(): ImportResult | null {
    if (!this.header) return null;
    const { truncated } = this.header;
    this.open().close({ truncated });
    return { format: 'jsonl', calls: this.calls, truncated, unmapped: [], ignored: 0, warnings: this.warnings };
  }

  close(): void {
    this.writer?.abort();
    this.blobs.close();
  }

  private open(): TraceWriter {
    this.header ??= readHeader({ clearcut: LINES_VERSION });
    return (this.writer ??= new TraceWriter(this.output, this.header.origin));
  }

  private checkCreated(id: number, field: string): void {
    if (this.interfaces.has(id) || this.warnings.length >= MAX_WARNINGS) return;
    this.interfaces.set(id, '');
    this.warn(`${field}: no earlier call creates object ${id}.`);
  }

  private warn(text: string): void {
    if (this.warnings.length < MAX_WARNINGS) this.warnings.push(`Line ${this.line}: ${text}`);
  }
}

export function importJsonLines(file: InputFile, output: string): ImportResult {
  const lines = new LinesImport(output);
  try {
    for (const line of linesOf(file.pieces(), encodingOf(file.head))) {
      const json = parseLine(line);
      if (json !== undefined) lines.add(json);
      lines.line++;
    }
    const result = lines.finish();
    if (!result) throw new InputError(`${file.path} holds no calls.`);
    return result;
  } catch (error) {
    throw error instanceof FieldError ? new InputError(`${file.path}, line ${lines.line}: ${error.message}`) : error;
  } finally {
    lines.close();
  }
}
