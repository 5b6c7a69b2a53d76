// Where one invocation in two traces first does something else.
import type { AccessReport } from './accesses.js';
import type { DebugReport } from './debug.js';
import { sourcePlace, type DebugStep } from './steps.js';
import { valuesOf, type NamedValue } from './values.js';

export interface Parting {
  /** 'code' is another instruction, as after a branch that went the other way or in another shader. */
  readonly kind: 'input' | 'value' | 'code';
  /** An index into the steps of both, or null for an input. */
  readonly step: number | null;
  readonly sentence: string;
}

const isSame = (a: NamedValue, b: NamedValue | undefined): boolean =>
  a.state === b?.state && a.bits.join() === b.bits.join();

function firstChange(
  ours: readonly NamedValue[],
  theirs: (value: NamedValue, index: number) => NamedValue | undefined,
): string | null {
  const index = ours.findIndex((value, i) => !isSame(value, theirs(value, i)));
  if (index < 0) return null;
  const other = theirs(ours[index], index);
  return `${ours[index].name} is ${valuesOf(ours[index])}, ${other ? `not ${valuesOf(other)}` : 'and the other has none'}`;
}

function sourceText({ binding, element, constants = [] }: AccessReport): string {
  return element ?? (constants.length > 0 ? `${constants.join(', ')} of ${binding}` : binding);
}

export function stepText(step: DebugStep | undefined): string {
  if (!step) return 'nothing more';
  return `\`${step.instruction}\`${step.source ? ` (${sourcePlace(step.source)})` : ''}`;
}

/** In terms of `ours`. Null if the two agree to the end. */
export function partingOf(ours: DebugReport, theirs: DebugReport): Parting | null {
  const input = firstChange(ours.inputs, ({ name }) => theirs.inputs.find((each) => each.name === name));
  if (input) return { kind: 'input', step: null, sentence: `They part at an input: ${input}.` };
  for (let step = 0; step < Math.max(ours.steps.length, theirs.steps.length); step++) {
    const [a, b] = [ours.steps[step], theirs.steps[step]];
    if (a?.instruction !== b?.instruction)
      return {
        kind: 'code',
        step,
        sentence: `They part at step ${step}: this runs ${stepText(a)}, and the other ${stepText(b)}.`,
      };
    const changedResult = firstChange(a.results, (_, i) => b.results[i]);
    const counterpart = ({ name }: NamedValue): NamedValue | undefined =>
      b.variables.find((each) => each.name === name);
    const change = changedResult && (firstChange(a.variables.filter(counterpart), counterpart) ?? changedResult);
    const sources = [...new Set(a.accesses.filter(({ kind }) => kind !== 'store').map(sourceText))];
    const from = sources.length > 0 ? `, which reads ${sources.join(' and ')}` : '';
    if (change)
      return { kind: 'value', step, sentence: `They part at step ${step}, ${stepText(a)}${from}: ${change}.` };
  }
  const output = (ours.truncated || theirs.truncated) && firstChange(ours.outputs, (_, i) => theirs.outputs[i]);
  const sentence = `They part after the last step that could be kept: ${output}.`;
  return output ? { kind: 'value', step: ours.steps.length - 1, sentence } : null;
}
