import test from 'ava';
import { assemble } from '../../support/dxbc/assemble.js';
import {
  computeShader,
  pixelShader,
  vertexShader,
  Program11,
  Program12,
  READS_CONSTANTS,
  READS_TEXTURE,
  table,
} from './programs.js';
import { findingsOf, summaryOf, twins } from './twins.js';

const raw = (code) => computeShader('dcl_uav_raw u0', code);
const WRITE = raw('store_raw u0.x, l(8), l(1)');
const READ = raw('ld_raw r0.x, l(8), u0.xxxx; store_raw u0.x, l(32), r0.x');
const ONES = new Float32Array([1, 1, 1, 1]);

const enhanced = (SyncBefore, SyncAfter) => (p) =>
  p.list.Barrier({ pBarrierGroups: [{ pGlobalBarriers: [{ SyncBefore, SyncAfter }] }] });
const uavBarrier = (p, pResource) => p.list.ResourceBarrier({ pBarriers: [{ UAV: { pResource } }] });

const STEPS = {
  write: (p, data) => p.compute(WRITE, data),
  read: (p, data) => p.compute(READ, data),
  'clear left': (p, data) => STEPS.clear(p, data, [{ right: 2, bottom: 1 }]),
  'clear right': (p, data) => STEPS.clear(p, data, [{ left: 2, right: 4, bottom: 1 }]),
  clear(p, pResource, pRects?) {
    const handles = { ViewCPUHandle: p.heap('CBV_SRV_UAV').at(0), ViewGPUHandleInCurrentHeap: p.visible.at(0) };
    const pDesc = { Format: 'R32_UINT', Buffer: { NumElements: 4 } };
    for (const DestDescriptor of Object.values(handles))
      p.device.CreateUnorderedAccessView({ pResource, pDesc, DestDescriptor });
    p.list.SetDescriptorHeaps({ ppDescriptorHeaps: [p.visible] });
    p.list.ClearUnorderedAccessViewUint({ ...handles, pResource, pRects });
  },
  'write beside': (p, data) => p.compute(raw('store_raw u0.xy, l(0), l(1); store_raw u0.x, l(12), l(1)'), data),
  add: (p, data) => p.compute(raw('atomic_iadd u0, l(8), l(1)'), data),
  barrier: uavBarrier,
  'barrier on all': (p) => uavBarrier(p, null),
  'barrier on another': (p) => uavBarrier(p, p.buffer('Other')),
  submit: (p) => p.execute(),
  'compute to compute': enhanced('COMPUTE_SHADING', 'COMPUTE_SHADING'),
  'compute to pixel': enhanced('COMPUTE_SHADING', 'PIXEL_SHADING'),
  'pixel to compute': enhanced('PIXEL_SHADING', 'COMPUTE_SHADING'),
  'clear to compute': enhanced('CLEAR_UNORDERED_ACCESS_VIEW', 'ALL_SHADING'),
};

for (const [steps, missing] of [
  ['write, read', true],
  ['read, write', true],
  ['clear, read', true],
  ['write, clear', true],
  ['clear, clear', true],
  ['write, barrier on another, read', true],
  ['write, compute to pixel, read', true],
  ['write, pixel to compute, read', true],
  ['clear, compute to compute, read', true],
  ['write, barrier, read', false],
  ['write, barrier on all, clear', false],
  ['add, read', true],
  ['write, add', true],
  ['add, add', false],
  ['write, write beside', false],
  ['write beside, read', false],
  ['write, submit, read', false],
  ['clear left, clear right', false],
  ['write, compute to compute, read', false],
  ['write, compute to pixel, pixel to compute, read', false],
  ['clear, clear to compute, read', false],
]) {
  test(`${steps} ${missing ? 'lacks a UAV barrier' : 'is in order'}`, (t) => {
    const p = new Program12();
    const data = p.buffer('Data');
    for (const step of steps.split(', ')) STEPS[step](p, data);
    t.deepEqual(summaryOf(p.finish()), missing ? ['error missing-uav-barrier Data'] : []);
  });
}

twins(
  'an enhanced barrier must take in the copy that follows',
  Program12,
  'error missing-barrier Data',
  (p, broken) => {
    const pResource = p.buffer('Data');
    p.compute(WRITE, pResource);
    const barrier = { pResource, SyncBefore: 'COMPUTE_SHADING', SyncAfter: broken ? 'PIXEL_SHADING' : 'COPY' };
    p.list.Barrier({ pBarrierGroups: [{ pBufferBarriers: [barrier] }] });
    p.copy(p.buffer('Results', 'READBACK'), pResource);
    p.compute(raw('store_raw u0.x, l(16), l(1)'), pResource);
  },
);

