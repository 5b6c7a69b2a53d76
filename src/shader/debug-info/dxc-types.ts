// The types of variables, from LLVM's debug records.
import { arrayType, numericType, structType, type Member, type Scalar, type ShaderType } from '../reflection/types.js';
import { RecordKind, type DebugRecord } from './dxc-records.js';

/** DWARF's tags. */
const [ARRAY, MEMBER, BASE_CLASS] = [0x01, 0x0d, 0x1c];
/** By DWARF's encoding and the size in bits. Those of 16 bits are left out, as their size depends on a compiler flag. */
const SCALARS: Record<string, Scalar | undefined> = {
  '2/32': 'bool',
  '4/32': 'float',
  '4/64': 'double',
  '5/32': 'int',
  '5/64': 'int64_t',
  '7/32': 'uint',
  '7/64': 'uint64_t',
};
const MAX_DEPTH = 32;

export class DxcTypes {
  private readonly known = new Map<unknown, ShaderType | null>();

  /** DXC lists a matrix row by row, but places its values as it is packed. So one is read only if that is sure. */
  constructor(private readonly isColumnMajor: boolean) {}

  /** Null for what holds no numbers, such as a texture. */
  of(record: DebugRecord, depth: number = 0): ShaderType | null {
    if (!this.known.has(record.entry))
      this.known.set(record.entry, depth < MAX_DEPTH ? this.read(record, depth) : null);
    return this.known.get(record.entry)!;
  }

  private read(record: DebugRecord, depth: number): ShaderType | null {
    const { kind, numbers } = record;
    if (kind === RecordKind.derivedType) return this.of(record.link(6), depth + 1);
    if (kind === RecordKind.compositeType)
      return numbers[1] === ARRAY ? this.array(record, depth) : this.class(record, depth);
    const scalar = kind === RecordKind.basicType && SCALARS[`${numbers[5]}/${numbers[3]}`];
    return scalar ? numericType(scalar, 1, 1, true, 'tight') : null;
  }

  private array(record: DebugRecord, depth: number): ShaderType | null {
    const counts = record.list(11).map(({ numbers }) => numbers[1]);
    const element = this.of(record.link(6), depth + 1);
    if (!element?.size || !counts.every((count) => count > 0) || counts.length > MAX_DEPTH) return null;
    return counts.reduceRight<ShaderType>((inner, count) => arrayType(inner, count, 'tight'), element);
  }

  private class(record: DebugRecord, depth: number): ShaderType | null {
    const members = record.list(11).flatMap((member): Member[] => {
      const [tag, offset] = [member.numbers[1], member.numbers[9] / 8];
      const type = member.kind === RecordKind.derivedType && this.of(member, depth + 1);
      if (!type || (tag !== MEMBER && tag !== BASE_CLASS)) return [];
      return [{ name: tag === MEMBER ? member.text(2) : member.link(6).text(2), offset, type }];
    });
    const [, shape, first, second] = /^(vector|matrix)<[^,]+, ([1-4])(?:, ([1-4]))?>$/.exec(record.text(2)) ?? [];
    const component = members[0]?.type;
    if (!shape) return members.length > 0 ? structType(members) : null;
    if (component?.kind !== 'numeric') return null;
    if (shape === 'vector') return numericType(component.scalar, 1, Number(first), true, 'tight');
    return this.isColumnMajor && second
      ? numericType(component.scalar, Number(first), Number(second), false, 'tight')
      : null;
  }
}
