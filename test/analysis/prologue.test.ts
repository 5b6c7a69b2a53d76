// What is kept of a prologue. The calls are written as the capture layer writes them.
import test from 'ava';
import { check } from '../../src/analysis/check/check.js';
import { reducePrologue } from '../../src/analysis/prologue/reduce.js';
import { openTrace } from '../../src/library/trace.js';
import { D3D12Recorder } from '../../src/record/d3d12.js';
import { writeTrace } from '../../src/trace/writer.js';
import { newTrace, readCalls } from '../capture/support.js';
import { SmallScene } from '../support/small-scene.js';

const counting = (size) => Uint8Array.from({ length: size }, (_, i) => i % 251);

function reduced(recorder, options = {}) {
  const path = newTrace();
  writeTrace(
    path,
    { source: 'capture', program: '', arguments: [] },
    reducePrologue(() => recorder.calls, options),
  );
  const read = readCalls(path);
  const names = read.calls.flatMap(({ method, args }) => (method.endsWith('.SetName') ? args.Name : []));
  return { ...read, names, trace: openTrace(path) };
}

class Start12 extends D3D12Recorder {
  buffer(name, Width, place = null) {
    const pDesc = { Dimension: 'BUFFER', Width, Height: 1, DepthOrArraySize: 1, MipLevels: 1, Layout: 'ROW_MAJOR' };
    const buffer = place
      ? this.device.CreatePlacedResource({ pDesc, ...place })
      : this.device.CreateCommittedResource({ pHeapProperties: { Type: 'DEFAULT' }, pDesc });
    return buffer.named(name);
  }

  contents(object, more) {
    this.call(null, 'Capture.Contents', { object, ...more });
  }

  ready() {
    this.call(null, 'Capture.Ready', {});
  }

  copy(list, pDstBuffer, DstOffset, pSrcBuffer, SrcOffset, NumBytes) {
    list.CopyBufferRegion({ pDstBuffer, DstOffset, pSrcBuffer, SrcOffset, NumBytes });
  }
}

test('a buffer keeps the bytes that are read first, and the rest of it is unknown', (t) => {
  const r = new Start12();
  const [ring, target, idle] = [r.buffer('Ring', 2 ** 20), r.buffer('Target', 1024), r.buffer('Idle', 1024)];
  const bytes = counting(2 ** 20);
  r.contents(ring, { data: bytes });
  for (const buffer of [target, idle]) r.contents(buffer, { data: counting(1024) });
  r.ready();
  const list = r.commandList();
  r.copy(list, target, 0, ring, 300_000, 512);
  r.copy(list, target, 512, ring, 900_000, 512);
  r.submit(list);
  r.call(idle, 'Capture.Destroy', {});

  const { all, names, trace } = reduced(r);
  t.deepEqual(names, ['Ring', 'Target']);
  t.deepEqual(all('Destroy'), []);
  // In units of 256 bytes.
  t.deepEqual(
    all('Contents').flatMap(({ args }) => (args.unused ? [] : [[args.offset, args.data.size]])),
    [
      [299_776, 768],
      [899_840, 768],
    ],
  );
  t.deepEqual([...trace.read('Target').bytes], [...bytes.slice(300_000, 300_512), ...bytes.slice(900_000, 900_512)]);
  t.is(trace.read('Ring').unknown, 2 ** 20 - 2 * 768);
  t.deepEqual(trace.replay().unsupported, []);
  t.like(reduced(r, { keepUnused: true }).trace.read('Idle'), { unknown: 0 });
});

test('placed buffers that share bytes keep them, and the bytes between buffers are unknown', (t) => {
  const r = new Start12();
  const pHeap = r.device.CreateHeap({ pDesc: { SizeInBytes: 2 ** 17, Properties: { Type: 'DEFAULT' } } });
  const [first, second] = ['First', 'Second'].map((name) => r.buffer(name, 2 ** 16, { pHeap, HeapOffset: 0 }));
  r.contents(pHeap, { missing: 'no resource lay there' });
  for (const buffer of [first, second]) r.contents(buffer, { data: counting(2 ** 16) });
  r.ready();
  const [target, fresh] = [r.buffer('Target', 12), r.buffer('Fresh', 4, { pHeap, HeapOffset: 2 ** 16 })];
  const list = r.commandList();
  r.copy(list, target, 0, first, 0, 4);
  r.copy(list, target, 4, second, 251 * 200, 4);
  r.copy(list, target, 8, fresh, 0, 4);
  r.submit(list);
  const { bytes, unknown } = reduced(r).trace.read('Target');
  t.deepEqual([[...bytes.slice(0, 8)], unknown], [[0, 1, 2, 3, 0, 1, 2, 3], 4]);
});

