import type { Reference, ResourceOperation, Statement, StatementOf, WordOperation } from '../../shader/ir/program.js';
import type { SamplerState } from '../sampling/sampler.js';
import { loadTexels, locate, sizeOf, storeTexels } from '../sampling/texels.js';
import { isNormalized, View } from '../sampling/view.js';
import { i32, i32x4, select, v128, type I32, type V128 } from '../wasm/index.js';
import { forEachLane } from '../wasm/lanes.js';
import type { Invocation } from './invocation.js';
import type { Slot } from './plan.js';
import { open, type Opened } from './prologue.js';
import { emitSample } from './sampling.js';
import { constantDatum, type Datum } from './values.js';
import { bufferWords, loadWords, sharedWords, storeWords, updateWords, type WordLocator } from './words.js';

type ResourceStatement = Statement<ResourceOperation>;

const ZERO = i32x4.const(0);
const raw = (value: V128, mark: V128 | null = null): Datum => ({ value, mark, kind: 'raw' });

function wantedOf({ plan }: Invocation, { results }: Statement): number[] {
  return results.flatMap((value, i) => (plan.used.has(value) ? [i] : []));
}

function accessWords(run: Invocation, statement: Statement, access: WordOperation<unknown>, at: WordLocator): Datum[] {
  const values = run.argsOf(statement).slice(4);
  if (access.op === 'load-words') return loadWords(run.fn, at, wantedOf(run, statement));
  if (access.op === 'atomic') return [updateWords(run, at(0), access.function, values)];
  storeWords(run, at, values);
  return [];
}

function count(run: Invocation, view: View, step: number): Datum {
  const { fn } = run;
  const old = fn.let(ZERO);
  const address = fn.let(view.scalar('counter'));
  forEachLane(fn, v128.andnot(run.effective, i32x4.eq(i32x4.splat(address), 0)), (lane) => {
    fn.set(old, v128.load32_lane(address, old, lane));
    fn.emit(i32.store(address, i32.add(i32.load(address), step)));
  });
  return raw(old, run.variant.tracking ? view.lanes('counterMark') : null);
}

function access(run: Invocation, statement: ResourceStatement, [view, sampler]: readonly Opened[]): Datum[] {
  const nothing = statement.results.map(() => constantDatum(0));
  if (!(view instanceof View)) return nothing;
  if (statement.op === 'sample')
    return emitSample(run, statement, view, sampler as SamplerState, wantedOf(run, statement));
  const args = run.argsOf(statement).slice(1);
  const address = args.slice(0, 3).map((arg) => run.bits(arg));
  switch (statement.op) {
    case 'size':
      return sizeOf(view, address[0]).map((value) => raw(value));
    case 'count':
      return [count(run, view, statement.step)];
    case 'load-row': {
      const offset = i32x4.shl(i32x4.min_u(address[0], 2 ** 27), 4);
      return loadWords(run.fn, bufferWords(view, 0, ZERO, offset), wantedOf(run, statement));
    }
    case 'load-texel': {
      const [mip, sample] = args.slice(3);
      const cells = locate(view, address, mip.constant === 0 ? undefined : run.bits(mip), run.bits(sample));
      const { components, mark } = loadTexels(view, cells);
      return components.map((value) => ({ value, mark, kind: isNormalized(view.traits.format) ? 'clean' : 'raw' }));
    }
    case 'store-texel': {
      const values = args.slice(3);
      const stored = values.filter((_, component) => view.has(component));
      const components = values.map((datum) => (isNormalized(view.traits.format) ? datum.value : run.bits(datum)));
      const texels = { components, mark: run.worstOf(stored, run.doubt) };
      storeTexels(view, locate(view, address), texels, run.effective);
      return [];
    }
  }
  const { shape, stride } = run.plan.slotOf(statement.resource).declared;
  if (shape === 'raw' || shape === 'structured') {
    return accessWords(run, statement, statement, bufferWords(view, stride, address[0], address[1]));
  }
  return view.elementBytes === 4 ? accessWords(run, statement, statement, () => locate(view, address)) : nothing;
}

