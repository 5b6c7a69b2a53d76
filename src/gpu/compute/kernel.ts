// Runs thread groups four threads at a time. With barriers, each such quad keeps its state in its own scratch memory,
// and all are resumed in turn until none is waiting.
import type { SpecialInput } from '../../shader/interface.js';
import type { KernelBody } from '../gpu.js';
import type { Variant } from '../shader/bind.js';
import { prepareShader } from '../shader/emit.js';
import { BlockOffset, planOf } from '../shader/plan.js';
import { FINISHED, ScratchOffset } from '../shader/scratch.js';
import { i32, i32x4, memory, select, v128, type FunctionBuilder, type I32, type V128 } from '../wasm/index.js';

/** The kernel's argument points to these words. The stage's block follows, and then each thread's memory. */
export const JobOffset = { groupsX: 0, groupsY: 4, groups: 8, groupsPerItem: 12, threadMemory: 16, block: 32 } as const;

interface GroupLayout {
  readonly threads: number;
  readonly quads: number;
  readonly hasBarriers: boolean;
  readonly sharedBytes: number;
  /** Shared memory, then scratch memory. */
  readonly bytes: number;
}

const CACHE_LINE = 64;
const alignUp = (bytes: number): number => Math.ceil(bytes / CACHE_LINE) * CACHE_LINE;

export function groupLayout({ shader, tracking, scratchBytes }: Variant): GroupLayout {
  const { statements, program } = planOf(shader);
  const [x, y, z] = shader.declarations.groupSize;
  const quads = Math.ceil((x * y * z) / 4);
  const hasBarriers = statements.some(({ op }) => op === 'barrier');
  const sharedBytes = alignUp(program.sharedBytes * (tracking ? 2 : 1));
  const bytes = alignUp(sharedBytes + scratchBytes * (hasBarriers ? quads : 1)) + CACHE_LINE;
  return { threads: x * y * z, quads, hasBarriers, sharedBytes, bytes };
}

/** For each quad, vectors of the x, y and z of its threads. */
function threadTable([width, height]: readonly number[], quads: number): Uint32Array {
  return Uint32Array.from({ length: 12 * quads }, (_, i) => {
    const thread = 4 * Math.floor(i / 12) + (i % 4);
    return [thread % width, Math.floor(thread / width) % height, Math.floor(thread / (width * height))][(i >> 2) % 3];
  });
}

function groupIdOf(fn: FunctionBuilder, job: I32, group: I32): V128[] {
  const [across, down] = [JobOffset.groupsX, JobOffset.groupsY].map((offset) => i32.load(job, offset));
  const row = fn.let(i32.div_u(group, across));
  return [i32.rem_u(group, across), i32.rem_u(row, down), i32.div_u(row, down)].map((id) => fn.let(i32x4.splat(id)));
}

export function computeKernel(variant: Variant): KernelBody {
  const { groupSize } = variant.shader.declarations;
  const { threads, quads, hasBarriers, sharedBytes, bytes } = groupLayout(variant);
  return (fn, job, item, thread) => {
    const block = fn.let(i32.add(job, JobOffset.block));
    const shared = fn.let(i32.add(i32.load(job, JobOffset.threadMemory), i32.mul(thread, bytes)));
    const scratch = fn.let(i32.add(shared, sharedBytes));
    const table = fn.module.constants.address(`threads of ${groupSize.join()}`, () => threadTable(groupSize, quads));
    const run = prepareShader(fn, variant, { block, scratch, shared });

    const runQuad = (groupId: readonly V128[], quad: I32): void => {
      const index = fn.let(i32x4.add(i32x4.splat(i32.shl(quad, 2)), i32x4.of(0, 1, 2, 3)));
      const inGroup = (axis: number): V128 => v128.load(i32.mul(quad, 48), table + 16 * axis);
      const special = (name: SpecialInput, axis: number): V128 => {
        if (name === 'thread-id') return i32x4.add(i32x4.mul(groupId[axis], groupSize[axis]), inGroup(axis));
        return name === 'group-id' ? groupId[axis] : name === 'thread-in-group' ? inGroup(axis) : index;
      };
      run({
        mask: threads % 4 === 0 ? i32x4.const(-1) : i32x4.lt_u(index, threads),
        input: () => ({ value: i32x4.const(0), mark: null }),
        special: (name, axis) => ({ value: special(name, axis), mark: null }),
      });
    };
    const forEachQuad = (body: (quad: I32) => void): void =>
      fn.for(0, quads, 1, (quad) => {
        if (hasBarriers) fn.set(scratch, i32.add(i32.add(shared, sharedBytes), i32.mul(quad, variant.scratchBytes)));
        body(quad);
      });

    const first = fn.let(i32.mul(item, i32.load(job, JobOffset.groupsPerItem)));
    const [left, most] = [i32.sub(i32.load(job, JobOffset.groups), first), i32.load(job, JobOffset.groupsPerItem)];
    const end = fn.let(i32.add(first, select(i32.lt_u(left, most), left, most)));
    fn.for(first, end, 1, (group, _, exit) => {
      fn.brIf(exit, i32.load(block, BlockOffset.exhausted));
      const groupId = groupIdOf(fn, job, group);
      if (sharedBytes > 0) fn.emit(memory.fill(shared, 0, sharedBytes));
      if (!hasBarriers) return forEachQuad((quad) => runQuad(groupId, quad));
      forEachQuad(() => fn.emit(i32.store(scratch, 0, ScratchOffset.resume)));
      fn.loop((again) => {
        const anyWaits = fn.let(i32.const(0));
        forEachQuad((quad) =>
          fn.if(i32.ne(i32.load(scratch, ScratchOffset.resume), FINISHED), () => {
            runQuad(groupId, quad);
            fn.set(anyWaits, i32.or(anyWaits, i32.ne(i32.load(scratch, ScratchOffset.resume), FINISHED)));
          }),
        );
        fn.brIf(again, anyWaits);
      });
    });
  };
}
