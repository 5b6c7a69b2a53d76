// Structured buffers, under the shader's own names and types.
import { InputError } from '../../io/errors.js';
import { didYouMean } from '../../io/suggest.js';
import type { BufferView, Stage } from '../../ops/bindings.js';
import { descriptorAt } from '../../ops/descriptor-table.js';
import { bufferRegion } from '../../ops/geometry.js';
import type { ShaderBinding, ShaderStage } from '../../shader/interface.js';
import { fieldsOf, typeText, type Field } from '../../shader/reflection/fields.js';
import { bindingName, reflectBinding } from '../../shader/reflection/reflect.js';
import { numericType, type Scalar } from '../../shader/reflection/types.js';
import type { Shader } from '../../shader/shader.js';
import type { BoundWork } from './bound-work.js';
import { fieldValue, type FieldValue } from './values.js';

/** Direct3D's limit. */
const MAX_STRIDE = 2048;
/** Of an array of buffers. */
const MAX_LISTED = 16;
const MAX_VALUES = 2 ** 20;
const USUAL_ELEMENTS = 16;

export interface BoundStructures {
  readonly stage: ShaderStage;
  readonly name: string;
  readonly binding: ShaderBinding;
  readonly index: number;
  readonly view: BufferView;
  readonly stride: number;
  /** Those of one element. The path of one that is no struct is empty. */
  readonly fields: readonly Field[];
}

export interface StructuredBuffer {
  readonly stage: ShaderStage;
  readonly name: string;
  readonly kind: 'srv' | 'uav';
  readonly register: number;
  readonly space: number;
  readonly resource: number;
  /** In bytes, where element 0 lies in the resource. */
  readonly offset: number;
  readonly stride: number;
  readonly count: number;
  readonly fields: readonly { readonly name: string; readonly type: string; readonly offset: number }[];
  /** The fields of the elements that were asked for, with names such as `lights[2].color`. */
  readonly values: readonly FieldValue[];
}

export interface StructureChoice {
  /** Only the buffers of this name. By default their first 16 elements are read. */
  readonly buffer?: string;
  /** The first and last element to read. Without this or `buffer`, none is, and nothing is replayed. */
  readonly elements?: readonly number[];
  /** How to read the words of a shader without reflection. */
  readonly as?: Scalar;
}

/** Without reflection, an element is rows of up to four words, named by the byte at which each starts. */
function elementFields(shader: Shader, binding: ShaderBinding, stride: number, scalar: Scalar): Field[] {
  const type = reflectBinding(shader, binding)?.type;
  if (type && type.size <= stride) return [...fieldsOf(type)];
  return Array.from({ length: Math.ceil(Math.floor(stride / 4) / 4) }, (_, row) => ({
    path: stride > 16 ? `byte${16 * row}` : '',
    offset: 16 * row,
    type: numericType(scalar, 1, Math.min(4, Math.floor(stride / 4) - 4 * row), true, 'tight'),
  }));
}

export function boundStructures({ shader, descriptors }: Stage, scalar: Scalar = 'float'): BoundStructures[] {
  return shader.bindings.flatMap((binding, number) => {
    const count = binding.shape === 'structured' && !binding.heap ? (descriptors[number]?.length ?? 0) : 0;
    return Array.from({ length: Math.min(count, MAX_LISTED) }, (_, index): BoundStructures[] => {
      const view = descriptorAt(descriptors[number], index);
      const { stride } = binding;
      if (view?.kind !== 'buffer' || stride === 0 || stride > MAX_STRIDE) return [];
      const [name, fields] = [bindingName(shader, binding, index), elementFields(shader, binding, stride, scalar)];
      return [{ stage: shader.stage, name, binding, index, view, stride, fields }];
    }).flat();
  });
}

function valuesIn({ read }: BoundWork, bound: BoundStructures, first: number, count: number): FieldValue[] {
  const { name, view, stride, fields } = bound;
  if (count <= 0) return [];
  if (count * fields.length > MAX_VALUES)
    throw new InputError(`That is too much of ${name} to list. Ask for fewer elements.`);
  const contents = read(bufferRegion({ ...view, offset: view.offset + first * stride, size: count * stride }));
  return Array.from({ length: count }, (_, i) =>
    fields.map(({ path, offset, type }) => ({
      ...fieldValue(
        { path: `${name}[${first + i}]${/^\w/.test(path) ? '.' : ''}${path}`, offset: i * stride + offset, type },
        contents,
      ),
      offset: (first + i) * stride + offset,
    })),
  ).flat();
}

export function structuresOf(work: BoundWork, { buffer, elements, as }: StructureChoice = {}): StructuredBuffer[] {
  const all = work.stages.flatMap((stage) => boundStructures(stage, as));
  const exact = all.filter(({ name }) => name === (buffer ?? name));
  const chosen = exact.length > 0 ? exact : all.filter(({ name }) => name.toLowerCase() === buffer?.toLowerCase());
  if (buffer !== undefined && chosen.length === 0) {
    const names = all.map(({ name }) => name);
    const hint = didYouMean(buffer, names) || (names.length > 0 ? ` It has ${[...new Set(names)].join(', ')}.` : '');
    throw new InputError(`No shader of this event has a structured buffer "${buffer}".${hint}`);
  }
  const [first, last = first] = elements ?? [0, buffer === undefined ? -1 : USUAL_ELEMENTS - 1];
  if (elements && !(Number.isInteger(first) && Number.isInteger(last) && 0 <= first && first <= last))
    throw new InputError(`The elements ${elements.join()} are not a first and a last, counted from 0.`);
  return chosen.map((bound) => {
    const { stage, name, binding, index, view, stride, fields } = bound;
    const count = Math.floor(view.size / stride);
    if (buffer !== undefined && first >= count)
      throw new InputError(`${name} has no element ${first}: it has ${count}.`);
    return {
      stage,
      name,
      kind: binding.kind === 'uav' ? 'uav' : 'srv',
      register: binding.register + index,
      space: binding.space,
      resource: view.resource.id,
      offset: view.offset,
      stride,
      count,
      fields: fields.map(({ path, type, offset }) => ({ name: path, type: typeText(type), offset })),
      values: valuesIn(work, bound, first, Math.min(last + 1, count) - first),
    };
  });
}
