// Runs a thread group four threads at a time. With stops, each such quad keeps its state in its own scratch memory.
// One wave after another then runs up to the next barrier, and within a wave the earliest stop is always passed first.
import type { SpecialInput } from '../../shader/interface.js';
import type { Variant } from '../shader/bind.js';
import { prepareShader } from '../shader/emit.js';
import { ALL_LANES, type ShaderHost, type ShaderMemory, type ShaderResult, type SpecialLanes } from '../shader/host.js';
import { planOf } from '../shader/plan.js';
import { FINISHED, ScratchOffset } from '../shader/scratch.js';
import { FLAT_INDEX, threadSteps, threadTable } from '../shader/thread-order.js';
import { exchangeBytes, gatherQuad } from '../shader/waves.js';
import { i32, i32x4, memory, select, v128, type FunctionBuilder, type I32, type V128 } from '../wasm/index.js';

export interface GroupLayout {
  readonly threads: number;
  readonly quads: number;
  readonly hasStops: boolean;
  readonly sharedBytes: number;
  /** Where scratch memory starts, after the shared memory and the wave's exchange. */
  readonly scratchStart: number;
  readonly bytes: number;
}

/** Addresses in the arena, as locals. */
export interface GroupMemory extends Pick<ShaderMemory, 'block' | 'payload' | 'touches'> {
  /** `GroupLayout.bytes`, for the running thread alone. */
  readonly own: I32;
}

/** What a mesh or amplification stage adds to the ids of a thread. */
export interface GroupHost extends Pick<ShaderHost, 'mark' | 'store' | 'setCounts'> {
  readonly viewId?: V128;
  /** Called after each run of four threads, whose lanes are those of `mask`. */
  afterQuad?(result: ShaderResult, mask: V128): void;
}

const CACHE_LINE = 64;
const alignUp = (bytes: number): number => Math.ceil(bytes / CACHE_LINE) * CACHE_LINE;

export function groupLayout(variant: Variant): GroupLayout {
  const { shader, tracking, scratchBytes } = variant;
  const { stops, program } = planOf(shader);
  const [x, y, z] = shader.declarations.groupSize;
  const quads = Math.ceil((x * y * z) / 4);
  const hasStops = stops.size > 0;
  const sharedBytes = alignUp(program.sharedBytes * (tracking ? 2 : 1));
  const scratchStart = sharedBytes + exchangeBytes(variant);
  // The spare line keeps threads apart, and holds the group's id.
  const bytes = alignUp(scratchStart + scratchBytes * (hasStops ? quads : 1)) + CACHE_LINE;
  return { threads: x * y * z, quads, hasStops, sharedBytes, scratchStart, bytes };
}

/**
 * Emits the work that is the same for all groups, so call it outside any loop. The function that it gives emits one
 * group in place, from the x, y and z of its id.
 */
