import { MOST_IMAGES, type DiffResult } from '../../analysis/diff/diff.js';
import type { OutputReport } from '../../analysis/diff/output-report.js';
import { counted } from '../../io/text.js';

const MOST_LISTED = 20;

function section<T>(title: string, items: readonly T[], linesOf: (item: T) => string[]): string[] {
  if (items.length === 0) return [];
  const rest = items.length > MOST_LISTED ? [`and ${items.length - MOST_LISTED} more, which --json lists`] : [];
  return [
    `${title} (${items.length})`,
    ...[...items.slice(0, MOST_LISTED).flatMap(linesOf), ...rest].map((line) => `  ${line}`),
    '',
  ];
}

export function outputLines({ sentence, images }: OutputReport): string[] {
  return [sentence, ...(images ? [images.a, images.b, images.difference] : []).map((path) => `  ${path}`)];
}

export function verdictLine({ verdict, calls, states, resources, compared }: DiffResult): string {
  const outputs = counted(compared, 'output');
  if (verdict === 'unknown')
    return `Unknown: nothing differs for certain, but ${resources.length} of ${outputs} hold unknown texels.`;
  if (verdict === 'same')
    return `Same: ${outputs} compared${calls.length + states.length > 0 ? ', and no change above reaches them' : ''}.`;
  if (resources.length === 0) return `Different: the calls differ, though none of ${outputs} does.`;
  return `Different: ${resources.length} of ${outputs}. \`clearcut bisect\` names the cause.`;
}

export function diffLines(result: DiffResult): string[] {
  const { calls, states, resources, leftOut } = result;
  return [
    ...section('Calls', calls, ({ sentence }) => [sentence]),
    ...section('State', states, ({ sentence }) => [sentence]),
    ...section('Contents', resources, outputLines),
    ...(resources[0]?.images && resources.length > MOST_IMAGES
      ? [`Images were written for the first ${MOST_IMAGES}.`]
      : []),
    ...(leftOut > 0 ? [`Left out: ${counted(leftOut, 'value')} that the driver is free to choose.`] : []),
    verdictLine(result),
  ];
}
