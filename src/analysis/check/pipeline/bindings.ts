// A descriptor against what a shader declares for it.
import { Format, formatInfo } from '../../../formats/table.js';
import { counted } from '../../../io/text.js';
import type { BufferView, Descriptor, Sampler, TextureView } from '../../../ops/bindings.js';
import { REGISTER_LETTERS, type ResourceShape } from '../../../shader/interface.js';
import { reflectBinding } from '../../../shader/reflection/reflect.js';
import type { Shader, ShaderBinding } from '../../../shader/shader.js';
import { isRootArgument } from '../descriptors/sources.js';
import { settle } from '../doubts.js';
import type { Inspector, Pass, Step } from '../inspector.js';
import { INDEX_OUT_OF_RANGE } from '../shaders/rules.js';
import { apiOf, placed, siteOf, type Api, type Fault, type MessageIds } from '../site.js';
import type { Touch } from '../touches.js';
import { bindingUses, type BindingUse } from './binding-uses.js';
import { BINDING_MISMATCH, BUFFER_TOO_SMALL, MISALIGNED_BINDING } from './rules.js';

const CONSTANT_BUFFER_ALIGNMENT = 256;
const REGISTER_BYTES = 16;
const [REDUCTION_BITS, COMPARISON] = [0x180, 0x80];

const SHAPE_NAMES: Record<ResourceShape, string> = {
  buffer: 'a typed buffer',
  raw: 'a raw buffer',
  structured: 'a structured buffer',
  '1d': 'a Texture1D',
  '1d-array': 'a Texture1DArray',
  '2d': 'a Texture2D',
  '2d-array': 'a Texture2DArray',
  '2d-ms': 'a Texture2DMS',
  '2d-ms-array': 'a Texture2DMSArray',
  '3d': 'a Texture3D',
  cube: 'a TextureCube',
  'cube-array': 'a TextureCubeArray',
};

/** Those that every device can compare with. */
const DEPTH_VIEW_FORMATS: readonly number[] = [
  Format.R32_FLOAT,
  Format.R32_FLOAT_X8X24_TYPELESS,
  Format.R24_UNORM_X8_TYPELESS,
  Format.R16_UNORM,
];

/** One binding of a shader that has run. */
interface Bound {
  readonly declared: ShaderBinding;
  readonly use: BindingUse;
  readonly api: Api;
  isRoot(): boolean;
}

