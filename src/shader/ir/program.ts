// The IR: scalar operations on 32-bit values, in structured control flow, for one invocation. A value is assigned once
// and is visible to the end of its block, but not past a `barrier` or a `wave-share`. What goes further passes through
// variables, which start as 0. signatures.ts names each operation's operands and gives the types of its results.
import type { RecordSpace, SpecialInput, SpecialOutput } from '../interface.js';
import type { Arithmetic } from './arithmetic.js';

export type Value = number;

/** Words that a thread group shares, or that pass from an amplification to a mesh shader. A stride of 0 means raw. */
export interface MemoryRange {
  readonly space: 'shared' | 'payload';
  readonly offset: number;
  readonly bytes: number;
  readonly stride: number;
}

/** How words are shown to a user. Each 16-bit value has a word of its own. */
export type ShownType = 'bits' | 'bool' | 'int' | 'uint' | 'int16_t' | 'int64_t' | 'half' | 'float' | 'double';

export type OutputSlot = SpecialOutput | `${number}.${number}`;

export type AtomicFunction =
  'add' | 'and' | 'or' | 'xor' | 'imin' | 'imax' | 'umin' | 'umax' | 'exchange' | 'compare-exchange';

export interface Sampling {
  readonly op: 'sample';
  /** 'lod' gives the clamped and the unclamped level. 'gather' gives one component of four texels. */
  readonly result: 'filter' | 'gather' | 'lod';
  /** With 'level' the operand `lod` is the level, and otherwise a bias. */
  readonly lod: 'implicit' | 'gradient' | 'level';
  readonly compare: boolean;
  readonly component: number;
}

/** They give a handle, which goes straight to the accesses that use it and never through a variable. */
export type HandleOperation =
  /** A descriptor, by its index within one of the shader's bindings. */
  { readonly op: 'descriptor'; readonly binding: number } | { readonly op: 'memory'; readonly range: MemoryRange };

/** An address is coordinates and then an array slice, or else a structure's index and a byte offset. */
export type AccessOperation =
  | Sampling
  /** The four words of a row of a constant buffer. */
  | { readonly op: 'load-row' }
  | { readonly op: 'load-texel' }
  | { readonly op: 'store-texel' }
  /** Gives width or elements, height, depth, slices, mips and samples. */
  | { readonly op: 'size' }
  /** Adds `step` to the UAV's counter, and gives its old value. */
  | { readonly op: 'count'; readonly step: number }
  /** Four consecutive words of `bytes` each. */
  | { readonly op: 'load-words'; readonly bytes: 2 | 4 }
  | { readonly op: 'store-words'; readonly bytes: 2 | 4 }
  /** Gives the old value. Only with 8 bytes do the high words of operands and result count. */
  | { readonly op: 'atomic'; readonly function: AtomicFunction; readonly bytes: 4 | 8 };

export type ControlOperation =
  | { readonly op: 'if'; readonly bodies: readonly [then: Block, otherwise: Block] }
  /** A loop repeats until an `exit` leaves it. */
  | { readonly op: 'block' | 'loop'; readonly label: number; readonly bodies: readonly [Block] }
  /** Goes on after the enclosing block or loop of that label. */
  | { readonly op: 'exit'; readonly label: number }
  | { readonly op: 'discard' }
  /** Waits for the group. Of the variables only `live` are read afterwards, or with null any. */
  | { readonly op: 'barrier'; readonly live: readonly number[] | null };

/** Every wave intrinsic is a `wave-share`, and then arithmetic on what was shared. */
export type WaveOperation =
  /** The lanes of a wave that get here together show each other their operands. Helpers join only if it says so. */
  | { readonly op: 'wave-share'; readonly helpers: boolean; readonly live: readonly number[] | null }
  /** An operand of the last share from some lane, or 0 if that took no part. `uniform`: all ask for the same lane. */
  | { readonly op: 'wave-read'; readonly operand: number; readonly uniform: boolean }
  /** Four words with a bit for each lane that shared a true condition as that operand. */
  | { readonly op: 'wave-ballot'; readonly operand: number }
  /** A value as one of the four lanes of the quad has it. */
  | { readonly op: 'quad-read' }
  | { readonly op: 'lane'; readonly fact: 'index' | 'count' | 'is-helper' };

