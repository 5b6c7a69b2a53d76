// Checks of arguments that many context calls share.
import { subresourceAt } from '../../ops/geometry.js';
import type { Subresource } from '../../ops/resource.js';
import { INVALID_CALL, UNKNOWN_OBJECT } from '../pipeline/rules.js';
import type { Context } from './context.js';
import type { ResourceObject, ViewObject } from './objects.js';

/** False, with a finding, if the slots do not exist or the array that should fill them is missing. */
export function validSlots(
  context: Context,
  start: number,
  count: number,
  limit: number,
  values: readonly unknown[] | null,
): boolean {
  if (start + count > limit) {
    context.report(INVALID_CALL, `${count} slots from slot ${start} run past the ${limit} that exist.`);
  } else if ((values?.length ?? 0) < count) {
    context.report(INVALID_CALL, `${count} slots are set from an array that is null or too short.`);
  } else {
    return true;
  }
  return false;
}

/** What `count` slots are set to. */
export function slotValues<T>(count: number, valueAt: (i: number) => T | null): (T | null)[] {
  const values = [];
  for (let i = 0; i < count; i++) values.push(valueAt(i));
  return values;
}

export function getView(context: Context, usage: ViewObject['usage'], id: number): ViewObject | null {
  const view = context.objects.get('view', id);
  if (!view || view.usage === usage) return view;
  context.report(UNKNOWN_OBJECT, `View #${id} is used as a ${usage.toUpperCase()}, which it is not.`, view.owner);
  return null;
}

export function getBuffer(context: Context, id: number): ResourceObject | null {
  const object = context.objects.get('resource', id);
  if (!object || object.resource.dimension === 'buffer') return object;
  context.report(UNKNOWN_OBJECT, 'A texture is used as a buffer.', object);
  return null;
}

/** For an argument that must not be null. */
export function needResource(context: Context, id: number): ResourceObject | null {
  if (id === 0) context.report(INVALID_CALL, 'A resource that the call needs is null.');
  return context.objects.get('resource', id);
}

/** Plane 0 of a D3D11 subresource, which spans all planes. Null if there is no such one. */
export function findSubresource({ resource }: ResourceObject, index: number): Subresource | null {
  return index < resource.mipLevels * resource.arraySize ? subresourceAt(resource, index) : null;
}
