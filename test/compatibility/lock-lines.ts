import protobuf from 'protobufjs';
import { nameOf } from '../../src/codegen/proto-root.js';

/** A line for each field and enum value that a trace can hold. */
export function lockLines(root) {
  const lines = [];
  const types = new Set([root.lookupType('clearcut.Trace')]);
  for (const type of types) {
    if (type instanceof protobuf.Enum) {
      lines.push(...Object.entries(type.values).map(([name, value]) => `${nameOf(type)} ${value} ${name}`));
      continue;
    }
    for (const field of type.fieldsArray) {
      const label = field.repeated ? 'repeated ' : field.partOf ? 'optional ' : '';
      const namedBy = field.options?.['(named_by)'];
      if (field.resolvedType || namedBy) types.add(field.resolvedType ?? root.lookupEnum(`clearcut.${namedBy}`));
      lines.push(
        `${nameOf(type)} ${field.id} ${label}${field.resolvedType ? nameOf(field.resolvedType) : field.type} ${field.name}`,
      );
    }
  }
  return lines.sort();
}
