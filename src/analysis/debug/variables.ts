// Follows the source's variables through the steps of an invocation.
import { assignmentsOf } from '../../shader/debug-info/source.js';
import { cellsOf, type Assignment, type Assignments, type Cell, type SourceVariable } from '../../shader/debug-info/types.js';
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

type Word = readonly [bits: number, mark: Mark];

export class VariableTracker {
  private readonly cells = new Map<Cell, Word>();
  /** The words of each variable, by their offsets. */
  private readonly contents = new Map<SourceVariable, Map<number, Word>>();
  /** By function and name, the value that was last told. Compilers often say the same again. */
  private readonly told = new Map<string, string>();
  private due: Assignment[];

  private constructor(private readonly assignments: Assignments) {
    this.due = [...assignments.initial];
  }

  /** Null for a shader without debug information. */
  static of(shader: Shader): VariableTracker | null {
    const assignments = assignmentsOf(shader);
    return assignments && new VariableTracker(assignments);
  }

  /** Takes note of a register or a value. */
  see(name: string, bits: readonly number[], marks: readonly Mark[]): void {
    cellsOf(name, bits.length).forEach((cell, i) => this.cells.set(cell, [bits[i], marks[i]]));
    this.due.push(...(this.assignments.after.get(name) ?? []));
  }

  /** What the step at a place has changed, once all its results have been seen. */
  finish(place: number): VariableValue[] {
    const touched = new Map<SourceVariable, Map<string, Field>>();
    for (const { variable, offset: start, from, index } of this.due.concat(this.assignments.after.get(place) ?? [])) {
      const offset = start + (index ? ((this.cells.get(index.cell)?.[0] ?? 0) | 0) * index.stride : 0);
      const field = fieldAt(variable.type, offset, variable.name);
      if (!field || (index && !this.cells.has(index.cell))) continue;
      const words = this.contents.get(variable) ?? new Map<number, Word>();
      const word = typeof from === 'number' ? ([from, 0] as const) : this.cells.get(from ?? '');
      const wasKnown = words.delete(offset);
      if (word) this.contents.set(variable, words.set(offset, word));
      if (word || wasKnown) touched.set(variable, (touched.get(variable) ?? new Map()).set(field.path, field));
    }
    this.due = [];
    return [...touched].flatMap(([variable, fields]) => [...fields.values()].map((field) => this.valueOf(variable, field))).filter((value) => this.isNew(value));
  }

  private isNew({ function: owner, name, values, bits, state }: VariableValue): boolean {
    const [key, text] = [`${owner} ${name}`, [values, bits, state].join()];
    return this.told.get(key) !== text && !!this.told.set(key, text);
  }

  private valueOf(variable: SourceVariable, { path, offset, type }: Field): VariableValue {
    const contents = this.contents.get(variable)!;
    const components = componentOffsets(type).map((start) =>
      Array.from({ length: SCALAR_BYTES[type.scalar] / 4 }, (_, i) => contents.get(offset + start + 4 * i)),
    );
    const scalar = { path, offset: 0, type: { ...type, rows: 1, columns: 1, size: SCALAR_BYTES[type.scalar] } };
    const bitsOf = (words: readonly (Word | undefined)[]): number[] => words.map((word) => word?.[0] ?? 0);
    const values = components.map((words) =>
      words.includes(undefined) ? null : jsonValue(readField(scalar, new Uint8Array(Uint32Array.from(bitsOf(words)).buffer))[0]),
    );
    const marks = components.flat().map((word) => word?.[1] ?? 0);
    return { name: path, function: variable.function, type: typeText(type), values, bits: bitsOf(components.flat()), ...stateOf(marks) };
  }
}
