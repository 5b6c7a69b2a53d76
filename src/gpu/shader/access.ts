// One access to a resource whose kind is known.
import type { ResourceShape } from '../../shader/interface.js';
import type { AccessOperation } from '../../shader/ir/program.js';
import { operandsOf, resultTypes } from '../../shader/ir/signatures.js';
import type { Marks } from '../sampling/marks.js';
import { SamplerState } from '../sampling/sampler.js';
import { loadTexels, locate, sizeOf, storeTexels, type Cells } from '../sampling/texels.js';
import { isNormalized, View } from '../sampling/view.js';
import { i32, i32x4, v128, type FunctionBuilder, type V128 } from '../wasm/index.js';
import { forEachLane } from '../wasm/lanes.js';
import { updateCells } from './atomics.js';
import type { Opened } from './descriptors.js';
import { emitSample } from './sampling.js';
import { bitsOf, constantDatum, rawDatum, worstMark, type Datum } from './values.js';
import { bufferWords, loadWords, storeWords, type WordLocator } from './words.js';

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
const ROW_SHIFT = 4;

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

function storeTexel(access: Access, view: View): void {
  const { fn, args, doubt, effective } = access;
  const { address, sample, components: values } = operandsOf({ op: 'store-texel' }, args);
  const stored = values.filter((_, component) => view.has(component));
  const components = values.map((datum) => (isNormalized(view.traits.format) ? datum.value : bitsOf(fn, datum)));
  storeTexels(
    view,
    texelsAt(access, view, address, sample),
    { components, mark: worstMark(fn, stored, doubt) },
    effective,
  );
}

/** Loads, stores and atomics on the memory that `locator` finds from a structure's index and a byte offset. */
export function accessWords(
  access: Access,
  locator: (index: V128, offset: V128, bytes: number) => WordLocator,
  isDeviceMemory: boolean,
): Datum[] {
  const { fn, operation, args, wanted } = access;
  if (!('bytes' in operation)) return resultTypes(operation).map(() => constantDatum(0));
  const [index, offset] = operandsOf(operation, args).address.map((part) => bitsOf(fn, part));
  const at = locator(index, offset, operation.bytes);
  if (operation.op === 'atomic') return updateCells(access, operation, at(0), isDeviceMemory);
  if (operation.op === 'load-words') return loadWords(fn, at, operation.bytes, wanted);
  storeWords(access, at, operation.bytes, operandsOf(operation, args).words);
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
      const offset = i32x4.shl(i32x4.min_u(bitsOf(fn, operandsOf(operation, args).row), 2 ** 27), ROW_SHIFT);
      return loadWords(fn, bufferWords(view, 0, ZERO, offset, 4), 4, wanted);
    }
    case 'load-texel': {
      const { address, sample, mip } = operandsOf(operation, args);
      const { components, mark } = loadTexels(view, texelsAt(access, view, address, sample, mip));
      return components.map((value) => ({ value, mark, kind: isNormalized(view.traits.format) ? 'clean' : 'raw' }));
    }
    case 'store-texel':
      storeTexel(access, view);
      return [];
  }
  if (shape === 'raw' || shape === 'structured') {
    return accessWords(access, (index, offset, bytes) => bufferWords(view, stride, index, offset, bytes), true);
  }
  if (operation.op !== 'atomic' || view.elementBytes !== operation.bytes) return nothing;
  return updateCells(access, operation, texelsAt(access, view, operandsOf(operation, args).address), true);
}
