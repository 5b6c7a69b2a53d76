// A D3D11 device with its immediate context and swap chain.
#pragma once
#include "app.h"

#include <d3d11_1.h>

constexpr DXGI_FORMAT kColorFormat = DXGI_FORMAT_R8G8B8A8_UNORM;

inline void setName(ID3D11DeviceChild* object, const std::string& name) {
  CHECK(object->SetPrivateData(WKPDID_D3DDebugObjectName, name.size(), name.data()));
}

// A texture, and the views that its bind flags allow.
struct Texture {
  ComPtr<ID3D11Texture2D> resource;
  ComPtr<ID3D11RenderTargetView> targetView;
  ComPtr<ID3D11DepthStencilView> depthView;
  ComPtr<ID3D11ShaderResourceView> shaderView;
};

class Gpu11 {
 public:
  Gpu11(const char* title, const Options& options) : options(options) {
    DXGI_SWAP_CHAIN_DESC desc{};
    desc.BufferDesc.Width = options.width;
    desc.BufferDesc.Height = options.height;
    desc.BufferDesc.Format = kColorFormat;
    desc.SampleDesc.Count = 1;
    desc.BufferUsage = DXGI_USAGE_RENDER_TARGET_OUTPUT;
    desc.BufferCount = 1;
    desc.OutputWindow = openWindow(title, options);
    desc.Windowed = TRUE;
    const D3D_FEATURE_LEVEL level = D3D_FEATURE_LEVEL_11_0;
    ComPtr<ID3D11DeviceContext> immediate;
    CHECK(D3D11CreateDeviceAndSwapChain(nullptr, D3D_DRIVER_TYPE_HARDWARE, nullptr, 0, &level, 1, D3D11_SDK_VERSION,
                                        &desc, &swapChain_, &device, nullptr, &immediate));
    CHECK(immediate.As(&context));
    CHECK(immediate.As(&annotation));
    CHECK(swapChain_->GetBuffer(0, IID_PPV_ARGS(&backBuffer.resource)));
    setName(backBuffer.resource.Get(), "BackBuffer");
    CHECK(device->CreateRenderTargetView(backBuffer.resource.Get(), nullptr, &backBuffer.targetView));
    const D3D11_VIEWPORT viewport{0, 0, float(options.width), float(options.height), 0, 1};
    context->RSSetViewports(1, &viewport);
    context->IASetPrimitiveTopology(D3D11_PRIMITIVE_TOPOLOGY_TRIANGLELIST);
  }

  void endFrame() const {
    CHECK(swapChain_->Present(0, 0));
    pumpMessages();
  }

  Texture createTexture(const std::string& name, UINT width, UINT height, DXGI_FORMAT format, UINT binds,
                        UINT slices = 1, const D3D11_SUBRESOURCE_DATA* contents = nullptr) const {
    const D3D11_TEXTURE2D_DESC desc{width, height, 1, slices, format, {1, 0}, D3D11_USAGE_DEFAULT, binds, 0, 0};
    Texture texture;
    CHECK(device->CreateTexture2D(&desc, contents, &texture.resource));
    ID3D11Texture2D* resource = texture.resource.Get();
    setName(resource, name);
    if (binds & D3D11_BIND_RENDER_TARGET) CHECK(device->CreateRenderTargetView(resource, nullptr, &texture.targetView));
    if (binds & D3D11_BIND_DEPTH_STENCIL) CHECK(device->CreateDepthStencilView(resource, nullptr, &texture.depthView));
    if (binds & D3D11_BIND_SHADER_RESOURCE)
      CHECK(device->CreateShaderResourceView(resource, nullptr, &texture.shaderView));
    return texture;
  }

  // Immutable if it has contents, else dynamic.
  ComPtr<ID3D11Buffer> createBuffer(const std::string& name, UINT binds, UINT size,
                                    const void* contents = nullptr) const {
    const D3D11_BUFFER_DESC desc{size,  contents ? D3D11_USAGE_IMMUTABLE : D3D11_USAGE_DYNAMIC,
                                 binds, contents ? 0u : UINT(D3D11_CPU_ACCESS_WRITE),
                                 0,     0};
    const D3D11_SUBRESOURCE_DATA data{contents, 0, 0};
    ComPtr<ID3D11Buffer> buffer;
    CHECK(device->CreateBuffer(&desc, contents ? &data : nullptr, &buffer));
    setName(buffer.Get(), name);
    return buffer;
  }

  template <typename T>
  void update(const ComPtr<ID3D11Buffer>& buffer, const T& value) const {
    D3D11_MAPPED_SUBRESOURCE mapped;
    CHECK(context->Map(buffer.Get(), 0, D3D11_MAP_WRITE_DISCARD, 0, &mapped));
    *static_cast<T*>(mapped.pData) = value;
    context->Unmap(buffer.Get(), 0);
  }

  ComPtr<ID3D11VertexShader> createVertexShader(const ComPtr<ID3DBlob>& code) const {
    ComPtr<ID3D11VertexShader> shader;
    CHECK(device->CreateVertexShader(code->GetBufferPointer(), code->GetBufferSize(), nullptr, &shader));
    return shader;
  }

  ComPtr<ID3D11PixelShader> createPixelShader(const ComPtr<ID3DBlob>& code) const {
    ComPtr<ID3D11PixelShader> shader;
    CHECK(device->CreatePixelShader(code->GetBufferPointer(), code->GetBufferSize(), nullptr, &shader));
    return shader;
  }

  const Options options;
  ComPtr<ID3D11Device> device;
  ComPtr<ID3D11DeviceContext1> context;
  ComPtr<ID3DUserDefinedAnnotation> annotation;
  Texture backBuffer;

 private:
  ComPtr<IDXGISwapChain> swapChain_;
};
