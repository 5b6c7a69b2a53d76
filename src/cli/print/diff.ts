import type { EventChange } from '../../analysis/diff/call-changes.js';
import { kindOf, type Difference } from '../../analysis/diff/differences.js';
import { MOST_IMAGES, type DiffResult } from '../../analysis/diff/diff.js';
import type { OutputReport } from '../../analysis/diff/output-report.js';
import { counted } from '../../io/text.js';

const MOST_LISTED = 20;
/** More changes than this of one kind are folded into the first. */
const MOST_REPEATS = 3;

type Changes = Iterable<EventChange> & { readonly length: number };

/** `items` may be just the first of `length`. */
function section<T>(
  title: string,
  items: readonly T[],
  linesOf: (item: T) => string[],
  count: number = items.length,
  length: number = items.length,
): string[] {
  if (length === 0) return [];
  const rest = length > MOST_LISTED ? [`and ${length - MOST_LISTED} more, which --json lists`] : [];
  return [
    `${title} (${count})`,
    ...[...items.slice(0, MOST_LISTED).flatMap(linesOf), ...rest].map((line) => `  ${line}`),
    '',
  ];
}

/** The lines in which shaders differ, unless a sentence has quoted them. */
export function codeLines(differences: readonly Difference[]): string[] {
  return differences.flatMap(({ lines = [], text = '' }) => (text.includes('`') ? [] : lines));
}

function changeSection(title: string, changes: Changes): string[] {
  const kinds = new Map<string, { count: number }>();
  const submitted = new Map<number, number>();
  // The list may be too long to hold, so just those are kept that may turn out to be among the listed.
  const early: { one: EventChange; kind: { count: number }; isFirst: boolean }[] = [];
  for (const one of changes) {
    if (one.submit !== undefined) {
      submitted.set(one.submit, (submitted.get(one.submit) ?? 0) + 1);
      continue;
    }
    const paths = one.differences.map((difference) => difference.lines ?? kindOf(difference));
    const key = JSON.stringify([one.change, one.name, [...new Set(paths)]]);
    const kind = kinds.get(key) ?? { count: 0 };
    kinds.set(key, kind);
    if (++kind.count <= MOST_REPEATS && early.length < MOST_LISTED * MOST_REPEATS)
      early.push({ one, kind, isFirst: kind.count === 1 });
  }
  const repeats = new Map(
    early.flatMap(({ one, kind: { count }, isFirst }): [EventChange, number][] =>
      count <= MOST_REPEATS ? [[one, 0]] : isFirst ? [[one, count - 1]] : [],
    ),
  );
  const length = [...kinds.values()].reduce((sum, { count }) => sum + (count > MOST_REPEATS ? 1 : count), 0);
  const linesOf = (one: EventChange): string[] => {
    const events = one.name.startsWith('Execute') && (submitted.get(one.b ?? -1) ?? submitted.get(one.a ?? -1));
    const notes = [
      ...codeLines(one.differences),
      ...(events ? [`${counted(events, 'event')} of its lists with it`] : []),
      ...(repeats.get(one) ? [`and ${counted(repeats.get(one)!, 'more', 'more')} like it`] : []),
    ];
    return [one.sentence, ...notes.map((note) => `  ${note}`)];
  };
  return section(title, [...repeats.keys()], linesOf, changes.length, length);
}

export function outputLines({ sentence, images }: OutputReport): string[] {
  return [sentence, ...(images ? [images.a, images.b, images.difference] : []).map((path) => `  ${path}`)];
}

export function verdictLine({ verdict, calls, states, resources, compared, unrelated }: DiffResult<Changes>): string {
  const outputs = counted(compared, 'output');
  if (unrelated) return `Different. ${unrelated}`;
  if (verdict === 'unknown' && compared === 0)
    return 'No answer: there is nothing to compare, since the traces present, read back and write nothing in common.';
  if (verdict === 'unknown')
    return `Unknown: nothing differs for certain, but ${resources.length} of ${outputs} hold unknown texels.`;
  if (verdict === 'same')
    return `Same: ${outputs} compared${calls.length + states.length > 0 ? ', and no change above reaches them' : ''}.`;
  if (resources.length === 0) return `Different: the calls differ, though none of ${outputs} does.`;
  return `Different: ${resources.length} of ${outputs}. \`clearcut bisect\` names the cause.`;
}

export function diffLines(result: DiffResult<Changes>): string[] {
  const { calls, states, resources, leftOut, extras, hints } = result;
  if (result.unrelated) return [verdictLine(result)];
  return [
    ...changeSection('Calls', calls),
    ...changeSection('State', states),
    ...section('Contents', resources, outputLines),
    ...(resources[0]?.images && resources.length > MOST_IMAGES
      ? [`Images were written for the first ${MOST_IMAGES}.`]
      : []),
    ...(leftOut > 0 ? [`Left out: ${counted(leftOut, 'value')} that the driver is free to choose.`] : []),
    ...(extras.length > 0
      ? [
          `Left out: ${counted(extras.length, 'resource')} that only one trace has (${extras.slice(0, MOST_REPEATS).join(', ')}${extras.length > MOST_REPEATS ? ', …' : ''}).`,
        ]
      : []),
    verdictLine(result),
    ...hints.map((hint) => `Hint: ${hint}`),
  ];
}
