import type { Surface } from '../../images/surface.js';
import { keyOf, type Structure, type SurfaceQuery, type View, type ViewQuery } from '../protocol.js';
import { ask, fromServer } from './backend.js';
import type { Page } from './context.js';
import { useLoaded, type Loaded } from './use-answer.js';

/** A view with its contents, which arrive together so that the panes never show two different events. */
export interface Shown {
  readonly selected: number;
  readonly view: View;
  readonly left: Surface | null;
  readonly right: Surface;
  /** For a buffer, how shaders declare it. */
  readonly structures: readonly Structure[];
}

/** A surface by way of its difference from another of the same part. */
async function patched(source: SurfaceQuery, base: SurfaceQuery): Promise<Surface> {
  const [old, patch] = await Promise.all([
    ask('surface', base),
    fromServer('patch', { ...source, base: base.position }),
  ]);
  if (!patch) return fromServer('surface', source);
  const bytes = old.contents.bytes.slice();
  for (const [offset, run] of patch) bytes.set(run, offset);
  return { ...old, contents: { ...old.contents, bytes, marks: null } };
}

async function load(query: ViewQuery): Promise<Shown> {
  const view = await ask('view', query);
  if (!view) throw new Error('No event near this one touches a resource.');
  const [base, { source }] = [view.left?.source, view.right];
  const isStep = base && query.subject === 'event';
  const [left, right] = await Promise.all([
    base ? ask('surface', base) : null,
    ask('surface', source, isStep ? () => patched(source, base) : undefined),
  ]);
  const isBuffer = right.role === 'buffer';
  const structures = isBuffer ? await ask('structures', { event: query.event, resource: view.part.resource }) : [];
  return { selected: query.event, view, left, right, structures };
}

export function useShown({
  selection: { event, subject, edits, resource, plane, mip, slice, offset },
}: Page): Loaded<Shown> {
  const query = { event, subject, edits, resource, plane, mip, slice, offset };
  return useLoaded(keyOf('view', query), () => load(query));
}
