// Which groups of a dispatch must run for one thread to see what it sees in replay. They run row by row, so those after
// its own never matter.
import { accessesOf } from '../../ops/accesses.js';
import { backingRegion } from '../../ops/geometry.js';
import type { DispatchOp } from '../../ops/op.js';
import { isAccess } from '../../shader/ir/program.js';
import { planOf } from '../shader/plan.js';
import type { Choice } from './twin.js';

type Groups = DispatchOp['groups'];

export interface GroupPlan {
  /** These run first, with the plain shader, which is far quicker than its twin. */
  readonly before: Groups;
  /** Then the twin runs for those of `through` that match `only`. */
  readonly through: Groups;
  readonly only: Choice;
}

function readsWhatItWrites(op: DispatchOp): boolean {
  const { statements, fixed, shader } = planOf(op.compute.shader);
  const readsUav = statements.some(
    (statement) =>
      isAccess(statement) &&
      !['store-texel', 'store-words', 'size'].includes(statement.op) &&
      shader.bindings[fixed.bindingOf(statement.args[0]) ?? -1]?.kind === 'uav',
  );
  const uses = accessesOf(op).map(({ region, mode }) => ({ resource: backingRegion(region).resource, mode }));
  const written = new Set(uses.filter(({ mode }) => mode !== 'read').map(({ resource }) => resource));
  return readsUav || uses.some(({ resource, mode }) => mode === 'read' && written.has(resource));
}

export function groupsAround(op: DispatchOp, thread: readonly number[]): GroupPlan {
  const own = thread.map((id, axis) => Math.floor(id / op.compute.shader.declarations.groupSize[axis]));
  const box = (size: (axis: number) => number): Groups => [size(0), size(1), size(2)];
  const none = box(() => 0);
  if (own.some((id, axis) => id >= op.groups[axis])) return { before: none, through: none, only: [] };
  if (!readsWhatItWrites(op))
    return { before: none, through: box((axis) => own[axis] + 1), only: own.map((id, axis) => ['group-id', axis, id]) };
  const last = Math.max(
    0,
    own.findLastIndex((id) => id > 0),
  );
  const upTo = (more: number): Groups =>
    box((axis) => (axis < last ? op.groups[axis] : axis > last ? 1 : own[axis] + more));
  return { before: upTo(0), through: upTo(1), only: [['group-id', last, own[last]]] };
}
