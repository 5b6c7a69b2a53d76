import type { BoundBuffers } from '../../analysis/debug/buffers.js';
import type { ConstantBuffer } from '../../analysis/debug/constants.js';
import type { StructuredBuffer } from '../../analysis/debug/structures.js';
import { valuesOf, type NamedValue } from '../../analysis/debug/values.js';
import { counted } from '../../io/text.js';

const typedLine = (value: NamedValue): string => `  ${value.type} ${value.name} = ${valuesOf(value)}`;

function constantLines({ stage, name, values }: ConstantBuffer): string[] {
  return [`Constants of the ${stage} shader, in ${name}:`, ...values.map(typedLine)];
}

function structureLines({ stage, name, count, stride, fields, values }: StructuredBuffer): string[] {
  const title = `Structured buffer ${name} of the ${stage} shader, ${counted(count, 'element')} of ${counted(stride, 'byte')}`;
  if (values.length > 0) return [`${title}:`, ...values.map(typedLine)];
  return [`${title}; --buffer ${name} lists them:`, ...fields.map(({ type, name }) => `  ${type} ${name}`.trimEnd())];
}

export function bufferLines(
  buffers: BoundBuffers,
  { command = 0, buffer }: { command?: number; buffer?: string },
): string[] {
  const { commandCount, commandNote, constants, structuredBuffers } = buffers;
  return [
    ...(commandNote ? [commandNote] : []),
    ...(commandCount > 1 ? [`This is command ${command} of 0 to ${commandCount - 1}; --command picks another.`] : []),
    ...(buffer === undefined ? constants.flatMap(constantLines) : []),
    ...structuredBuffers.flatMap(structureLines),
  ];
}