export type StageOperation =
  | { readonly op: 'input'; readonly register: number; readonly component: number; readonly vertex: number }
  | { readonly op: 'special'; readonly name: SpecialInput; readonly component: number }
  /** With 'sample' the point is its index, with 'offset' x and y, and with 'corner' a constant. */
  | {
      readonly op: 'evaluate';
      readonly register: number;
      readonly component: number;
      readonly at: 'centroid' | 'sample' | 'offset' | 'corner';
    }
  /** A value for each slot: a vertex for a stream, or with no stream the invocation's results. */
  | { readonly op: 'output'; readonly stream: number | null; readonly slots: readonly OutputSlot[] }
  | { readonly op: 'cut'; readonly stream: number }
  | { readonly op: 'load-record'; readonly space: RecordSpace }
  | { readonly op: 'store-record'; readonly space: RecordSpace }
  /** A mesh shader's vertices and primitives, or an amplification shader's groups. */
  | { readonly op: 'set-counts' };

export type Operation =
  | ControlOperation
  | HandleOperation
  | AccessOperation
  | WaveOperation
  | StageOperation
  | { readonly op: 'constant'; readonly bits: number }
  /** What the compiler knew that nothing had written. It executes as 0. */
  | { readonly op: 'undefined' }
  /** Only `check` adds it. Where its first operand holds, it tells of the rest. It gives the second. */
  | { readonly op: 'watch'; readonly site: number }
  /** Only an unoptimised program has it. It does nothing, and says what its instruction calls these values. */
  | { readonly op: 'show'; readonly name: string; readonly type: ShownType }
  /** Only the debugger adds it. Where its first operand holds it tells of the rest: with `always`, even in idle lanes. */
  | { readonly op: 'trace'; readonly site: number; readonly always: boolean }
  | { readonly op: 'arithmetic'; readonly name: Arithmetic }
  | { readonly op: 'get' | 'set'; readonly variable: number }
  /** An array of the invocation's own. */
  | { readonly op: 'load-array'; readonly array: number }
  | { readonly op: 'store-array'; readonly array: number }
  /** A row of `width` words from one of the program's tables. */
  | { readonly op: 'load-table'; readonly table: number; readonly width: 1 | 4 };

export type Statement<O = Operation> = O & {
  readonly args: readonly Value[];
  readonly results: readonly Value[];
  /** The instruction that it comes from, as an index into the shader's listing. */
  readonly place: number;
};
export type StatementOf<K extends Operation['op']> = Statement & { readonly op: K };
export type Block = readonly Statement[];

export interface Program {
  readonly body: Block;
  /** The length of each array. */
  readonly arrays: readonly number[];
  readonly tables: readonly Uint32Array[];
  readonly sharedBytes: number;
  /** The threads of a group form quads two wide and two high, rather than four in a row. */
  readonly squareQuads: boolean;
  /** It computes in 16-bit or minimum-precision floats. */
  readonly halfPrecision: boolean;
}

/** Every statement, with the nested ones, in program order. */
export function flatten(block: Block, all: Statement[] = []): Statement[] {
  for (const statement of block) {
    all.push(statement);
    if ('bodies' in statement) for (const body of statement.bodies) flatten(body, all);
  }
  return all;
}

/** The same construct, with each of its bodies rewritten. */
export function withBodies(
  construct: StatementOf<'if' | 'block' | 'loop'>,
  rewrite: (body: Block) => Block,
): Statement {
  const [first, second] = construct.bodies.map((body) => rewrite(body));
  return construct.op === 'if' ? { ...construct, bodies: [first, second] } : { ...construct, bodies: [first] };
}

/** It waits for other invocations. */
export function isMeeting(statement: Statement): statement is StatementOf<'barrier' | 'wave-share'> {
  return statement.op === 'barrier' || statement.op === 'wave-share';
}

const WRITES = new Set<Operation['op']>(['store-texel', 'store-words', 'atomic', 'count']);
const ACCESSES = new Set<Operation['op']>([...WRITES, 'sample', 'load-row', 'load-texel', 'load-words', 'size']);
const EFFECTS = new Set<Operation['op']>([
  ...WRITES,
  ...(['store-array', 'store-record', 'set-counts', 'output', 'cut', 'discard', 'barrier', 'wave-share'] as const),
]);

export function isAccess(statement: Statement): statement is Statement<AccessOperation> {
  return ACCESSES.has(statement.op);
}

/** It writes through its handle. */
export function isWrite({ op }: Operation): boolean {
  return WRITES.has(op);
}

/** It does more than give results, assign variables or steer control. */
export function hasEffect({ op }: Operation): boolean {
  return EFFECTS.has(op);
}
