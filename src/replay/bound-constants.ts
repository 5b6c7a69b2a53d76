// The constant buffers of a stage, and the fields that its shader sees in each.
import type { BufferView, Constants, Stage } from '../ops/bindings.js';
import { descriptorAt } from '../ops/descriptor-table.js';
import { ROW_BYTES, type ShaderBinding } from '../shader/interface.js';
import { fieldsOf, type Field } from '../shader/reflection/fields.js';
import { bindingName, reflectBinding } from '../shader/reflection/reflect.js';
import { numericType, type Scalar } from '../shader/reflection/types.js';

/** How the registers of a shader without reflection are read. */
export const REGISTER_TYPES = ['float', 'int', 'uint'] as const satisfies readonly Scalar[];
export const MAX_BUFFER_BYTES = 65536;
/** Of an array of constant buffers. */
const MAX_LISTED = 16;

export interface BoundConstants {
  readonly name: string;
  /** An index into the shader's bindings, and one into that binding's descriptors. */
  readonly binding: number;
  readonly index: number;
  readonly descriptor: BufferView | Constants;
  readonly fields: readonly Field[];
}

function fieldsIn({ shader }: Stage, binding: ShaderBinding, size: number, scalar: Scalar): Field[] {
  const type = reflectBinding(shader, binding)?.type;
  if (type && type.size <= MAX_BUFFER_BYTES) return [...fieldsOf(type)];
  const rows = Math.ceil(Math.min(size, binding.bytes || size, MAX_BUFFER_BYTES) / ROW_BYTES);
  return Array.from({ length: rows }, (_, row) => ({
    path: `c${row}`,
    offset: ROW_BYTES * row,
    type: numericType(scalar, 1, 4, true, 'tight'),
  }));
}

export function boundConstants(stage: Stage, scalar: Scalar = 'float'): BoundConstants[] {
  return stage.shader.bindings.flatMap((declared, binding) => {
    const count =
      declared.kind === 'cbv' && !declared.heap ? Math.min(stage.descriptors[binding]?.length ?? 0, MAX_LISTED) : 0;
    return Array.from({ length: count }, (_, index) => index).flatMap((index): BoundConstants[] => {
      const descriptor = descriptorAt(stage.descriptors[binding], index);
      if (descriptor?.kind !== 'constants' && descriptor?.kind !== 'buffer') return [];
      const size = descriptor.kind === 'constants' ? 4 * descriptor.words.length : descriptor.size;
      const name = bindingName(stage.shader, declared, index);
      return size === 0 ? [] : [{ name, binding, index, descriptor, fields: fieldsIn(stage, declared, size, scalar) }];
    });
  });
}