twins(
  'a buffer behind arrays is written, and read with no barrier',
  Program12,
  'error missing-barrier Data',
  (p, broken) => {
    const pResource = p.buffer('Data');
    const pDesc = { Format: 'R32_TYPELESS', Buffer: { NumElements: 4, Flags: 'RAW' } };
    const drawWith = (RangeType, slot, declaration, code) => {
      const ps = assemble(
        `ps_5_1; output SV_Target0 o0.xyzw float; ${declaration}[0:*], space=0; dcl_output o0.xyzw; ${code}; ret`,
      );
      p.pipeline(ps, { pParameters: [table({ RangeType, NumDescriptors: -1 })] });
      p.setTable(slot);
      p.draw();
    };
    p.device.CreateUnorderedAccessView({ pResource, pDesc, DestDescriptor: p.visible.at(0) });
    p.srv(pResource, 1, pDesc);
    drawWith('UAV', 0, 'dcl_uav_raw u0', 'store_raw u0[0].x, l(0), l(1); mov o0.xyzw, l(0)');
    if (!broken) p.transition(pResource, 'UNORDERED_ACCESS', 'PIXEL_SHADER_RESOURCE');
    drawWith('SRV', 1, 'dcl_resource_raw t0', 'ld_raw o0.xyzw, l(0), t0[0].xxxx');
  },
);

twins(
  'constants that are declared but not read may be overwritten',
  Program12,
  'error overwritten-in-flight Constants',
  (p, broken) => {
    const constants = p.buffer('Constants', 'UPLOAD');
    const reads = pixelShader(
      'dcl_constantbuffer cb0[64], dynamicIndexed',
      'iadd r0.x, cb0[0].x, l(5); mov o0.xyzw, cb0[r0.x + 0].xyzw',
    );
    p.drawWithConstants(constants.address(0), reads);
    p.execute();
    p.upload(constants, ONES, { offset: broken ? 80 : 64 });
  },
);

twins(
  'vertices between those that are indexed may be overwritten',
  Program11,
  'error overwritten-in-flight Ring',
  (p, broken) => {
    const pResource = p.buffer('Ring', 'VERTEX_BUFFER', new Uint8Array(64), {
      Usage: 'DYNAMIC',
      CPUAccessFlags: 'WRITE',
    });
    const pInputElementDescs = [{ SemanticName: 'A', Format: 'R32G32B32A32_FLOAT' }];
    p.context.IASetInputLayout({ pInputLayout: p.device.CreateInputLayout({ pInputElementDescs }) });
    p.context.IASetVertexBuffers({ ppVertexBuffers: [pResource], pStrides: [16], pOffsets: [0] });
    p.context.IASetIndexBuffer({
      pIndexBuffer: p.buffer('Indices', 'INDEX_BUFFER', Uint16Array.of(0, 1, 3)),
      Format: 'R16_UINT',
    });
    p.shaders(undefined, vertexShader('input A0 v1.x float; dcl_input v1.x', 'mov o0.z, v1.x'));
    p.context.DrawIndexed({ IndexCount: 3 });
    p.context.Map({ pResource, MapType: 'WRITE_NO_OVERWRITE' });
    p.upload(pResource, ONES, { offset: broken ? 48 : 32 });
    p.context.Unmap({ pResource });
  },
);

/** A copy queue writes 16 bytes at `offset`. `between` comes before the draw that reads the first 16. */
function acrossQueues(p, between, offset = 0) {
  const copyQueue = p.device.CreateCommandQueue({ pDesc: { Type: 'COPY' } });
  const data = p.buffer('Data');
  p.list = p.commandList('COPY');
  p.copy(data, p.buffer('Source', 'UPLOAD'), offset);
  p.execute(copyQueue);
  between(copyQueue);
  p.drawWithConstants(data.address(0));
}

const callsOf = ({ calls }, { call, causeCall }) => [call, causeCall].map((index) => calls[index].method.split('.')[1]);

twins(
  'a queue that does not wait for another',
  Program12,
  'error queue-race 1047 Data',
  (p, broken) =>
    acrossQueues(p, (other) => {
      const Value = p.signal(other);
      p.queue.Wait({ pFence: p.fence, Value: broken ? Value - 1 : Value });
    }),
  (t, finding, p) => {
    t.deepEqual(callsOf(p, finding), ['DrawInstanced', 'CopyBufferRegion']);
    t.is(finding.detail, 'They meet first at bytes 0 to 15.');
  },
);

