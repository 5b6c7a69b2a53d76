import type { AccessReport } from '../../analysis/debug/accesses.js';
import type { DebugReport } from '../../analysis/debug/debug.js';
import { sourcePlace, type DebugStep } from '../../analysis/debug/steps.js';
import { valueLine } from '../../analysis/debug/values.js';
import { valuesText, valueText } from '../../formats/text.js';
import type { Catalog } from '../../runtime/catalog.js';
import type { ShaderSource } from '../../shader/debug-info/types.js';

const INSTRUCTION_WIDTH = 56;

function accessLines(access: AccessReport, catalog: Catalog): string[] {
  const { kind, binding, resource, coordinates, level, texel, element, constants = [] } = access;
  if (constants.length > 0) return [`        reads ${constants.join(', ')} of ${binding}`];
  if (kind === 'store' && !texel && binding !== 'groupshared')
    return [`        is dropped: it lies outside what is bound to ${binding}`];
  if (resource === null || kind === 'store') return [];
  if (element)
    return [
      `        ${kind}s ${element}: ${texel ? `byte ${texel.x}` : 'beyond the view'} of ${catalog.label(resource)}`,
    ];
  if (kind === 'load' && catalog.resources.get(resource)?.resource.dimension === 'buffer') return [];
  const lod = level === undefined ? '' : `, level ${valueText(level)}`;
  const place = texel
    ? `: texel ${texel.x},${texel.y} of ${texel.mip ? `mip ${texel.mip} of ` : ''}${texel.slice ? `slice ${texel.slice} of ` : ''}`
    : ': ';
  return [`        ${kind}s ${binding} at ${valuesText(coordinates)}${lod}${place}${catalog.label(resource)}`];
}

function stepLines(step: DebugStep, number: number, shownLine: DebugStep['source'], catalog: Catalog): string[] {
  const { source, instruction, results, accesses, variables } = step;
  const isNewLine = source && (source.line !== shownLine?.line || source.file !== shownLine.file);
  return [
    ...(isNewLine ? [`      // ${sourcePlace(source)}: ${source.text}`] : []),
    `${String(number).padStart(5)} ${instruction.padEnd(INSTRUCTION_WIDTH)} ${results.map(valueLine).join('; ')}`.trimEnd(),
    ...accesses.flatMap((access) => accessLines(access, catalog)),
    ...variables.map((value) => `        sets ${valueLine(value)}`),
  ];
}

/** `shown` is the first and the last step to list. */
export function debugLines(report: DebugReport, catalog: Catalog, [first, last]: readonly [number, number]): string[] {
  const { event, name, stage, inputs, steps, outputs, fragment, fragments, fragmentCount } = report;
  const own = fragments[fragment];
  const which =
    fragmentCount > 1 ? ` It is fragment ${fragment} of 0 to ${fragmentCount - 1}; --fragment picks another.` : '';
  const verdict = own
    ? `, for primitive ${own.primitive}, which ${own.verdict === 'passed' ? 'passes' : `is rejected (${own.verdict})`}`
    : '';
  let shownLine: DebugStep['source'];
  const listed = steps.slice(first, last + 1).flatMap((step, i) => {
    const lines = stepLines(step, first + i, shownLine, catalog);
    shownLine = step.source ?? shownLine;
    return lines;
  });
  const isPartial = first > 0 || last + 1 < steps.length;
  return [
    `The ${stage} shader of ${name} at event ${event}${verdict}.${which}`,
    'Inputs:',
    ...inputs.map((value) => `  ${valueLine(value)}`),
    isPartial
      ? `Steps ${first} to ${Math.min(last, steps.length - 1)}, of 0 to ${steps.length - 1}; --steps picks others:`
      : 'Steps:',
    ...listed,
    ...(report.truncated ? ['  It took more steps than can be kept.'] : []),
    ...(report.discarded
      ? ['The pixel is discarded.']
      : ['Outputs:', ...outputs.map((value) => `  ${valueLine(value)}`)]),
  ];
}

export function sourceLines(files: ShaderSource['files']): string[] {
  return files.flatMap(({ name, text }) => [`// ${name}`, ...text.trimEnd().replaceAll('\t', '    ').split(/\r?\n/)]);
}
