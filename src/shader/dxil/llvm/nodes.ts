// Values and instructions, which in LLVM are one kind of thing.
import { damaged } from '../../errors.js';
import { exactAt, recordsOf, type BitBlock, type BitRecord } from './bitstream.js';
import { I32, isScalar, typeAt, VOID, type Type } from './types.js';

export type NodeKind =
  | ('missing' | 'constant' | 'undef' | 'aggregate' | 'global' | 'function' | 'argument')
  | ('binary' | 'cast' | 'compare' | 'select' | 'phi' | 'call' | 'extract' | 'insert')
  | ('alloca' | 'element' | 'load' | 'store' | 'atomic' | 'compare-exchange' | 'fence')
  | ('return' | 'branch' | 'switch' | 'unreachable');

export interface SourceLocation {
  readonly line: number;
  readonly column: number;
  /** The id of the scope's metadata. */
  readonly scope: number;
  /** The id of the metadata that tells one inlined call from another, or -1. */
  readonly inlinedAt: number;
}

export interface Node {
  kind: NodeKind;
  type: Type;
  /** A call has its function first, a global its initialiser if any, and a switch its selector and then its cases. */
  operands: readonly Node[];
  /** LLVM's number for the operator, the predicate or the cast. 1 for a global that is constant. */
  code: number;
  /** A constant's bits. One of an aggregate type is all zeros. */
  bits: bigint;
  /** Blocks: those that a phi's operands come from, or that a jump leads to, a switch's default first. Or members. */
  indices: readonly number[];
  name: string;
  /** For an instruction, its block and its number among all those of the module. Else -1. */
  block: number;
  place: number;
  location: SourceLocation | null;
}

const NONE: readonly never[] = [];

export function nodeOf(kind: NodeKind, type: Type, fields?: Partial<Node>): Node {
  // prettier-ignore
  return { kind, type, operands: NONE, code: 0, bits: 0n, indices: NONE, name: '', block: -1, place: -1, location: null, ...fields };
}

export function integerOf(node: Node | undefined): number {
  if (node?.kind !== 'constant' || !isScalar(node.type)) throw damaged('an operand is not a constant');
  return Number(BigInt.asUintN(32, node.bits));
}

/** The values of a module, and then those of one function. An operand may name one that is defined later. */
export class ValueTable {
  private readonly nodes: Node[] = [];
  private readonly awaited = new Map<number, Node>();

  get next(): number {
    return this.nodes.length;
  }

  at(id: number, type: Type = VOID): Node {
    if (this.nodes[id]) return this.nodes[id];
    if (!this.awaited.has(id)) this.awaited.set(id, nodeOf('missing', type));
    return this.awaited.get(id)!;
  }

  define(node: Node): Node {
    const awaited = this.awaited.get(this.next);
    this.awaited.delete(this.next);
    this.nodes.push(awaited ? Object.assign(awaited, node) : node);
    return this.nodes.at(-1)!;
  }

  /** Forgets the values from `count` on. All that were named must have been defined by now. */
  settle(count: number): void {
    if (this.awaited.size > 0) throw damaged('an operand is not defined');
    this.nodes.length = count;
  }
}

/** The sign is in the lowest bit. */
export function signedAt(record: BitRecord, index: number): bigint {
  const value = exactAt(record, index);
  return value === 1n ? -(2n ** 63n) : value & 1n ? -(value >> 1n) : value >> 1n;
}

function constantOf(record: BitRecord, type: Type, values: ValueTable): Node {
  const { code, numbers } = record;
  const scalar = (of: Type, bits: bigint): Node => {
    if (!isScalar(of)) throw damaged('a constant has a wrong type');
    return nodeOf('constant', of, { bits: BigInt.asUintN(of.size, bits) });
  };
  switch (code) {
    case 2:
      return nodeOf('constant', type);
    case 3:
      return nodeOf('undef', type);
    case 4:
      return scalar(type, signedAt(record, 0));
    case 6:
      return scalar(type, exactAt(record, 0));
    case 7:
      return nodeOf('aggregate', type, { operands: numbers.map((id) => values.at(id)) });
    case 8:
    case 9:
    case 22: {
      const elements = numbers.map((_, i) => scalar(type.parts[0] ?? VOID, exactAt(record, i)));
      return nodeOf('aggregate', type, {
        operands: code === 9 ? [...elements, nodeOf('constant', type.parts[0] ?? VOID)] : elements,
      });
    }
    case 11:
      return nodeOf('cast', type, { code: numbers[0], operands: [values.at(numbers[2])] });
    case 12:
    case 20: {
      // Pairs of a type and a value, after the type of the pointee where their count is odd.
      const ids = numbers.slice(numbers.length % 2).filter((_, i) => i % 2 === 1);
      if (ids.length === 0) throw damaged('an address has no base');
      return nodeOf('element', type, { operands: ids.map((id) => values.at(id)) });
    }
    default:
      throw damaged(`a constant of the unknown kind ${code}`);
  }
}

export function readConstants(block: BitBlock, types: readonly Type[], values: ValueTable): void {
  let type = I32;
  for (const record of recordsOf(block)) {
    if (record.code === 1) type = typeAt(types, record.numbers[0]);
    else values.define(constantOf(record, type, values));
  }
}
