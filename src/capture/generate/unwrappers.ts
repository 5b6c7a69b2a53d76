// C++ that swaps wrappers for real objects in arguments, however deep in structs and arrays they are.
import type protobuf from 'protobufjs';
import { optionOf } from '../../codegen/proto-root.js';
import { HAND_UNWRAPPED, POINTER_MESSAGES } from './exceptions.js';
import { bindSiblings, block, fieldsOf, ifLive, structOf, structsUnder, type Method } from './model.js';

export function holdsObjects(field: protobuf.Field): boolean {
  if (optionOf(field, 'out')) return false;
  if (optionOf(field, 'object')) return true;
  const struct = structOf(field);
  if (!struct || POINTER_MESSAGES.has(struct.name)) return false;
  return struct.name in HAND_UNWRAPPED || fieldsOf(struct).some(holdsObjects);
}

/** Unwraps `place`, which is ours to change. What it points to is copied first. */
export function unwrapField(field: protobuf.Field, place: string): string {
  const struct = structOf(field);
  if (!struct && !field.repeated) return `${place} = unwrap(${place});`;
  const fix = struct ? (HAND_UNWRAPPED[struct.name] ?? `unwrap_${struct.name}`) : 'unwrapObject';
  return ifLive(field, `unwrapEach(scope, ${place}, ${optionOf(field, 'count') ?? 1}, ${fix});`);
}

export function structUnwrappers(methods: readonly Method[]): string[] {
  const structs = structsUnder(methods.flatMap(({ message }) => fieldsOf(message).filter(holdsObjects)));
  return [...structs].flatMap((struct) => {
    const fields = fieldsOf(struct).filter(holdsObjects);
    if (fields.length === 0 || struct.name in HAND_UNWRAPPED || POINTER_MESSAGES.has(struct.name)) return [];
    return block(`void unwrap_${struct.name}(Scope& scope, ${struct.name}& v)`, [
      ...bindSiblings(fields, fieldsOf(struct)),
      ...fields.map((field) => unwrapField(field, `v.${field.name}`)),
    ]);
  });
}
