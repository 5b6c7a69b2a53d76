import { copyFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import test from 'ava';
import { findDirectXHeaders } from '../../src/capture/toolchain.js';
import { schema } from '../../src/generated/schema.js';
import { floatBits, toFloat32 } from '../../src/trace/float32.js';
import { buildProgram, captureProgram, wineTests } from '../support/wine.js';
import { buildProbe, newTrace, readCalls, textOf } from './support.js';

const wineTest = wineTests(test);

const ROLES = 'd3d12 d3d11 D3D12Core GameOverlayRenderer64 injected engine dcomp amd_ags_x64 amdxc64';

async function captureOnStandIn() {
  const headers = `-I${findDirectXHeaders()}`;
  const trace = newTrace();
  const beside = (name) => join(dirname(trace), name);
  const runtime = await buildProgram('d3d12.dll', ['test/capture/programs/stand_in_runtime.cpp'], [headers, '-shared']);
  for (const name of ROLES.split(' ')) copyFileSync(runtime, beside(`${name}.dll`));
  copyFileSync(await buildProbe('stand_in_probe', [headers]), beside('probe.exe'));
  const { status, stderr } = captureProgram(trace, beside('probe.exe'), [], {
    env: { WINEDLLOVERRIDES: 'd3d12,d3d11,dcomp=n' },
    flags: ['--fixed-time'],
  });
  if (status !== 0) throw new Error(`The probe ended with ${status}. ${stderr}`);
  const calls = readCalls(trace);
  const [first, second] = ['CreateCommittedResource3', 'CreatePlacedResource2'].map(
    (name) => calls.argsOf(name).ppvResource,
  );
  return { ...calls, stderr, first, second };
}

let once;
const captured = () => (once ??= captureOnStandIn());

wineTest('every method from List3 on reaches the runtime with real objects, and the trace', async (t) => {
  const { calls } = await captured();
  const late = Object.keys(schema.methods).filter((method) => /^ID3D12GraphicsCommandList([3-9]|10)/.test(method));
  t.is(late.length, 19);
  t.deepEqual(
    late.filter((method) => !calls.some((call) => call.method === method)),
    [],
  );
});

wineTest('resources of Device10 have their arguments, address and size', async (t) => {
  const { argsOf, all } = await captured();
  t.is(all('CreatePlacedResource2')[1].args.SizeInBytes, 2042n);
  t.like(argsOf('CreateCommittedResource3'), {
    pDesc: { Width: 4096n, SamplerFeedbackMipRegion: { Width: 4, Height: 8 } },
    InitialLayout: 0xffffffff,
    pProtectedSession: argsOf('CreateProtectedResourceSession').ppSession,
    pCastableFormats: [42, 41],
  });
  t.like(argsOf('CreatePlacedResource2'), {
    pHeap: argsOf('CreateHeap1').ppvHeap,
    HeapOffset: 65536n,
    SizeInBytes: 8192n,
  });
  t.not(argsOf('CreatePlacedResource2').GPUVirtualAddress, 0n);
  t.deepEqual(argsOf('CreateSamplerFeedbackUnorderedAccessView').DestDescriptor, { heap: 0, slot: 0, raw: 77n });
});

wineTest('a pipeline state stream is typed', async (t) => {
  const { argsOf } = await captured();
  const stream = argsOf('CreatePipelineState').pDesc;
  const pRootSignature = argsOf('CreateRootSignature').ppvRootSignature;
  t.like(stream, { pRootSignature, SampleMask: 0, NodeMask: null, SampleDesc: { Count: 4, Quality: 1 }, VS: null });
  t.is(textOf(stream.MS.pShaderBytecode), 'mesh');
  t.like(stream, {
    RasterizerState1: {
      DepthBias: toFloat32(0.5),
      AntialiasedLineEnable: true,
      ForcedSampleCount: 4,
      ConservativeRaster: 1,
    },
    RasterizerState2: { CullMode: 1, LineRasterizationMode: 3, ForcedSampleCount: 8 },
    UnknownSubobject: 0,
  });
  t.is(textOf(stream.SerializedRootSignature.pSerializedBlob), 'root');
});

wineTest('a stream with a subobject of a later SDK keeps its root signature, and says what it lacks', async (t) => {
  const { all, argsOf } = await captured();
  const pRootSignature = argsOf('CreateRootSignature').ppvRootSignature;
  t.like(all('CreatePipelineState')[1].args.pDesc, { SampleMask: 5, pRootSignature, UnknownSubobject: 201 });
});

wineTest('a device from a factory is followed, with its adapter and the answers that it gave', async (t) => {
  const { all, argsOf } = await captured();
  t.like(argsOf('CreateDeviceFactory'), { SDKVersion: 619, SDKPath: '.\\D3D12' });
  const { adapter, ppvDevice } = argsOf('CreateDevice');
  t.is(adapter, argsOf('EnumAdapters').ppAdapter);
  t.is(all('CreateCommandList1')[0].object, ppvDevice);
  t.like(all('Adapter').slice(0, 1), [
    { object: ppvDevice, args: { runtime: 'd3d12.dll', wave_lanes_min: 32, wave_lanes_max: 64 } },
  ]);
  t.deepEqual(
    all('CheckFeatureSupport').map(({ args }) => args.Options1.WaveLaneCountMax),
    [64],
  );
  t.is(all('CreateDevice')[0].object, argsOf('CreateDeviceFactory').ppvFactory);
});

wineTest('the handles of heaps that interleave go to the right heap', async (t) => {
  const { all } = await captured();
  const [one, two] = all('CreateDescriptorHeap').map(({ args }) => args.ppvHeap);
  t.deepEqual(
    all('CreateRenderTargetView').map(({ args }) => Object.values(args.DestDescriptor)),
    [
      [one, 0, 0n],
      [two, 0, 0n],
      [one, 3, 0n],
      [two, 7, 0n],
      [0, 0, 3n],
    ],
  );
});

wineTest('calls and union members that the headers may lack have typed arguments', async (t) => {
  const { argsOf, second } = await captured();
  t.deepEqual(Object.values(argsOf('RSSetDepthBias')), [1.5, 2.5, 3.5].map(toFloat32));
  t.like(argsOf('SetProgram').pDesc.WorkGraph, {
    ProgramIdentifier: { OpaqueData: [11n, 12n, 13n, 14n] },
    Flags: 1,
    BackingMemory: { StartAddress: { resource: second, offset: 8 }, SizeInBytes: 100n },
  });
  t.deepEqual(
    argsOf('DispatchGraph').pDesc.MultiNodeCPUInput.pNodeInputs.map((input) => [
      input.EntrypointIndex,
      textOf(input.pRecords),
    ]),
    [
      [7, 'abcdefgh'],
      [9, 'xyz'],
    ],
  );
  t.like(argsOf('CreateCommandSignature').pDesc.pArgumentDescs, [
    { Constant: null, IncrementingConstant: { RootParameterIndex: 6, DestOffsetIn32BitValues: 2 } },
  ]);
});

wineTest('a render pass keeps the live members of its unions, to the bit', async (t) => {
  const { argsOf, first, second } = await captured();
  const [cleared, resolved] = argsOf('BeginRenderPass').pRenderTargets;
  t.deepEqual(cleared.BeginningAccess.Clear.ClearValue.Color.map(floatBits), [0x7fa00001, 0, 0, 0]);
  t.is(cleared.EndingAccess.Resolve, null);
  t.like(resolved.EndingAccess.Resolve, {
    pSrcResource: first,
    pDstResource: second,
    pSubresourceParameters: [{ DstY: 4, SrcRect: { left: -5, bottom: 8 } }],
  });
});

wineTest('enhanced barriers name their resources', async (t) => {
  const { argsOf, first, second } = await captured();
  t.like(argsOf('Barrier').pBarrierGroups, [
    { pGlobalBarriers: [{ AccessBefore: 0x80000000 }], pTextureBarriers: null },
    { pTextureBarriers: [{ pResource: first, LayoutBefore: 0xffffffff }] },
    { pBufferBarriers: [{ pResource: first }, { pResource: second, Size: 2n ** 64n - 1n }] },
  ]);
});

wineTest('ray tracing, meta commands and shading rates have typed arguments', async (t) => {
  const { argsOf, second } = await captured();
  t.like(argsOf('BuildRaytracingAccelerationStructure').pDesc.Inputs, {
    pGeometryDescs: null,
    ppGeometryDescs: [
      { Triangles: { VertexCount: 3, VertexBuffer: { StartAddress: { resource: second, offset: 64 } } } },
    ],
  });
  t.deepEqual(argsOf('CopyRaytracingAccelerationStructure').SourceAccelerationStructureData, {
    resource: 0,
    offset: 0,
    raw: 12345n,
  });
  t.is(argsOf('CreateMetaCommand').CommandId, '01020304-0005-0006-0708-090a0b0c0d0e');
  t.is(textOf(argsOf('ExecuteMetaCommand').pExecutionParametersData), 'run');
  t.deepEqual(argsOf('RSSetShadingRate'), { baseShadingRate: 5, combiners: [2, 4] });
});

wineTest('unknown interfaces work, and the trace says once what it may have missed', async (t) => {
  const { all, argsOf, stderr } = await captured();
  t.deepEqual(
    all('Note').map(({ args }) => [/\w{8}(?=-)|NVAPI|AGS|video|outside/.exec(args.text)[0], args.affects_contents]),
    [
      ['video', true],
      ['0000beef', false],
      ['0000f00d', true],
      ['0000beef', true],
      ['69aeb5b7', false],
      ['NVAPI', false],
      ['00000dc0', false],
      ['00000dc0', true],
      ['outside', false],
      ['AGS', false],
      ['00000a3d', false],
    ],
  );
  t.regex(stderr, /Warning: .*69aeb5b7.*refused/);
  t.is(argsOf('OMSetStencilRef').StencilRef, 77);
});

wineTest('DirectComposition is named in its notes, and the device that AGS makes is followed', async (t) => {
  const { all, argsOf } = await captured();
  t.is(all('Note').filter(({ args }) => args.text.startsWith('dcomp.dll called')).length, 2);
  const { object, args } = all('CreateRootSignature').at(-1);
  t.deepEqual([object, textOf(args.pBlobWithRootSignature)], [argsOf('D3D12CreateDevice').ppDevice, 'ags']);
});

wineTest('the calls of Device15 and IDXGIFactoryMedia name their objects', async (t) => {
  const { all, argsOf, first } = await captured();
  t.is(argsOf('TryCreateRenderTargetView').pResource, first);
  t.like(argsOf('CreateSwapChainForCompositionSurfaceHandle'), {
    pDevice: all('CreateCommandQueue1').at(-1).args.ppCommandQueue,
    pDesc: { Width: 64 },
  });
});

wineTest("the factories of an app-local runtime and of overlays are not the program's", async (t) => {
  const { all } = await captured();
  // One is the probe's own, and one its engine's.
  t.is(all('CreateDXGIFactory1').length, 2);
});

// The probe holds the layer to the memory that it may commit and read.
wineTest('writes to a placed buffer and to a write-combined one are recorded', async (t) => {
  const { all } = await captured();
  t.deepEqual(
    all('Upload').map(({ args }) => [args.offset, textOf(args.data)]),
    [
      [0, 'placed'],
      [0, 'a'],
      [2, 'b'],
      [4, 'c'],
    ],
  );
});
