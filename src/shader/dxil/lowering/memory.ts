// What pointers point into. The program cannot see how these are laid out, so every scalar takes whole words.
import { decodeSmallFloat, float32BitsOf } from '../../../formats/floats.js';
import { damaged, within } from '../../errors.js';
import type { Builder } from '../../ir/builder.js';
import type { AtomicFunction, MemoryRange, Value } from '../../ir/program.js';
import type { EntryPoint } from '../entry-point.js';
import { pointeeOf } from '../llvm/instructions.js';
import type { Node } from '../llvm/nodes.js';
import { isScalar } from '../llvm/types.js';
import { operationOf } from '../operations.js';
import type { Words } from './integers.js';

type Storage =
  | { readonly kind: 'variables'; readonly variables: readonly number[] }
  | { readonly kind: 'array'; readonly array: number }
  | { readonly kind: 'table'; readonly table: number }
  | { readonly kind: 'range'; readonly range: MemoryRange };

/** The global, `alloca` or payload that it lies in, and the word within that. */
export interface Pointer {
  readonly root: Node;
  readonly offset: Value;
}

/** Where the parameters of an inlined function come from. */
interface Scope {
  readonly body: { readonly parameters: readonly Node[] };
  readonly call: { readonly frame: Scope; readonly given: readonly Node[] } | null;
}

const GROUP_SHARED = 3;
/** Twice what Direct3D allows, as a 16-bit scalar takes a word here. */
const MAX_SHARED_BYTES = 2 * 32768;
const MAX_PRIVATE_WORDS = 65536;
const MAX_TABLE_WORDS = 2 ** 20;

/** DXIL lets no pointer choose between two objects. */
export function rootOf(scope: Scope, pointer: Node): Node {
  const sources = new Set([pointer]);
  const roots = new Set<Node>();
  for (const node of sources) {
    const { kind, operands } = node;
    if (kind === 'element' || kind === 'cast') sources.add(operands[0]);
    else if (kind === 'phi' || kind === 'select')
      for (const choice of operands.slice(Number(kind === 'select'))) sources.add(choice);
    else if (kind === 'argument' && scope.call)
      roots.add(rootOf(scope.call.frame, scope.call.given[scope.body.parameters.indexOf(node)]));
    else if (kind !== 'undef') roots.add(node);
  }
  const [root] = roots;
  const isObject =
    roots.size === 1 && (root.kind === 'global' || root.kind === 'alloca' || operationOf(root) === 'getMeshPayload');
  if (!isObject) throw damaged('a pointer names no one object');
  return root;
}

export class Memory {
  readonly arrays: number[] = [];
  readonly tables: Uint32Array[] = [];
  sharedBytes = 0;
  private privateWords = 0;
  private readonly storages = new Map<Node, Storage>();

  constructor(
    private readonly ir: Builder,
    private readonly entry: EntryPoint,
  ) {}

  get payload(): MemoryRange {
    return { space: 'payload', offset: 0, bytes: this.entry.declarations.payloadBytes, stride: 0 };
  }

  /** Gives static variables their first values. */
  initialise(): void {
    for (const root of this.entry.module.globals) {
      const [first] = root.operands;
      if (root.code || root.type.size === GROUP_SHARED || !first || first.kind === 'undef') continue;
      this.store(
        { root, offset: this.ir.constant(0) },
        Array.from(this.contentsOf(root), (word) => this.ir.constant(word)),
      );
    }
  }

  load({ root, offset }: Pointer, count: number): Value[] {
    const { ir } = this;
    const storage = this.storageOf(root);
    return Array.from({ length: within(count, 0, pointeeOf(root).words, 'the size of a load') }, (_, i) => {
      if (storage.kind === 'variables') return ir.get(storage.variables[i]);
      const index = ir.by('iadd', offset, i);
      if (storage.kind === 'array') return ir.value({ op: 'load-array', array: storage.array }, { index });
      if (storage.kind === 'table')
        return ir.value({ op: 'load-table', table: storage.table, width: 1 }, { row: index });
      return ir.value({ op: 'load-words', bytes: 4 }, this.placeIn(storage.range, index));
    });
  }