export function prepareGroup(
  fn: FunctionBuilder,
  variant: Variant,
  { own: shared, ...given }: GroupMemory,
): (groupId: readonly V128[], host?: GroupHost) => void {
  const { groupSize } = variant.shader.declarations;
  const { program, waveOperands } = planOf(variant.shader);
  const { threads, quads, hasStops, sharedBytes, scratchStart, bytes } = groupLayout(variant);
  const scratch = fn.let(i32.add(shared, scratchStart));
  const wave = { exchange: fn.let(i32.add(shared, sharedBytes)), firstLane: fn.let(i32.const(0)) };
  const table = fn.let(fn.module.constant('threads', () => threadTable(groupSize, program.squareQuads)));
  const steps = threadSteps(groupSize, program.squareQuads);
  const run = prepareShader(fn, variant, { ...given, scratch, shared, wave });

  const idOffset = (axis: number): number => bytes - CACHE_LINE + 4 * axis;

  const runQuad = (groupId: readonly I32[], host: GroupHost, quad: I32): void => {
    const row = fn.let(i32.add(table, i32.shl(quad, 6)));
    const inGroup = [0, 1, 2, FLAT_INDEX].map((axis) => {
      const at = 16 * axis;
      let first = i32.load(row, at);
      if (steps[axis] === 1 && (axis === FLAT_INDEX || groupSize[axis] === threads)) first = i32.shl(quad, 2);
      else if (groupSize[axis] === 1 && threads % 4 === 0) first = i32.const(0);
      return { value: v128.load(row, at), scalar: steps[axis] === null ? undefined : fn.let(first), mark: null };
    });
    fn.set(wave.firstLane, i32.and(i32.shl(quad, 2), variant.waveWidth - 1));
    const special = (name: SpecialInput, axis: number): SpecialLanes => {
      if (name === 'view-id') return { value: host.viewId ?? i32x4.const(0), mark: null };
      if (name === 'thread-in-group') return inGroup[axis];
      if (name !== 'thread-id' && name !== 'group-id') return inGroup[FLAT_INDEX];
      const group = groupId[axis];
      if (name === 'group-id') return { value: i32x4.splat(group), scalar: group, mark: null };
      const [start, { value, scalar }] = [i32.mul(group, groupSize[axis]), inGroup[axis]];
      return { value: i32x4.add(i32x4.splat(start), value), scalar: scalar && i32.add(start, scalar), mark: null };
    };
    const mask = threads % 4 === 0 ? ALL_LANES : i32x4.lt_u(inGroup[FLAT_INDEX].value, threads);
    const result = run({
      ...host,
      mask,
      input: () => ({ value: i32x4.const(0), mark: null }),
      special,
    });
    host.afterQuad?.(result, mask);
  };
  const resume = i32.load(scratch, ScratchOffset.resume);
  const forEachQuad = (from: I32 | number, to: I32 | number, body: (quad: I32) => void): void =>
    fn.for(from, to, 1, (quad) => {
      if (hasStops) fn.set(scratch, i32.add(i32.add(shared, scratchStart), i32.mul(quad, variant.scratchBytes)));
      body(quad);
    });
  const isShare = (stop: I32): I32 => i32.and(i32.ne(stop, FINISHED), i32.and(stop, 1));
  const waveQuads = variant.waveWidth / 4;

  const gather = (first: I32, stop: I32): void =>
    fn.for(0, waveQuads, 1, (nth) => {
      const exists = fn.let(i32.lt_u(i32.add(first, nth), quads));
      const quad = select(exists, i32.add(first, nth), first);
      fn.set(scratch, i32.add(i32.add(shared, scratchStart), i32.mul(quad, variant.scratchBytes)));
      const takesPart = fn.let(i32.and(exists, i32.eq(resume, stop)));
      gatherQuad(fn, variant, fn.let(i32.add(wave.exchange, i32.shl(nth, 4))), scratch, takesPart, exists);
    });

  /** Gives the stop at which the wave then waits. */
  const runWave = (first: I32, body: (quad: I32) => void): I32 => {
    const end = fn.let(select(i32.lt_u(i32.add(first, waveQuads), quads), i32.add(first, waveQuads), i32.const(quads)));
    // 0 lets go all that wait at the start or at a barrier.
    const stop = fn.let(i32.const(0));
    fn.loop((again) => {
      const earliest = fn.let(i32.const(FINISHED));
      forEachQuad(first, end, (quad) => {
        fn.if(select(stop, i32.eq(resume, stop), i32.eqz(i32.and(resume, 1))), () => body(quad));
        fn.set(earliest, select(i32.lt_u(resume, earliest), resume, earliest));
      });
      fn.set(stop, earliest);
      fn.if(isShare(stop), () => {
        gather(first, stop);
        fn.br(again);
      });
    });
    return stop;
  };

  return (idLanes, host = {}) => {
    // V8 puts off work until its result is needed, and so would divide for the id in every quad, but for the store.
    const groupId = idLanes.map((lanes, axis) => {
      fn.emit(v128.store32_lane(shared, lanes, 0, idOffset(axis)));
      return fn.let(i32.load(shared, idOffset(axis)));
    });
    if (sharedBytes > 0) fn.emit(memory.fill(shared, 0, sharedBytes));
    if (!hasStops) return forEachQuad(0, quads, (quad) => runQuad(groupId, host, quad));
    forEachQuad(0, quads, () => fn.emit(i32.store(scratch, 0, ScratchOffset.resume)));
    fn.loop((again) => {
      const anyWaits = fn.let(i32.const(0));
      const note = (stop: I32): void => fn.set(anyWaits, i32.or(anyWaits, i32.xor(stop, FINISHED)));
      if (waveOperands > 0)
        fn.for(0, quads, waveQuads, (first) => note(runWave(first, (quad) => runQuad(groupId, host, quad))));
      else
        forEachQuad(0, quads, (quad) => {
          fn.if(i32.ne(resume, FINISHED), () => runQuad(groupId, host, quad));
          note(resume);
        });
      fn.brIf(again, anyWaits);
    });
  };
}