/** Emits `body` for each combination of the kinds of descriptor that the records may have. */
function forEachKind(
  run: Invocation,
  slots: readonly Slot[],
  records: readonly I32[],
  body: (chosen: Opened[]) => void,
): void {
  if (slots.length === 0) return body([]);
  const [record] = records;
  const kinds = run.variant.kinds[run.plan.slots.indexOf(slots[0])];
  kinds.forEach(({ traits }, kind) => {
    const rest = (): void => {
      const first = open(run.fn, traits, record);
      forEachKind(run, slots.slice(1), records.slice(1), (chosen) => body([first, ...chosen]));
    };
    if (kinds.length === 1) rest();
    else run.fn.if(i32.eq(i32.load(record), kind), rest);
  });
}

/** Lanes may index different descriptors. Each pass serves those that agree with the first lane that is left. */
function accessArrays(run: Invocation, statement: ResourceStatement, slots: readonly Slot[]): Datum[] {
  const { fn, active } = run;
  const { block } = run.memory;
  const indices = run
    .argsOf(statement)
    .slice(0, slots.length)
    .map((index) => run.bits(index));
  const results = statement.results.map(() => ({
    value: fn.let(ZERO),
    mark: run.doubt && fn.let(ZERO),
    kind: 'raw' as const,
  }));
  const [all, left] = [fn.let(active), fn.let(active)];
  fn.while(v128.any_true(left), () => {
    const first = indices.map((lanes) =>
      fn.let(
        [2, 1, 0].reduce(
          (later, lane) => select(i32x4.extract_lane(left, lane), i32x4.extract_lane(lanes, lane), later),
          i32x4.extract_lane(lanes, 3),
        ),
      ),
    );
    fn.set(
      active,
      indices.reduce((mask: V128, lanes, i) => v128.and(mask, i32x4.eq(lanes, i32x4.splat(first[i]))), left),
    );
    fn.set(left, v128.andnot(left, active));
    const records = slots.map(({ offset, index }, i) => {
      const [list, last] = [i32.load(block, offset), i32.load(block, offset + 4)];
      return fn.let(
        index === null ? i32.load(i32.add(list, i32.shl(select(i32.lt_u(first[i], last), first[i], last), 2))) : list,
      );
    });
    forEachKind(run, slots, records, (chosen) =>
      access(run, statement, chosen).forEach((datum, i) => {
        const { value, mark } = results[i];
        fn.set(value, v128.bitselect(run.bits(datum), value, active));
        if (mark && datum.mark) fn.set(mark, v128.bitselect(datum.mark, mark, active));
      }),
    );
  });
  fn.set(active, all);
  return results;
}

/** Binds the results, and adds the marks of the arguments that say where to access. */
function located(
  run: Invocation,
  statement: Statement,
  places: readonly Datum[],
  isWrite: boolean,
  body: () => Datum[],
): Datum[] {
  const { fn, plan } = run;
  const mark = run.worstOf(places);
  if (isWrite) run.addDoubt(mark);
  return body().map((datum, i) => {
    if (!plan.used.has(statement.results[i])) return datum;
    const worst = run.worstOf([datum], mark);
    return { value: fn.let(datum.value), mark: worst && fn.let(worst), kind: datum.kind };
  });
}

export function emitShared(run: Invocation, statement: StatementOf<'shared'>): Datum[] {
  const { access: operation } = statement;
  const places = run.argsOf(statement).slice(1, 3);
  const [index, offset] = places.map((place) => run.bits(place));
  return located(run, statement, places, operation.op !== 'load-words', () =>
    accessWords(run, statement, operation, sharedWords(run, operation.resource, index, offset)),
  );
}

export function emitResource(run: Invocation, statement: ResourceStatement): Datum[] {
  const references: Reference[] =
    statement.op === 'sample' ? [statement.resource, statement.sampler] : [statement.resource];
  const slots = references.map((reference) => run.plan.slotOf(reference));
  const isWrite = ['store-texel', 'store-words', 'atomic', 'count'].includes(statement.op);
  const places = run.argsOf(statement).slice(0, statement.op === 'sample' ? 2 : isWrite ? 4 : undefined);
  return located(run, statement, places, isWrite, () => {
    if (slots.some(({ index }) => index === null)) return accessArrays(run, statement, slots);
    const chosen = slots.map((slot) => run.prologue.slots.get(slot) ?? null);
    return access(run, statement, chosen);
  });
}
