// Groups may run on several threads only where no order between them can show in the result. What the shader's text
// does not prove is checked while it runs.
import { backingRegion, bufferRegion } from '../../ops/geometry.js';
import type { Descriptor } from '../../ops/bindings.js';
import type { Region } from '../../ops/resource.js';
import { needsHelpers } from '../../shader/ir/helper-lanes.js';
import { isAccess, type Value } from '../../shader/ir/program.js';
import { hasAddress, operandsOf } from '../../shader/ir/signatures.js';
import { SHAPES } from '../../shader/shapes.js';
import { commutes } from '../shader/atomics.js';
import type { BoundStage } from '../shader/bind.js';
import { planOf, type AccessStatement, type Plan, type DescriptorSlot } from '../shader/plan.js';

const ID_NAMES = ['thread-id', 'group-id'] as const;

/** The accesses to each slot that is written, but for those that only ask its size. */
export function accessesOfWritten(plan: Plan): Map<DescriptorSlot, AccessStatement[]> {
  const accesses = new Map(plan.slots.filter(({ written }) => written).map((slot) => [slot, [] as AccessStatement[]]));
  for (const statement of plan.statements) {
    if (!isAccess(statement) || statement.op === 'size' || plan.sites.has(statement)) continue;
    const slot = plan.slotOf(statement.args[0]);
    if (slot) accesses.get(slot)?.push(statement);
  }
  return accesses;
}

/** Whether the accesses reach only the texel or structure that the id of the thread names, or that of its group. */
function ownsElements(
  plan: Plan,
  slot: DescriptorSlot,
  accesses: readonly AccessStatement[],
  groups: readonly number[],
): boolean {
  const shape = slot.declared.shape ?? 'raw';
  const axes = shape === 'raw' ? 0 : shape === 'structured' ? 1 : SHAPES[shape].axes + Number(SHAPES[shape].array);
  return ID_NAMES.some((name) => {
    const isId = (value: Value, axis: number): boolean => {
      const producer = plan.fixed.producers.get(value);
      return producer?.op === 'special' && producer.name === name && producer.component === axis;
    };
    return accesses.every((access) => {
      if (!hasAddress(access)) return false;
      const { address } = operandsOf(access, access.args);
      return groups.every((count, axis) => count === 1 || (axis < axes && isId(address[axis], axis)));
    });
  });
}

/** Whether all accesses are one kind of atomic, whose order does not matter. */
export function onlyAccumulates(plan: Plan, accesses: readonly AccessStatement[]): boolean {
  const kinds = accesses.map((access) =>
    access.op === 'atomic' && commutes(access, plan.wantedOf(access)) ? access.function : null,
  );
  return kinds.every((kind) => kind !== null && kind === kinds[0]);
}

function regionOfView(descriptor: Descriptor): Region | null {
  if (descriptor?.kind === 'texture') return descriptor;
  return descriptor?.kind === 'buffer' ? backingRegion(bufferRegion(descriptor)) : null;
}

function overlap(first: Descriptor, second: Descriptor): boolean {
  const [a, b] = [regionOfView(first), regionOfView(second)];
  if (!a || !b || a.resource !== b.resource) return false;
  if (a.resource.dimension === 'buffer' && a.box && b.box) return a.box.left < b.box.right && b.box.left < a.box.right;
  const meet = (x: number, xCount: number, y: number, yCount: number): boolean => x < y + yCount && y < x + xCount;
  return meet(a.mip, a.mipCount, b.mip, b.mipCount) && meet(a.slice, a.sliceCount, b.slice, b.sliceCount);
}

/** Whether what the stage writes can also be reached through another descriptor, of a slot or fetched so far. */
export function isAliased(stage: BoundStage, alongside: readonly BoundStage[] = []): boolean {
  const all = [...new Set([stage, ...alongside])].flatMap(({ descriptors, fetched }) => [...descriptors, ...fetched]);
  return planOf(stage.variant.shader).slots.some(
    ({ written }, i) => written && all.some((other, j) => j !== i && overlap(all[i], other)),
  );
}

/** The slots in which two groups might touch the same element. Null if the groups must run in order. */
export function slotsToCheck(bound: BoundStage, groups: readonly number[]): DescriptorSlot[] | null {
  const { shader, kinds } = bound.variant;
  const plan = planOf(shader);
  const writesArray = [...plan.arrays.values()].some(({ written, counted }) => written || counted);
  if (writesArray || plan.slots.some(({ counted }) => counted) || isAliased(bound)) return null;
  const unproven = [...accessesOfWritten(plan)].flatMap(([slot, accesses]) => {
    const { traits } = kinds[plan.slots.indexOf(slot)];
    if (!traits || !('marked' in traits) || ownsElements(plan, slot, accesses, groups)) return [];
    return !traits.marked && onlyAccumulates(plan, accesses) ? [] : [slot];
  });
  // What idle lanes load is not noted, but a derivative could pass it on.
  const escapesNotice =
    !plan.inlinesAccesses || (unproven.some(({ read }) => read) && plan.statements.some(needsHelpers));
  return unproven.length > 0 && escapesNotice ? null : unproven;
}