twins('the CPU can wait in place of the queue', Program12, 'error queue-race 1047 Data', (p, broken) =>
  acrossQueues(p, (other) => (broken ? p.signal(other) : p.wait(p.signal(other)))),
);

twins('queues may use different bytes at once', Program12, 'error queue-race 1047 Data', (p, broken) =>
  acrossQueues(p, () => {}, broken ? 12 : 16),
);

twins('order passes through a third queue', Program12, 'error queue-race 1047 Data', (p, broken) =>
  acrossQueues(p, (other) => {
    const [third, pFence] = [p.device.CreateCommandQueue(), p.device.CreateFence()];
    const Value = p.signal(other);
    p.queue.Wait({ pFence, Value: 1 });
    if (!broken) third.Wait({ pFence: p.fence, Value });
    third.Signal({ pFence, Value: 1 });
  }),
);

/** Each submits work, and gives what must not happen before that has finished. */
const TOO_EARLY = {
  'overwritten-in-flight Constants'(p) {
    const constants = p.buffer('Constants', 'UPLOAD');
    p.drawWithConstants(constants.address(256));
    return () => p.upload(constants, ONES, { offset: 256 });
  },
  'released-in-flight 921 Constants'(p) {
    const constants = p.buffer('Constants', 'UPLOAD');
    p.drawWithConstants(constants.address(0));
    return () => constants.Release();
  },
  'released-in-flight 921 Pipeline'(p) {
    const pipeline = p.pipeline();
    p.draw();
    return () => pipeline.Release();
  },
  'released-in-flight 921 Heap'(p) {
    p.srv(p.texture('Input'));
    p.pipeline(READS_TEXTURE, { pParameters: [table()] });
    p.setTable();
    p.draw();
    return () => p.visible.Release();
  },
  'released-in-flight 921 Back'(p) {
    const { swapChain, buffers } = p.swapChain({ Width: 4, Height: 4 });
    p.transition(buffers[0].named('Back'), 'PRESENT', 'RENDER_TARGET');
    p.list.ClearRenderTargetView({ RenderTargetView: p.rtv(buffers[0]) });
    return () => swapChain.ResizeBuffers({ Width: 8, Height: 8 });
  },
  'allocator-in-flight 552 Allocator'(p) {
    const pCommandAllocator = p.device.CreateCommandAllocator().named('Allocator');
    p.list = p.device.CreateCommandList({ pCommandAllocator });
    return () => pCommandAllocator.Reset();
  },
  'allocator-in-flight 552 Bundles'(p) {
    const pCommandAllocator = p.device.CreateCommandAllocator({ type: 'BUNDLE' }).named('Bundles');
    const pCommandList = p.device.CreateCommandList({ type: 'BUNDLE', pCommandAllocator });
    pCommandList.Close();
    p.list.ExecuteBundle({ pCommandList });
    return () => pCommandAllocator.Reset();
  },
  'list-in-flight 553 List'(p) {
    const list = p.list.named('List');
    return () => p.queue.ExecuteCommandLists({ ppCommandLists: [list] });
  },
  'descriptor-in-flight Heap'(p) {
    p.srv(p.texture('Input'), 3);
    p.pipeline(READS_TEXTURE, { pParameters: [table({ NumDescriptors: 2 })] });
    p.setTable(3);
    p.draw();
    return () => p.srv(p.texture('Other'), 3);
  },
  'read-in-flight Results'(p) {
    const results = p.buffer('Results', 'READBACK');
    p.copy(results, p.buffer('Source', 'UPLOAD'));
    return () => [results.Map(), results.Unmap()];
  },
};

for (const [expected, begin] of Object.entries(TOO_EARLY)) {
  const write = (between) => {
    const p = new Program12();
    const act = begin(p);
    p.execute();
    between(p);
    act();
    return p;
  };
  test(`${expected}: only a wait for a later signal makes it safe`, (t) => {
    const found = [`error ${expected}`];
    t.deepEqual(summaryOf(write((p) => p.wait()).finish()), []);
    t.deepEqual(summaryOf(write(() => {})), found, 'no signal');
    t.deepEqual(summaryOf(write((p) => p.signal()).finish()), found, 'no wait');
    t.deepEqual(summaryOf(write((p) => p.wait(p.signal() - 1))), found, 'a wait for an old value');
    t.deepEqual(summaryOf(write((p) => p.signal())), [], 'a trace that holds no waits');
  });
}

