// Op state as a BoundState shows it. Enums appear by name, without the prefix that differs between the APIs.
import { formatName } from '../../formats/table.js';
import { schema } from '../../generated/schema.js';
import type { Sampler } from '../../ops/bindings.js';
import type {
  BlendState,
  DepthStencilState,
  RasterizerState,
  StencilFace,
  TargetBlend,
  VertexElement,
} from '../../ops/pipeline.js';
import type { BufferRange } from '../../ops/resource.js';
import type { Shader } from '../../shader/shader.js';
import type { Json, JsonObject } from '../event.js';
import type { View } from './views.js';

function namer(enumName: string, prefix: string): (value: number) => string {
  return (value) => {
    const name = Object.entries(schema.enums[enumName].values).find(([, known]) => known === value)?.[0];
    return name?.startsWith(prefix) ? name.slice(prefix.length) : String(value);
  };
}

const blendName = namer('D3D12_BLEND', 'D3D12_BLEND_');
const blendOpName = namer('D3D11_BLEND_OP', 'D3D11_BLEND_OP_');
const logicOpName = namer('D3D11_LOGIC_OP', 'D3D11_LOGIC_OP_');
const comparisonName = namer('D3D11_COMPARISON_FUNC', 'D3D11_COMPARISON_');
const stencilOpName = namer('D3D11_STENCIL_OP', 'D3D11_STENCIL_OP_');
const fillName = namer('D3D11_FILL_MODE', 'D3D11_FILL_');
const cullName = namer('D3D11_CULL_MODE', 'D3D11_CULL_');
const filterName = namer('D3D11_FILTER', 'D3D11_FILTER_');
const addressName = namer('D3D11_TEXTURE_ADDRESS_MODE', 'D3D11_TEXTURE_ADDRESS_');
export const topologyName = namer('D3D_PRIMITIVE_TOPOLOGY', 'D3D_PRIMITIVE_TOPOLOGY_');

export function describeShader({ hash, profile }: Shader): JsonObject {
  return { hash, profile };
}

export function describeRange({ resource, offset, size }: BufferRange): JsonObject {
  return { resource: { id: resource.id }, offset, size };
}

export function describeView(view: View): JsonObject {
  if (view.kind === 'buffer') {
    const layout: JsonObject = view.format
      ? { format: formatName(view.format) }
      : view.stride
        ? { stride: view.stride }
        : {};
    return { ...describeRange(view), ...layout };
  }
  const { resource, dimension, format, plane, mip, mipCount, slice, sliceCount, box } = view;
  const depths: JsonObject = box ? { depthSlice: box.front, depthSliceCount: box.back - box.front } : {};
  return {
    resource: { id: resource.id },
    dimension,
    format: formatName(format),
    plane,
    mip,
    mipCount,
    slice,
    sliceCount,
    ...depths,
  };
}

export function describeSampler({ kind: _kind, ...sampler }: Sampler): JsonObject {
  return {
    ...sampler,
    filter: filterName(sampler.filter),
    addressU: addressName(sampler.addressU),
    addressV: addressName(sampler.addressV),
    addressW: addressName(sampler.addressW),
    comparison: comparisonName(sampler.comparison),
  };
}

export function describeInputLayout(elements: readonly VertexElement[]): Json {
  return elements.map((element) => ({ ...element, format: formatName(element.format) }));
}

export function describeRasterizer(state: RasterizerState): JsonObject {
  return { ...state, fillMode: fillName(state.fillMode), cullMode: cullName(state.cullMode) };
}

function describeFace(face: StencilFace): JsonObject {
  return {
    ...face,
    failOp: stencilOpName(face.failOp),
    depthFailOp: stencilOpName(face.depthFailOp),
    passOp: stencilOpName(face.passOp),
    comparison: comparisonName(face.comparison),
  };
}

/** The faces appear only with the stencil test on. */
export function describeDepthStencil({ front, back, ...state }: DepthStencilState): JsonObject {
  const faces: JsonObject = state.stencilTest ? { front: describeFace(front), back: describeFace(back) } : {};
  return { ...state, depthComparison: comparisonName(state.depthComparison), ...faces };
}

function describeTargetBlend(target: TargetBlend): JsonObject {
  const { blend, writeMask } = target;
  const logicOp = target.logicOp === null ? null : logicOpName(target.logicOp);
  if (!blend) return { blend, logicOp, writeMask };
  return {
    blend,
    source: blendName(target.source),
    destination: blendName(target.destination),
    op: blendOpName(target.op),
    sourceAlpha: blendName(target.sourceAlpha),
    destinationAlpha: blendName(target.destinationAlpha),
    opAlpha: blendOpName(target.opAlpha),
    logicOp,
    writeMask,
  };
}

/** Lists the first `targetCount` targets, and at least one. */
export function describeBlend({ alphaToCoverage, targets }: BlendState, targetCount: number): JsonObject {
  return { alphaToCoverage, targets: targets.slice(0, Math.max(1, targetCount)).map(describeTargetBlend) };
}
