// What each operation takes and gives. Passes see a statement's operands as one list; all else goes by these names.
import { arithmeticResults } from './arithmetic.js';
import type { Operation } from './program.js';
import type { ValueType } from './types.js';

const ONE = 'one';
const REST = Infinity;

/** In order. A number is the length of a list. */
const OPERANDS = {
  // prettier-ignore
  sample: {
    resource: ONE, sampler: ONE, coordinates: 4, reference: ONE, lod: ONE, minLod: ONE, offsets: 3, dx: 3, dy: 3,
  },
  'load-row': { resource: ONE, row: ONE },
  'load-texel': { resource: ONE, address: 3, sample: ONE, mip: ONE },
  'store-texel': { resource: ONE, address: 3, sample: ONE, components: 4 },
  size: { resource: ONE, mip: ONE },
  count: { resource: ONE },
  'load-words': { resource: ONE, address: 3 },
  'store-words': { resource: ONE, address: 3, words: REST },
  atomic: { resource: ONE, address: 3, operand: 2, comparand: 2 },
  descriptor: { index: ONE },
  'load-array': { index: ONE },
  'store-array': { index: ONE, value: ONE },
  'load-table': { row: ONE },
  'load-record': { record: ONE, word: ONE },
  'store-record': { record: ONE, word: ONE, value: ONE },
  'set-counts': { counts: REST },
  evaluate: { point: 2 },
  output: { values: REST },
  discard: { condition: ONE },
  'wave-share': { values: REST },
  'wave-read': { lane: ONE },
  'quad-read': { value: ONE, lane: ONE },
} as const;

export type NamedOp = keyof typeof OPERANDS;

type AddressedOp = 'load-texel' | 'store-texel' | 'load-words' | 'store-words' | 'atomic';

export type Operands<K extends NamedOp, T> = {
  readonly [N in keyof (typeof OPERANDS)[K]]: (typeof OPERANDS)[K][N] extends typeof ONE ? T : readonly T[];
};

const LAYOUTS = new Map(Object.entries(OPERANDS).map(([op, layout]) => [op, Object.entries<number | 'one'>(layout)]));

/** Names a statement's operands, or whatever stands for them. */
export function operandsOf<K extends NamedOp, T>({ op }: { readonly op: K }, args: readonly T[]): Operands<K, T> {
  const named: Record<string, T | readonly T[]> = {};
  let at = 0;
  for (const [name, length] of LAYOUTS.get(op)!) {
    named[name] = length === ONE ? args[at++] : args.slice(at, (at += length));
  }
  return named as Operands<K, T>;
}

/** Whether an access names a texel or a word by its address. */
export function hasAddress<O extends Operation>(operation: O): operation is O & { readonly op: AddressedOp } {
  return operation.op in OPERANDS && 'address' in OPERANDS[operation.op as NamedOp];
}

/** The reverse of `operandsOf`. What is not given, and what a list lacks, is `missing()`. */
export function listOperands<T>(op: string, named: Partial<Record<string, T | readonly T[]>>, missing: () => T): T[] {
  return (LAYOUTS.get(op) ?? []).flatMap(([name, length]): readonly T[] => {
    if (length === ONE) return [(named[name] as T | undefined) ?? missing()];
    const given = (named[name] ?? []) as readonly T[];
    return length === REST ? given : Array.from({ length }, (_, i) => given[i] ?? missing());
  });
}

const times = (count: number, type: ValueType): readonly ValueType[] => Array<ValueType>(count).fill(type);
const [BITS, FOUR_WORDS, INTEGER] = [times(1, 'bits'), times(4, 'bits'), times(1, 'integer')];

const RESULTS: Partial<Record<Operation['op'], readonly ValueType[]>> = {
  ...Object.fromEntries(['constant', 'undefined', 'get', 'input', 'special', 'evaluate'].map((op) => [op, BITS])),
  ...Object.fromEntries(['load-array', 'load-record', 'wave-read', 'quad-read'].map((op) => [op, BITS])),
  ...Object.fromEntries(['sample', 'load-row', 'load-texel', 'load-words'].map((op) => [op, FOUR_WORDS])),
  descriptor: ['handle'],
  memory: ['handle'],
  size: times(6, 'integer'),
  count: INTEGER,
  atomic: times(2, 'integer'),
  'wave-ballot': times(4, 'integer'),
};

export function resultTypes(operation: Operation): readonly ValueType[] {
  if (operation.op === 'arithmetic') return arithmeticResults(operation.name);
  if (operation.op === 'load-table') return operation.width === 1 ? BITS : FOUR_WORDS;
  if (operation.op === 'lane') return operation.fact === 'is-helper' ? ['condition'] : INTEGER;
  return RESULTS[operation.op] ?? [];
}