twins(
  'in a capture, asking for an event is not yet waiting for it',
  Program12,
  'error allocator-in-flight 552 Allocator',
  (p, broken) => {
    p.call(null, 'Capture.Coverage', { fence_waits: true });
    const reset = TOO_EARLY['allocator-in-flight 552 Allocator'](p);
    p.execute();
    const value = p.signal();
    p.fence.SetEventOnCompletion({ Value: value, hEvent: 4 });
    if (!broken) p.call(p.fence, 'Capture.FenceSeen', { value });
    reset();
  },
);

twins(
  'an upload may repeat the bytes in use, and change those beside them',
  Program12,
  'error overwritten-in-flight Source',
  (p, broken) => {
    const source = p.buffer('Source', 'UPLOAD');
    p.copy(p.buffer('Data'), source, 0, 16);
    p.execute();
    p.upload(source, new Uint8Array(48).fill(1).fill(0, 16, broken ? 31 : 32));
  },
  (t, { detail }) => t.is(detail, 'They meet first at byte 31.'),
);

twins(
  'a slot may be given the view that it holds, and an unread one any',
  Program12,
  'error descriptor-in-flight Heap',
  (p, broken) => {
    const [input, other] = [p.texture('Input'), p.texture('Other')];
    p.srv(input);
    p.pipeline(READS_TEXTURE, { pParameters: [table({ NumDescriptors: 2 })] });
    p.setTable();
    p.draw();
    p.execute();
    p.srv(broken ? other : input);
    p.srv(other, 1);
  },
);

twins(
  'a resource is released while its work waits for a fence',
  Program12,
  'error released-in-flight 921 Data',
  (p, broken) => {
    const [pFence, data] = [p.device.CreateFence(), p.buffer('Data')];
    p.queue.Wait({ pFence, Value: 1 });
    p.copy(data, p.buffer('Source', 'UPLOAD'));
    p.execute();
    if (broken) data.Release();
    pFence.Signal({ Value: 1 });
  },
);

test('a readback buffer may be mapped before the wait, or while another part of it is written', (t) => {
  const [early, ring] = [new Program12(), new Program12()];
  let results = early.buffer('Results', 'READBACK');
  early.copy(results, early.buffer('Source', 'UPLOAD'));
  early.execute();
  results.Map();
  early.wait();
  results.Unmap();
  results = ring.buffer('Results', 'READBACK');
  for (const offset of [0, 16, 0]) {
    ring.copy(results, ring.buffer('Source', 'UPLOAD'), offset);
    ring.execute();
    ring.wait(ring.signal() - 1);
    results.Map();
    results.Unmap();
  }
  t.deepEqual(
    [early, ring].flatMap((p) => findingsOf(p.finish(), { source: 'capture' })),
    [],
  );
});

for (const [id, misuse] of [
  [540, (p, pCommandAllocator) => p.device.CreateCommandList({ pCommandAllocator })],
  [543, (p, allocator) => allocator.Reset()],
  [
    549,
    (p, pCommandAllocator, list) => [list.Close(), p.device.CreateCommandList({ type: 'COPY', pCommandAllocator })],
  ],
  [
    541,
    (p, allocator, list) => [list.Close(), allocator.Reset(), p.queue.ExecuteCommandLists({ ppCommandLists: [list] })],
  ],
]) {
  twins(
    `an allocator is misused as in message ${id}`,
    Program12,
    `error allocator-misuse ${id} Allocator`,
    (p, broken) => {
      const pCommandAllocator = p.device.CreateCommandAllocator().named('Allocator');
      const list = p.device.CreateCommandList({ pCommandAllocator });
      if (broken) return misuse(p, pCommandAllocator, list);
      list.Close();
      pCommandAllocator.Reset();
      p.device.CreateCommandList({ pCommandAllocator });
    },
  );
}

for (const [safe, MapType, offset] of [
  ['after WRITE_DISCARD', 'WRITE_DISCARD', 0],
  ['beside what was drawn from', 'WRITE_NO_OVERWRITE', 16],
]) {
  twins(`a D3D11 buffer may be written ${safe}`, Program11, 'error overwritten-in-flight Ring', (p, broken) => {
    const pResource = p.buffer('Ring', 'CONSTANT_BUFFER', new Uint8Array(32), {
      Usage: 'DYNAMIC',
      CPUAccessFlags: 'WRITE',
    });
    p.context.PSSetConstantBuffers({ ppConstantBuffers: [pResource] });
    p.draw(READS_CONSTANTS);
    p.context.Map({ pResource, MapType: broken ? 'WRITE_NO_OVERWRITE' : MapType });
    p.upload(pResource, ONES, { offset: broken ? 0 : offset });
    p.context.Unmap({ pResource });
  });
}
