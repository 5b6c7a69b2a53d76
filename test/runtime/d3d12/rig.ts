import { markEvent, markKind } from '../../../src/ops/mark.js';
import { D3D12Recorder } from '../../../src/record/d3d12.js';
import { Replayer } from '../../../src/replay/replayer.js';
import { Timeline } from '../../../src/replay/timeline.js';
import { methodName } from '../../../src/trace/call.js';

const replayer = new Replayer();

/** What a recording comes to. */
class Outcome {
  constructor(readonly timeline) {}

  get events() {
    return this.timeline.events;
  }

  get names() {
    return this.events.map(({ call }) => methodName(call.method));
  }

  named(name) {
    return this.events.filter(({ call }) => methodName(call.method) === name);
  }

  /** Each as "rule" or "rule id". Most tests give no optimized clear value, so that rule is left out. */
  get findings() {
    return this.allFindings.filter((text) => !text.startsWith('mismatched-clear-value'));
  }

  get allFindings() {
    return this.timeline.findings.map(({ rule, id }) => (id ? `${rule.name} ${id}` : rule.name));
  }

  finding(name) {
    return this.timeline.findings.find(({ rule }) => rule.name === name);
  }

  contents({ id }, { at = this.timeline.end, ...where } = {}) {
    const { resource } = this.timeline.catalog.resources.get(id);
    return replayer.read(at, { resource, plane: 0, mip: 0, slice: 0, ...where });
  }

  /** The elements, or for a buffer its words. One that is not defined appears as what it is instead. */
  values(resource, where) {
    const { bytes, marks, elementBytes } = this.contents(resource, where);
    const isBuffer = this.timeline.catalog.resources.get(resource.id).resource.dimension === 'buffer';
    const size = isBuffer ? 4 : elementBytes;
    const buffer = Buffer.from(bytes);
    return Array.from({ length: bytes.length / size }, (_, i) => {
      const mark = marks?.[isBuffer ? 4 * i : i];
      return mark ? markKind(mark) : buffer.readUIntLE(i * size, size);
    });
  }

  /** The event that the first element's mark blames. */
  cause(resource) {
    return this.events[markEvent(this.contents(resource).marks[0])];
  }

  /** The states that a resource enters, in order. */
  states({ id }) {
    return this.events
      .flatMap((event) => event.transitions)
      .filter(({ resource }) => resource.id === id)
      .map(({ subresource, state }) => (subresource === null ? state : `${subresource}:${state}`));
  }
}

export const outcomeOf = (calls, options?) => new Outcome(Timeline.of(calls, options));

/** A recorder with one open list, and short ways to make the usual objects. Textures are 2x1 unless told. */
export class Rig extends D3D12Recorder {
  list = this.commandList();
  visible = this.heap('CBV_SRV_UAV', 'SHADER_VISIBLE');
  private slots = 0;
  private heaps = { RTV: this.heap('RTV'), DSV: this.heap('DSV'), CBV_SRV_UAV: this.heap('CBV_SRV_UAV') };

  heap(Type, Flags = 'NONE') {
    return this.device.CreateDescriptorHeap({ pDescriptorHeapDesc: { Type, Flags, NumDescriptors: 64 } });
  }

  slot(type) {
    return this.heaps[type].at(this.slots++);
  }

  /** `place` is `{ pHeap, HeapOffset }` for a placed resource. */
  resource(pDesc, state, { place, ...more } = {}) {
    if (place) return this.device.CreatePlacedResource({ pDesc, InitialState: state, ...place, ...more });
    return this.device.CreateCommittedResource({ pDesc, InitialResourceState: state, ...more });
  }

  texture(desc = {}, state = 'COMMON', more = {}) {
    return this.resource({ Dimension: 'TEXTURE2D', Width: 2, Format: 'R32_UINT', ...desc }, state, more);
  }

  buffer(words, state = 'COMMON', more = {}) {
    return this.resource({ Dimension: 'BUFFER', Width: 4 * words, Flags: 'ALLOW_UNORDERED_ACCESS' }, state, more);
  }

  /** An upload buffer that holds these words. */
  data(u32) {
    const pDesc = { Dimension: 'BUFFER', Width: 4 * u32.length };
    const buffer = this.resource(pDesc, 'GENERIC_READ', { pHeapProperties: { Type: 'UPLOAD' } });
    this.upload(buffer, { u32 });
    return buffer;
  }

  rtv(pResource, pDesc?) {
    const DestDescriptor = this.slot('RTV');
    this.device.CreateRenderTargetView({ pResource, pDesc, DestDescriptor });
    return DestDescriptor;
  }

  dsv(pResource, pDesc?) {
    const DestDescriptor = this.slot('DSV');
    this.device.CreateDepthStencilView({ pResource, pDesc, DestDescriptor });
    return DestDescriptor;
  }

  /** The three arguments that name a view in a UAV clear. */
  uav(pResource, pDesc?) {
    const ViewCPUHandle = this.slot('CBV_SRV_UAV');
    const ViewGPUHandleInCurrentHeap = this.visible.at(ViewCPUHandle.slot);
    for (const DestDescriptor of [ViewCPUHandle, ViewGPUHandleInCurrentHeap]) {
      this.device.CreateUnorderedAccessView({ pResource, pDesc, DestDescriptor });
    }
    this.list.SetDescriptorHeaps({ ppDescriptorHeaps: [this.visible] });
    return { ViewCPUHandle, ViewGPUHandleInCurrentHeap, pResource };
  }

  /** A render target, with its default view as `.view`. */
  target(desc = {}, state = 'RENDER_TARGET', more = {}) {
    const texture = this.texture({ Flags: 'ALLOW_RENDER_TARGET', ...desc }, state, more);
    return Object.assign(texture, { view: this.rtv(texture) });
  }

  depth(desc = {}, state = 'DEPTH_WRITE', more = {}) {
    const texture = this.texture({ Flags: 'ALLOW_DEPTH_STENCIL', Format: 'D24_UNORM_S8_UINT', ...desc }, state, more);
    return Object.assign(texture, { view: this.dsv(texture) });
  }

  clear({ view }, red, more = {}, list = this.list) {
    list.ClearRenderTargetView({ RenderTargetView: view, ColorRGBA: [red, 0, 0, 0], ...more });
  }

  clearDepth({ view }, Depth, more = {}, list = this.list) {
    list.ClearDepthStencilView({ DepthStencilView: view, ClearFlags: 'DEPTH', Depth, ...more });
  }

  transition(pResource, StateBefore, StateAfter, { Flags = 'NONE', list = this.list, ...more } = {}) {
    list.ResourceBarrier({ pBarriers: [{ Flags, Transition: { pResource, StateBefore, StateAfter, ...more } }] });
  }

  copy(pDstResource, pSrcResource, list = this.list) {
    list.CopyResource({ pDstResource, pSrcResource });
  }

  /** Submits the list, and opens another. */
  flush() {
    this.submit(this.list);
    this.list = this.commandList();
  }

  /** The calls so far, without the open list. */
  outcome(options?) {
    return outcomeOf(this.calls, options);
  }

  run(options?) {
    this.flush();
    return this.outcome(options);
  }
}

export const LEFT = { right: 1, bottom: 1 };
export const RIGHT = { left: 1, right: 2, bottom: 1 };
export const rawView = (NumElements, FirstElement = 0) => ({
  Format: 'R32_TYPELESS',
  Buffer: { FirstElement, NumElements, Flags: 'RAW' },
});
