// The scalars, vectors and matrices within a buffer, and their values.
import { decodeSmallFloat } from '../../formats/floats.js';
import { SCALAR_BYTES, type NumericType, type Scalar, type ShaderType } from './types.js';

export interface Field {
  /** As the source would write it, such as `lights[1].color`. */
  readonly path: string;
  /** In bytes, from the start of the buffer. */
  readonly offset: number;
  readonly type: NumericType;
}

const memberPath = (path: string, name: string): string => (path ? `${path}.${name}` : name);

/** All fields in order. `path` and `offset` are those of the type itself. */
export function* fieldsOf(type: ShaderType, path: string = '', offset: number = 0): Generator<Field> {
  if (type.kind === 'numeric') yield { path, offset, type };
  else if (type.kind === 'struct') {
    for (const member of type.members)
      yield* fieldsOf(member.type, memberPath(path, member.name), offset + member.offset);
  } else for (let i = 0; i < type.count; i++) yield* fieldsOf(type.element, `${path}[${i}]`, offset + i * type.stride);
}

/** The field that holds a byte of the buffer, or null for padding. */
export function fieldAt(type: ShaderType, byte: number, path: string = '', offset: number = 0): Field | null {
  const within = byte - offset;
  if (within < 0 || within >= type.size) return null;
  if (type.kind === 'array') {
    const index = Math.floor(within / type.stride);
    return fieldAt(type.element, byte, `${path}[${index}]`, offset + index * type.stride);
  }
  if (type.kind === 'numeric') {
    const holds = (start: number): boolean => start <= within && within < start + SCALAR_BYTES[type.scalar];
    return componentOffsets(type).some(holds) ? { path, offset, type } : null;
  }
  for (const member of type.members) {
    const field = fieldAt(member.type, byte, memberPath(path, member.name), offset + member.offset);
    if (field) return field;
  }
  return null;
}

/** Row by row. */
export function componentOffsets({ rows, columns, rowStride, columnStride }: NumericType): number[] {
  return Array.from(
    { length: rows * columns },
    (_, i) => Math.floor(i / columns) * rowStride + (i % columns) * columnStride,
  );
}

export type ScalarValue = number | bigint | boolean;

const READERS: Record<Scalar, (view: DataView, at: number) => ScalarValue> = {
  bool: (view, at) => view.getUint32(at, true) !== 0,
  float: (view, at) => view.getFloat32(at, true),
  int: (view, at) => view.getInt32(at, true),
  uint: (view, at) => view.getUint32(at, true),
  half: (view, at) => decodeSmallFloat(view.getUint16(at, true), 16),
  int16_t: (view, at) => view.getInt16(at, true),
  uint16_t: (view, at) => view.getUint16(at, true),
  double: (view, at) => view.getFloat64(at, true),
  int64_t: (view, at) => view.getBigInt64(at, true),
  uint64_t: (view, at) => view.getBigUint64(at, true),
};

/** Its components, row by row. Those beyond the end of the buffer are zero, as a shader reads them. */
export function readField({ offset, type }: Field, buffer: Uint8Array): ScalarValue[] {
  const bytes = new Uint8Array(type.size);
  bytes.set(buffer.subarray(offset, offset + type.size));
  const view = new DataView(bytes.buffer);
  return componentOffsets(type).map((at) => READERS[type.scalar](view, at));
}

/** As HLSL names it, such as `float3` or `int4x4`. */
export function typeText({ scalar, rows, columns }: NumericType): string {
  return scalar + (rows > 1 ? `${rows}x${columns}` : columns > 1 ? columns : '');
}
