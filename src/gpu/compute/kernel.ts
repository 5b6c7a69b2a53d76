// Runs one item of a dispatch: some consecutive thread groups.
import type { KernelBody } from '../gpu.js';
import type { Variant } from '../shader/bind.js';
import { BlockOffset, type DescriptorSlot } from '../shader/plan.js';
import { i32, i32x4, select, type FunctionBuilder, type I32, type V128 } from '../wasm/index.js';
import { groupLayout, prepareGroup } from './group.js';

/** The kernel's argument points to these words. The offset of each checked slot's map of touches follows them. */
export const JobOffset = {
  groupsX: 0,
  groupsY: 4,
  groups: 8,
  groupsPerItem: 12,
  block: 16,
  threadMemory: 20,
  maps: 24,
  mapBytesPerThread: 28,
  mapOffsets: 32,
} as const;

/** The x, y and z of the group that has this number, where there are so many groups across and down. */
export function groupIdOf(fn: FunctionBuilder, group: I32, across: I32, down: I32): V128[] {
  const row = fn.let(i32.div_u(group, across));
  return [i32.rem_u(group, across), i32.rem_u(row, down), i32.div_u(row, down)].map((id) => fn.let(i32x4.splat(id)));
}

/** It notes what it touches in the `checked` slots. */
export function computeKernel(variant: Variant, checked: readonly DescriptorSlot[]): KernelBody {
  return (fn, job, item, thread) => {
    const field = (name: keyof typeof JobOffset, nth = 0): I32 => i32.load(job, JobOffset[name] + 4 * nth);
    const block = fn.let(field('block'));
    const own = fn.let(i32.add(field('threadMemory'), i32.mul(thread, groupLayout(variant).bytes)));
    const maps = i32.add(field('maps'), i32.mul(thread, field('mapBytesPerThread')));
    const touches = new Map(checked.map((slot, i) => [slot, fn.let(i32.add(maps, field('mapOffsets', i)))]));
    const runGroup = prepareGroup(fn, variant, { block, own, touches });
    const first = fn.let(i32.mul(item, field('groupsPerItem')));
    const [left, most] = [i32.sub(field('groups'), first), field('groupsPerItem')];
    const end = fn.let(i32.add(first, select(i32.lt_u(left, most), left, most)));
    fn.for(first, end, 1, (group, _, exit) => {
      fn.brIf(exit, i32.load(block, BlockOffset.exhausted));
      runGroup(groupIdOf(fn, group, field('groupsX'), field('groupsY')));
    });
  };
}
