// The types of variables, from CodeView's records.
import {
  SCALAR_BYTES,
  numericType,
  structType,
  type Member,
  type Scalar,
  type ShaderType,
} from '../reflection/types.js';
import { Cursor, FIRST_RECORD, type Pdb } from './pdb.js';

const Leaf = {
  modifier: 0x1001,
  baseClass: 0x1400,
  array: 0x1503,
  class: 0x1504,
  struct: 0x1505,
  alias: 0x150a,
  member: 0x150d,
  stridedArray: 0x1516,
  extendedModifier: 0x1518,
  vector: 0x151b,
  matrix: 0x151c,
} as const;
/** The minimum precisions are left out, as they do not fill a register's word. */
const SCALARS: Record<number, Scalar | undefined> = {
  0x32: 'bool',
  0x40: 'float',
  0x41: 'double',
  0x62: 'bool',
  0x74: 'int',
  0x75: 'uint',
};
const [FIRST_WIDE_NUMBER, UNSIGNED_SHORT] = [0x8000, 0x8002];
const MAX_DEPTH = 32;

/** A small number stands for itself, and any other says how wide the number after it is. */
function numberIn(fields: Cursor): number {
  const first = fields.u16();
  return first < FIRST_WIDE_NUMBER ? first : first <= UNSIGNED_SHORT ? fields.u16() : fields.u32();
}

const isDimension = (count: number): boolean => count >= 1 && count <= 4;

export class FxcTypes {
  private readonly known = new Map<number, ShaderType | null>();

  constructor(private readonly pdb: Pdb) {}

  /** Null for what holds no numbers, such as a texture. Throws ShaderError. */
  of(id: number, depth: number = 0): ShaderType | null {
    if (!this.known.has(id)) this.known.set(id, depth < MAX_DEPTH ? this.read(id, depth + 1) : null);
    return this.known.get(id)!;
  }

  private read(id: number, depth: number): ShaderType | null {
    const record = this.pdb.types[id - FIRST_RECORD];
    if (!record) return SCALARS[id] ? numericType(SCALARS[id], 1, 1, true, 'tight') : null;
    const { kind } = record;
    const fields = new Cursor(record.bytes);
    if (kind === Leaf.struct || kind === Leaf.class) return this.struct(fields.skip(4).u32(), depth);
    if (kind === Leaf.modifier || kind === Leaf.extendedModifier || kind === Leaf.alias)
      return this.of(fields.u32(), depth);
    if (kind === Leaf.vector || kind === Leaf.matrix) return this.numeric(fields, kind === Leaf.matrix, depth);
    if (kind !== Leaf.array && kind !== Leaf.stridedArray) return null;
    const element = this.of(fields.words(2)[0], depth);
    const stride = kind === Leaf.stridedArray ? fields.u32() : element?.size;
    const size = numberIn(fields);
    return element && stride ? { kind: 'array', element, count: Math.ceil(size / stride), stride, size } : null;
  }

  private numeric(fields: Cursor, isMatrix: boolean, depth: number): ShaderType | null {
    const component = this.of(fields.u32(), depth);
    const [rows, columns, between] = isMatrix ? fields.words(3) : [1, fields.u32(), 0];
    if (component?.kind !== 'numeric' || !isDimension(rows) || !isDimension(columns)) return null;
    const bytes = SCALAR_BYTES[component.scalar];
    const [rowStride, columnStride] = !isMatrix || fields.u8() & 1 ? [between, bytes] : [bytes, between];
    const size = (rows - 1) * rowStride + (columns - 1) * columnStride + bytes;
    return { ...component, rows, columns, rowStride, columnStride, size };
  }

  /** The list's data comes before its methods, which end the reading. */
  private struct(list: number, depth: number): ShaderType | null {
    const members: Member[] = [];
    const fields = new Cursor(this.pdb.types[list - FIRST_RECORD]?.bytes ?? Buffer.alloc(0));
    for (; !fields.isAtEnd; fields.align()) {
      const kind = fields.u16();
      if (kind !== Leaf.member && kind !== Leaf.baseClass) break;
      const [type, offset] = [this.of(fields.skip(2).u32(), depth), numberIn(fields)];
      const name = kind === Leaf.member ? fields.text() : 'base';
      if (type) members.push({ name, offset, type });
    }
    return members.length > 0 ? structType(members) : null;
  }
}
