// Which resources hold the results of two runs.
import { InputError } from '../../io/errors.js';
import type { Resource } from '../../ops/resource.js';
import type { Run } from '../../replay/long/run.js';
import type { RunComparison } from './comparison.js';
import { namesakesOf } from './labels.js';
import type { Output } from './outputs.js';
import type { Subject } from './subject.js';
import type { Tandem } from './tandem.js';

/** Those that something wrote. A buffer that the CPU fills and the GPU reads is an input, and shows in its effects. */
function resultsOf({ run, survey: { uploaded, written, read } }: Subject): Set<Resource> {
  const isResult = (resource: Resource): boolean =>
    written.has(resource) || (uploaded.has(resource) && (resource.dimension !== 'buffer' || !read.has(resource)));
  return new Set(Array.from(run.catalog.resources.values(), ({ resource }) => resource).filter(isResult));
}

/** Of the resources that only one run has, those that have another in their place, under their name or in their role. */
function replacedResources({ a, b, matches }: RunComparison, { sharingRoles }: Tandem): Set<Resource> {
  return new Set([...sharingRoles, ...namesakesOf(a.run.catalog, b.run.catalog, matches).flatMap(({ both }) => both)]);
}

export interface Results {
  readonly outputs: readonly Output[];
  /** What only one run has, with nothing in its place in the other. Like a scratch texture, it counts through its effects. */
  readonly extras: readonly Output[];
}

/** The final contents of all that either run wrote. The tandem must have come to the end. */
export function resultOutputs(tandem: Tandem): Results {
  const { comparison } = tandem;
  const { a, b, matches } = comparison;
  const [first, second] = [resultsOf(a), resultsOf(b)];
  const partners = new Map([...matches].map(([x, y]) => [y, x]));
  const wanted = new Set([...[...first].map((resource) => matches.get(resource) ?? resource), ...second]);
  for (const ring of comparison.rings) wanted.delete(ring);
  const all = [...wanted].flatMap((resource) =>
    first.has(resource)
      ? tandem.finalOutputs(resource, null)
      : tandem.finalOutputs(partners.get(resource) ?? null, resource),
  );
  const replaced = all.every(({ a, b }) => a && b) ? null : replacedResources(comparison, tandem);
  const isExtra = ({ a, b }: Output): boolean => !(a && b) && !replaced!.has((a ?? b)!.subresource.resource);
  return {
    outputs: all.filter((output) => !isExtra(output)).flatMap((output) => tandem.asPictures(output)),
    extras: all.filter(isExtra),
  };
}

function find(run: Run, text: string): Resource | InputError {
  try {
    return run.resource(text);
  } catch (error) {
    if (error instanceof InputError) return error;
    throw error;
  }
}

/** The final contents of the resource with this name or id in the second run or, failing that, in the first. */
export function namedOutputs(tandem: Tandem, text: string): Output[] {
  const { a, b, matches } = tandem.comparison;
  const [first, second] = [find(a.run, text), find(b.run, text)];
  if (!(second instanceof InputError)) {
    const partner = [...matches].find(([, match]) => match === second)?.[0];
    return tandem.finalOutputs(partner ?? null, second).flatMap((output) => tandem.asPictures(output));
  }
  if (first instanceof InputError) throw second;
  return tandem.finalOutputs(first, matches.get(first) ?? null);
}
