// The HLSL that FXC embeds with /Zi. A table has the lines of the entry point, and each inlined call lays its own over them.
import type { Bytecode } from '../dxbc/decode.js';
import { damaged } from '../errors.js';
import { SymbolKind, symbolsOf } from './fxc-symbols.js';
import { Cursor, type Pdb } from './pdb.js';
import type { ShaderSource, SourceLine } from './types.js';

const Section = { lines: 0xf2, files: 0xf4, inlinedFunctions: 0xf6 } as const;
/** The steps of the little program that gives the lines of an inlined call. */
const Annotation = {
  end: 0,
  setAddress: 1,
  advance: 3,
  length: 4,
  file: 5,
  line: 6,
  rangeKind: 8,
  advanceWithLine: 11,
  lengthAndAdvance: 12,
} as const;
const LINE_MASK = 0xffffff;
const MAX_VISITS = 2 ** 26;

interface Span {
  readonly start: number;
  /** Without one, it ends where the next starts. */
  end?: number;
  /** An offset into the table of files. */
  readonly file: number;
  readonly line: number;
}

const sectionsOf = (pdb: Pdb, wanted: number): Cursor[] =>
  pdb.sections.filter(({ kind }) => kind === wanted).map(({ bytes }) => new Cursor(bytes));

/** By their offsets in the table. */
function fileNamesOf(pdb: Pdb): Map<number, string> {
  const names = new Map<number, string>();
  for (const table of sectionsOf(pdb, Section.files)) {
    for (const size = table.left; !table.isAtEnd; table.align()) {
      names.set(size - table.left, pdb.name(table.u32()));
      table.skip(table.u8() + 1);
    }
  }
  return names;
}

/** Each instruction has two entries: that of its statement, and then that of its expression. */
function outerSpans(pdb: Pdb): Span[] {
  const spans = new Map<number, Span>();
  for (const table of sectionsOf(pdb, Section.lines)) {
    const [base] = table.words(3);
    while (!table.isAtEnd) {
      const [file, count, bytes] = table.words(3);
      const entries = table.part(Math.max(0, bytes - 12)).words(2 * count);
      for (let i = 0; i < entries.length; i += 2) {
        const start = base + entries[i];
        if (!spans.has(start)) spans.set(start, { start, end: start + 1, file, line: entries[i + 1] & LINE_MASK });
      }
    }
  }
  return [...spans.values()];
}

/** By the id of a function, where its definition starts. */
function definitionsOf(pdb: Pdb): Map<number, Pick<Span, 'file' | 'line'>> {
  const definitions = new Map<number, Pick<Span, 'file' | 'line'>>();
  for (const table of sectionsOf(pdb, Section.inlinedFunctions)) {
    const listsMoreFiles = table.u32() === 1;
    while (!table.isAtEnd) {
      const [id, file, line] = table.words(3);
      definitions.set(id, { file, line });
      if (listsMoreFiles) table.skip(4 * table.u32());
    }
  }
  return definitions;
}

/** One, two or four bytes, the highest first. */
function packedNumber(cursor: Cursor): number {
  const first = cursor.u8();
  if (first < 0x80) return first;
  const more = first < 0xc0 ? 1 : 3;
  return (first & (more === 1 ? 0x3f : 0x1f)) * 256 ** more + cursor.take(more).readUIntBE(0, more);
}

const signed = (number: number): number => (number & 1 ? -(number >>> 1) : number >>> 1);

/** The spans of statements come first. Those of expressions follow, and are left out. */
function inlinedSpans(annotations: Cursor, start: number, { file, line }: Pick<Span, 'file' | 'line'>): Span[] {
  const spans: Span[] = [];
  let address = start;
  const advance = (bytes: number): number => spans.push({ start: (address += bytes), file, line });
  while (!annotations.isAtEnd) {
    const step = annotations.u8();
    if (step === Annotation.end || step === Annotation.rangeKind) break;
    const number = packedNumber(annotations);
    if (step === Annotation.setAddress) address = number;
    else if (step === Annotation.file) file = number;
    else if (step === Annotation.line) line += signed(number);
    else if (step === Annotation.advance) advance(number);
    else if (step === Annotation.advanceWithLine) {
      line += signed(number >>> 4);
      advance(number & 15);
    } else if (step === Annotation.lengthAndAdvance) {
      advance(packedNumber(annotations));
      spans.at(-1)!.end = address + number;
    } else if (step === Annotation.length && spans.length > 0) spans.at(-1)!.end = address += number;
  }
  return spans;
}

/** The place of the first instruction at or after an address. */
export function placeAt({ instructions }: Bytecode, address: number): number {
  let low = 0;
  for (let high = instructions.length; low < high;) {
    const middle = (low + high) >>> 1;
    if (instructions[middle].address < address) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Throws ShaderError. */
export function readFxcLines(pdb: Pdb, code: Bytecode): ShaderSource {
  const files: { name: string; text: string }[] = [];
  const numbers = new Map<number, number>();
  for (const [offset, name] of fileNamesOf(pdb)) {
    const known = files.findIndex((file) => file.name.toLowerCase() === name.toLowerCase());
    const text = known < 0 ? pdb.source(name)?.toString() : '';
    if (text !== undefined) numbers.set(offset, known < 0 ? files.push({ name, text }) - 1 : known);
  }

  const lines = new Array<SourceLine | null>(code.instructions.length).fill(null);
  let visits = 0;
  function lay(spans: readonly Span[], owner: string): void {
    spans.forEach(({ start, end, file: offset, line }, i) => {
      const [first, last] = [start, end ?? spans[i + 1]?.start ?? start].map((address) => placeAt(code, address));
      if ((visits += Math.max(1, last - first)) > MAX_VISITS) throw damaged('it describes too many lines');
      const file = numbers.get(offset);
      lines.fill(file === undefined || line < 1 ? null : { file, line, function: owner }, first, last);
    });
  }

  const [outer, definitions] = [outerSpans(pdb), definitionsOf(pdb)];
  for (const { kind, fields, function: owner, start } of symbolsOf(pdb)) {
    if (kind === SymbolKind.procedure || kind === SymbolKind.localProcedure) {
      visits += outer.length;
      lay(
        outer.filter((span) => span.start >= start),
        owner,
      );
    }
    const definition = kind === SymbolKind.inlinedCall && definitions.get(fields.skip(8).u32());
    if (definition) lay(inlinedSpans(fields, start, definition), owner);
  }
  return { files, lines };
}
