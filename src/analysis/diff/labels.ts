import { formatName } from '../../formats/table.js';
import type { Resource } from '../../ops/resource.js';
import type { Catalog } from '../../runtime/catalog.js';

function shapeText({ dimension, format, width, height }: Resource): string {
  return dimension === 'buffer' ? `${width} bytes` : `${width}x${height} ${formatName(format)}`;
}

/** Each resource of the first run that has no match, with one of the second that has its name and no match either. */
export function namesakesOf(
  a: Catalog,
  b: Catalog,
  matches: ReadonlyMap<Resource, Resource>,
): { name: string; both: [Resource, Resource] }[] {
  const matched = new Set([...matches].flat());
  const unmatched = ({ resources, names }: Catalog): [string, Resource][] =>
    [...resources].flatMap(([id, { resource }]) =>
      names.has(id) && !matched.has(resource) ? [[names.get(id)!, resource]] : [],
    );
  const second = new Map(unmatched(b));
  return unmatched(a).flatMap(([name, first]) =>
    second.has(name) ? [{ name, both: [first, second.get(name)!] }] : [],
  );
}

/** What to call each resource of two runs: the same for a matched pair, and different for all others. */
export function labelResources(
  a: Catalog,
  b: Catalog,
  matches: ReadonlyMap<Resource, Resource>,
): Map<Resource, string> {
  const labels = new Map<Resource, string>();
  const bearers = new Map<string, number>();
  for (const id of b.resources.keys()) bearers.set(b.label(id), (bearers.get(b.label(id)) ?? 0) + 1);
  for (const [id, { resource }] of b.resources) {
    labels.set(resource, bearers.get(b.label(id)) === 1 ? b.label(id) : `${b.label(id)} (#${id})`);
  }
  for (const [id, { resource }] of a.resources) {
    const name = a.names.get(id);
    labels.set(resource, name === undefined ? `#${id} of the first trace` : `${name} (#${id} of the first trace)`);
  }
  // One name on two resources that do not match is puzzling without what sets them apart.
  const relabelled = new Set<string>();
  for (const { name, both } of namesakesOf(a, b, matches)) {
    if (!relabelled.has(name) && shapeText(both[0]) !== shapeText(both[1]))
      for (const resource of both) labels.set(resource, `${name} (${shapeText(resource)})`);
    relabelled.add(name);
  }
  for (const [first, second] of matches) {
    if (!labels.has(second)) labels.set(second, b.label(second.id));
    labels.set(first, labels.get(second)!);
  }
  return labels;
}
