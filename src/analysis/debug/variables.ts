// Follows the source's variables through the steps of an invocation.
import { assignmentsOf } from '../../shader/debug-info/source.js';
import {
  cellsOf,
  type Assignment,
  type Assignments,
  type Cell,
  type SourceVariable,
} from '../../shader/debug-info/types.js';
import type { Mark } from '../../ops/mark.js';
import { componentOffsets, fieldAt, readField, typeText, type Field } from '../../shader/reflection/fields.js';
import { SCALAR_BYTES } from '../../shader/reflection/types.js';
import type { Shader } from '../../shader/shader.js';
import { jsonValue, stateOf, type NamedValue } from './values.js';

/** A scalar, vector or matrix within a variable. A component that has no value yet is null. */
export interface VariableValue extends NamedValue {
  /** The function that declares it, or '' for a static variable. */
  readonly function: string;
}

/** A double4x4. */
const MAX_FIELD_BYTES = 128;

type Word = readonly [bits: number, mark: Mark];

/** What one field of one variable holds, by the offset of each word within the field. */
interface Holder {
  readonly variable: SourceVariable;
  readonly field: Field;
  /** The same for each inlined call of its function. */
  readonly key: string;
  readonly words: Map<number, Word>;
}

const isSame = (a?: Word, b?: Word): boolean => a?.[0] === b?.[0] && a?.[1] === b?.[1];

const holdSame = (a: Holder, b: Holder): boolean =>
  a.words.size === b.words.size && [...a.words].every(([offset, word]) => isSame(word, b.words.get(offset)));

function valueIn({ variable, field: { path, type }, words }: Holder): VariableValue {
  const bytes = new Uint32Array(type.size / 4);
  const starts = componentOffsets(type);
  const offsets = SCALAR_BYTES[type.scalar] === 8 ? starts.flatMap((start) => [start, start + 4]) : starts;
  for (const offset of offsets) bytes[offset / 4] = words.get(offset)?.[0] ?? 0;
  const isKnown = (start: number): boolean => words.has(start) && words.has(start + SCALAR_BYTES[type.scalar] - 4);
  const all = readField({ path, offset: 0, type }, new Uint8Array(bytes.buffer));
  return {
    name: path,
    function: variable.function,
    type: typeText(type),
    values: all.map((value, i) => (isKnown(starts[i]) ? jsonValue(value) : null)),
    bits: offsets.map((offset) => bytes[offset / 4]),
    ...stateOf(offsets.map((offset) => words.get(offset)?.[1] ?? 0)),
  };
}

export class VariableTracker {
  private readonly cells = new Map<Cell, Word>();
  private readonly cellNames = new Map<string, readonly Cell[]>();
  /** By the offset of any of their words. */
  private readonly holders = new Map<SourceVariable, Map<number, Holder | null>>();
  /** By their keys, those whose values were told last. */
  private readonly told = new Map<string, Holder>();
  /** The cells that the running step has written. */
  private readonly fresh = new Set<Cell>();
  private due: readonly Assignment[];

  private constructor(private readonly assignments: Assignments) {
    this.due = assignments.initial;
  }

  /** Null for a shader without debug information. */
  static of(shader: Shader): VariableTracker | null {
    const assignments = assignmentsOf(shader);
    return assignments && new VariableTracker(assignments);
  }

  /** Takes note of a register or a value. */
  see(name: string, bits: readonly number[], marks: readonly Mark[]): void {
    if (!this.cellNames.has(name)) this.cellNames.set(name, cellsOf(name, bits.length));
    this.cellNames.get(name)!.forEach((cell, i) => {
      this.cells.set(cell, [bits[i], marks[i]]);
      this.fresh.add(cell);
    });
    this.due = this.due.concat(this.assignments.after.get(name) ?? []);
  }

  /** What the step at a place has assigned, once all its results have been seen. What is only said again is left out. */
  finish(place: number): VariableValue[] {
    const changed = new Map<string, Holder>();
    for (const assignment of this.due.concat(this.assignments.after.get(place) ?? [])) {
      const { variable, offset: start, from, index } = assignment;
      const units = index ? this.cells.get(index.cell)?.[0] : 0;
      const offset = start + (units! | 0) * (index?.stride ?? 0);
      const holder = units === undefined ? null : this.holderAt(variable, offset);
      if (!holder) continue;
      const { words, field, key } = holder;
      const [old, word] = [
        words.get(offset - field.offset),
        typeof from === 'number' ? ([from, 0] as const) : this.cells.get(from ?? ''),
      ];
      const isComputed = typeof from === 'string' && this.fresh.has(from) && !this.due.includes(assignment);
      if (!isComputed && isSame(old, word) && (!word || this.told.get(key) === holder)) continue;
      if (word) words.set(offset - field.offset, word);
      else words.delete(offset - field.offset);
      changed.set(key, holder);
    }
    this.due = [];
    this.fresh.clear();
    const isNews = (holder: Holder): boolean => {
      const last = this.told.get(holder.key);
      this.told.set(holder.key, holder);
      return !last || last === holder || !holdSame(last, holder);
    };
    return [...changed.values()].filter(isNews).map(valueIn);
  }

  private holderAt(variable: SourceVariable, offset: number): Holder | null {
    if (!this.holders.has(variable)) this.holders.set(variable, new Map());
    const holders = this.holders.get(variable)!;
    if (!holders.has(offset)) {
      const field = offset % 4 === 0 ? fieldAt(variable.type, offset, variable.name) : null;
      const isSound =
        field && field.offset % 4 === 0 && field.type.size % 4 === 0 && field.type.size <= MAX_FIELD_BYTES;
      const fresh = isSound ? { variable, field, key: `${variable.function} ${field.path}`, words: new Map() } : null;
      const holder = fresh && (holders.get(fresh.field.offset) ?? fresh);
      holders.set(offset, holder).set(holder?.field.offset ?? offset, holder);
    }
    return holders.get(offset)!;
  }
}
