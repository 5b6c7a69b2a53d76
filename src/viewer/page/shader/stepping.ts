// Moving through an invocation. A position is the step that has just run.
import type { NamedValue } from '../../../analysis/debug/values.js';
import type { VariableValue } from '../../../analysis/debug/variables.js';
import type { Run, ShaderCode, Step } from '../../shader-protocol.js';
import { isNonFinite } from '../value-text.js';

/** The lines on show, and the one that each instruction belongs to, or -1. */
export interface Text {
  readonly isSource: boolean;
  readonly lines: readonly { readonly number: string; readonly text: string }[];
  readonly rows: readonly number[];
}

export function textOf({ listing, rows, source }: ShaderCode, asSource: boolean): Text {
  if (!source || !asSource) {
    const places = new Map(rows.map((row, place) => [row, String(place)]));
    return { isSource: false, lines: listing.map((text, row) => ({ number: places.get(row) ?? '', text })), rows };
  }
  const files = source.files.map(({ name, text }) => [
    { number: '', text: `// ${name}` },
    ...text.split(/\r?\n/).map((line, i) => ({ number: String(i + 1), text: line })),
  ]);
  let count = 0;
  const starts = files.map(({ length }) => (count += length) - length);
  return { isSource: true, lines: files.flat(), rows: source.lines.map((at) => (at ? starts[at.file] + at.line : -1)) };
}

/** The line of each step. One without a line of its own stays on the line before, or at the start takes the first. */
export function rowsOfSteps({ steps }: Run, { rows }: Text): number[] {
  const own = steps.map(({ place }) => rows[place] ?? -1);
  let last = own.find((row) => row >= 0) ?? -1;
  return own.map((row) => (last = row < 0 ? last : row));
}

/** The first and last of the steps in a row that share a line with this one. */
export function visitAround(rows: readonly number[], step: number): [first: number, last: number] {
  let [first, last] = [step, step];
  while (first > 0 && rows[first - 1] === rows[step]) first--;
  while (last + 1 < rows.length && rows[last + 1] === rows[step]) last++;
  return [first, last];
}

/** The next step that passes a test, from the start again if need be, or -1. */
export function nextStep(count: number, from: number, test: (step: number) => boolean): number {
  for (let i = 1; i <= count; i++) if (test((from + i) % count)) return (from + i) % count;
  return -1;
}

export const isSuspect = ({ results }: Step): boolean =>
  results.some(({ state, values }) => state !== 'defined' || values.some(isNonFinite));

export const isTexelRead = ({ accesses }: Step, isTexture: (resource: number) => boolean): boolean =>
  accesses.some(({ kind, resource }) => kind !== 'store' && resource !== null && isTexture(resource));

/** What each register holds after a step, the latest first. Components of a register that were written over are left out. */
export function registersAt({ steps }: Run, position: number, most: number): NamedValue[] {
  const seen = new Set<string>();
  const isNew = (name: string): boolean => !seen.has(name) && !!seen.add(name);
  const found: NamedValue[] = [];
  for (let step = Math.min(position, steps.length - 1); step >= 0 && found.length < most; step--) {
    for (const value of steps[step].results) {
      const [, register, mask] = /^(.+)\.([xyzw]{1,4})$/.exec(value.name) ?? [];
      if (mask?.length !== value.values.length || mask.length !== value.bits.length) {
        if (isNew(value.name)) found.push(value);
        continue;
      }
      const live = [...mask].map((letter) => isNew(`${register}.${letter}`));
      const kept = <T>(all: readonly T[]): T[] => all.filter((_, i) => live[i]);
      const name = `${register}.${kept([...mask]).join('')}`;
      if (live.includes(true)) found.push({ ...value, name, values: kept(value.values), bits: kept(value.bits) });
    }
  }
  return found;
}

/** What some steps leave in the variables that they assign, the latest first. */
export function latestOf(steps: readonly Step[]): VariableValue[] {
  const found = new Map<string, VariableValue>();
  for (let step = steps.length - 1; step >= 0; step--) {
    for (const value of steps[step].variables.toReversed()) {
      const key = `${value.function} ${value.name}`;
      if (!found.has(key)) found.set(key, value);
    }
  }
  return [...found.values()];
}

/** The variables of the function that a step lies in, and the static ones. */
export function variablesAt({ steps, code }: Run, position: number): VariableValue[] {
  const done = steps.slice(0, position + 1);
  const functionOf = ({ place }: Step): string | undefined => code.source?.lines[place]?.function;
  const last = done.findLast(functionOf) ?? steps.find(functionOf);
  return latestOf(done).filter((value) => value.function === '' || value.function === (last && functionOf(last)));
}
