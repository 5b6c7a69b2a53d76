// What a watched shader tells of.
import type { Statement } from '../../../shader/ir/program.js';

export type Storage = 'temporary' | 'output' | 'input' | 'array' | 'shared';
export type Range = 'array' | 'table' | 'shared' | 'structure' | 'constants' | 'root' | 'sample' | 'record';

/** The operands of its `watch` statements are a condition, a value, and then what each kind says. */
export type Site = { readonly place: number } & (
  | { readonly kind: 'unwritten'; readonly storage: Storage; readonly slot?: number }
  /** The index that is out of range. */
  | { readonly kind: 'range'; readonly range: Range; readonly writes: boolean; readonly binding?: number }
  /** The byte in shared memory, the other thread's number in the group, and the place of its access. */
  | { readonly kind: 'race'; readonly access: 'read' | 'write'; readonly other: 'read' | 'write' }
  | AccessSite
);

/** The operands of the access, without the values of a store unless only writable memory is watched. */
export interface AccessSite {
  readonly kind: 'access';
  readonly place: number;
  readonly statement: Statement;
  /** None for group-shared memory. */
  readonly bindings: readonly number[];
  readonly wanted: readonly number[];
  readonly isInvariant: boolean;
}

/** In a race, the other side is several threads. */
export const SEVERAL_THREADS = 0x7fd;

/** What a twin watches, and what it does about it. Twins are kept by the identity of this. */
export interface WatchMode {
  readonly faults: 'all' | 'unwritten' | null;
  /** Every access to a descriptor, or those to UAVs and the stores to group-shared memory. */
  readonly accesses: 'all' | 'writable' | null;
  /** 'trip' only notes that a site was met, 'ask' asks the host each time, and 'mark' gives the value a mark. */
  readonly response: 'trip' | 'ask' | 'mark';
}

export interface WatchOptions extends WatchMode {
  /** Input words, as `4 * register + component`, that the stage before never writes. */
  readonly unwrittenInputs: readonly number[];
  /** The bindings that have no bounds check on a GPU. */
  readonly unchecked: readonly number[];
}

/** A tripped site sets the byte of its number, modulo this. */
export const TRIP_BYTES = 32;

const VECTOR = 16;
/** How a followed shader talks to the host. `done` has a byte for each site, which the host sets once it has heard enough. */
export const Frame = { lanes: 0, marks: VECTOR, thread: 2 * VECTOR, details: 5 * VECTOR, done: 14 * VECTOR } as const;
