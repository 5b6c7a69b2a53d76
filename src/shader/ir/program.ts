// The IR: scalar operations on untyped 32-bit values, in structured control flow, for one invocation. A value is
// assigned once and is visible to the end of its block; what crosses blocks goes through variables, which start as 0.
import type { SpecialInput, SpecialOutput } from '../interface.js';
import type { Arithmetic } from './arithmetic.js';

export type Value = number;

/** A descriptor. Where `index` is null, an argument gives the index into the binding's array. */
export interface Reference {
  readonly binding: number;
  readonly index: number | null;
}

/** A range of group-shared memory. A stride of 0 means raw. */
export interface SharedRange {
  readonly offset: number;
  readonly bytes: number;
  readonly stride: number;
}

export type OutputSlot = SpecialOutput | `${number}.${number}`;

export type AtomicFunction =
  'add' | 'and' | 'or' | 'xor' | 'imin' | 'imax' | 'umin' | 'umax' | 'exchange' | 'compare-exchange';

export interface Sampling {
  readonly op: 'sample';
  readonly resource: Reference;
  readonly sampler: Reference;
  /** 'lod' gives the clamped and the unclamped level. 'gather' gives one component of four texels. */
  readonly result: 'filter' | 'gather' | 'lod';
  /** With 'level' the argument `lod` is the level, and otherwise a bias. */
  readonly lod: 'implicit' | 'gradient' | 'level';
  readonly compare: boolean;
  readonly component: number;
}

/** The first argument of each is the descriptor's index. An address is three values: coordinates, or (index, byte). */
export type ResourceOperation =
  /** (_, samplerIndex, coordinates[4], reference, lod, minLod, offsets[3], dx[3], dy[3]) gives four values. */
  | Sampling
  /** (_, row) gives the four words of a row of a constant buffer. */
  | { readonly op: 'load-row'; readonly resource: Reference }
  /** (_, address, mip, sample) gives four components. */
  | { readonly op: 'load-texel'; readonly resource: Reference }
  /** (_, address, components[4]) */
  | { readonly op: 'store-texel'; readonly resource: Reference }
  /** (_, mip) gives width or elements, height, depth, slices, mips and samples. */
  | { readonly op: 'size'; readonly resource: Reference }
  /** (_) adds `step` to the UAV's counter, and gives its old value. */
  | { readonly op: 'count'; readonly resource: Reference; readonly step: number }
  | WordOperation<Reference>;

export type WordOperation<R> =
  /** (_, address) gives four consecutive words. */
  | { readonly op: 'load-words'; readonly resource: R }
  /** (_, address, ...words) */
  | { readonly op: 'store-words'; readonly resource: R }
  /** (_, address, operand, comparand) gives the old value. */
  | { readonly op: 'atomic'; readonly resource: R; readonly function: AtomicFunction };

export type ControlOperation =
  /** (condition), which like all conditions is 0 or ~0. */
  | { readonly op: 'if'; readonly bodies: readonly [then: Block, otherwise: Block] }
  /** A loop repeats until an `exit` leaves it. */
  | { readonly op: 'block' | 'loop'; readonly label: number; readonly bodies: readonly [Block] }
  /** Goes on after the enclosing block or loop of that label. */
  | { readonly op: 'exit'; readonly label: number }
  /** (condition) */
  | { readonly op: 'discard' }
  /** Waits for the group. After optimisation no value is used across it, and of the variables only `live`. */
  | { readonly op: 'barrier'; readonly live: readonly number[] };

export type Operation =
  | ControlOperation
  | ResourceOperation
  | { readonly op: 'shared'; readonly access: WordOperation<SharedRange> }
  | { readonly op: 'constant'; readonly bits: number }
  | { readonly op: 'arithmetic'; readonly name: Arithmetic }
  | { readonly op: 'get' | 'set'; readonly variable: number }
  /** (index) and (index, value), on an array of the invocation's own. */
  | { readonly op: 'load-array' | 'store-array'; readonly array: number }
  /** (row) gives four words of the program's table. */
  | { readonly op: 'load-table' }
  /** A word of a constant buffer, at a fixed place. */
  | { readonly op: 'uniform'; readonly binding: number; readonly index: number; readonly word: number }
  | { readonly op: 'input'; readonly register: number; readonly component: number; readonly vertex: number }
  | { readonly op: 'special'; readonly name: SpecialInput; readonly component: number }
  /** (), (sampleIndex) or (x, y) */
  | {
      readonly op: 'evaluate';
      readonly register: number;
      readonly component: number;
      readonly at: 'centroid' | 'sample' | 'offset';
    }
  /** (a value for each slot): a vertex for a stream, or with no stream the invocation's results. */
  | { readonly op: 'output'; readonly stream: number | null; readonly slots: readonly OutputSlot[] }
  | { readonly op: 'cut'; readonly stream: number };

export type Statement<O = Operation> = O & { readonly args: readonly Value[]; readonly results: readonly Value[] };
export type StatementOf<K extends Operation['op']> = Statement & { readonly op: K };
export type Block = readonly Statement[];

export interface Program {
  readonly body: Block;
  /** The length of each array. */
  readonly arrays: readonly number[];
  readonly table: Uint32Array;
  readonly sharedBytes: number;
}

/** Every statement, with the nested ones, in program order. */
export function flatten(block: Block, all: Statement[] = []): Statement[] {
  for (const statement of block) {
    all.push(statement);
    if ('bodies' in statement) for (const body of statement.bodies) flatten(body, all);
  }
  return all;
}

export function hasBarrier(statement: Statement): boolean {
  return flatten([statement]).some(({ op }) => op === 'barrier');
}

const WRITES = new Set<Operation['op']>(['store-texel', 'store-words', 'atomic', 'count', 'store-array']);
const SIGNALS = new Set<Operation['op']>(['output', 'cut', 'discard', 'barrier']);

export function writesMemory(operation: Operation): boolean {
  return WRITES.has(operation.op === 'shared' ? operation.access.op : operation.op);
}

/** It does more than give results, assign variables or steer control. */
export function hasEffect(operation: Operation): boolean {
  return writesMemory(operation) || SIGNALS.has(operation.op);
}
