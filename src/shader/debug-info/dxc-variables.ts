// Which values of DXIL are the source's variables. Calls of llvm.dbg.value say it where a variable changes, and an
// array that stays in memory is named once by llvm.dbg.declare.
import { numberingOf } from '../dxil/disassemble.js';
import type { FunctionBody } from '../dxil/llvm/instructions.js';
import { itemsOf, stringOf, valueOf, type MetadataTable } from '../dxil/llvm/metadata.js';
import { readModule, type Module } from '../dxil/llvm/module.js';
import type { Node } from '../dxil/llvm/nodes.js';
import { isScalar } from '../dxil/llvm/types.js';
import { fieldAt } from '../reflection/fields.js';
import { SCALAR_BYTES, type ShaderType } from '../reflection/types.js';
import { filesIn } from './dxc-lines.js';
import { DebugRecord, functionOfScope, RecordKind } from './dxc-records.js';
import { DxcTypes } from './dxc-types.js';
import { cellsOf, type Assignment, type Assignments, type SourceVariable } from './types.js';

const BIT_PIECE = 0x9d;

/** The debugger surely stops at it. */
const isStep = ({ kind, type }: Node): boolean => kind === 'store' || (kind !== 'phi' && isScalar(type));

/** Only then does the flat array that DXC makes of it have the same order. */
const isArrayOfVectors = (type: ShaderType): boolean =>
  type.kind === 'array' ? isArrayOfVectors(type.element) : type.kind === 'numeric' && type.rows === 1;

function fits({ type }: SourceVariable, offset: number, { type: held }: Node): boolean {
  const scalar = fieldAt(type, offset)?.type.scalar;
  if (!scalar || !isScalar(held)) return false;
  if (scalar === 'bool') return held.kind === 'integer' && held.size <= 32;
  return held.size === 8 * SCALAR_BYTES[scalar] && (held.kind === 'float') === ['float', 'double'].includes(scalar);
}

class FunctionReader {
  private readonly numbers: ReadonlyMap<Node, number>;
  private readonly variables = new Map<string, SourceVariable | null>();
  private readonly arrays = new Map<Node, SourceVariable>();

  constructor(
    private readonly body: FunctionBody,
    private readonly metadata: MetadataTable,
    private readonly types: DxcTypes,
    private readonly add: (trigger: number | string, assignment: Assignment) => void,
  ) {
    this.numbers = numberingOf(body).numbers;
  }

  read(): void {
    for (const call of this.body.debugCalls) this.readCall(call);
    for (const node of this.body.blocks.flat()) if (node.kind === 'store') this.readStore(node);
  }

  private readCall(call: Node): void {
    const { metadata, body } = this;
    const [valueId, variableId, expressionId] = [0, -2, -1].map((i) => call.indices.at(i) ?? -1);
    const value = body.localMetadata[valueId - metadata.all.length] ?? valueOf(metadata.all[valueId]);
    const variable = this.variableAt(variableId, call.location?.inlinedAt);
    const [, ...operations] = DebugRecord.at(metadata, expressionId).numbers;
    if (!variable || !value) return;
    if (value.kind === 'alloca') {
      const isWhole = operations.length === 0 && 4 * value.type.parts[0]?.words === variable.type.size;
      if (isWhole && isArrayOfVectors(variable.type)) this.arrays.set(value, variable);
    } else if (operations.length === 0 || (operations.length === 3 && operations[0] === BIT_PIECE)) {
      this.assign(this.triggerOf(call, value), variable, (operations[1] ?? 0) / 8, value);
    }
  }

  private readStore({ operands: [address, value], place }: Node): void {
    const [array, , index, ...more] = address.kind === 'element' ? address.operands : [];
    const variable = this.arrays.get(array);
    if (!variable || !index || more.length > 0) return;
    const stride = 4 * value.type.words;
    if (index.kind === 'constant') this.assign(place, variable, stride * Number(index.bits), value);
    else this.assign(place, variable, 0, value, { cell: cellsOf(this.nameOf(index), 1)[0], stride });
  }

  private assign(
    trigger: number | string,
    variable: SourceVariable,
    offset: number,
    value: Node,
    index?: Assignment['index'],
  ): void {
    const isKnown = fits(variable, offset, value);
    cellsOf(this.nameOf(value), isScalar(value.type) ? value.type.words : 1).forEach((cell, i) => {
      const constant = value.kind === 'constant' ? Number(BigInt.asUintN(32, value.bits >> BigInt(32 * i))) : null;
      const from = !isKnown ? null : this.numbers.has(value) ? cell : constant;
      this.add(trigger, { variable, offset: offset + 4 * i, from, index });
    });
  }

  /** A phi gets its value on the way into its block. Anything else is told at the nearest step. */
  private triggerOf({ block, place }: Node, value: Node): number | string {
    const nodes = this.body.blocks[block] ?? [];
    const start = nodes[0]?.place ?? place;
    for (let at = place - start - 1; at >= 0; at--) if (isStep(nodes[at])) return start + at;
    if (value.kind === 'phi' && value.block === block) return this.nameOf(value);
    return (nodes.find(isStep) ?? nodes.at(-1))?.place ?? place;
  }

  private nameOf(node: Node): string {
    return `%${this.numbers.get(node)}`;
  }

  private variableAt(id: number, inlinedAt: number = -1): SourceVariable | null {
    const record = DebugRecord.at(this.metadata, id);
    const name = record.text(3);
    // A static variable is one for all functions.
    const isStatic = name.startsWith('global.');
    const key = isStatic ? name : `${id} ${inlinedAt}`;
    if (!this.variables.has(key)) {
      const type = record.kind === RecordKind.variable ? this.types.of(record.link(6)) : null;
      const owner = isStatic ? '' : functionOfScope(record.link(2));
      this.variables.set(key, type && { name: name.replace(/^global\./, ''), function: owner, type });
    }
    return this.variables.get(key)!;
  }
}

function mayPackRows(module: Module): boolean {
  const flags = (module.metadata.named.get('dx.source.args') ?? []).flatMap(itemsOf).map(stringOf);
  return (
    flags.some((flag) => /^[-/]Zpr$/i.test(flag)) || filesIn(module).some(({ text }) => text.includes('row_major'))
  );
}

/** `debug` is the ILDB chunk. Throws ShaderError. */
export function readDxcVariables(debug: Buffer): Assignments {
  const module = readModule(debug);
  const types = new DxcTypes(!mayPackRows(module));
  const after = new Map<number | string, Assignment[]>();
  const add = (trigger: number | string, assignment: Assignment): void =>
    void (after.get(trigger)?.push(assignment) ?? after.set(trigger, [assignment]));
  for (const body of module.bodies.values()) new FunctionReader(body, module.metadata, types, add).read();
  return { initial: [], after };
}
