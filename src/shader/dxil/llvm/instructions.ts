// The body of a function.
import { damaged, ShaderError } from '../../errors.js';
import { isBlock, recordsOf, type BitBlock, type BitRecord } from './bitstream.js';
import {
  integerOf,
  nodeOf,
  readConstants,
  signedAt,
  type Node,
  type SourceLocation,
  type ValueTable,
} from './nodes.js';
import { I1, memberOf, typeAt, typeOf, VOID, type Type } from './types.js';

export interface FunctionBody {
  readonly parameters: readonly Node[];
  /** Each ends in its only jump or return. Calls that only carry debug information are left out. */
  readonly blocks: readonly (readonly Node[])[];
  /** Those calls. The `place` of each is that of the instruction after it, and its `indices` are ids of metadata. */
  readonly debugCalls: readonly Node[];
  /** The function's own values that metadata names. Their ids follow those of the module's metadata. */
  readonly localMetadata: readonly Node[];
}

export const CONSTANTS_BLOCK = 11;
export const METADATA_BLOCK = 15;

const [DECLARE_BLOCKS, SAME_LOCATION, LOCATION] = [1, 33, 35];
const TERMINATORS = new Set(['return', 'branch', 'switch', 'unreachable']);
const [EXPLICIT_CALL_TYPE, EXPLICIT_ALLOCA_TYPE] = [1 << 15, 1 << 6];

/** Reads a record's numbers in order. An operand counts back from the value that the instruction would define. */
class Fields {
  private at = 0;

  constructor(
    private readonly record: BitRecord,
    private readonly types: readonly Type[],
    private readonly values: ValueTable,
  ) {}

  get left(): number {
    return this.record.numbers.length - this.at;
  }

  number(): number {
    if (this.left <= 0) throw damaged('an instruction is cut short');
    return this.record.numbers[this.at++];
  }

  type(): Type {
    return typeAt(this.types, this.number());
  }

  /** Without `type`, one follows if the value is not yet defined. */
  operand(type?: Type): Node {
    const id = this.id();
    return this.values.at(id, type ?? (id >= this.values.next ? this.type() : VOID));
  }

  id(): number {
    return (this.values.next - this.number()) >>> 0;
  }

  signedOperand(type: Type): Node {
    this.number();
    return this.values.at(this.values.next - Number(signedAt(this.record, this.at - 1)), type);
  }

  absoluteOperand(): Node {
    return this.values.at(this.number());
  }

  rest<T>(read: () => T): T[] {
    const all: T[] = [];
    while (this.left > 0) all.push(read());
    return all;
  }
}

export function pointeeOf({ type }: Node): Type {
  if (type.kind !== 'pointer') throw damaged('an operand is not a pointer');
  return type.parts[0];
}

function elementAddress(fields: Fields): Node {
  fields.number();
  fields.type();
  const operands = [fields.operand(), ...fields.rest(() => fields.operand())];
  const pointee = operands
    .slice(2)
    .reduce(
      (type, index) => memberOf(type, type.kind === 'struct' ? integerOf(index) : 0).type,
      pointeeOf(operands[0]),
    );
  return nodeOf('element', typeOf('pointer', operands[0].type.size, [pointee]), { operands });
}

const isDebugCall = ({ kind, operands }: Node): boolean => kind === 'call' && operands[0].name.startsWith('llvm.dbg.');

function call(fields: Fields): Node {
  fields.number();
  if (fields.number() & EXPLICIT_CALL_TYPE) fields.type();
  const callee = fields.operand();
  if (callee.kind !== 'function') throw damaged('a call names no function');
  const bare = nodeOf('call', VOID, { operands: [callee] });
  if (isDebugCall(bare)) return { ...bare, indices: fields.rest(() => fields.id()) };
  const [result, ...parameters] = pointeeOf(callee).parts;
  return nodeOf('call', result, { operands: [callee, ...parameters.map((type) => fields.operand(type))] });
}

function pairOf(fields: Fields): [Node, Node] {
  const first = fields.operand();
  return [first, fields.operand(first.type)];
}

function withPairs(node: Node, pairs: readonly (readonly [Node, number])[]): Node {
  node.operands = [...node.operands, ...pairs.map(([value]) => value)];
  node.indices = [...node.indices, ...pairs.map(([, block]) => block)];
  return node;
}

function load(fields: Fields): Node {
  const pointer = fields.operand();
  return nodeOf('load', pointeeOf(pointer), { operands: [pointer] });
}

const store = (fields: Fields): Node => nodeOf('store', VOID, { operands: [fields.operand(), fields.operand()] });

