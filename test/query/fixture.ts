import { join } from 'node:path';
import { openIndex } from '../../src/query/open.js';
import { D3D12Recorder } from '../../src/record/d3d12.js';
import { scratchFolder } from '../support/cli.js';

process.env.CLEARCUT_CACHE_DIR = scratchFolder();

export const written = (recorder) => recorder.write(join(scratchFolder(), 'test.cctrace'));

export async function indexed(t, path) {
  const index = await openIndex(path);
  t.teardown(() => index.close());
  return index;
}

export const rows = (index, sql) => [...index.sql(sql).rows];

export function texture(recorder, desc, state) {
  return recorder.device.CreateCommittedResource({
    pHeapProperties: { Type: 'DEFAULT' },
    pDesc: {
      Dimension: 'TEXTURE2D',
      Width: 8,
      Height: 8,
      DepthOrArraySize: 1,
      MipLevels: 1,
      SampleDesc: { Count: 1 },
      ...desc,
    },
    InitialResourceState: state,
  });
}

export function transition(list, pResource, StateBefore, StateAfter, Subresource = 0xffffffff) {
  list.ResourceBarrier({
    pBarriers: [{ Type: 'TRANSITION', Transition: { pResource, Subresource, StateBefore, StateAfter } }],
  });
}

/** Two frames. Each clears a depth array's first slice, makes that readable, clears a back buffer and presents. */
export function twoFrames({ depthName = 'Depth', marker = 'Shadows' } = {}) {
  const recorder = new D3D12Recorder();
  const { device } = recorder;
  const { swapChain, buffers } = recorder.swapChain({ Width: 8, Height: 8 });
  const depth = texture(
    recorder,
    { Format: 'D32_FLOAT', DepthOrArraySize: 2, Flags: 'ALLOW_DEPTH_STENCIL' },
    'DEPTH_WRITE',
  ).named(depthName);
  const depthView = device.CreateDescriptorHeap({ pDescriptorHeapDesc: { Type: 'DSV', NumDescriptors: 1 } }).at(0);
  const colorView = device.CreateDescriptorHeap({ pDescriptorHeapDesc: { Type: 'RTV', NumDescriptors: 1 } }).at(0);
  const pDesc = { Format: 'D32_FLOAT', ViewDimension: 'TEXTURE2DARRAY', Texture2DArray: { ArraySize: 1 } };
  device.CreateDepthStencilView({ pResource: depth, pDesc, DestDescriptor: depthView });
  buffers.forEach((buffer, frame) => {
    buffer.named(`Back${frame}`);
    device.CreateRenderTargetView({ pResource: buffer, DestDescriptor: colorView });
    const list = recorder.commandList();
    list.BeginEvent({ Metadata: 1, pData: Buffer.from(`${marker}\0`) });
    list.ClearDepthStencilView({ DepthStencilView: depthView, ClearFlags: 'DEPTH', Depth: 1 });
    list.EndEvent();
    transition(list, depth, 'DEPTH_WRITE', 'DEPTH_READ|PIXEL_SHADER_RESOURCE', 0);
    transition(list, buffer, 'PRESENT', 'RENDER_TARGET');
    list.ClearRenderTargetView({
      RenderTargetView: colorView,
      ColorRGBA: [1, 0, 0, 1],
      pRects: [
        { right: 2, bottom: 2 },
        { left: 4, right: 6, bottom: 2 },
      ],
    });
    transition(list, buffer, 'RENDER_TARGET', 'PRESENT');
    transition(list, depth, 'DEPTH_READ|PIXEL_SHADER_RESOURCE', 'DEPTH_WRITE', 0);
    recorder.submit(list);
    swapChain.Present({ BackBufferIndex: frame });
  });
  return { recorder, depth };
}