  store({ root, offset }: Pointer, words: Words): void {
    const { ir } = this;
    const storage = this.storageOf(root);
    within(words.length, 0, pointeeOf(root).words, 'the size of a store');
    words.forEach((value, i) => {
      if (storage.kind === 'variables') return ir.set(storage.variables[i], value);
      const index = ir.by('iadd', offset, i);
      if (storage.kind === 'array') ir.emit({ op: 'store-array', array: storage.array }, { index, value });
      else if (storage.kind === 'range' && storage.range.space === 'shared') this.storeIn(storage.range, index, value);
      else throw damaged('a constant is written');
    });
  }

  storeIn(range: MemoryRange, index: Value, value: Value): void {
    this.ir.emit({ op: 'store-words', bytes: 4 }, { ...this.placeIn(range, index), words: [value] });
  }

  /** Gives the old value. */
  update({ root, offset }: Pointer, name: AtomicFunction, operand: Words, comparand: Words = []): Value[] {
    const storage = this.storageOf(root);
    if (storage.kind !== 'range' || storage.range.space !== 'shared')
      throw damaged('an atomic is not in group-shared memory');
    const atomic = { op: 'atomic', function: name, bytes: operand.length === 2 ? 8 : 4 } as const;
    return this.ir
      .emit(atomic, { ...this.placeIn(storage.range, offset), operand, comparand })
      .slice(0, operand.length);
  }

  private placeIn(range: MemoryRange, index: Value): { resource: Value; address: Value[] } {
    const { ir } = this;
    return { resource: ir.value({ op: 'memory', range }), address: [ir.constant(0), ir.by('shl', index, 2)] };
  }

  private storageOf(root: Node): Storage {
    if (!this.storages.has(root)) this.storages.set(root, this.allocate(root));
    return this.storages.get(root)!;
  }

  private allocate(root: Node): Storage {
    const type = pointeeOf(root);
    if (root.kind === 'call') return { kind: 'range', range: this.payload };
    if (root.type.size === GROUP_SHARED) {
      const range = { space: 'shared', offset: this.sharedBytes, bytes: 4 * type.words, stride: 0 } as const;
      this.sharedBytes = within(range.offset + range.bytes, 0, MAX_SHARED_BYTES, 'the size of group-shared memory');
      return { kind: 'range', range };
    }
    if (root.kind === 'global' && root.code)
      return { kind: 'table', table: this.tables.push(this.contentsOf(root)) - 1 };
    this.privateWords = within(this.privateWords + type.words, 0, MAX_PRIVATE_WORDS, 'the size of the local arrays');
    if (!isScalar(type)) return { kind: 'array', array: this.arrays.push(type.words) - 1 };
    return { kind: 'variables', variables: Array.from({ length: type.words }, () => this.ir.variable()) };
  }

  private contentsOf(root: Node): Uint32Array {
    const contents = new Uint32Array(within(pointeeOf(root).words, 0, MAX_TABLE_WORDS, 'the size of a global'));
    let at = 0;
    for (const left = [...root.operands]; left.length > 0;) {
      this.ir.spend();
      const { kind, type, bits, operands } = left.pop()!;
      if (kind === 'aggregate') {
        for (const operand of operands.toReversed()) {
          this.ir.spend();
          left.push(operand);
        }
        continue;
      }
      const isWidened = type.kind === 'float' && type.size === 16 && !this.entry.native16Bit;
      const isCondition = type.kind === 'integer' && type.size === 1;
      contents[at] = isWidened
        ? float32BitsOf(decodeSmallFloat(Number(bits), 16))
        : isCondition
          ? -Number(bits)
          : Number(bits & 0xffffffffn);
      if (isScalar(type) && type.words === 2) contents[at + 1] = Number(bits >> 32n);
      at += type.words;
    }
    return contents;
  }
}
