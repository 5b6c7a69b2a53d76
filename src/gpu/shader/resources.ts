// Finds what an access names, and emits it in place or as a call.
import { isWrite, type MemoryRange } from '../../shader/ir/program.js';
import { operandsOf } from '../../shader/ir/signatures.js';
import { View } from '../sampling/view.js';
import { i32, i32x4, v128, type I32, type V128 } from '../wasm/index.js';
import { firstOf } from '../wasm/lanes.js';
import { accessWords, emitAccess, type Access } from './access.js';
import { accessColumns } from './columns.js';
import { callEntry } from './directory.js';
import { accessFunction, callWithFrame, shapeOf } from './frames.js';
import { PAYLOAD_MARKS } from './host.js';
import type { Invocation } from './invocation.js';
import { BlockOffset, handlesOf, type AccessStatement, type Site, type DescriptorSlot } from './plan.js';
import { noteTouches } from './touches.js';
import { constantDatum, worstMark, type Datum } from './values.js';
import { groupWords, type WordMemory } from './words.js';

const ZERO = i32x4.const(0);

function frameOf({ fn, memory, scratch }: Invocation): I32 {
  return fn.let(i32.add(memory.scratch, scratch.frame));
}

/** With tracking, a mark for each word follows the memory. */
function accessMemory(run: Invocation, statement: AccessStatement, access: Access, range: MemoryRange): Datum[] {
  const { memory, plan, facts } = run;
  const isShared = range.space === 'shared';
  const start = (isShared ? memory.shared : memory.payload) ?? 0;
  const marks = access.tracking ? (isShared ? plan.program.sharedBytes : PAYLOAD_MARKS) : null;
  const isFlushed = isShared && facts.floatRanges.has(range.offset);
  const memoryOf = (part: MemoryRange): WordMemory => groupWords(i32.add(start, part.offset), part, marks, isFlushed);
  const field = facts.fields.get(statement);
  return field ? accessColumns(access, range, field, memoryOf) : accessWords(access, memoryOf(range));
}

function accessSlots(run: Invocation, access: Access, slots: readonly DescriptorSlot[]): Datum[] {
  const { fn, plan, variant, prologue, memory } = run;
  if (plan.inlinesAccesses) {
    const [view, map] = [prologue.slots.get(slots[0])!, memory.touches?.get(slots[0])];
    if (map && view instanceof View) noteTouches({ ...access, effective: run.active }, view, map);
    return emitAccess(access, view, prologue.slots.get(slots[1]) ?? null);
  }
  const { fn: _fn, args: _args, effective, doubt: _doubt, ...shape } = access;
  const [view, sampler] = slots.map((slot) => variant.kinds[plan.slots.indexOf(slot)]);
  const call = fn.module.once(`access ${JSON.stringify(shape)} ${view.key} ${sampler?.key}`, () =>
    fn.module.function(['i32', 'i32', 'i32'], 'void', accessFunction(shape, view.traits, sampler?.traits ?? null)),
  );
  const frame = frameOf(run);
  const [viewRecord, samplerRecord = i32.const(0)] = slots.map(({ offset }) => i32.load(memory.block, offset));
  return callWithFrame(access, frame, effective, () => fn.emit(call(frame, viewRecord, samplerRecord)));
}

/** Lanes may index different descriptors. Each pass serves those that agree with the first lane that is left. */
function accessSite(run: Invocation, access: Access, site: Site): Datum[] {
  const { fn } = run;
  const { block } = run.memory;
  const frame = frameOf(run);
  // All indices past the end share the one entry that has no descriptor.
  const indices = site.arrays.map(({ offset }, i) =>
    fn.let(i32x4.min_u(access.args[i].value, v128.load32_splat(block, offset))),
  );
  const results = site.statement.results.map(() => ({ value: fn.let(ZERO), mark: fn.let(ZERO), kind: 'raw' as const }));
  const left = fn.let(run.active);
  fn.while(v128.any_true(left), () => {
    const first = indices.map((lanes) => fn.let(firstOf(lanes, left)));
    const served = fn.let(
      indices.reduce((mask: V128, lanes, i) => v128.and(mask, i32x4.eq(lanes, i32x4.splat(first[i]))), left),
    );
    fn.set(left, v128.andnot(left, served));
    const call = (): void => callEntry(fn, i32.load(block, BlockOffset.directory), site, first, frame);
    callWithFrame(access, frame, v128.and(served, access.effective), call).forEach((datum, i) => {
      fn.set(results[i].value, v128.bitselect(datum.value, results[i].value, served));
      fn.set(results[i].mark, v128.bitselect(datum.mark ?? ZERO, results[i].mark, served));
    });
  });
  return results;
}

/** The operands that say where it accesses. A sample works out for itself which of its others matter. */
function placesOf(statement: AccessStatement, args: readonly Datum[]): readonly Datum[] {
  if (statement.op === 'sample') return args.slice(0, handlesOf(statement).length);
  if (statement.op === 'store-texel') {
    const { resource, address, sample } = operandsOf(statement, args);
    return [resource, ...address, sample];
  }
  if (statement.op !== 'store-words' && statement.op !== 'atomic') return args;
  const { resource, address } = operandsOf(statement, args);
  return [resource, ...address];
}

/** Past the end of its array a descriptor may be anything, so what it gives is undefined. */
function pastEndMarks(
  { plan, memory: { block } }: Invocation,
  statement: AccessStatement,
  args: readonly Datum[],
): V128[] {
  const site = plan.sites.get(statement);
  const word = (offset: number): V128 => v128.load32_splat(block, offset);
  if (site)
    return site.arrays.map(({ offset }, i) =>
      v128.and(i32x4.ge_u(args[i].value, word(offset)), word(BlockOffset.undefinedMark)),
    );
  return handlesOf(statement).flatMap((handle) => {
    const offset = plan.fixed.bindingOf(handle) === null ? null : plan.slotOf(handle)!.markOffset;
    return offset === null ? [] : [word(offset)];
  });
}

/** The results take the marks of the operands that say where to access. */
export function emitResource(run: Invocation, statement: AccessStatement): Datum[] {
  const { fn, plan, variant, doubt } = run;
  const args = run.argsOf(statement);
  const shape = shapeOf(plan, statement, variant.tracking);
  if (!isWrite(statement) && shape.wanted.length === 0) return [];
  const mark = worstMark(
    fn,
    placesOf(statement, args),
    ...(variant.tracking ? pastEndMarks(run, statement, args) : []),
  );
  if (isWrite(statement)) run.addDoubt(mark);

  const access = { ...shape, fn, args, effective: run.effective, doubt };
  const handles = handlesOf(statement);
  const [source, site] = [plan.fixed.producers.get(handles[0]), plan.sites.get(statement)];
  const results =
    source?.op === 'memory'
      ? accessMemory(run, statement, access, source.range)
      : site
        ? accessSite(run, access, site)
        : accessSlots(
            run,
            access,
            handles.map((handle) => plan.slotOf(handle)!),
          );
  return statement.results.map((_, i) => {
    if (!shape.wanted.includes(i)) return constantDatum(0);
    const worst = worstMark(fn, [results[i]], mark);
    const { value, kind, flushed } = results[i];
    return { value: fn.let(value), mark: worst && fn.let(worst), kind, flushed };
  });
}
