import { Program11, Program12, RGBA } from './programs.js';
import { twins } from './twins.js';

for (const [result, expected] of [
  ['E_INVALIDARG', 'error failed-call'],
  ['E_NOTIMPL', 'warning failed-call'],
]) {
  twins(
    `a creation that returns ${result}`,
    Program11,
    expected,
    (p, broken) => {
      if (broken) p.nextReturns(result);
      p.device.CreateBuffer({ pDesc: { ByteWidth: 16, BindFlags: 'VERTEX_BUFFER' } });
    },
    (t, finding, { calls }) => t.like(finding, { message: `CreateBuffer returned ${result}.`, call: calls.length - 1 }),
  );
}

twins('a Map that need not wait may find the GPU busy', Program11, 'error failed-call', (p, broken) => {
  const pResource = p.buffer('Staging', 0, new Uint8Array(16), { Usage: 'STAGING', CPUAccessFlags: 'READ' });
  p.nextReturns(broken ? 'DXGI_ERROR_DEVICE_REMOVED' : 'DXGI_ERROR_WAS_STILL_DRAWING');
  p.context.Map({ pResource, MapType: 'READ', MapFlags: 'DO_NOT_WAIT' });
});

const SRGB = 'R8G8B8A8_UNORM_SRGB';
const FLAT = { Texture2D: { MipLevels: 1 } };

twins('a texture of another device', Program11, 'error other-device Theirs', (p, broken) => {
  const { ppDevice } = p.call(null, 'D3D11Functions.D3D11CreateDevice', { DriverType: 'HARDWARE' });
  const pDesc = { Width: 4, Height: 4, Format: RGBA };
  const pDstResource = (broken ? ppDevice : p.device).CreateTexture2D({ pDesc }).named('Theirs');
  p.context.CopyResource({ pDstResource, pSrcResource: p.screen });
});

twins('a barrier on a resource of another device', Program12, 'error other-device Theirs', (p, broken) => {
  const other = p.call(null, 'D3D12Functions.D3D12CreateDevice');
  const pDesc = { Dimension: 'BUFFER', Width: 16 };
  p.transition((broken ? other : p.device).CreateCommittedResource({ pDesc }).named('Theirs'), 'COMMON', 'COPY_DEST');
});

for (const [what, id, bad, good, view] of [
  ['an sRGB view of a typed texture', 127, {}, { Format: 'R8G8B8A8_TYPELESS' }, { Format: SRGB, ...FLAT }],
  ['a view of another family', 127, { Format: 'R32_TYPELESS' }, {}, { Format: RGBA, ...FLAT }],
  ['a view without its bind flag', 129, { BindFlags: 'RENDER_TARGET' }, {}],
  ['a plain view of a multisampled texture', 128, { SampleDesc: { Count: 4 } }, {}, { Format: RGBA, ...FLAT }],
  [
    'a view of too many slices',
    128,
    { ArraySize: 2 },
    { ArraySize: 3 },
    { Texture2DArray: { MipLevels: -1, ArraySize: 3 } },
  ],
  [
    'a cube view of a plain array',
    129,
    { ArraySize: 6 },
    { ArraySize: 6, MiscFlags: 'TEXTURECUBE' },
    { TextureCube: { MipLevels: 1 } },
  ],
]) {
  twins(`D3D11: ${what}`, Program11, `error invalid-view ${id} Input`, (p, broken) =>
    p.read(p.texture('Input', broken ? bad : good), view),
  );
}

for (const [what, id, bad, good] of [
  ['an SNORM view of a UNORM texture', 28, { Format: 'R8G8B8A8_SNORM' }, { Format: SRGB }],
  ['a view with no component mapping', 27, { Shader4ComponentMapping: 0 }, {}],
  ['a view of too many mips', 31, { Texture2D: { MipLevels: 2 } }, { Texture2D: { MipLevels: -1 } }],
]) {
  twins(`D3D12: ${what}`, Program12, `error invalid-view ${id} Input`, (p, broken) =>
    p.srv(p.texture('Input'), 0, { Format: RGBA, ...FLAT, ...(broken ? bad : good) }),
  );
}

twins('D3D12: a target view without its flag', Program12, 'error invalid-view 42 Input', (p, broken) =>
  p.rtv(p.texture('Input', 'COMMON', broken ? { Flags: 0 } : {})),
);

