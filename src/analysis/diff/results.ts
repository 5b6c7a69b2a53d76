// Which resources hold the results of two runs.
import { InputError } from '../../io/errors.js';
import { accessesOf } from '../../ops/accesses.js';
import type { Resource } from '../../ops/resource.js';
import type { Timeline } from '../../replay/timeline.js';
import type { Comparison } from './comparison.js';
import { finalOutputs, type Output } from './outputs.js';

/** Those that something wrote. A buffer that the CPU fills and the GPU reads is an input, and shows in its effects. */
function resultsOf({ events, catalog }: Timeline): Set<Resource> {
  const [uploaded, written, read] = [new Set<Resource>(), new Set<Resource>(), new Set<Resource>()];
  for (const { ops } of events) {
    for (const { region, mode, usage } of ops.flatMap(accessesOf)) {
      if (usage !== 'discard') (mode === 'read' ? read : usage === 'upload' ? uploaded : written).add(region.resource);
    }
  }
  for (const resource of uploaded) if (resource.dimension !== 'buffer' || !read.has(resource)) written.add(resource);
  return new Set(
    [...catalog.resources.values()].map(({ resource }) => resource).filter((resource) => written.has(resource)),
  );
}

/** The final contents of all that either run wrote. */
export function resultOutputs(comparison: Comparison): Output[] {
  const { a, b, matches } = comparison;
  const [first, second] = [resultsOf(a.timeline), resultsOf(b.timeline)];
  const partners = new Map([...matches].map(([x, y]) => [y, x]));
  const wanted = new Set([...[...first].map((resource) => matches.get(resource) ?? resource), ...second]);
  for (const ring of comparison.rings) wanted.delete(ring);
  return [...wanted].flatMap((resource) =>
    first.has(resource)
      ? finalOutputs(comparison, resource, null)
      : finalOutputs(comparison, partners.get(resource) ?? null, resource),
  );
}

function find(timeline: Timeline, text: string): Resource | InputError {
  try {
    return timeline.resource(text);
  } catch (error) {
    if (error instanceof InputError) return error;
    throw error;
  }
}

/** The final contents of the resource with this name or id in the second run or, failing that, in the first. */
export function namedOutputs(comparison: Comparison, text: string): Output[] {
  const { a, b, matches } = comparison;
  const [first, second] = [find(a.timeline, text), find(b.timeline, text)];
  if (!(second instanceof InputError)) {
    const partner = [...matches].find(([, match]) => match === second)?.[0];
    return finalOutputs(comparison, partner ?? null, second);
  }
  if (first instanceof InputError) throw second;
  return finalOutputs(comparison, first, matches.get(first) ?? null);
}
