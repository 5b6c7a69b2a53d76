// Marks in four lanes. Null stands for lanes that are known to be all defined, and costs nothing.
import { i32x4, v128, type FunctionBuilder, type V128 } from '../wasm/index.js';
import { loadElements, splitLanes, storeElements } from '../wasm/lanes.js';

export type Marks = V128 | null;

export function worstOf(fn: FunctionBuilder, marks: readonly (Marks | undefined)[]): Marks {
  const present = [...new Set(marks)].filter((mark): mark is V128 => !!mark);
  return present.length > 1 ? fn.let(present.reduce((a, b) => i32x4.max_u(a, b))) : (present[0] ?? null);
}

export function marksWhere(mask: V128, marks: Marks): Marks {
  return marks && v128.and(marks, mask);
}

/** The worst of `count` consecutive marks at each lane's address. A buffer has one for each byte. */
export function loadMarks(fn: FunctionBuilder, addresses: V128, count: number, offset = 0): Marks {
  const at = splitLanes(fn, addresses);
  const marks: V128[] = [];
  for (let i = 0; i < count; i += 4) marks.push(...loadElements(fn, 4 * Math.min(count, 4), at, offset + 4 * i));
  return worstOf(fn, marks);
}

export function storeMarks(fn: FunctionBuilder, addresses: V128, count: number, marks: Marks, mask: V128): void {
  storeElements(fn, 4 * count, addresses, Array<V128>(count).fill(marks ?? i32x4.const(0)), mask);
}
