import type { Surface } from '../../images/surface.js';
import { keyOf, type View, type ViewQuery } from '../protocol.js';
import { ask } from './backend.js';
import type { Page } from './context.js';
import { useLoaded, type Loaded } from './use-answer.js';

/** A view with its contents, which arrive together so that the panes never show two different events. */
export interface Shown {
  readonly selected: number;
  readonly view: View;
  readonly left: Surface | null;
  readonly right: Surface;
}

async function load(query: ViewQuery): Promise<Shown> {
  const view = await ask('view', query);
  if (!view) throw new Error('No event of this trace touches a resource.');
  const [left, right] = await Promise.all([
    view.left && ask('surface', view.left.source),
    ask('surface', view.right.source),
  ]);
  return { selected: query.event, view, left, right };
}

export function useShown({
  selection: { event, subject, edits, resource, plane, mip, slice, offset },
}: Page): Loaded<Shown> {
  const query = { event, subject, edits, resource, plane, mip, slice, offset };
  return useLoaded(keyOf('view', query), () => load(query));
}
