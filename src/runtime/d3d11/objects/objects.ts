// What the runtime knows of each kind of D3D11 object.
import type { BufferView, Sampler } from '../../../ops/bindings.js';
import type {
  BlendState,
  DepthStencilState,
  RasterizerState,
  StreamOutputLayout,
  VertexElement,
} from '../../../ops/pipeline.js';
import type { BufferRange, Resource } from '../../../ops/resource.js';
import type { Shader } from '../../../shader/shader.js';
import type { TileHeap } from '../../memory/tile-heap.js';
import type { View, ViewUsage } from '../../pipeline/views.js';

export interface Identity<Type extends string> {
  readonly type: Type;
  readonly id: number;
}

export interface DeviceObject extends Identity<'device'> {
  readonly featureLevel: number;
}

/** The members that all resource descriptions have. */
export interface ResourceFlags {
  readonly Usage: number;
  readonly BindFlags: number;
  readonly MiscFlags: number;
  readonly CPUAccessFlags?: number;
  readonly StructureByteStride?: number;
}

export interface OpenMap {
  readonly type: number;
  /** A readback has been recorded since Map. */
  read: boolean;
}

export interface ResourceObject extends Identity<'resource'> {
  readonly device: DeviceObject;
  readonly resource: Resource;
  readonly desc: ResourceFlags;
  /** The object that frees the memory, if not this one: a swap chain, or the texture of a subresource surface. */
  readonly parent: 'swap-chain' | ResourceObject | null;
  minLod: number;
  /** By subresource. */
  mappings: Map<number, OpenMap> | null;
  /** How far stream output has filled it, once it has been a target. */
  filledSize: BufferRange | null;
  /** For a tile pool, once it is used. It can grow, so each tile has memory of its own. */
  pool: { readonly tiles: TileHeap; readonly memory: Map<number, Resource> } | null;
}

export interface ViewObject extends Identity<'view'> {
  readonly usage: ViewUsage | 'video';
  readonly owner: ResourceObject;
  readonly view: View;
  /** For a DSV, its read-only planes, with the bits of the clear flags. */
  readonly readOnly: number;
}

export interface ShaderObject extends Identity<'shader'> {
  readonly shader: Shader;
  readonly streamOutput: StreamOutputLayout | null;
}

export interface InputLayoutObject extends Identity<'input layout'> {
  readonly elements: readonly VertexElement[];
}

export interface BlendObject extends Identity<'blend state'> {
  readonly state: BlendState;
}

export interface DepthStencilObject extends Identity<'depth-stencil state'> {
  readonly state: DepthStencilState;
}

export interface RasterizerObject extends Identity<'rasterizer state'> {
  readonly state: RasterizerState;
  readonly scissor: boolean;
}

export interface SamplerObject extends Identity<'sampler'> {
  readonly state: Sampler;
}

export interface QueryObject extends Identity<'query'> {
  /** A D3D11_QUERY, or null for a performance counter. */
  readonly query: number | null;
  /** The result that GetData gives, then the counters that draws add to. */
  readonly buffer: Resource;
  phase: 'new' | 'begun' | 'ended';
}

export interface ImmediateObject extends Identity<'immediate context'> {
  readonly device: DeviceObject;
}

export interface ConstantBufferBinding {
  readonly buffer: ResourceObject;
  readonly firstConstant: number;
  readonly constantCount: number;
  readonly view: BufferView;
}

/** What a context can have bound. */
export type BindableObject =
  | ResourceObject
  | ViewObject
  | ShaderObject
  | InputLayoutObject
  | BlendObject
  | DepthStencilObject
  | RasterizerObject
  | SamplerObject
  | QueryObject;
