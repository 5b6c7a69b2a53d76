// One access to a resource whose kind is known.
import { formatInfo } from '../../formats/table.js';
import { ROW_BYTES, type ResourceShape } from '../../shader/interface.js';
import type { AccessOperation } from '../../shader/ir/program.js';
import { operandsOf, resultTypes } from '../../shader/ir/signatures.js';
import type { Marks } from '../sampling/marks.js';
import { SamplerState } from '../sampling/sampler.js';
import { loadTexels, locate, sizeOf, storeTexels, type Cells } from '../sampling/texels.js';
import { isNormalized, View } from '../sampling/view.js';
import { i32, i32x4, select, v128, type FunctionBuilder, type V128 } from '../wasm/index.js';
import { forEachLane } from '../wasm/lanes.js';
import { updateCells } from './atomics.js';
import type { Opened } from './descriptors.js';
import { emitSample } from './sampling.js';
import { loadWords, storeWords } from './spaced-words.js';
import {
  asFlushedFloat,
  bitsOf,
  constantDatum,
  rawDatum,
  scalarDatum,
  scalarOf,
  worstMark,
  type Datum,
} from './values.js';
import { bufferWords, locateWords, type WordMemory } from './words.js';

/** All that the code of an access depends on, but for the kinds of its descriptors. */
export interface AccessShape {
  readonly operation: AccessOperation;
  /** For each operand, its bits where they are constant. */
  readonly constants: readonly (number | null)[];
  /** The indices of the results that are used. */
  readonly wanted: readonly number[];
  /** As the binding declares them. */
  readonly shape: ResourceShape | null;
  readonly stride: number;
  readonly tracking: boolean;
  /** A sample's level and its least level are the same in all lanes. */
  readonly uniformLevel: boolean;
}

export interface Access extends AccessShape {
  readonly fn: FunctionBuilder;
  readonly args: readonly Datum[];
  /** The lanes whose writes count, and the mark that those writes take. */
  readonly effective: V128;
  readonly doubt: Marks;
}

const ZERO = i32x4.const(0);
const FAR_ROW = 2 ** 27;

function count({ fn, effective, tracking }: Access, view: View, step: number): Datum {
  const old = fn.let(ZERO);
  const address = fn.let(view.scalar('counter'));
  forEachLane(fn, v128.andnot(effective, i32x4.eq(i32x4.splat(address), 0)), (lane) => {
    fn.set(old, v128.load32_lane(address, old, lane));
    fn.emit(i32.store(address, i32.add(i32.load(address), step)));
  });
  return rawDatum(old, tracking ? view.lanes('counterMark') : null);
}

export function texelsAt({ fn }: Access, view: View, address: readonly Datum[], sample?: Datum, mip?: Datum): Cells {
  const place = address.map((part) => bitsOf(fn, part));
  return locate(view, place, mip && mip.constant !== 0 ? bitsOf(fn, mip) : undefined, sample && bitsOf(fn, sample));
}

/** No texel of it gives a denormal, and conversion to it treats all denormals as zero and all NaNs alike. */
function isNarrowFloat({ traits }: View): boolean {
  const { numeric, channels } = formatInfo(traits.format);
  return numeric === 'float' && channels.every(({ bits }) => bits < 32);
}

function storeTexel(access: Access, view: View): void {
  const { fn, args, doubt, effective } = access;
  const { address, sample, components: values } = operandsOf({ op: 'store-texel' }, args);
  const stored = values.filter((_, component) => view.has(component));
  const components = values.map((datum) => (isNarrowFloat(view) ? datum.value : bitsOf(fn, datum)));
  storeTexels(
    view,
    texelsAt(access, view, address, sample),
    { components, mark: worstMark(fn, stored, doubt) },
    effective,
  );
}

/** A row so far out that its offset would wrap stays out of range. */
function offsetOfRow(fn: FunctionBuilder, row: Datum): Datum {
  if (row.step !== 0) return rawDatum(i32x4.shl(i32x4.min_u(bitsOf(fn, row), FAR_ROW), Math.log2(ROW_BYTES)));
  const first = scalarOf(fn, row);
  return scalarDatum(fn.let(i32.mul(select(i32.lt_u(first, FAR_ROW), first, i32.const(FAR_ROW)), ROW_BYTES)), 0, null);
}

/** Loads, stores and atomics. */
export function accessWords(access: Access, memory: WordMemory): Datum[] {
  const { fn, operation, args, wanted } = access;
  if (!('bytes' in operation)) return resultTypes(operation).map(() => constantDatum(0));
  const [index, offset] = operandsOf(operation, args).address;
  const place = { memory, index, offset };
  if (operation.op === 'atomic')
    return updateCells(access, operation, locateWords(fn, place, operation.bytes)(0), memory.isDeviceMemory);
  if (operation.op === 'load-words') {
    const words = loadWords(fn, place, operation.bytes, wanted);
    return memory.isFlushed ? words.map((word) => ({ ...word, flushed: word.value })) : words;
  }
  // Arithmetic cannot tell one NaN from another either.
  const flushed = (word: Datum): Datum => rawDatum(fn.let(asFlushedFloat(word)), word.mark);
  const { words } = operandsOf(operation, args);
  storeWords(access, place, operation.bytes, memory.isFlushed ? words.map(flushed) : words);
  return [];
}

/** Without a view, reads give zeros and writes are dropped. */
export function emitAccess(access: Access, view: Opened, sampler: Opened): Datum[] {
  const { fn, operation, args, wanted, shape, stride } = access;
  const nothing = resultTypes(operation).map(() => constantDatum(0));
  if (!(view instanceof View)) return nothing;
  switch (operation.op) {
    case 'sample':
      return sampler instanceof SamplerState ? emitSample(access, operation, view, sampler) : nothing;
    case 'size':
      return sizeOf(view, bitsOf(fn, operandsOf(operation, args).mip)).map((value) => rawDatum(value));
    case 'count':
      return [count(access, view, operation.step)];
    case 'load-row': {
      const offset = offsetOfRow(fn, operandsOf(operation, args).row);
      return loadWords(fn, { memory: bufferWords(view, 0), index: constantDatum(0), offset }, 4, wanted);
    }
    case 'load-texel': {
      const { address, sample, mip } = operandsOf(operation, args);
      const { components, mark } = loadTexels(view, texelsAt(access, view, address, sample, mip));
      const kind = isNormalized(view.traits.format) ? 'clean' : 'raw';
      return components.map((value) => ({ value, mark, kind, flushed: isNarrowFloat(view) ? value : undefined }));
    }
    case 'store-texel':
      storeTexel(access, view);
      return [];
  }
  if (shape === 'raw' || shape === 'structured') return accessWords(access, bufferWords(view, stride));
  if (operation.op !== 'atomic' || view.elementBytes !== operation.bytes) return nothing;
  return updateCells(access, operation, texelsAt(access, view, operandsOf(operation, args).address), true);
}