twins('D3D12: a CBV of an odd size', Program12, 'error invalid-view 650 Constants', (p, broken) => {
  const pDesc = { BufferLocation: p.buffer('Constants').address(0), SizeInBytes: broken ? 64 : 256 };
  p.device.CreateConstantBufferView({ pDesc, DestDescriptor: p.visible.at(0) });
});

twins('D3D12: a copy between families', Program12, 'error refused-copy 946 To', (p, broken) => {
  const pDstResource = p.texture('To', 'COPY_DEST', { Format: broken ? 'B8G8R8A8_UNORM' : SRGB });
  p.list.CopyResource({ pDstResource, pSrcResource: p.texture('From', 'COPY_SOURCE') });
});

twins('D3D12: a footprint with a tight pitch', Program12, 'warning refused-copy 868 To', (p, broken) => {
  const Footprint = { Format: RGBA, Width: 4, Height: 4, Depth: 1, RowPitch: broken ? 16 : 256 };
  const pSrc = { pResource: p.buffer('From', 'UPLOAD'), PlacedFootprint: { Footprint } };
  p.list.CopyTextureRegion({ pDst: { pResource: p.texture('To', 'COPY_DEST'), SubresourceIndex: 0 }, pSrc });
});

twins('D3D12: a copy of part of a depth buffer', Program12, 'warning refused-copy 873 To', (p, broken) => {
  const end = (name, state) => ({
    pResource: p.texture(name, state, { Format: 'D32_FLOAT', Flags: 'ALLOW_DEPTH_STENCIL' }),
    SubresourceIndex: 0,
  });
  const pSrcBox = { right: broken ? 2 : 4, bottom: 4, back: 1 };
  p.list.CopyTextureRegion({ pDst: end('To', 'COPY_DEST'), pSrc: end('From', 'COPY_SOURCE'), pSrcBox });
});

twins('a copy within a buffer must not overlap', Program11, 'error refused-copy Data', (p, broken) => {
  const data = p.buffer('Data', 'VERTEX_BUFFER', new Uint8Array(32));
  const pSrcBox = { right: 16, bottom: 1, back: 1 };
  p.context.CopySubresourceRegion({ pDstResource: data, DstX: broken ? 15 : 16, pSrcResource: data, pSrcBox });
});

twins(
  'D3D11: a resolve in another format than the typed textures have',
  Program11,
  'error refused-copy 294 Screen',
  (p, broken) => {
    const pSrcResource = p.texture('Samples', { SampleDesc: { Count: 4 } });
    p.context.ResolveSubresource({ pDstResource: p.screen, pSrcResource, Format: broken ? SRGB : RGBA });
  },
);

twins('a resolve does not initialise a target', Program12, 'error uninitialised-target 1422 To', (p, broken) => {
  const pDesc = { Dimension: 'TEXTURE2D', Width: 4, Height: 4, Format: RGBA, Flags: 'ALLOW_RENDER_TARGET' };
  const pResource = p.device.CreateCommittedResource({
    pDesc,
    HeapFlags: 'CREATE_NOT_ZEROED',
    InitialResourceState: 'RENDER_TARGET',
  });
  if (!broken) p.list.DiscardResource({ pResource });
  p.transition(pResource.named('To'), 'RENDER_TARGET', 'RESOLVE_DEST');
  const pSrcResource = p.texture('From', 'RESOLVE_SOURCE', { SampleDesc: { Count: 4 } });
  p.list.ResolveSubresource({ pDstResource: pResource, pSrcResource, Format: RGBA });
});

const staging = (p) => p.buffer('Staging', 0, new Uint8Array(16), { Usage: 'STAGING', CPUAccessFlags: 'WRITE' });

twins('a copy from what is still mapped', Program11, 'error used-while-mapped Staging', (p, broken) => {
  const pResource = staging(p);
  p.context.Map({ pResource, MapType: 'WRITE' });
  if (!broken) p.context.Unmap({ pResource });
  p.context.CopyResource({
    pDstResource: p.buffer('Data', 'VERTEX_BUFFER', new Uint8Array(16)),
    pSrcResource: pResource,
  });
});

