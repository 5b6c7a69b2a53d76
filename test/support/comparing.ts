import { bisectPair } from '../../src/analysis/bisect/bisect-pair.js';
import { RunComparison } from '../../src/analysis/diff/comparison.js';
import { diff } from '../../src/analysis/diff/diff.js';
import { loadSubject } from '../../src/analysis/diff/subject.js';
import { trim } from '../../src/analysis/trim/trim.js';
import { D3D12Recorder } from '../../src/record/d3d12.js';
import { IndexedRun } from '../../src/replay/long/indexed-run.js';
import { Replayer } from '../../src/replay/replayer.js';
import { TraceReader } from '../../src/trace/reader.js';
import { sampleTrace } from './cli.js';

export const replayer = new Replayer({ threads: 1, cacheBytes: 2 ** 27 });

export const runOf = (calls, options) => IndexedRun.read({ calls: () => calls }, options);

export const subjectOf = (calls, options) => loadSubject({ calls: () => calls }, options);

export const sampleCalls = (name) => [...new TraceReader(sampleTrace(name)).calls()];

export const diffCalls = (a, b, options) =>
  diff(new RunComparison(subjectOf(a, options), subjectOf(b, options)), replayer, options);

export const bisectCalls = (good, bad, options) =>
  bisectPair(new RunComparison(subjectOf(good, options), subjectOf(bad, options)), replayer, options);

export const trimCalls = (calls, options) => trim({ calls: () => calls }, replayer, options);

/** Records one D3D12 list over 8x8 targets, which are made at first use. `padding` shifts every id and heap slot. */
export function clearing(record, { padding = 0, format = 'R8G8B8A8_UNORM', named = true } = {}) {
  const recorder = new D3D12Recorder();
  const { device } = recorder;
  for (let i = 0; i < padding; i++) device.CreateFence();
  const heap = device.CreateDescriptorHeap({ pDescriptorHeapDesc: { Type: 'RTV', NumDescriptors: 16 } });
  const list = recorder.commandList();
  const targets = new Map();
  function target(name) {
    if (!targets.has(name)) {
      const pDesc = { Dimension: 'TEXTURE2D', Width: 8, Height: 8, Format: format, Flags: 'ALLOW_RENDER_TARGET' };
      const resource = device.CreateCommittedResource({ pDesc, InitialResourceState: 'RENDER_TARGET' });
      const view = heap.at(targets.size + padding);
      device.CreateRenderTargetView({ pResource: named ? resource.named(name) : resource, DestDescriptor: view });
      targets.set(name, { resource, view });
    }
    return targets.get(name);
  }
  record({
    recorder,
    list,
    target,
    clear: (name, ColorRGBA, rect) =>
      list.ClearRenderTargetView({
        RenderTargetView: target(name).view,
        ColorRGBA,
        pRects: rect && [{ left: rect[0], top: rect[1], right: rect[2], bottom: rect[3] }],
      }),
    copy: (from, to) => list.CopyResource({ pSrcResource: target(from).resource, pDstResource: target(to).resource }),
    discard: (name) => list.DiscardResource({ pResource: target(name).resource }),
    /** Something that we cannot execute writes the target. */
    spoil: (name) =>
      list.as('ID3D12GraphicsCommandList1').ResolveSubresourceRegion({
        pDstResource: target(name).resource,
        pSrcResource: target('feedback').resource,
        Format: format,
        ResolveMode: 'DECODE_SAMPLER_FEEDBACK',
      }),
  });
  recorder.submit(list);
  return recorder;
}

export const [BLACK, RED, GREEN, BLUE] = [
  [0, 0, 0, 1],
  [1, 0, 0, 1],
  [0, 1, 0, 1],
  [0, 0, 1, 1],
];
