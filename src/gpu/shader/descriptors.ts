// Maps what a descriptor names, and describes it to compiled code.
import { float32BitsOf } from '../../formats/floats.js';
import { FIXED_ONE } from '../sampling/addressing.js';
import { decodedFormat } from '../../formats/bc/decode.js';
import { viewedPlane } from '../../formats/planes.js';
import { Format, formatInfo } from '../../formats/table.js';
import { IDENTITY_SWIZZLE } from '../../ops/bindings.js';
import type { BufferView, Constants, Descriptor, Sampler, TextureView } from '../../ops/bindings.js';
import { bufferRegion } from '../../ops/geometry.js';
import { markOf } from '../../ops/mark.js';
import { ROW_BYTES, type ResourceShape } from '../../shader/interface.js';
import { SHAPES } from '../../shader/shapes.js';
import type { Gpu } from '../gpu.js';
import type { ArenaMapping } from '../memory/mapping.js';
import type { Memory } from '../memory/memory.js';
import {
  DEFAULT_SAMPLER,
  samplerRecord,
  SamplerState,
  samplerTraits,
  type SamplerTraits,
} from '../sampling/sampler.js';
import { markBiasOf, View, VIEW_WORDS, ViewField, type ViewTraits } from '../sampling/view.js';
import { UnsupportedError } from '../unsupported.js';
import type { FunctionBuilder, I32 } from '../wasm/index.js';
import type { DescriptorUse } from './plan.js';

/** Null where nothing usable is bound. */
export type Traits = ViewTraits | SamplerTraits | null;

export interface Described {
  readonly traits: Traits;
  /** Names the traits. */
  readonly key: string;
  readonly record: readonly number[];
  /** The shader may read a mark through it. */
  readonly marked: boolean;
  /** Root constants end the record, and its address must be added to the address of its level. */
  readonly inline?: boolean;
}

export const NOTHING: Described = { traits: null, key: '-', record: [0], marked: false };

/** A level that the view's minimum LOD rules out: one texel, in the page of zeros. */
const ABSENT_LEVEL = [0, 1, 1, 0, 1, 0, 0, 0];
const CUBE_FACES = 6;

const samplers = new WeakMap<Sampler, Described>();
/** The last description of each view, with all else that it depends on. */
const textures = new WeakMap<
  TextureView,
  { address: number; marks: number; shape: ResourceShape; read: boolean; described: Described }
>();

function describeSampler(sampler: Sampler): Described {
  let described = samplers.get(sampler);
  if (!described) {
    const traits = samplerTraits(sampler);
    described = { traits, key: Object.values(traits).join(), record: samplerRecord(sampler), marked: false };
    samplers.set(sampler, described);
  }
  return described;
}

function viewOf(slot: DescriptorUse, traits: ViewTraits, record: readonly number[]): Described {
  const key = `${traits.shape},${traits.format},${traits.component},${traits.swizzle},${+traits.mipped}${+traits.marked}${traits.seamed ? 's' : ''}`;
  return { traits, key, record, marked: (traits.marked && slot.read) || record[ViewField.counterMark] !== 0 };
}

function header(slices: number, mips: number, samples: number): number[] {
  const words = Array<number>(VIEW_WORDS).fill(0);
  words[ViewField.slices] = slices;
  words[ViewField.mips] = mips;
  words[ViewField.samples] = samples;
  return words;
}

function checkReadable(format: number): void {
  const { kind, numeric, bytes, name } = formatInfo(format);
  if (kind === 'opaque' || kind === 'video' || numeric === 'typeless' || bytes === 0) {
    throw new UnsupportedError(`a shader's view of the format ${name}`);
  }
}

function textureAt(mapping: ArenaMapping, slot: DescriptorUse, shape: ResourceShape, view: TextureView): Described {
  const plane = viewedPlane(view.format, view.resource.format);
  const format = decodedFormat(plane.format);
  checkReadable(format);
  const { elementBytes, mips, slicePitch } = mapping;
  if (elementBytes !== formatInfo(format).bytes) {
    throw new UnsupportedError('a view whose texels differ in size from its resource');
  }
  const lastMip = view.mipCount - 1;
  // Hardware keeps the clamp in the same fixed point as the level itself.
  const minLod = Math.max(Math.round(view.minLod * FIXED_ONE) / FIXED_ONE - view.mip, 0) || 0;
  const record = header(view.sliceCount, view.mipCount, view.resource.samples);
  const markBias = mapping.marks && markBiasOf(mapping.address, mapping.marks, elementBytes);
  for (let mip = 0; mip <= lastMip; mip++) {
    const { offset, width, height, layers, rowPitch, layerPitch } = mips[view.mip + mip];
    const [front, back] = view.box ? [view.box.front, view.box.back] : [0, layers];
    const address = mapping.address + (view.slice * slicePitch + offset + front * layerPitch) * elementBytes;
    if (mip === 0) record.splice(ViewField.width, 3, ...[width, height, back - front].map(float32BitsOf));
    const [rowBytes, layerBytes, sliceBytes] = [rowPitch, layerPitch, slicePitch].map((pitch) => pitch * elementBytes);
    const level = [address, width, height, rowBytes, back - front, layerBytes, sliceBytes, markBias];
    record.push(...(mip + 1 <= minLod || minLod > lastMip ? ABSENT_LEVEL : level));
  }
  record[ViewField.minLod] = float32BitsOf(minLod);
  record[ViewField.lastMip] = float32BitsOf(lastMip);
  const traits = { shape, format, component: plane.component, swizzle: view.swizzle, mipped: lastMip > 0 };
  return viewOf(
    slot,
    { ...traits, marked: mapping.marks !== 0, seamed: decodedFormat(view.format) !== view.format },
    record,
  );
}

