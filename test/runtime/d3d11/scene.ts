// A D3D11 recorder with short ways to make resources, and to replay what was recorded.
import { accessesOf } from '../../../src/ops/accesses.js';
import { markKind } from '../../../src/ops/mark.js';
import { D3D11Recorder } from '../../../src/record/d3d11.js';
import { Replayer } from '../../../src/replay/replayer.js';
import { Timeline } from '../../../src/replay/timeline.js';
import { methodName } from '../../../src/trace/call.js';
import { assemble } from '../../support/dxbc/assemble.js';

const replayer = new Replayer({ threads: 1 });

/** Covers the viewport with one triangle at depth 0.5. */
export const FULL_SCREEN = `vs_5_0
  input SV_VertexID0 v0.x uint
  output SV_Position0 o0.xyzw float
  dcl_input_sgv v0.x, vertex_id
  dcl_output_siv o0.xyzw, position
  dcl_temps 1
  and r0.x, v0.x, l(2)
  and r0.y, v0.x, l(1)
  utof r0.xy, r0.xyxx
  mad o0.xy, r0.xyxx, l(2.0, 4.0, 0, 0), l(-1.0, -1.0, 0, 0)
  mov o0.zw, l(0, 0, 0.5, 1.0)
  ret`;

/** Writes the first constant of its buffer. */
export const CONSTANT_COLOR = `ps_5_0
  output SV_Target0 o0.xyzw float
  dcl_constantbuffer cb0[1], immediateIndexed
  dcl_output o0.xyzw
  mov o0.xyzw, cb0[0].xyzw
  ret`;

export const rect = (left, top, right, bottom) => ({ left, top, right, bottom });
export const box = (left, top, right, bottom, front = 0, back = 1) => ({ left, top, front, right, bottom, back });
export const repeat = (value, count) => new Array(count).fill(value);

class Outcome {
  constructor(readonly timeline) {}

  /** Each element of a subresource as a little-endian number or hex text, or else 'undefined' or 'unknown'. */
  texels({ id }, { plane = 0, mip = 0, slice = 0, event = undefined, bytes: size = undefined } = {}) {
    const { timeline } = this;
    const { resource } = timeline.catalog.resources.get(id);
    const moment = event === undefined ? timeline.end : timeline.after(event);
    const { bytes, marks, elementBytes } = replayer.read(moment, { resource, plane, mip, slice });
    const step = size ?? elementBytes;
    return Array.from({ length: bytes.length / step }, (_, i) => {
      const mark = marks?.[Math.floor((i * step) / elementBytes)];
      if (mark) return markKind(mark);
      const element = Buffer.from(bytes.subarray(i * step, (i + 1) * step));
      return step <= 4 ? element.readUIntLE(0, step) : element.reverse().toString('hex');
    });
  }

  words(buffer) {
    return this.texels(buffer, { bytes: 4 });
  }

  /** Each as its rule's name, followed by the debug layer's number if it has one. */
  get findings() {
    return this.timeline.findings.map(({ rule, id }) => (id === undefined ? rule.name : `${rule.name} ${id}`));
  }

  events(name) {
    return this.timeline.events.filter(({ call }) => name === undefined || methodName(call.method) === name);
  }

  ops(kind) {
    return this.events().flatMap(({ ops }) => ops.filter((op) => op.kind === kind));
  }

  /** What the last event of that name reads and writes, as "mode id". */
  accesses(name) {
    const { ops } = this.events(name).at(-1);
    return ops.flatMap((op) => accessesOf(op).map(({ mode, region }) => `${mode} ${region.resource.id}`));
  }

  /** What is bound after the last event. */
  get bound() {
    return this.events().at(-1).bound.describe();
  }
}

export class Scene extends D3D11Recorder {
  texture(Format, Width = 1, Height = 1, desc = {}, pInitialData = undefined) {
    return this.device.CreateTexture2D({ pDesc: { Format, Width, Height, ...desc }, pInitialData });
  }

  /** Of a size in bytes, or holding typed data. */
  buffer(contents, desc = {}) {
    if (typeof contents === 'number') return this.device.CreateBuffer({ pDesc: { ByteWidth: contents, ...desc } });
    const pDesc = { ByteWidth: contents.byteLength, ...desc };
    return this.device.CreateBuffer({ pDesc, pInitialData: { pSysMem: contents } });
  }

  rtv(pResource, pDesc = undefined) {
    return this.device.CreateRenderTargetView({ pResource, pDesc });
  }

  dsv(pResource, pDesc = undefined) {
    return this.device.CreateDepthStencilView({ pResource, pDesc });
  }

  uav(pResource, pDesc = undefined) {
    return this.device.CreateUnorderedAccessView({ pResource, pDesc });
  }

  srv(pResource, pDesc = undefined) {
    return this.device.CreateShaderResourceView({ pResource, pDesc });
  }

  videoView(pResource, ArraySlice = 0) {
    const pDesc = { Texture2D: { ArraySlice } };
    return this.device.as('ID3D11VideoDevice').CreateVideoDecoderOutputView({ pResource, pDesc });
  }

  shader(stage, text) {
    return this.device[`Create${stage}Shader`]({ pShaderBytecode: assemble(text) });
  }

  query(Query) {
    return this.device.CreateQuery({ pQueryDesc: { Query } });
  }

  clear(pRenderTargetView, ColorRGBA, context = this.context) {
    context.ClearRenderTargetView({ pRenderTargetView, ColorRGBA });
  }

  clearDepth(pDepthStencilView, ClearFlags, Depth, Stencil = 0) {
    this.context.ClearDepthStencilView({ pDepthStencilView, ClearFlags, Depth, Stencil });
  }

  clearView(pView, Color, pRect = undefined, more = {}) {
    this.context.ClearView({ pView, Color, pRect, ...more });
  }

  /** Binds all that `Draw({ VertexCount: 3 })` needs to fill a target with the colour in `constants`. */
  bindPipeline(rtv, constants, { size = 1, context = this.context } = {}) {
    context.VSSetShader({ pVertexShader: this.shader('Vertex', FULL_SCREEN) });
    context.PSSetShader({ pPixelShader: this.shader('Pixel', CONSTANT_COLOR) });
    context.PSSetConstantBuffers({ ppConstantBuffers: [constants] });
    context.IASetPrimitiveTopology({ Topology: 'TRIANGLELIST' });
    context.RSSetViewports({ pViewports: [{ Width: size, Height: size }] });
    context.OMSetRenderTargets({ ppRenderTargetViews: [rtv] });
  }

  /** A predicate that has counted no samples, so its result is FALSE. */
  falsePredicate() {
    const pAsync = this.device.CreatePredicate({ pPredicateDesc: { Query: 'OCCLUSION_PREDICATE' } });
    this.context.Begin({ pAsync });
    this.context.End({ pAsync });
    return pAsync;
  }

  run(options = {}) {
    return new Outcome(Timeline.of(this.calls, options));
  }
}
