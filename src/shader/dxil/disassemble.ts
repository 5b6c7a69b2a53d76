// The code in a short form of LLVM's syntax. Values and blocks have the numbers that Microsoft's disassembler gives them.
import { decodeSmallFloat, float32Of } from '../../formats/floats.js';
import { floatText } from '../literals.js';
import type { FunctionBody } from './llvm/instructions.js';
import type { Module } from './llvm/module.js';
import type { Node } from './llvm/nodes.js';
import { isScalar, type Type } from './llvm/types.js';
import { argumentsOf, operationOf } from './operations.js';

const words = (text: string): string[] => text.split(' ');
const INTEGER_OPERATORS = words('add sub mul udiv sdiv urem srem shl lshr ashr and or xor');
const FLOAT_OPERATORS = words('fadd fsub fmul ? fdiv ? frem');
const CASTS = words(
  'trunc zext sext fptoui fptosi uitofp sitofp fptrunc fpext ptrtoint inttoptr bitcast addrspacecast',
);
const FLOAT_PREDICATES = words('false oeq ogt oge olt ole one ord uno ueq ugt uge ult ule une true');
const INTEGER_PREDICATES = words('eq ne ugt uge ult ule sgt sge slt sle');
const ATOMICS = words('xchg add sub and nand or xor max min umax umin');
const MAX_DEPTH = 4;
const MAX_SHOWN = 4096;

/** Names from the bytecode must not be able to break a line or steer a terminal. */
const plain = (name: string): string => name.replace(/[^\w.$@]/g, '?');

function typeText(type: Type, depth = 0): string {
  const { kind, size, parts, name } = type;
  const inner = (): string =>
    depth > MAX_DEPTH
      ? '…'
      : parts
          .slice(0, 8)
          .map((part) => typeText(part, depth + 1))
          .join(', ');
  if (kind === 'integer') return `i${size}`;
  if (kind === 'float') return size === 16 ? 'half' : size === 32 ? 'float' : 'double';
  if (kind === 'pointer') return `${inner()}${size === 3 ? ' groupshared' : ''}*`;
  if (kind === 'array' || kind === 'vector') return `[${size} x ${inner()}]`;
  return kind === 'struct' ? (name ? `%${plain(name)}` : `{ ${inner()} }`) : kind;
}

function constantText({ type, bits }: Node): string {
  if (!isScalar(type)) return 'zeroinitializer';
  if (type.kind === 'integer') return type.size === 1 ? String(bits === 1n) : String(BigInt.asIntN(type.size, bits));
  if (type.size === 64) return String(new Float64Array(BigUint64Array.of(bits).buffer)[0]);
  return floatText(type.size === 16 ? decodeSmallFloat(Number(bits), 16) : float32Of(Number(bits)));
}

/** Values and blocks are counted together. */
export function numberingOf(body: FunctionBody | null): { numbers: Map<Node, number>; labels: number[] } {
  const [numbers, labels] = [new Map<Node, number>(), [] as number[]];
  let next = 0;
  for (const parameter of body?.parameters ?? []) numbers.set(parameter, next++);
  for (const block of body?.blocks ?? []) {
    labels.push(next++);
    for (const node of block) if (node.type.kind !== 'void') numbers.set(node, next++);
  }
  return { numbers, labels };
}

class Printer {
  private readonly numbers: ReadonlyMap<Node, number>;
  private readonly labels: readonly number[];
  private shown = 0;

  constructor(body: FunctionBody | null) {
    ({ numbers: this.numbers, labels: this.labels } = numberingOf(body));
  }

  label(block: number): string {
    return `%${this.labels[block] ?? '?'}`;
  }

  line(node: Node): string {
    this.shown = 0;
    return `${this.numbers.has(node) ? `%${this.numbers.get(node)} = ` : ''}${this.expression(node, 0)}`.trimEnd();
  }

  private operand(node: Node, depth: number): string {
    if (this.numbers.has(node)) return `%${this.numbers.get(node)}`;
    if (node.kind === 'global' || node.kind === 'function') return `@${plain(node.name)}`;
    if (node.kind === 'constant') return constantText(node);
    if (depth > MAX_DEPTH || ++this.shown > MAX_SHOWN) return '…';
    if (node.kind === 'aggregate') return `{ ${this.list(node.operands, depth + 1)} }`;
    return node.operands.length > 0 ? `(${this.expression(node, depth + 1)})` : node.kind;
  }

  private list(nodes: readonly Node[], depth: number): string {
    return nodes.map((node) => this.operand(node, depth)).join(', ');
  }

  private expression(node: Node, depth: number): string {
    const { kind, type, code, operands, indices } = node;
    const list = (nodes: readonly Node[] = operands): string => this.list(nodes, depth);
    const first = (): string => typeText(operands[0].type);
    switch (kind) {
      case 'global':
        return `@${plain(node.name)} = ${code ? 'constant' : 'global'} ${typeText(type)} ${list()}`;
      case 'binary':
        return `${(type.kind === 'float' ? FLOAT_OPERATORS : INTEGER_OPERATORS)[code] ?? '?'} ${typeText(type)} ${list()}`;
      case 'cast':
        return `${CASTS[code] ?? '?'} ${first()} ${list()} to ${typeText(type)}`;
      case 'compare':
        return `${code < 32 ? `fcmp ${FLOAT_PREDICATES[code]}` : `icmp ${INTEGER_PREDICATES[code - 32]}`} ${first()} ${list()}`;
      case 'phi':
        return `phi ${typeText(type)} ${operands.map((value, i) => `[${list([value])}, ${this.label(indices[i])}]`).join(', ')}`;
      case 'call': {
        const name = operationOf(node);
        const overload = /\.[fi]\d+$/.exec(operands[0].name)?.[0] ?? '';
        return name
          ? `${name}${overload}(${list(argumentsOf(node))})`
          : `call ${list([operands[0]])}(${list(operands.slice(1))})`;
      }
      case 'extract':
      case 'insert':
        return `${kind}value ${list()}, ${indices.join(', ')}`;
      case 'element':
        return `getelementptr ${list()}`;
      case 'atomic':
        return `atomicrmw ${ATOMICS[code] ?? '?'} ${list()}`;
      case 'branch':
        return `br ${[...operands.map((value) => list([value])), ...indices.map((block) => `label ${this.label(block)}`)].join(', ')}`;
      case 'switch': {
        const cases = operands.slice(1).map((value, i) => `${list([value])}: ${this.label(indices[i + 1])}`);
        return `switch ${list([operands[0]])}, ${[...cases, `default: ${this.label(indices[0])}`].join(', ')}`;
      }
      default:
        return `${kind === 'return' ? 'ret' : kind} ${type.kind === 'void' ? '' : `${typeText(type)} `}${list()}`;
    }
  }
}

/** One entry for each instruction. The first of a function or a block has its heading in a line before it. */
export function moduleListing({ bodies }: Module): string[] {
  return [...bodies].flatMap(([{ name }, body]) => {
    const printer = new Printer(body);
    return body.blocks.flatMap((block, number) => {
      const heading = number === 0 ? `define @${plain(name)}` : `${printer.label(number)}:`;
      return block.map((node, i) => `${i === 0 ? `${heading}\n` : ''}  ${printer.line(node)}`);
    });
  });
}

export function globalLines({ globals }: Module): string[] {
  return globals
    .filter(({ type, operands }) => type.size === 3 || operands.length > 0)
    .map((global) => new Printer(null).line(global));
}
