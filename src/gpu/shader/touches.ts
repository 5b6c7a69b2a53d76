// A map of touches has a byte for each element of a view: a texel, a structure, or a word of a raw buffer. Each thread
// of a dispatch keeps its own, so that afterwards they show whether two threads met anywhere.
import { formatInfo } from '../../formats/table.js';
import { isWrite } from '../../shader/ir/program.js';
import { hasAddress, operandsOf } from '../../shader/ir/signatures.js';
import { SHAPES } from '../../shader/shapes.js';
import { LEVEL_FIELDS, markBiasOf, VIEW_WORDS, ViewField, type View } from '../sampling/view.js';
import { i32, i32x4, v128, type I32, type V128 } from '../wasm/index.js';
import { splitLanes } from '../wasm/lanes.js';
import { texelsAt, type Access } from './access.js';
import type { Described } from './descriptors.js';
import type { DescriptorUse } from './plan.js';
import { bitsOf } from './values.js';

/** A write sets both bits. */
export const Touch = { any: 1, write: 3 } as const;

/** The first byte of a map takes the touches of lanes that are idle or out of range. Elements follow from here. */
export const FIRST_ELEMENT = 16;

/** Where a view of one mip lies in the arena. */
export interface ViewExtent {
  /** Its bytes, and then its marks if it has any. */
  readonly spans: readonly (readonly [address: number, bytes: number])[];
  /** The length of its map of touches. */
  readonly elements: number;
}

/** A texel of 12 bytes counts as 8, which is easier to divide by. */
const texelShift = (elementBytes: number): number => Math.floor(Math.log2(elementBytes));

export function extentOf({ declared }: DescriptorUse, { traits, record }: Described): ViewExtent | null {
  if (!traits || !('shape' in traits)) return null;
  const level = (field: (typeof LEVEL_FIELDS)[number]): number => record[VIEW_WORDS + LEVEL_FIELDS.indexOf(field)];
  const { buffer } = SHAPES[traits.shape];
  const elementBytes = formatInfo(traits.format).bytes;
  const sliceBytes = level('layers') * level('layerBytes');
  const bytes = buffer ? record[ViewField.bytes] : (record[ViewField.slices] - 1) * level('sliceBytes') + sliceBytes;
  const spans = [[level('address'), bytes] as const];
  if (traits.marked) {
    const bytesPerMark = buffer ? 1 : elementBytes;
    const marks = level('markBias') - markBiasOf(level('address'), 0, bytesPerMark);
    spans.push([marks >>> 0, (4 * bytes) / bytesPerMark]);
  }
  return { spans, elements: Math.ceil(bytes / (declared.stride || 2 ** texelShift(elementBytes))) };
}

interface Elements {
  readonly indices: V128;
  readonly valid: V128;
}

function elementsOf(access: Access, view: View): Elements[] {
  const { fn, operation, args, wanted, shape, stride } = access;
  if (!hasAddress(operation)) return [];
  const { address } = operandsOf(operation, args);
  const { address: start, width } = view.firstLevel;
  if (shape !== 'raw' && shape !== 'structured') {
    const sample = 'bytes' in operation ? undefined : operandsOf(operation, args).sample;
    const { addresses, valid } = texelsAt(access, view, address, sample);
    return [{ indices: i32x4.shr_u(i32x4.sub(addresses, start), texelShift(view.elementBytes)), valid }];
  }
  const [index, offset] = address.map((part) => bitsOf(fn, part));
  if (stride > 0) return [{ indices: index, valid: i32x4.lt_u(index, width) }];
  const stored = operation.op === 'store-words' ? operandsOf(operation, args).words.map((_, i) => i) : [0];
  const words = operation.op === 'load-words' ? wanted : stored;
  const bytes = 'bytes' in operation ? operation.bytes : 4;
  const places = words.flatMap((word) => (bytes === 8 ? [0, 4] : [word * bytes]));
  return places.map((place) => {
    const at = fn.let(i32x4.add(v128.and(offset, -Math.min(bytes, 4)), place));
    return { indices: i32x4.shr_u(at, 2), valid: i32x4.lt_u(at, width) };
  });
}

/** Notes in the map at `map` what an access touches. */
export function noteTouches(access: Access, view: View, map: I32): void {
  const { fn, operation, effective } = access;
  for (const { indices, valid } of elementsOf(access, view)) {
    const offsets = v128.and(i32x4.add(indices, FIRST_ELEMENT), v128.and(valid, effective));
    for (const offset of splitLanes(fn, offsets)) {
      const at = fn.let(i32.add(map, offset));
      fn.emit(i32.store8(at, isWrite(operation) ? Touch.write : i32.or(i32.load8_u(at), Touch.any)));
    }
  }
}