for (const [expected, steps] of [
  ['error invalid-map 2097210', ['READ', null]],
  ['error invalid-map 2097213', ['WRITE', 'WRITE', null]],
  ['warning invalid-map 2097218', ['WRITE', null, null]],
]) {
  twins(
    `mapping as ${steps.map((step) => step ?? 'Unmap').join(', ')}`,
    Program11,
    `${expected} Staging`,
    (p, broken) => {
      const pResource = staging(p);
      for (const MapType of broken ? steps : ['WRITE', null, 'WRITE', null]) {
        if (MapType) p.context.Map({ pResource, MapType });
        else p.context.Unmap({ pResource });
      }
    },
  );
}

twins(
  'a frame is drawn to the buffer that was just presented',
  Program12,
  'error wrong-back-buffer 907 Second',
  (p, broken) => {
    const { swapChain, buffers } = p.swapChain({ Width: 4, Height: 4, SwapEffect: 'FLIP_SEQUENTIAL' });
    buffers[1].named('Second');
    for (const index of [0, 1, broken ? 1 : 0]) {
      p.transition(buffers[index], 'PRESENT', 'RENDER_TARGET');
      p.list.ClearRenderTargetView({ RenderTargetView: p.rtv(buffers[index]) });
      p.transition(buffers[index], 'RENDER_TARGET', 'PRESENT');
      p.execute();
      swapChain.Present();
    }
  },
);

for (const [Program, create] of [
  [Program11, ({ device }) => device.CreateBuffer({ pDesc: { ByteWidth: 16, BindFlags: 'VERTEX_BUFFER' } })],
  [Program12, ({ device }) => device.CreateFence({})],
] as const) {
  twins(`a creation that only tests its description, in ${Program.name}`, Program, 'error failed-call', (p, broken) => {
    p.nextReturns(broken ? 'E_INVALIDARG' : 'S_FALSE');
    create(p);
    const { args } = p.calls.at(-1);
    args['ppFence' in args ? 'ppFence' : 'ppBuffer'] = 0;
  });
}

twins('a pass that discards what it takes as an SRV', Program12, 'error wrong-state 538 Input', (p, broken) => {
  const BeginningAccess = { Type: broken ? 'PRESERVE' : 'PRESERVE_LOCAL_SRV' };
  const cpuDescriptor = p.rtv(p.texture('Input'));
  p.list.BeginRenderPass({ pRenderTargets: [{ cpuDescriptor, BeginningAccess, EndingAccess: { Type: 'DISCARD' } }] });
  p.list.EndRenderPass();
});

twins('a vertex buffer without its flag', Program11, 'error missing-bind-flag 238 Data', (p, broken) => {
  const buffer = p.buffer('Data', broken ? 'INDEX_BUFFER' : 'VERTEX_BUFFER', new Uint8Array(16));
  p.context.IASetVertexBuffers({ ppVertexBuffers: [buffer], pStrides: [16], pOffsets: [0] });
});

const DYNAMIC = { Usage: 'DYNAMIC', CPUAccessFlags: 'WRITE' };

for (const [what, expected, desc, pDstBox] of [
  ['that is DYNAMIC', 'error refused-copy 289', DYNAMIC, null],
  ['through a box', 'warning refused-copy 288', {}, { right: 16, bottom: 1, back: 1 }],
]) {
  twins(`an update of a constant buffer ${what}`, Program11, `${expected} Constants`, (p, broken) => {
    const pSrcData = new Uint8Array(16);
    const pDstResource = p.buffer('Constants', 'CONSTANT_BUFFER', pSrcData, broken ? desc : {});
    p.context.UpdateSubresource({ pDstResource, pSrcData, pDstBox: broken ? pDstBox : null });
  });
}

twins('a deferred context must discard first', Program11, 'error invalid-map 2097216 Ring', (p, broken) => {
  const pResource = p.buffer('Ring', 'VERTEX_BUFFER', new Uint8Array(16), DYNAMIC);
  const context = p.device.CreateDeferredContext();
  for (const MapType of ['WRITE_DISCARD', 'WRITE_NO_OVERWRITE'].slice(Number(broken))) {
    context.Map({ pResource, MapType });
    context.Unmap({ pResource });
  }
});

twins('a back buffer is read without the usage for that', Program11, 'error invalid-view 129 Back', (p, broken) => {
  const BufferUsage = broken ? 0x20 : 0x30;
  p.read(p.swapChain({ Width: 4, Height: 4, BufferUsage }).backBuffer.named('Back'));
});