function describeTexture(
  memory: Memory,
  slot: DescriptorUse,
  shape: ResourceShape,
  view: TextureView,
  tracking: boolean,
): Described {
  const { read, written } = slot;
  const mapping =
    decodedFormat(view.format) === view.format
      ? memory.map(view, written ? 'write' : 'read', tracking && written)
      : memory.mapDecoded(view);
  const { address, marks } = mapping;
  const last = textures.get(view);
  if (last?.address === address && last.marks === marks && last.shape === shape && last.read === read)
    return last.described;
  const described = textureAt(mapping, slot, shape, view);
  textures.set(view, { address, marks, shape, read, described });
  return described;
}

function bufferTraits(shape: ResourceShape, format: number, swizzle: number, marked: boolean): ViewTraits {
  return { shape, format, component: 0, swizzle, mipped: false, marked };
}

function bufferRecord(address: number, bytes: number, elements: number, markBias: number): number[] {
  const record = header(1, 1, 1);
  record[ViewField.bytes] = bytes;
  record.push(address, elements, 1, 0, 1, 0, 0, markBias);
  return record;
}

function describeBuffer(
  { memory, event }: Gpu,
  slot: DescriptorUse,
  shape: ResourceShape,
  view: BufferView,
  tracking: boolean,
): Described {
  const isTyped = shape === 'buffer' && view.format !== 0;
  const format = isTyped ? view.format : Format.R32_UINT;
  checkReadable(format);
  const elementBytes = shape === 'buffer' ? formatInfo(format).bytes : slot.declared.stride || 1;
  const { address, marks } =
    view.size > 0
      ? memory.map(bufferRegion(view), slot.written ? 'write' : 'read', tracking && slot.written)
      : { address: 0, marks: 0 };
  const markBias = marks && markBiasOf(address, marks, 1);
  const record = bufferRecord(address + view.offset, view.size, Math.floor(view.size / elementBytes), markBias);
  if (slot.counted && view.counter) {
    const region = bufferRegion(view.counter);
    record[ViewField.counterMark] = Math.max(0, ...(memory.read(region, region.box ?? undefined).marks ?? []));
    record[ViewField.counter] = memory.map(region, 'write').address + view.counter.offset;
  } else if (slot.counted) record[ViewField.counterMark] = markOf('undefined', event);
  return viewOf(slot, bufferTraits(shape, format, isTyped ? view.swizzle : IDENTITY_SWIZZLE, marks !== 0), record);
}

function describeConstants(slot: DescriptorUse, { words }: Constants): Described {
  const bytes = Math.ceil(words.byteLength / ROW_BYTES) * ROW_BYTES;
  const record = bufferRecord(0, bytes, bytes, 0);
  record[VIEW_WORDS] = 4 * record.length;
  for (let i = 0; i < bytes / 4; i++) record.push(words[i] ?? 0);
  return { ...viewOf(slot, bufferTraits('raw', Format.R32_UINT, IDENTITY_SWIZZLE, false), record), inline: true };
}

/** A descriptor of the wrong kind for its slot counts as none. With `tracking`, what is written gets marks. */
export function describe(gpu: Gpu, slot: DescriptorUse, descriptor: Descriptor, tracking: boolean): Described {
  const { kind } = slot.declared;
  if (kind === 'sampler') return describeSampler(descriptor?.kind === 'sampler' ? descriptor : DEFAULT_SAMPLER);
  const shape = slot.declared.shape ?? 'raw';
  const { buffer, cube } = SHAPES[shape];
  if (descriptor?.kind === 'constants' && kind === 'cbv') return describeConstants(slot, descriptor);
  if (descriptor?.kind === 'buffer' && buffer) return describeBuffer(gpu, slot, shape, descriptor, tracking);
  if (descriptor?.kind !== 'texture' || buffer) return NOTHING;
  const { width, height } = descriptor.resource;
  if (cube && (descriptor.sliceCount < CUBE_FACES || width !== height)) return NOTHING;
  return describeTexture(gpu.memory, slot, shape, descriptor, tracking);
}

/** Gives the address after the record. For so few words a loop beats `set`. */
export function writeRecord(u32: Uint32Array, address: number, { record, inline }: Described): number {
  for (let i = 0; i < record.length; i++) u32[address / 4 + i] = record[i];
  if (inline) u32[address / 4 + VIEW_WORDS] += address;
  return address + 4 * record.length;
}

/** A descriptor as the code being emitted sees it. */
export type Opened = View | SamplerState | null;

export function open(fn: FunctionBuilder, traits: Traits, record: I32): Opened {
  return traits && ('shape' in traits ? new View(fn, traits, record) : new SamplerState(traits, record));
}
