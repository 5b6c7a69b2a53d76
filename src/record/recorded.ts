import type { Ancestors, Created } from '../generated/api.js';
import type { Identified, Loose } from '../json/from-json.js';
import type { ArgsOf, Method } from '../trace/call.js';

export type InterfaceName = keyof Ancestors;

/** The interface, its bases and its later versions. */
type Family<I> = I extends InterfaceName
  ? Ancestors[I] | { [K in InterfaceName]: I extends Ancestors[K] ? K : never }[InterfaceName]
  : never;

type IsUnion<T, All = T> = T extends unknown ? ([All] extends [T] ? false : true) : never;

/** The one object that a call creates; or several by argument name; or else its HRESULT. */
export type Outcome<M extends Method> = M extends keyof Created
  ? IsUnion<keyof Created[M]> extends true
    ? { readonly [K in keyof Created[M]]: Recorded<Created[M][K]> }
    : Recorded<Created[M][keyof Created[M]]>
  : number;

/** For each method, the interface that declares it and its own name. */
type Parts = { [M in Method]: M extends `${infer Declarer}.${infer Name}` ? [Declarer, Name, M] : never }[Method];

type MethodsOf<Members extends [unknown, string, Method]> = {
  readonly [P in Members as P[1]]: (args?: Loose<ArgsOf<P[2]>>) => Outcome<P[2]>;
};

/** What every object has. */
export interface Unknown extends Identified {
  /** Gives it a debug name. */
  named(name: string): this;
  /** The same object under another interface, as QueryInterface gives it. */
  as<Other extends InterfaceName>(name: Other): Recorded<Other>;
  /** Records that its last reference is gone. */
  Release(): void;
}

export interface DescriptorHeapExtras {
  /** The CPU or GPU handle of a slot. */
  at(slot: number): { heap: number; slot: number };
}

export interface ResourceExtras {
  /** The GPU address of a byte. */
  address(offset?: number): { resource: number; offset: number };
}

type ExtrasOf<I> = I extends 'ID3D12DescriptorHeap'
  ? DescriptorHeapExtras
  : I extends `ID3D12Resource${string}`
    ? ResourceExtras
    : unknown;

/** An object whose methods record themselves. Each takes its arguments by SDK name, and any may be left out. */
export type Recorded<I> = Unknown & MethodsOf<Extract<Parts, [Family<I>, string, Method]>> & ExtrasOf<I>;