/** Such as "`albedo` (t3) of the pixel shader". */
export function bindingText(shader: Shader, binding: ShaderBinding, withStage = true): string {
  const { kind, register, space, heap } = binding;
  const of = withStage ? ` of the ${shader.stage} shader` : '';
  if (heap) return `${kind === 'sampler' ? 'Sampler' : 'Resource'}DescriptorHeap[]${of}`;
  const name = reflectBinding(shader, binding)?.name;
  const place = `${REGISTER_LETTERS[kind]}${register}${space ? `, space${space}` : ''}`;
  return `${name ? `\`${name}\` (${place})` : place}${of}`;
}

/** Its message completes a sentence that starts with the binding. */
function mismatch(declared: string, bound: string, ids: MessageIds = {}): Fault {
  return { rule: BINDING_MISMATCH, message: `is declared ${declared}, but ${bound}`, ids };
}

function samplerFault({ comparison }: ShaderBinding, sampler: Sampler): Fault | null {
  if (((sampler.filter & REDUCTION_BITS) === COMPARISON) === comparison) return null;
  const declared = comparison ? 'as a comparison sampler' : 'as a plain sampler';
  return mismatch(declared, `its filter ${comparison ? 'does not compare' : 'compares'}`, { d3d11: 390, d3d12: 1006 });
}

function constantsFault({ declared: { bytes }, use, isRoot, api }: Bound, descriptor: Descriptor): Fault | null {
  if (descriptor?.kind === 'buffer' && descriptor.offset % CONSTANT_BUFFER_ALIGNMENT !== 0) {
    const message = `starts at an address that is no multiple of ${CONSTANT_BUFFER_ALIGNMENT}`;
    return { rule: MISALIGNED_BINDING, message, detail: `It is at byte ${descriptor.offset}.`, ids: { d3d12: 710 } };
  }
  if (!descriptor) {
    // In D3D12 a null descriptor is made on purpose.
    return api === 'd3d11' ? { rule: BUFFER_TOO_SMALL, message: 'has no buffer bound', ids: { d3d11: 350 } } : null;
  }
  const size = descriptor.kind === 'constants' ? descriptor.words.byteLength : (descriptor as BufferView).size;
  if (size < use.constantBytes && isRoot()) {
    const message = `is read up to byte ${use.constantBytes - 1}, but its root argument has only ${counted(size, 'byte')}, and no bounds check`;
    return { rule: INDEX_OUT_OF_RANGE, message, ids: { d3d12: descriptor.kind === 'buffer' ? 961 : undefined } };
  }
  // A declaration is rounded up to whole registers.
  if (size > bytes - REGISTER_BYTES) return null;
  const message = `is declared with ${counted(bytes, 'byte')}, but has only ${size}`;
  return { rule: BUFFER_TOO_SMALL, message, ids: { d3d11: 351 } };
}

function shapeOf(view: TextureView | BufferView): ResourceShape {
  if (view.kind === 'texture') return view.dimension;
  return view.format ? 'buffer' : view.stride ? 'structured' : 'raw';
}

function formatFault({ declared: { type }, use }: Bound, format: number): Fault | null {
  const { numeric, name, bytes, channels } = formatInfo(format);
  if (type && numeric !== type) return mismatch(`with ${type} values`, `its view is ${name}`, { d3d11: 361 });
  // 64-bit atomics take R32G32_UINT.
  if (use.atomic && (channels[0].bits !== 32 || bytes > 8))
    return { rule: BINDING_MISMATCH, message: `is used for atomics, but its view is ${name}`, ids: { d3d11: 2097377 } };
  if (!use.compared || DEPTH_VIEW_FORMATS.includes(format)) return null;
  const message = `is sampled with a comparison, which few devices can do for ${name}`;
  return { rule: BINDING_MISMATCH, message, ids: { d3d11: 372 }, harmless: true };
}

function viewFault(binding: Bound, view: TextureView | BufferView): Fault | null {
  const { shape, stride, counter, kind, samples } = binding.declared;
  const bound = shapeOf(view);
  // A root descriptor looks like a raw view, and takes its stride from the shader.
  if (shape && shape !== bound && !(bound === 'raw' && shape === 'structured' && binding.isRoot())) {
    const ids = { d3d11: kind === 'srv' ? 354 : undefined, d3d12: kind === 'srv' ? 940 : 941 };
    return mismatch(`as ${SHAPE_NAMES[shape]}`, `its view is of ${SHAPE_NAMES[bound]}`, ids);
  }
  if (samples && samples !== view.resource.samples)
    return mismatch(`with ${counted(samples, 'sample')}`, `its texture has ${view.resource.samples}`, { d3d11: 421 });
  const unsuited = view.format ? formatFault(binding, view.format) : null;
  if (unsuited || view.kind === 'texture') return unsuited;
  if (stride && view.stride && stride !== view.stride)
    return mismatch(`with a stride of ${stride}`, `its view has one of ${view.stride}`);
  if (counter && !view.counter) return mismatch('with a counter', 'its view has none');
  if (bound !== 'raw' || view.offset % 4 === 0) return null;
  const message = 'starts at an address that is no multiple of 4';
  return { rule: MISALIGNED_BINDING, message, ids: { d3d12: kind === 'srv' ? 711 : 712 } };
}

function faultOf(binding: Bound, descriptor: Descriptor): Fault | null {
  const { declared, api } = binding;
  if (declared.kind === 'cbv') return constantsFault(binding, descriptor);
  if (descriptor?.kind === 'sampler') return samplerFault(declared, descriptor);
  if (descriptor && descriptor.kind !== 'constants') return viewFault(binding, descriptor);
  return declared.comparison && api === 'd3d11'
    ? mismatch('as a comparison sampler', 'none is bound, and the default one does not compare', { d3d11: 390 })
    : null;
}

export class BindingInspector implements Inspector {
  constructor(private readonly pass: Pass) {}

  afterOp(step: Step, touches: readonly Touch[]): void {
    if (touches.length === 0) return;
    const { event } = step;
    const api = apiOf(event.call);
    for (const { stage, binding, descriptor, certainty } of touches) {
      const { shader } = stage;
      const [declared, use] = [shader.bindings[binding], bindingUses(shader)[binding]];
      const fault = faultOf({ declared, use, api, isRoot: () => isRootArgument(step, shader, binding) }, descriptor);
      if (!fault) continue;
      const message = `The binding ${bindingText(shader, declared)} ${fault.message}.`;
      const resource = descriptor && 'resource' in descriptor ? descriptor.resource.id : undefined;
      // A view on a branch that is not taken may be anything, but constants may be fetched ahead of the shader.
      const isSure = fault.rule !== BINDING_MISMATCH;
      settle(
        this.pass,
        isSure ? 'certain' : certainty,
        event.id,
        placed({ ...fault, message, resource }, siteOf(event), api),
      );
    }
  }
}