test('only lists that are executed stay, with their bundles, and a fence starts at its value', (t) => {
  const r = new Start12();
  const fence = r.device.CreateFence({ InitialValue: 0 });
  fence.Signal({ Value: 41 });
  const [bundle, run, rerecorded, idle] = ['BUNDLE', 'DIRECT', 'DIRECT', 'DIRECT'].map((type, StencilRef) => {
    const list = r.commandList(type);
    list.Close();
    return Object.assign(() => list.OMSetStencilRef({ StencilRef }), { list });
  });
  for (const record of [bundle, run, rerecorded, idle]) {
    record.list.Reset({
      pAllocator: r.device.CreateCommandAllocator({ type: record === bundle ? 'BUNDLE' : 'DIRECT' }),
    });
    record();
    if (record === run) run.list.ExecuteBundle({ pCommandList: bundle.list });
    record.list.Close();
  }
  r.ready();
  rerecorded.list.Reset({ pAllocator: r.device.CreateCommandAllocator({ type: 'DIRECT' }) });
  rerecorded.list.Close();
  r.queue.Wait({ pFence: fence, Value: 41 });
  r.queue.ExecuteCommandLists({ ppCommandLists: [run.list, rerecorded.list] });

  const { all, argsOf, calls } = reduced(r);
  t.deepEqual(
    all('OMSetStencilRef').map(({ args }) => args.StencilRef),
    [0, 1],
  );
  t.is(all('CreateCommandList').length, 3);
  t.deepEqual([argsOf('CreateFence').InitialValue, all('Signal')], [41n, []]);
  t.deepEqual(check({ calls: () => calls }).findings, []);
});

test('a descriptor stays if a table reaches it or a copy reads it, before the frames write it', (t) => {
  const r = new Start12();
  const heap = r.device.CreateDescriptorHeap({
    pDescriptorHeapDesc: { Type: 'CBV_SRV_UAV', NumDescriptors: 8, Flags: 'SHADER_VISIBLE' },
  });
  const view = (slot, name) =>
    r.device.CreateConstantBufferView({
      pDesc: { BufferLocation: { resource: r.buffer(name, 256) }, SizeInBytes: 256 },
      DestDescriptor: { heap, slot },
    });
  for (let slot = 0; slot < 8; slot++) view(slot, `Old${slot}`);
  const pRootSignature = r.rootSignature({
    pParameters: [{ DescriptorTable: { pDescriptorRanges: [{ RangeType: 'CBV', NumDescriptors: 3 }] } }],
  });
  r.ready();
  view(2, 'New');
  r.device.CopyDescriptorsSimple({
    NumDescriptors: 1,
    DestDescriptorRangeStart: { heap, slot: 0 },
    SrcDescriptorRangeStart: { heap, slot: 6 },
  });
  const list = r.commandList();
  list.SetGraphicsRootSignature({ pRootSignature });
  list.SetGraphicsRootDescriptorTable({ RootParameterIndex: 0, BaseDescriptor: { heap, slot: 1 } });
  t.deepEqual(reduced(r).names, ['Old1', 'Old3', 'Old6', 'New']);
});

test('a texture that is cleared first loses its contents, and one that could not be read says why', (t) => {
  const scene = new SmallScene();
  const [cleared, unread, ignored, copy] = ['Cleared', 'Unread', 'Ignored', 'Copy'].map((name) => scene.texture(name));
  scene.call(null, 'Capture.Contents', { object: cleared, data: counting(32) });
  for (const object of [unread, ignored]) scene.call(null, 'Capture.Contents', { object, missing: 'it is protected' });
  scene.call(null, 'Capture.Ready', {});
  for (const texture of [cleared, ignored]) scene.clear(texture);
  scene.context.CopyResource({ pDstResource: copy, pSrcResource: unread });

  const { trace } = reduced(scene);
  t.deepEqual([trace.read('Cleared', { event: 0 }).unknown, trace.read('Cleared').unknown], [8, 0]);
  t.is(trace.read('Copy').unknown, 8);
  t.like(trace.replay().unsupported, [
    { event: 1, reason: 'contents that the capture could not read, as it is protected' },
  ]);
  t.is(trace.replay().unsupported.length, 1);
});

test('tiles whose mappings the capture did not know are unknown, and not the zeros of unmapped ones', (t) => {
  const r = new Start12();
  const pDesc = {
    Dimension: 'BUFFER',
    Width: 2 ** 16,
    Height: 1,
    DepthOrArraySize: 1,
    MipLevels: 1,
    Layout: 'ROW_MAJOR',
  };
  const [tiled, source, target] = [
    r.device.CreateReservedResource({ pDesc }),
    r.buffer('Source', 4),
    r.buffer('Target', 8),
  ];
  r.contents(tiled, { missing: 'its mappings were not known' });
  r.ready();
  const list = r.commandList();
  r.copy(list, tiled, 0, source, 0, 4);
  r.copy(list, target, 0, tiled, 0, 8);
  r.submit(list);
  t.is(reduced(r).trace.read('Target').unknown, 8);
});

const TILE = 2 ** 16;

