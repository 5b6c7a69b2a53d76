import { createHash } from 'node:crypto';
import type { Resource } from '../../ops/resource.js';
import { Rematcher, type Lookalikes } from './lookalikes.js';
import type { Subject } from './subject.js';
import { UNUSED, type Habits } from './survey.js';

interface Profile extends Habits {
  readonly resource: Resource;
  readonly name: string;
  readonly shape: string;
  digest?: string;
}

export function shapeOf({
  id,
  dimension,
  format,
  width,
  height,
  depth,
  arraySize,
  mipLevels,
  samples,
}: Resource): string {
  return [id < 0, dimension, format, width, height, depth, arraySize, mipLevels, samples].join();
}

/** In order of creation. Heaps and the runtime's own resources are included. */
function profile({ run: { catalog }, survey }: Subject): Profile[] {
  const created = Array.from(catalog.resources.values(), ({ resource }) => resource);
  return Array.from(new Set([...created, ...survey.habits.keys()]), (resource) => ({
    ...(survey.habits.get(resource) ?? UNUSED),
    resource,
    name: catalog.names.get(resource.id) ?? '',
    shape: shapeOf(resource),
  }));
}

function contentsOf(one: Profile): string | null {
  return one.data ? (one.digest ??= createHash('sha1').update(one.data.bytes()).digest('base64')) : null;
}

/** Pairs the resources of two runs that have one size and format: by name, use, first contents, and then order. */
export function matchResources(a: Subject, b: Subject): Map<Resource, Resource> {
  const matches = new Map<Resource, Resource>();
  let [left, right] = [profile(a), profile(b)];

  function pair(keyOf: (profile: Profile) => string | null, byFirstUse: boolean): void {
    const order = (profiles: Profile[]): Profile[] =>
      byFirstUse ? profiles.toSorted((x, y) => x.firstUse - y.firstUse) : profiles;
    const waiting = new Map<string | null, Profile[]>();
    for (const candidate of order(right).toReversed()) {
      const key = keyOf(candidate);
      if (key !== null && !waiting.get(key)?.push(candidate)) waiting.set(key, [candidate]);
    }
    for (const candidate of order(left)) {
      const partner = waiting.get(keyOf(candidate))?.pop();
      if (partner) matches.set(candidate.resource, partner.resource);
    }
    const taken = new Set(matches.values());
    left = left.filter(({ resource }) => !matches.has(resource));
    right = right.filter(({ resource }) => !taken.has(resource));
  }

  pair(({ shape, name, usage }) => (name ? `${shape} ${usage} ${name}` : null), true);
  pair(({ shape, name }) => (name ? `${shape} ${name}` : null), false);
  const unnamed = new Map([...left, ...right].map((one) => [one.resource, one]));
  const lookalikes = new Map<string, Lookalikes>();
  [left, right].forEach((profiles, side) => {
    for (const { shape, resource } of profiles) {
      if (!lookalikes.has(shape)) lookalikes.set(shape, [[], []]);
      lookalikes.get(shape)![side].push(resource);
    }
  });
  pair(({ shape, usage }) => `${shape} ${usage}`, true);
  pair((one) => contentsOf(one) && `${one.shape} ${contentsOf(one)}`, false);
  pair(({ shape }) => shape, false);
  const rematcher = new Rematcher([a.run, b.run], matches, {
    contents: (resource) => contentsOf(unnamed.get(resource)!),
    usage: (resource) => unnamed.get(resource)!.usage,
  });
  for (const group of lookalikes.values()) rematcher.preferOrder(group);
  for (const group of lookalikes.values()) rematcher.exchange(group);
  return matches;
}
