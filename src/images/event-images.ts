import { join } from 'node:path';
import { fileNamePart } from '../io/text.js';
import { accessesOf } from '../ops/accesses.js';
import { subresourceIndex, subresourcesOf } from '../ops/geometry.js';
import type { Resource, Subresource } from '../ops/resource.js';
import type { Moment, Replayer } from '../replay/replayer.js';
import type { Position } from '../replay/seek.js';
import type { Event } from '../runtime/event.js';
import { comparisonPaths, writeComparison, type ComparisonImages } from './files.js';
import type { RenderOptions } from './render.js';
import { subjectOf, type Subject } from './save.js';
import { planeNames, selectSubresource, selectSurface, type Selection } from './selection.js';
import { countMarks, isPlanarVideo, type Surface } from './surface.js';

/** A clear of a large array would otherwise write thousands of files. */
const MAX_SUBRESOURCES = 32;

export interface EventImage extends Subject, ComparisonImages {
  /** Elements that are undefined after the event. */
  readonly undefined: number;
}

export interface EventImages {
  readonly images: readonly EventImage[];
  /** Subresources beyond the limit. */
  readonly omitted: number;
}

/** What an event writes or, failing that, what it reads. The runtime's own resources are left out. */
export function touchedSubresources(event: Event | null, only: Resource | null): Subresource[] {
  const accesses = (event?.ops ?? [])
    .flatMap(accessesOf)
    .filter(({ region: { resource } }) => (only ? resource === only : resource.id >= 0));
  const writes = accesses.filter(({ mode }) => mode !== 'read');
  // What a present or a readback shows matters more than what becomes undefined with it.
  const outputs = accesses.filter(({ usage }) => usage === 'present' || usage === 'readback');
  const chosen = [outputs, writes, accesses].find((some) => some.length > 0) ?? [];
  return chosen.flatMap(({ region }) => subresourcesOf(region));
}

function chooseSubresources({ event, resource, catalog }: Position, selection: Selection): Subresource[] {
  const touched = touchedSubresources(event, resource);
  if (resource && touched.length === 0) touched.push({ resource, plane: 0, mip: 0, slice: 0 });
  const chosen = touched.map((subresource) => {
    const { resource, mip, slice } = subresource;
    const asked = selectSubresource(resource, { ...selection, mip: selection.mip ?? mip }, catalog.label(resource.id));
    return {
      ...asked,
      slice: selection.slice === undefined ? slice : asked.slice,
      // Planar video shows as one frame.
      plane: selection.plane || isPlanarVideo(resource) ? asked.plane : subresource.plane,
    };
  });
  return [...new Map(chosen.map((one) => [`${one.resource.id}/${subresourceIndex(one)}`, one])).values()];
}

function fileStem({ event, catalog }: Position, { resource, plane, mip, slice }: Subresource): string {
  const name = catalog.names.get(resource.id);
  const planes = planeNames(resource);
  return [
    `event${event?.id ?? 0}`,
    name && fileNamePart(name),
    `id${resource.id}`,
    resource.mipLevels > 1 && `mip${mip}`,
    resource.arraySize > 1 && `slice${slice}`,
    planes.length > 1 && planes[plane] !== 'luma' && planes[plane],
  ]
    .filter(Boolean)
    .join('-');
}

/** Writes before, after and difference images of what an event touched, or of the position's resource if it has one. */
export function writeEventImages(
  folder: string,
  position: Position,
  replayer: Replayer,
  options: Selection & RenderOptions = {},
): EventImages {
  const subresources = chooseSubresources(position, options);
  const images = subresources.slice(0, MAX_SUBRESOURCES).map((subresource) => {
    const at = (moment: Moment): Surface =>
      selectSurface(subresource, (plane) => replayer.read(moment, plane), options);
    const [before, after] = [at(position.before), at(position.after)];
    const paths = comparisonPaths(join(folder, fileStem(position, subresource)));
    return {
      ...subjectOf(subresource, after, position.catalog),
      ...writeComparison(paths, before, after, options),
      undefined: countMarks(after).undefined,
    };
  });
  return { images, omitted: subresources.length - images.length };
}