/** A 256 x 256 texture has 2 x 2 tiles in its first mip, 1 in its second, and 1 for the packed rest. */
function tiledStart(runs) {
  const r = new Start12();
  const heap = r.device.CreateHeap({ pDesc: { SizeInBytes: 8 * TILE, Properties: { Type: 'DEFAULT' } } });
  const pDesc = {
    Dimension: 'TEXTURE2D',
    Width: 256,
    Height: 256,
    DepthOrArraySize: 1,
    MipLevels: 3,
    Format: 'R32_UINT',
    SampleDesc: { Count: 1 },
  };
  const [texture, idle] = ['Tiled', 'Idle'].map((name) => r.device.CreateReservedResource({ pDesc }).named(name));
  r.contents(heap, { missing: 'no resource lay there' });
  for (const resource of [texture, idle]) {
    r.call(null, 'Capture.Tiles', {
      resource,
      tile_count: 6,
      standard_mips: 2,
      packed_tiles: 1,
      runs: runs.map((run) => ({ ...run, heap })),
    });
  }
  const map = (X, Y, tile) =>
    r.queue.UpdateTileMappings({
      pResource: texture,
      pResourceRegionStartCoordinates: [{ X, Y }],
      pHeap: heap,
      pHeapRangeStartOffsets: [tile],
    });
  /** The first texel of a tile or mip, as a copy in the frames finds it. */
  const probe = (name, SubresourceIndex, left, top) => {
    const list = r.commandList();
    const Footprint = { Format: 'R32_UINT', Width: 1, Height: 1, Depth: 1, RowPitch: 256 };
    list.CopyTextureRegion({
      pDst: { pResource: r.buffer(name, 4), Type: 'PLACED_FOOTPRINT', PlacedFootprint: { Footprint } },
      pSrc: { pResource: texture, SubresourceIndex },
      pSrcBox: { left, top, right: left + 1, bottom: top + 1, back: 1 },
    });
    r.submit(list);
  };
  return { r, texture, map, probe };
}

test('tiles keep their mappings and contents, and can be mapped elsewhere in the frames', (t) => {
  const { r, texture, map, probe } = tiledStart([
    { first: 1, count: 1, first_in_heap: 3 },
    { first: 4, count: 2, first_in_heap: 5 },
  ]);
  for (const tile of [1, 4]) r.contents(texture, { tile, data: new Uint8Array(TILE).fill(tile) });
  r.contents(texture, { mip: 2, data: new Uint8Array(4 * 64 * 64).fill(9) });
  r.ready();
  probe('Mapped', 0, 128, 0);
  probe('Hole', 0, 0, 0);
  probe('Packed', 2, 0, 0);
  map(0, 1, 3);
  probe('Moved', 0, 0, 128);
  map(1, 1, 7);
  probe('Fresh', 0, 128, 128);

  const { trace, names, all } = reduced(r);
  const found = ['Mapped', 'Hole', 'Packed', 'Moved', 'Fresh'].map((name) => trace.read(name));
  t.deepEqual(
    found.map(({ bytes, unknown }) => (unknown ? 'unknown' : bytes[0])),
    [1, 0, 9, 1, 'unknown'],
  );
  t.false(names.includes('Idle'));
  // Nothing reads the second mip.
  t.deepEqual(
    all('Contents').flatMap(({ args }) => args.tile ?? []),
    [1],
  );
  t.deepEqual(trace.replay().unsupported, []);
});

test('mappings that do not fit their resource or heap make it unknown', (t) => {
  for (const run of [{ first: 5, count: 2 }, { count: 2, first_in_heap: 7 }, { count: 2 ** 32 - 1 }]) {
    const { r, texture, probe } = tiledStart([run]);
    r.contents(texture, { tile: 0, data: new Uint8Array(TILE) });
    r.ready();
    probe('Seen', 0, 0, 0);
    t.is(reduced(r).trace.read('Seen').unknown, 4);
  }
});

test('what the frames after a capture may still do is no finding', (t) => {
  const rules = (midRun) => {
    const [scene, r] = [new SmallScene(), new Start12()];
    for (const recorder of midRun ? [scene, r] : []) recorder.call(null, 'Capture.Start', { frame: 1 });
    scene.clear(scene.texture('History'));
    r.queue.Wait({ pFence: r.device.CreateFence({ InitialValue: 0 }), Value: 1 });
    return [scene, r].flatMap((recorder) => check({ calls: () => recorder.calls }).findings.map(({ rule }) => rule));
  };
  t.deepEqual([rules(false), rules(true)], [['unread-clear', 'wait-never-met'], []]);
});

test('contents that do not fit their resource are refused', (t) => {
  const wrong = [
    { plane: 1 },
    { mip: 1 },
    { slice: 1 },
    { layer: 1 },
    { offset: 3 },
    { offset: 32 },
    { data: counting(17) },
  ];
  for (const args of wrong) {
    const scene = new SmallScene();
    scene.call(null, 'Capture.Contents', { object: scene.texture('Target'), data: counting(16), ...args });
    t.like(check({ calls: () => scene.calls }).findings, [{ rule: 'invalid-copy' }], JSON.stringify(Object.keys(args)));
  }
});
