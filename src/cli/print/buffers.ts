import type { NamedBinding } from '../../analysis/debug/bindings.js';
import type { BoundBuffers } from '../../analysis/debug/buffers.js';
import type { ConstantBuffer } from '../../analysis/debug/constants.js';
import type { StructuredBuffer } from '../../analysis/debug/structures.js';
import { valuesOf, type NamedValue } from '../../analysis/debug/values.js';
import { groupBy } from '../../io/group-by.js';
import { counted } from '../../io/text.js';
import { REGISTER_LETTERS } from '../../shader/interface.js';

const typedLine = (value: NamedValue): string => `  ${value.type} ${value.name} = ${valuesOf(value)}`;

function bindingLine({ name, kind, register, space, bound, label }: NamedBinding): string {
  const place = `${REGISTER_LETTERS[kind]}${register}${space ? ` space${space}` : ''}`;
  const unnamed = bound === 'constants' ? 'root constants' : bound === 'sampler' ? 'a sampler' : 'nothing';
  return `  ${place}${name === place ? '' : ` ${name}`}: ${label ?? unnamed}`;
}

function bindingLines(bindings: readonly NamedBinding[]): string[] {
  return groupBy(bindings, ({ stage }) => stage).flatMap((own) => [
    `Bindings of the ${own[0].stage} shader:`,
    ...own.map(bindingLine),
  ]);
}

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
  const { commandCount, commandNote, bindings, constants, structuredBuffers } = buffers;
  return [
    ...(commandNote ? [commandNote] : []),
    ...(commandCount > 1 ? [`This is command ${command} of 0 to ${commandCount - 1}; --command picks another.`] : []),
    ...(buffer === undefined ? [...bindingLines(bindings), ...constants.flatMap(constantLines)] : []),
    ...structuredBuffers.flatMap(structureLines),
  ];
}
