#include "probe.h"

#include <d3d11_4.h>

namespace {

ComPtr<ID3D11Device> device;
ComPtr<ID3D11DeviceContext1> context;

template <class T>
ComPtr<T> named(const char* name, ComPtr<T> object) {
  OK(object->SetPrivateData(WKPDID_D3DDebugObjectName, std::strlen(name), name));
  return object;
}

ComPtr<ID3D11Buffer> makeBuffer(const char* name, UINT size, D3D11_USAGE usage, const void* bytes = nullptr) {
  D3D11_BUFFER_DESC desc{size, usage, D3D11_BIND_VERTEX_BUFFER,
                         usage == D3D11_USAGE_DYNAMIC ? D3D11_CPU_ACCESS_WRITE : 0u};
  if (usage == D3D11_USAGE_STAGING) desc = {size, usage, 0, D3D11_CPU_ACCESS_READ | D3D11_CPU_ACCESS_WRITE};
  D3D11_SUBRESOURCE_DATA data{bytes};
  ComPtr<ID3D11Buffer> buffer;
  OK(device->CreateBuffer(&desc, bytes ? &data : nullptr, &buffer));
  return named(name, buffer);
}

void write(ID3D11DeviceContext* on, ID3D11Buffer* buffer, D3D11_MAP type, UINT offset, const char* text) {
  D3D11_MAPPED_SUBRESOURCE mapped;
  OK(on->Map(buffer, 0, type, 0, &mapped));
  std::memcpy(static_cast<char*>(mapped.pData) + offset, text, std::strlen(text));
  on->Unmap(buffer, 0);
}

// What the driver holds, read through a copy.
std::string read(ID3D11Buffer* buffer, UINT offset, UINT size) {
  auto staging = makeBuffer("reader", size, D3D11_USAGE_STAGING);
  D3D11_BOX box{offset, 0, 0, offset + size, 1, 1};
  context->CopySubresourceRegion(staging.Get(), 0, 0, 0, 0, buffer, 0, &box);
  D3D11_MAPPED_SUBRESOURCE mapped;
  OK(context->Map(staging.Get(), 0, D3D11_MAP_READ, 0, &mapped));
  std::string text(static_cast<char*>(mapped.pData), size);
  context->Unmap(staging.Get(), 0);
  return text;
}

void maps() {
  auto ring = makeBuffer("ring", 4 << 20, D3D11_USAGE_DYNAMIC);
  write(context.Get(), ring.Get(), D3D11_MAP_WRITE_DISCARD, 0, "one");
  write(context.Get(), ring.Get(), D3D11_MAP_WRITE_NO_OVERWRITE, 3, "two");
  write(context.Get(), ring.Get(), D3D11_MAP_WRITE_NO_OVERWRITE, 1 << 20, "far");
  EXPECT(read(ring.Get(), 0, 6) == "onetwo" && read(ring.Get(), 1 << 20, 3) == "far");

  auto filled = makeBuffer("filled", 16, D3D11_USAGE_DYNAMIC, "................");
  write(context.Get(), filled.Get(), D3D11_MAP_WRITE_NO_OVERWRITE, 4, "new");
  EXPECT(read(filled.Get(), 0, 8) == "....new.");

  auto staging = makeBuffer("staging", 16, D3D11_USAGE_STAGING);
  context->CopyResource(staging.Get(), filled.Get());
  write(context.Get(), staging.Get(), D3D11_MAP_READ_WRITE, 8, "rw");
  write(context.Get(), staging.Get(), D3D11_MAP_WRITE, 0, "w");
  EXPECT(read(staging.Get(), 0, 11) == "w...new.rw.");
}

void deferred() {
  ComPtr<ID3D11DeviceContext> recorder;
  ComPtr<ID3D11CommandList> list;
  auto buffer = makeBuffer("buffer", 16, D3D11_USAGE_DYNAMIC);
  OK(device->CreateDeferredContext(0, &recorder));
  write(recorder.Get(), buffer.Get(), D3D11_MAP_WRITE_DISCARD, 0, "list");
  OK(recorder->FinishCommandList(FALSE, &list));
  write(context.Get(), buffer.Get(), D3D11_MAP_WRITE_DISCARD, 0, "immediate");
  context->ExecuteCommandList(list.Get(), FALSE);
  EXPECT(read(buffer.Get(), 0, 4) == "list");
}

// Data ends where memory does, so that reading a byte too many would crash.
const char* lastBytes(size_t size) {
  auto* pages = static_cast<char*>(VirtualAlloc(nullptr, 8192, MEM_RESERVE, PAGE_NOACCESS));
  return static_cast<char*>(VirtualAlloc(pages, 4096, MEM_COMMIT, PAGE_READWRITE)) + 4096 - size;
}

void textureData() {
  D3D11_TEXTURE2D_DESC desc{8, 8, 0, 1, DXGI_FORMAT_BC1_UNORM, {1, 0}, D3D11_USAGE_DEFAULT, D3D11_BIND_SHADER_RESOURCE};
  D3D11_SUBRESOURCE_DATA mips[] = {{lastBytes(116), 100}, {lastBytes(8), 100}, {lastBytes(8), 8}, {lastBytes(8), 8}};
  ComPtr<ID3D11Texture2D> compressed;
  OK(device->CreateTexture2D(&desc, mips, &compressed));

  D3D11_TEXTURE3D_DESC volumeDesc{8, 8, 8, 1, DXGI_FORMAT_R16_UNORM, D3D11_USAGE_DEFAULT, D3D11_BIND_SHADER_RESOURCE};
  ComPtr<ID3D11Texture3D> volume;
  OK(device->CreateTexture3D(&volumeDesc, nullptr, &volume));
  D3D11_BOX box{1, 1, 1, 4, 3, 3}, empty{2, 0, 0, 2, 1, 1};
  context->UpdateSubresource(volume.Get(), 0, &box, lastBytes(126), 20, 100);
  context->UpdateSubresource(volume.Get(), 0, &empty, lastBytes(0), 20, 100);
}

void identity() {
  D3D11_RASTERIZER_DESC desc{D3D11_FILL_SOLID, D3D11_CULL_NONE};
  ID3D11RasterizerState *first, *second;
  ULONG before = referencesOf(device.Get());
  OK(device->CreateRasterizerState(&desc, &first));
  OK(device->CreateRasterizerState(&desc, &second));
  EXPECT(first == second && referencesOf(device.Get()) == before + 1);
  context->RSSetState(first);
  EXPECT(first->Release() == 1 && second->Release() == 0);
  context->RSGetState(&second);
  EXPECT(second == first && second->Release() == 0);
  context->RSSetState(nullptr);

  ComPtr<ID3DUserDefinedAnnotation> annotation;
  OK(context.As(&annotation));
  annotation->SetMarker(L"marker");
}

void swapChain() {
  ComPtr<IDXGIDevice> dxgiDevice;
  ComPtr<IDXGIAdapter> adapter;
  ComPtr<IDXGIFactory> factory;
  ComPtr<IDXGISwapChain> chain;
  OK(device.As(&dxgiDevice));
  OK(dxgiDevice->GetAdapter(&adapter));
  OK(adapter->GetParent(IID_PPV_ARGS(&factory)));
  DXGI_SWAP_CHAIN_DESC desc{
      {0, 0, {}, DXGI_FORMAT_R8G8B8A8_UNORM}, {4, 0}, DXGI_USAGE_RENDER_TARGET_OUTPUT, 1, openWindow(48, 32), TRUE};
  OK(factory->CreateSwapChain(device.Get(), &desc, &chain));
  ComPtr<ID3D11Resource> buffer;
  OK(chain->GetBuffer(0, IID_PPV_ARGS(&buffer)));
  buffer.Reset();
  OK(chain->ResizeBuffers(0, 20, 10, DXGI_FORMAT_UNKNOWN, 0));
  ComPtr<ID3D11RenderTargetView> view;
  OK(chain->GetBuffer(0, IID_PPV_ARGS(&buffer)));
  // Programs cast down without asking.
  D3D11_TEXTURE2D_DESC bufferDesc;
  static_cast<ID3D11Texture2D*>(buffer.Get())->GetDesc(&bufferDesc);
  EXPECT(bufferDesc.Width == 20);
  OK(device->CreateRenderTargetView(buffer.Get(), nullptr, &view));
  float green[] = {0, 1, 0, 1};
  context->ClearRenderTargetView(view.Get(), green);
  D3D11_RECT rect{1, 2, 3, 4};
  context->ClearView(view.Get(), green, &rect, 1);
  context->ClearView(view.Get(), green, &rect, 0);
  context->ClearView(view.Get(), green, nullptr, 0);
  OK(chain->Present(0, DXGI_PRESENT_TEST));
  OK(chain->Present(0, 0));
}

}  // namespace

int main(int, char** arguments) {
  ComPtr<ID3D11DeviceContext> immediate;
  OK(D3D11CreateDevice(nullptr, D3D_DRIVER_TYPE_HARDWARE, nullptr, 0, nullptr, 0, D3D11_SDK_VERSION, &device, nullptr,
                       &immediate));
  OK(immediate.As(&context));
  return runCase(arguments[1], {{"maps", maps},
                                {"deferred", deferred},
                                {"textureData", textureData},
                                {"identity", identity},
                                {"swapChain", swapChain}});
}
