// A module of LLVM 3.7, which is what DXIL is.
import { wordAt } from '../../container.js';
import { damaged } from '../../errors.js';
import { isBlock, readBitstream, recordsOf, textOf, type BitRecord } from './bitstream.js';
import { CONSTANTS_BLOCK, METADATA_BLOCK, pointeeOf, readBody, type FunctionBody } from './instructions.js';
import { MetadataTable } from './metadata.js';
import { nodeOf, readConstants, ValueTable, type Node } from './nodes.js';
import { readTypes, typeAt, typeOf, type Type } from './types.js';

export interface Module {
  readonly globals: readonly Node[];
  /** By the function's node. */
  readonly bodies: ReadonlyMap<Node, FunctionBody>;
  readonly metadata: MetadataTable;
  /** The keys and values of all its functions' attributes, each ended by a NUL. */
  readonly attributes: string;
}

const BlockId = { attributes: 10, function: 12, names: 14, types: 17 } as const;
const [GLOBAL, FUNCTION, VALUE_NAME] = [7, 8, 1];
/** In a DXIL chunk, after the version and the size: a magic word, DXIL's version, and the bitcode's offset and size. */
const HEADER = 8;

function globalOf(
  { numbers: [typeId, flags, initialiser] }: BitRecord,
  types: readonly Type[],
  values: ValueTable,
): Node {
  const given = typeAt(types, typeId);
  const type = flags & 2 ? typeOf('pointer', flags >>> 2, [given]) : given;
  return nodeOf('global', type, { code: flags & 1, operands: initialiser ? [values.at(initialiser - 1)] : [] });
}

function functionOf({ numbers: [typeId] }: BitRecord, types: readonly Type[]): Node {
  const given = typeAt(types, typeId);
  const node = nodeOf('function', given.kind === 'pointer' ? given : typeOf('pointer', 0, [given]));
  if (pointeeOf(node).kind !== 'function') throw damaged('a function has a wrong type');
  return node;
}

/** Reads a chunk that holds a module: DXIL itself, STAT with reflection, or ILDB with debug information. */
export function readModule(chunk: Buffer): Module {
  const start = HEADER + wordAt(chunk, HEADER + 8);
  const { items } = readBitstream(chunk.subarray(start, start + wordAt(chunk, HEADER + 12)));
  const [values, metadata] = [new ValueTable(), new MetadataTable()];
  const [globals, defined]: Node[][] = [[], []];
  let types: readonly Type[] = [];
  let attributes = '';
  for (const item of items) {
    if (!isBlock(item)) {
      if (item.code === GLOBAL) globals.push(values.define(globalOf(item, types, values)));
      const node = item.code === FUNCTION && values.define(functionOf(item, types));
      if (node && item.numbers[2] === 0) defined.push(node);
    } else if (item.id === BlockId.types) types = readTypes(item);
    else if (item.id === CONSTANTS_BLOCK) readConstants(item, types, values);
    else if (item.id === METADATA_BLOCK) metadata.read(item, values);
    else if (item.id === BlockId.attributes)
      attributes += recordsOf(item)
        .map(({ numbers }) => textOf(numbers))
        .join('');
    else if (item.id === BlockId.names) {
      for (const { code, numbers } of recordsOf(item))
        if (code === VALUE_NAME) values.at(numbers[0]).name = textOf(numbers.slice(1));
    }
  }
  values.settle(values.next);

  const bodies = new Map<Node, FunctionBody>();
  let place = 0;
  for (const block of items.filter(isBlock).filter(({ id }) => id === BlockId.function)) {
    const node = defined[bodies.size];
    if (!node) throw damaged('a function is not declared');
    const body = readBody(block, pointeeOf(node), types, values, place);
    place = body.blocks.at(-1)!.at(-1)!.place + 1;
    bodies.set(node, body);
  }
  return { globals, bodies, metadata, attributes };
}

export function instructionsOf({ bodies }: Module): Node[] {
  return [...bodies.values()].flatMap(({ blocks }) => blocks.flat());
}
