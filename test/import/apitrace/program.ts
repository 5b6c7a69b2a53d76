// The calls of a small D3D11 program, as apitrace's wrappers write them. Numbers are the SDK's.
import { ApitraceFile, disassembled, float, mask, named, pointer } from './writer.js';

export const [DEVICE, CONTEXT, CHAIN, TEXTURE, VIEW, BUFFER] = [1, 2, 3, 4, 5, 6].map(
  (n) => 0x7ff600000000 + n * 0x1000,
);
export const MAPPED = 0x1f0000000;

const RGBA8 = named('DXGI_FORMAT_R8G8B8A8_UNORM', 28);
const ONE_SAMPLE = { Count: 1, Quality: 0 };
const IID = { Data1: 0, Data2: 0, Data3: 0, Data4: [0, 0, 0, 0, 0, 0, 0, 0] };
const DEBUG_NAME = {
  Data1: 0x429b8c22,
  Data2: 0x9188,
  Data3: 0x4b0c,
  Data4: [0x87, 0x42, 0xac, 0xb0, 0xbf, 0x85, 0xc2, 0],
};
const out = (address) => [pointer(address)];

export class Program extends ApitraceFile {
  constructor(version) {
    super(version);
    this.call('D3D11CreateDeviceAndSwapChain', {
      pAdapter: null,
      DriverType: named('D3D_DRIVER_TYPE_HARDWARE', 1),
      Software: null,
      Flags: mask('D3D11_CREATE_DEVICE_DEBUG', 0),
      pFeatureLevels: null,
      FeatureLevels: 0,
      SDKVersion: 7,
      pSwapChainDesc: [
        {
          BufferDesc: { Width: 2, Height: 1, Format: RGBA8 },
          SampleDesc: ONE_SAMPLE,
          BufferUsage: 0x20,
          BufferCount: 1,
          Windowed: named('TRUE', 1),
        },
      ],
      '&ppSwapChain': out(CHAIN),
      '&ppDevice': out(DEVICE),
      '&pFeatureLevel': [0xb100],
      '&ppImmediateContext': out(CONTEXT),
    });
  }

  on(address, name, args = {}, result = 0) {
    return this.call(name, { this: pointer(address), ...args }, result);
  }

  context(name, args, result) {
    return this.on(CONTEXT, `ID3D11DeviceContext4::${name}`, args, result);
  }

  device(name, args, result) {
    return this.on(DEVICE, `ID3D11Device5::${name}`, args, result);
  }

  texture(address = TEXTURE) {
    const pDesc = [
      { Width: 2, Height: 1, MipLevels: 1, ArraySize: 1, Format: RGBA8, SampleDesc: ONE_SAMPLE, BindFlags: 0x20 },
    ];
    return this.device('CreateTexture2D', { pDesc, pInitialData: null, '&ppTexture2D': out(address) });
  }

  backBuffer(address = TEXTURE) {
    return this.on(CHAIN, 'IDXGISwapChain4::GetBuffer', { Buffer: 0, riid: IID, '&ppSurface': out(address) });
  }

  view(resource = TEXTURE) {
    const pDesc = [{ Format: RGBA8, ViewDimension: 4, '': { Texture2D: { MipSlice: 0 } } }];
    return this.device('CreateRenderTargetView', { pResource: pointer(resource), pDesc, '&ppRTView': out(VIEW) });
  }

  clear(...color) {
    const ColorRGBA = color.map((value) => (typeof value === 'number' ? float(value) : value));
    return this.context('ClearRenderTargetView', { pRenderTargetView: pointer(VIEW), ColorRGBA });
  }

  name(address, text) {
    const args = { guid: DEBUG_NAME, DataSize: Buffer.byteLength(text), pData: text };
    return this.on(address, 'ID3D11Texture2D1::SetPrivateData', args);
  }

  buffer(contents, address = BUFFER) {
    const pDesc = [{ ByteWidth: contents.length, Usage: 2, BindFlags: 1, CPUAccessFlags: 0x10000 }];
    const pInitialData = [{ pSysMem: contents, SysMemPitch: 0, SysMemSlicePitch: 0 }];
    return this.device('CreateBuffer', { pDesc, pInitialData, '&ppBuffer': out(address) });
  }

  map(resource, address, MapType = 5, RowPitch = 8) {
    const mapped = [{ pData: pointer(address), RowPitch, DepthPitch: RowPitch }];
    return this.context('Map', {
      pResource: pointer(resource),
      Subresource: 0,
      MapType,
      MapFlags: 0,
      '&pMappedResource': mapped,
    });
  }

  memcpy(address, src) {
    return this.call('memcpy', { dest: pointer(address), src, n: src.length });
  }

  unmap(resource) {
    return this.context('Unmap', { pResource: pointer(resource), Subresource: 0 });
  }

  shader(bytes) {
    const args = {
      pShaderBytecode: disassembled('ps_4_0\nret', bytes),
      BytecodeLength: bytes.length,
      pClassLinkage: null,
    };
    return this.device('CreatePixelShader', { ...args, '&ppPixelShader': out(0x9000) });
  }

  queryInterface(from, to) {
    return this.on(from, 'IUnknown::QueryInterface', { riid: IID, '&ppvObj': out(to) });
  }

  release(address, remaining = 0) {
    return this.on(address, 'IUnknown::Release', {}, remaining);
  }

  present() {
    return this.on(CHAIN, 'IDXGISwapChain4::Present', { SyncInterval: 1, Flags: 0 });
  }
}

/** Leaves BackBuffer magenta, and Vertices holding 1, 2, 3, 4, 9, 9, 7, 8. */
export function frame(version) {
  const program = new Program(version).backBuffer().name(TEXTURE, 'BackBuffer').view().clear(1, 0, 1, 1);
  program.buffer(Buffer.from([1, 2, 3, 4, 5, 6, 7, 8])).name(BUFFER, 'Vertices');
  return program
    .map(BUFFER, MAPPED)
    .memcpy(MAPPED + 4, Buffer.from([9, 9]))
    .unmap(BUFFER)
    .present();
}
