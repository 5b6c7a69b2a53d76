import { schema } from '../../generated/schema.js';
import type { BitSet } from '../../io/bit-set.js';
import { methodName, type Call } from '../../trace/call.js';
import { idsOf } from '../../trace/ids.js';

export function makesObjects({ method }: Call): boolean {
  return schema.messages[method].some(({ out, object }) => out && object);
}

export function namesObject({ method }: Call): boolean {
  return ['SetName', 'SetPrivateData'].includes(methodName(method));
}

/** Leaves out the calls that make or name an object that no other call uses. `roots` stay, used or not. */
export function collectGarbage(calls: readonly Call[], roots: readonly number[], pinned: BitSet): Call[] {
  const alive = new Set(roots);
  const kept = calls.toReversed().filter((call) => {
    if (namesObject(call)) return true;
    const { made, used } = idsOf(call);
    if (makesObjects(call) && !pinned.has(call.index) && !made.some((id) => id !== 0 && alive.has(id))) return false;
    for (const id of used) alive.add(id);
    return true;
  });
  return kept.reverse().filter((call) => !namesObject(call) || alive.has(call.object));
}
