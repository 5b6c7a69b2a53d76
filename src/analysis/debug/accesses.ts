// What an instruction read or wrote, in terms of the trace's resources.
import { float32Of } from '../../formats/floats.js';
import { formatInfo } from '../../formats/table.js';
import type { Told } from '../../gpu/debug/record.js';
import type { TraceSite } from '../../gpu/debug/twin.js';
import type { Descriptor, Stage, TextureView } from '../../ops/bindings.js';
import { descriptorAt } from '../../ops/descriptor-table.js';
import { mipSize } from '../../ops/geometry.js';
import { ROW_BYTES } from '../../shader/interface.js';
import { isWrite } from '../../shader/ir/program.js';
import { operandsOf } from '../../shader/ir/signatures.js';
import { fieldAt } from '../../shader/reflection/fields.js';
import { bindingName, reflectBinding } from '../../shader/reflection/reflect.js';
import type { Shader, ShaderBinding } from '../../shader/shader.js';
import { SHAPES } from '../../shader/shapes.js';

/** As `history` takes it. In a buffer, `x` is a byte. */
export interface TexelPlace {
  readonly x: number;
  readonly y: number;
  readonly mip: number;
  readonly slice: number;
  readonly plane: number;
}

export interface AccessReport {
  readonly kind: 'sample' | 'load' | 'store' | 'atomic';
  /** As the source names it, or else its register. */
  readonly binding: string;
  /** Null for root constants, group-shared memory, and where nothing is bound. */
  readonly resource: number | null;
  /** As the shader gave them. */
  readonly coordinates: readonly number[];
  /** In a structured buffer, the element and the field at which it starts, such as `lights[2].color`. */
  readonly element?: string;
  /** In a constant buffer, the constants that lie in the row which it reads. */
  readonly constants?: readonly string[];
  /** A sample's level of detail, within its view. */
  readonly level?: number;
  /** Where it accessed. For a sample the nearest texel of the nearest mip. Null outside the view, and in a cube. */
  readonly texel: TexelPlace | null;
}

const [WRAP, MIRROR, BORDER, MIRROR_ONCE] = [1, 2, 4, 5];

function addressed(texel: number, size: number, mode: number): number | null {
  const wrapped = (period: number): number => ((texel % period) + period) % period;
  if (mode === WRAP) return wrapped(size);
  if (mode === MIRROR) return Math.min(wrapped(2 * size), 2 * size - 1 - wrapped(2 * size));
  if (mode === BORDER && (texel < 0 || texel >= size)) return null;
  return Math.min(Math.max(mode === MIRROR_ONCE && texel < 0 ? -1 - texel : texel, 0), size - 1);
}

/** `place` holds the coordinates along the view's axes, and then the slice of an array. */
function inTexture(
  view: TextureView,
  { shape }: ShaderBinding,
  mip: number,
  place: readonly (number | null)[],
): TexelPlace | null {
  const { axes, array, cube } = SHAPES[shape ?? '2d'];
  if (cube || !place.every((at) => at !== null && Number.isFinite(at))) return null;
  const [x, y, z] = place as number[];
  const slice = axes === 3 ? z : view.slice + (array ? place[axes]! : 0);
  const { width, height, depth } = view.resource;
  const sizes = [width, height, depth].slice(0, axes).map((size) => mipSize(size, view.mip + mip));
  const isInside =
    mip < view.mipCount && [...sizes, ...(array ? [view.sliceCount] : [])].every((size, i) => place[i]! < size);
  return isInside ? { x, y: axes > 1 ? y : 0, mip: view.mip + mip, slice, plane: view.plane } : null;
}

function sampled(
  view: TextureView,
  binding: ShaderBinding,
  sampler: Descriptor,
  at: readonly number[],
  offsets: readonly number[],
  level: number,
): TexelPlace | null {
  const { axes } = SHAPES[binding.shape!];
  const mip = Math.round(level) || 0;
  const { width, height, depth } = view.resource;
  const state = sampler?.kind === 'sampler' ? sampler : null;
  const modes = [state?.addressU, state?.addressV, state?.addressW];
  const place = at.map((coordinate, i) => {
    if (i >= axes) return Math.min(Math.max(Math.round(coordinate), 0), view.sliceCount - 1);
    const size = mipSize([width, height, depth][i], view.mip + mip);
    return addressed(Math.floor(coordinate * (state?.unnormalized ? 1 : size)) + (offsets[i] | 0), size, modes[i] ?? 0);
  });
  return inTexture(view, binding, mip, place);
}

function elementText(shader: Shader, binding: ShaderBinding, name: string, [index, byte]: readonly number[]): string {
  const type = reflectBinding(shader, binding)?.type;
  return (
    (type && fieldAt(type, byte, `${name}[${index}]`)?.path) ?? `${name}[${index}]${byte ? ` at byte ${byte}` : ''}`
  );
}

function constantsIn(shader: Shader, binding: ShaderBinding, row: number): string[] {
  const type = reflectBinding(shader, binding)?.type;
  const fields = Array.from({ length: ROW_BYTES / 2 }, (_, i) => type && fieldAt(type, ROW_BYTES * row + 2 * i));
  return [...new Set(fields.flatMap((field) => field?.path ?? []))];
}

export function reportAccess(
  { shader, descriptors }: Stage,
  { statement, bindings }: TraceSite & { kind: 'access' },
  { bits }: Told,
): AccessReport {
  const kind =
    statement.op === 'sample' || statement.op === 'atomic' ? statement.op : isWrite(statement) ? 'store' : 'load';
  const address = statement.op === 'load-row' ? [bits[1]] : statement.op === 'sample' ? [] : bits.slice(1, 4);
  if (bindings[0] === null)
    return { kind, binding: 'groupshared', resource: null, coordinates: address.slice(0, 2), texel: null };
  const binding = shader.bindings[bindings[0]];
  const [view, sampler] = bindings.map((number, i) => descriptorAt(descriptors[number!], bits[i]));
  const named = {
    kind,
    binding: bindingName(shader, binding, bits[0]),
    resource: view && 'resource' in view ? view.resource.id : null,
    ...(statement.op === 'load-row' && { constants: constantsIn(shader, binding, address[0]) }),
  } as const;
  const { axes, array } = SHAPES[binding.shape ?? 'raw'];
  if (statement.op === 'sample') {
    const { coordinates: given, offsets } = operandsOf(statement, bits);
    const [coordinates, level] = [given.slice(0, axes + Number(array)).map(float32Of), float32Of(bits.at(-1)!)];
    return {
      ...named,
      coordinates,
      level,
      texel: view?.kind === 'texture' ? sampled(view, binding, sampler, coordinates, offsets, level) : null,
    };
  }
  const coordinates = binding.shape === 'raw' ? [address[1]] : address.slice(0, axes + Number(array));
  if (view?.kind === 'texture') {
    const mip = statement.op === 'load-texel' ? operandsOf(statement, bits).mip : 0;
    return { ...named, coordinates, texel: inTexture(view, binding, mip, coordinates) };
  }
  if (view?.kind !== 'buffer') return { ...named, coordinates, texel: null };
  const element = binding.shape === 'structured' && { element: elementText(shader, binding, named.binding, address) };
  const step =
    binding.kind === 'cbv' ? ROW_BYTES : binding.shape === 'buffer' ? formatInfo(view.format).bytes : binding.stride;
  const x = view.offset + address[0] * step + (binding.shape === 'buffer' ? 0 : (address[1] ?? 0));
  return {
    ...named,
    ...element,
    coordinates,
    texel: x < view.offset + view.size ? { x, y: 0, mip: 0, slice: 0, plane: 0 } : null,
  };
}