/** By the record's code. */
const READERS: Record<number, ((fields: Fields) => Node) | undefined> = {
  2(fields) {
    const operands = pairOf(fields);
    return nodeOf('binary', operands[0].type, { operands, code: fields.number() });
  },
  3(fields) {
    const operands = [fields.operand()];
    return nodeOf('cast', fields.type(), { operands, code: fields.number() });
  },
  6(fields) {
    const vector = fields.operand();
    const indices = [integerOf(fields.operand())];
    return nodeOf('extract', memberOf(vector.type, 0).type, { operands: [vector], indices });
  },
  7(fields) {
    const vector = fields.operand();
    const operands = [vector, fields.operand(memberOf(vector.type, 0).type)];
    return nodeOf('insert', vector.type, { operands, indices: [integerOf(fields.operand())] });
  },
  8() {
    throw new ShaderError('vector instructions of shader model 6.9');
  },
  10: (fields) => nodeOf('return', VOID, { operands: fields.left > 0 ? [fields.operand()] : [] }),
  11(fields) {
    if (fields.left === 1) return nodeOf('branch', VOID, { indices: [fields.number()] });
    return nodeOf('branch', VOID, { indices: [fields.number(), fields.number()], operands: [fields.operand(I1)] });
  },
  12(fields) {
    const node = nodeOf('switch', VOID, { operands: [fields.operand(fields.type())], indices: [fields.number()] });
    return withPairs(
      node,
      fields.rest(() => [fields.absoluteOperand(), fields.number()] as const),
    );
  },
  15: () => nodeOf('unreachable', VOID),
  16(fields) {
    const type = fields.type();
    return withPairs(
      nodeOf('phi', type),
      fields.rest(() => [fields.signedOperand(type), fields.number()] as const),
    );
  },
  19(fields) {
    const [type, , count] = [fields.type(), fields.type(), fields.absoluteOperand()];
    if (integerOf(count) !== 1) throw damaged('a variable has no fixed size');
    return nodeOf('alloca', fields.number() & EXPLICIT_ALLOCA_TYPE ? typeOf('pointer', 0, [type]) : type);
  },
  20: load,
  26(fields) {
    const [whole, indices] = [fields.operand(), fields.rest(() => fields.number())];
    return nodeOf(
      'extract',
      indices.reduce((type, i) => memberOf(type, i).type, whole.type),
      { operands: [whole], indices },
    );
  },
  27(fields) {
    const operands = [fields.operand(), fields.operand()];
    return nodeOf('insert', operands[0].type, { operands, indices: fields.rest(() => fields.number()) });
  },
  28: (fields) => nodeOf('compare', I1, { operands: pairOf(fields), code: fields.number() }),
  29(fields) {
    const choices = pairOf(fields);
    return nodeOf('select', choices[0].type, { operands: [fields.operand(), ...choices] });
  },
  34: call,
  36: () => nodeOf('fence', VOID),
  38(fields) {
    const pointer = fields.operand();
    const type = pointeeOf(pointer);
    return nodeOf('atomic', type, { operands: [pointer, fields.operand(type)], code: fields.number() });
  },
  41: load,
  43: elementAddress,
  44: store,
  45: store,
  46(fields) {
    const operands = [fields.operand(), ...pairOf(fields)];
    return nodeOf('compare-exchange', typeOf('struct', 0, [operands[1].type, I1]), { operands });
  },
};

/** `firstPlace` is the count of instructions in the functions before it. */
export function readBody(
  block: BitBlock,
  type: Type,
  types: readonly Type[],
  values: ValueTable,
  firstPlace: number,
): FunctionBody {
  const moduleValues = values.next;
  const parameters = type.parts.slice(1).map((parameter) => values.define(nodeOf('argument', parameter)));
  const blocks: Node[][] = [[]];
  const [debugCalls, localMetadata]: Node[][] = [[], []];
  let [place, last, location]: [number, Node | null, SourceLocation | null] = [firstPlace, null, null];
  for (const item of block.items) {
    if (isBlock(item)) {
      if (item.id === CONSTANTS_BLOCK) readConstants(item, types, values);
      if (item.id === METADATA_BLOCK)
        for (const { numbers } of recordsOf(item)) localMetadata.push(values.at(numbers[1]));
    } else if (item.code === LOCATION || item.code === SAME_LOCATION) {
      const [line, column, scope, inlinedAt] = item.numbers;
      if (item.code === LOCATION) location = { line, column, scope: scope - 1, inlinedAt: inlinedAt - 1 };
      if (last) last.location = location;
    } else if (item.code !== DECLARE_BLOCKS) {
      const read = READERS[item.code];
      if (!read) throw damaged(`an instruction of the unknown kind ${item.code}`);
      last = read(new Fields(item, types, values));
      Object.assign(last, { block: blocks.length - 1, place });
      if (isDebugCall(last)) {
        debugCalls.push(last);
        continue;
      }
      place++;
      if (last.type.kind !== 'void') last = values.define(last);
      blocks.at(-1)!.push(last);
      if (TERMINATORS.has(last.kind)) blocks.push([]);
    }
  }
  values.settle(moduleValues);
  if (blocks.pop()!.length > 0 || blocks.length === 0) throw damaged('a function has no end');
  if (blocks.some((each) => each.at(-1)!.indices.some((target) => target >= blocks.length)))
    throw damaged('a jump leads nowhere');
  return { parameters, blocks, debugCalls, localMetadata };
}
