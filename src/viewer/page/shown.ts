import type { Surface } from '../../images/surface.js';
import {
  keyOf,
  type Pane,
  type Patch,
  type PatchedView,
  type Structure,
  type SurfaceQuery,
  type View,
  type ViewQuery,
} from '../protocol.js';
import { ask, fromServer, report, spareBytes } from './backend.js';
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

/** Of the view that was loaded last. The cache still has them. */
let held: readonly SurfaceQuery[] = [];

async function patched({ base, spans, bytes: runs }: Patch): Promise<Surface> {
  const old = await ask('surface', base);
  const bytes = spareBytes(old.contents.bytes.length);
  bytes.set(old.contents.bytes);
  for (let i = 0, at = 0; i < spans.length; i += 2) bytes.set(runs.subarray(at, (at += spans[i + 1])), spans[i]);
  return { ...old, contents: { ...old.contents, bytes, marks: null } };
}

async function patchedView(query: ViewQuery): Promise<PatchedView | null> {
  if (!report) return fromServer('patchedView', { ...query, held });
  const view = await ask('view', query);
  return view && { view, left: null, right: null };
}

async function load(query: ViewQuery): Promise<Shown> {
  // The server answers in turn, and the panels should not wait for a long replay.
  ask('event', { event: query.event, edits: query.edits }).catch(() => {});
  const patches = await patchedView(query);
  if (!patches) throw new Error('No event near this one touches a resource.');
  const { view } = patches;
  const surfaceOf = ({ source }: Pane, patch: Patch | null): Promise<Surface> =>
    ask('surface', source, patch ? () => patched(patch) : undefined);
  const [left, right] = await Promise.all([
    view.left && surfaceOf(view.left, patches.left),
    surfaceOf(view.right, patches.right),
  ]);
  held = [view.left, view.right].flatMap((pane) => pane?.source ?? []);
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
