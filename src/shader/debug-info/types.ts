// What a compiler's debug information says of a shader, whatever its bytecode.
import type { ShaderType } from '../reflection/types.js';

export interface SourceLine {
  /** An index into `ShaderSource.files`. */
  readonly file: number;
  /** From 1. */
  readonly line: number;
  /** The function of the source that the line belongs to. */
  readonly function: string;
}

export interface ShaderSource {
  readonly files: readonly { readonly name: string; readonly text: string }[];
  /** By the place of an instruction, where it came from. */
  readonly lines: readonly (SourceLine | null)[];
}

/** Each inlined call of a function has variables of its own. */
export interface SourceVariable {
  readonly name: string;
  readonly function: string;
  readonly type: ShaderType;
}

/** One word of a register or a value, such as "r0.x" or "%12.0". */
export type Cell = string;

/** One word of a variable gets a new value. */
export interface Assignment {
  readonly variable: SourceVariable;
  /** In bytes, within the variable. */
  readonly offset: number;
  /** The cell that holds the word, or a constant, or null where the compiler has lost it. */
  readonly from: Cell | number | null;
  /** Into an array: the offset grows by `stride` for each unit in that cell. */
  readonly index?: { readonly cell: Cell; readonly stride: number };
}

export interface Assignments {
  /** Those that hold from the start, as for inputs. */
  readonly initial: readonly Assignment[];
  /** By the place of the instruction that they follow, or by the name of the value whose arrival they follow. */
  readonly after: ReadonlyMap<number | string, readonly Assignment[]>;
}

/** The cells of a value that the debugger shows under this name, as "r0.xz" or "%12". */
export function cellsOf(name: string, words: number): Cell[] {
  const [, register, mask] = /^(.+)\.([xyzw]{1,4})$/.exec(name) ?? [];
  return Array.from({ length: words }, (_, i) => (mask ? `${register}.${mask[i]}` : `${name}.${i}`));
}
