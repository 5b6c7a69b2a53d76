// A D3D12 device with its queue, back buffers and descriptor heaps. One frame is in flight at a time.
#pragma once
#include "list12.h"
#include "patterns.h"

#include <dxgi1_4.h>

#include <cstring>

constexpr DXGI_FORMAT kColorFormat = DXGI_FORMAT_R8G8B8A8_UNORM;

// A texture and the view through which it is drawn to.
struct Target {
  ID3D12Resource* resource;
  D3D12_CPU_DESCRIPTOR_HANDLE view;
};

struct MappedBuffer {
  ID3D12Resource* resource;
  uint8_t* bytes;
};

// It owns the resources that it creates.
class Gpu12 {
 public:
  // With `offscreen` there is no window or swap chain, and the back buffers are plain textures.
  Gpu12(const char* title, const Options& options, bool offscreen) : options(options) {
    CHECK(D3D12CreateDevice(nullptr, D3D_FEATURE_LEVEL_11_0, IID_PPV_ARGS(&device)));
    const D3D12_COMMAND_QUEUE_DESC queueDesc{};
    CHECK(device->CreateCommandQueue(&queueDesc, IID_PPV_ARGS(&queue_)));
    setName(queue_.Get(), "Graphics queue");
    CHECK(device->CreateFence(0, D3D12_FENCE_FLAG_NONE, IID_PPV_ARGS(&fence_)));
    createHeap(targetViews_, D3D12_DESCRIPTOR_HEAP_TYPE_RTV, D3D12_DESCRIPTOR_HEAP_FLAG_NONE);
    createHeap(depthViews_, D3D12_DESCRIPTOR_HEAP_TYPE_DSV, D3D12_DESCRIPTOR_HEAP_FLAG_NONE);
    createHeap(shaderViews_, D3D12_DESCRIPTOR_HEAP_TYPE_CBV_SRV_UAV, D3D12_DESCRIPTOR_HEAP_FLAG_SHADER_VISIBLE);
    if (!offscreen) createSwapChain(title);
    for (UINT i = 0; i < kBackBufferCount; i++) backBuffers_[i] = createBackBuffer(i);
  }

  const Target& backBuffer() const { return backBuffers_[swapChain_ ? swapChain_->GetCurrentBackBufferIndex() : 0]; }
  ID3D12DescriptorHeap* shaderHeap() const { return shaderViews_.heap.Get(); }

  void submit(const std::vector<ID3D12CommandList*>& lists) { queue_->ExecuteCommandLists(lists.size(), lists.data()); }

  // Shows the back buffer, and waits for the GPU.
  void endFrame() {
    if (swapChain_) CHECK(swapChain_->Present(0, 0));
    pumpMessages();
    waitForGpu();
  }

  void waitForGpu() {
    CHECK(queue_->Signal(fence_.Get(), ++fenceValue_));
    CHECK(fence_->SetEventOnCompletion(fenceValue_, idle_));
    WaitForSingleObject(idle_, INFINITE);
  }

  MappedBuffer createUploadBuffer(const std::string& name, UINT64 size) {
    MappedBuffer buffer{create(name, bufferDesc(size), D3D12_HEAP_TYPE_UPLOAD, D3D12_RESOURCE_STATE_GENERIC_READ),
                        nullptr};
    const D3D12_RANGE nothingRead{};
    CHECK(buffer.resource->Map(0, &nothingRead, reinterpret_cast<void**>(&buffer.bytes)));
    return buffer;
  }

  // It is left in COMMON, from which a buffer is promoted on use.
  template <typename T>
  ID3D12Resource* createBuffer(const std::string& name, const std::vector<T>& items) {
    const UINT64 size = items.size() * sizeof(T);
    ID3D12Resource* buffer = create(name, bufferDesc(size), D3D12_HEAP_TYPE_DEFAULT, D3D12_RESOURCE_STATE_COMMON);
    upload(name, items.data(), size, [&](const CommandList& list, ID3D12Resource* staging) {
      list->CopyBufferRegion(buffer, 0, staging, 0, size);
    });
    return buffer;
  }

  // The size must be a multiple of 64, so that tight rows have the pitch that a copy needs.
  D3D12_GPU_DESCRIPTOR_HANDLE createTexture(const std::string& name, const Image& image) {
    ID3D12Resource* texture = create(name, textureDesc(image.size, image.size, kColorFormat, D3D12_RESOURCE_FLAG_NONE),
                                     D3D12_HEAP_TYPE_DEFAULT, D3D12_RESOURCE_STATE_COPY_DEST);
    upload(name, image.texels.data(), image.texels.size() * 4, [&](const CommandList& list, ID3D12Resource* staging) {
      copyToTexture(list, texture, staging, image.size, image.size);
      list.transition(texture, D3D12_RESOURCE_STATE_COPY_DEST, D3D12_RESOURCE_STATE_PIXEL_SHADER_RESOURCE);
    });
    return createShaderView(texture, kColorFormat);
  }

  // `mips` are the levels of a square BC1 texture, each as its tightly packed blocks.
  D3D12_GPU_DESCRIPTOR_HANDLE createBc1Texture(const std::string& name, UINT size,
                                               const std::vector<std::vector<uint64_t>>& mips) {
    auto desc = textureDesc(size, size, DXGI_FORMAT_BC1_UNORM, D3D12_RESOURCE_FLAG_NONE);
    desc.MipLevels = mips.size();
    ID3D12Resource* texture = create(name, desc, D3D12_HEAP_TYPE_DEFAULT, D3D12_RESOURCE_STATE_COPY_DEST);
    std::vector<D3D12_PLACED_SUBRESOURCE_FOOTPRINT> places(mips.size());
    UINT64 total;
    device->GetCopyableFootprints(&desc, 0, mips.size(), 0, places.data(), nullptr, nullptr, &total);
    std::vector<uint8_t> bytes(total);
    for (UINT mip = 0; mip < mips.size(); mip++) {
      const UINT blocks = std::max(1u, (size >> mip) / 4);
      for (UINT row = 0; row < blocks; row++) {
        std::memcpy(&bytes[places[mip].Offset + row * places[mip].Footprint.RowPitch], &mips[mip][row * blocks],
                    blocks * 8);
      }
    }
    upload(name, bytes.data(), total, [&](const CommandList& list, ID3D12Resource* staging) {
      for (UINT mip = 0; mip < mips.size(); mip++) {
        D3D12_TEXTURE_COPY_LOCATION to{texture, D3D12_TEXTURE_COPY_TYPE_SUBRESOURCE_INDEX, {}};
        to.SubresourceIndex = mip;
        const D3D12_TEXTURE_COPY_LOCATION from{staging, D3D12_TEXTURE_COPY_TYPE_PLACED_FOOTPRINT, {places[mip]}};
        list->CopyTextureRegion(&to, 0, 0, 0, &from, nullptr);
      }
      list.transition(texture, D3D12_RESOURCE_STATE_COPY_DEST, D3D12_RESOURCE_STATE_PIXEL_SHADER_RESOURCE);
    });
    return createShaderView(texture, desc.Format);
  }

  static void copyToTexture(const CommandList& list, ID3D12Resource* texture, ID3D12Resource* buffer, UINT width,
                            UINT height) {
    const D3D12_TEXTURE_COPY_LOCATION to{texture, D3D12_TEXTURE_COPY_TYPE_SUBRESOURCE_INDEX, {}};
    const D3D12_TEXTURE_COPY_LOCATION from{
        buffer, D3D12_TEXTURE_COPY_TYPE_PLACED_FOOTPRINT, {{0, {kColorFormat, width, height, 1, width * 4}}}};
    list->CopyTextureRegion(&to, 0, 0, 0, &from, nullptr);
  }

  Target createColorTarget(const std::string& name, D3D12_RESOURCE_STATES state, DXGI_FORMAT format = kColorFormat) {
    const auto desc = textureDesc(options.width, options.height, format, D3D12_RESOURCE_FLAG_ALLOW_RENDER_TARGET);
    return colorTarget(create(name, desc, D3D12_HEAP_TYPE_DEFAULT, state));
  }

  ID3D12Resource* createUnorderedTexture(const std::string& name, D3D12_RESOURCE_STATES state, DXGI_FORMAT format) {
    const auto desc = textureDesc(options.width, options.height, format, D3D12_RESOURCE_FLAG_ALLOW_UNORDERED_ACCESS);
    return create(name, desc, D3D12_HEAP_TYPE_DEFAULT, state);
  }

  D3D12_GPU_DESCRIPTOR_HANDLE createUnorderedView(ID3D12Resource* texture) {
    const UINT64 offset = shaderViews_.offset;
    device->CreateUnorderedAccessView(texture, nullptr, nullptr, shaderViews_.take());
    return {shaderHeap()->GetGPUDescriptorHandleForHeapStart().ptr + offset};
  }

  // It is typeless, so that shaders can read it as R32_FLOAT.
  Target createDepthTarget(const std::string& name, UINT width, UINT height) {
    D3D12_CLEAR_VALUE farPlane{DXGI_FORMAT_D32_FLOAT, {}};
    farPlane.DepthStencil.Depth = 1;
    const auto desc = textureDesc(width, height, DXGI_FORMAT_R32_TYPELESS, D3D12_RESOURCE_FLAG_ALLOW_DEPTH_STENCIL);
    const Target target{create(name, desc, D3D12_HEAP_TYPE_DEFAULT, D3D12_RESOURCE_STATE_DEPTH_WRITE, &farPlane),
                        depthViews_.take()};
    const D3D12_DEPTH_STENCIL_VIEW_DESC view{
        DXGI_FORMAT_D32_FLOAT, D3D12_DSV_DIMENSION_TEXTURE2D, D3D12_DSV_FLAG_NONE, {}};
    device->CreateDepthStencilView(target.resource, &view, target.view);
    return target;
  }

  D3D12_GPU_DESCRIPTOR_HANDLE createShaderView(ID3D12Resource* texture, DXGI_FORMAT format) {
    D3D12_SHADER_RESOURCE_VIEW_DESC view{
        format, D3D12_SRV_DIMENSION_TEXTURE2D, D3D12_DEFAULT_SHADER_4_COMPONENT_MAPPING, {}};
    view.Texture2D.MipLevels = UINT_MAX;
    const UINT64 offset = shaderViews_.offset;
    device->CreateShaderResourceView(texture, &view, shaderViews_.take());
    return {shaderHeap()->GetGPUDescriptorHandleForHeapStart().ptr + offset};
  }

  const Options options;
  ComPtr<ID3D12Device> device;

 private:
  static constexpr UINT kBackBufferCount = 2, kHeapSize = 128;

  struct Heap {
    D3D12_CPU_DESCRIPTOR_HANDLE take() {
      const D3D12_CPU_DESCRIPTOR_HANDLE handle{heap->GetCPUDescriptorHandleForHeapStart().ptr + offset};
      offset += increment;
      return handle;
    }

    ComPtr<ID3D12DescriptorHeap> heap;
    UINT increment = 0, offset = 0;
  };

  static D3D12_RESOURCE_DESC bufferDesc(UINT64 size) {
    return {
        D3D12_RESOURCE_DIMENSION_BUFFER, 0, size, 1, 1, 1, DXGI_FORMAT_UNKNOWN, {1, 0}, D3D12_TEXTURE_LAYOUT_ROW_MAJOR,
        D3D12_RESOURCE_FLAG_NONE};
  }

  static D3D12_RESOURCE_DESC textureDesc(UINT width, UINT height, DXGI_FORMAT format, D3D12_RESOURCE_FLAGS flags) {
    return {D3D12_RESOURCE_DIMENSION_TEXTURE2D, 0,    width, height, 1, 1, format, {1, 0},
            D3D12_TEXTURE_LAYOUT_UNKNOWN,       flags};
  }

  void createHeap(Heap& heap, D3D12_DESCRIPTOR_HEAP_TYPE type, D3D12_DESCRIPTOR_HEAP_FLAGS flags) {
    const D3D12_DESCRIPTOR_HEAP_DESC desc{type, kHeapSize, flags, 0};
    CHECK(device->CreateDescriptorHeap(&desc, IID_PPV_ARGS(&heap.heap)));
    heap.increment = device->GetDescriptorHandleIncrementSize(type);
  }

  void createSwapChain(const char* title) {
    ComPtr<IDXGIFactory4> factory;
    CHECK(CreateDXGIFactory1(IID_PPV_ARGS(&factory)));
    DXGI_SWAP_CHAIN_DESC1 desc{};
    desc.Width = options.width;
    desc.Height = options.height;
    desc.Format = kColorFormat;
    desc.SampleDesc.Count = 1;
    desc.BufferUsage = DXGI_USAGE_RENDER_TARGET_OUTPUT;
    desc.BufferCount = kBackBufferCount;
    desc.SwapEffect = DXGI_SWAP_EFFECT_FLIP_DISCARD;
    ComPtr<IDXGISwapChain1> swapChain;
    CHECK(
        factory->CreateSwapChainForHwnd(queue_.Get(), openWindow(title, options), &desc, nullptr, nullptr, &swapChain));
    CHECK(swapChain.As(&swapChain_));
  }

  Target createBackBuffer(UINT index) {
    const std::string name = "BackBuffer" + std::to_string(index);
    if (!swapChain_) return createColorTarget(name, D3D12_RESOURCE_STATE_PRESENT);
    CHECK(swapChain_->GetBuffer(index, IID_PPV_ARGS(&resources_.emplace_back())));
    setName(resources_.back().Get(), name);
    return colorTarget(resources_.back().Get());
  }

  Target colorTarget(ID3D12Resource* resource) {
    const Target target{resource, targetViews_.take()};
    device->CreateRenderTargetView(resource, nullptr, target.view);
    return target;
  }

  ID3D12Resource* create(const std::string& name, const D3D12_RESOURCE_DESC& desc, D3D12_HEAP_TYPE type,
                         D3D12_RESOURCE_STATES state, const D3D12_CLEAR_VALUE* clearValue = nullptr) {
    D3D12_HEAP_PROPERTIES heap{};
    heap.Type = type;
    auto& resource = resources_.emplace_back();
    CHECK(device->CreateCommittedResource(&heap, D3D12_HEAP_FLAG_NONE, &desc, state, clearValue,
                                          IID_PPV_ARGS(&resource)));
    setName(resource.Get(), name);
    return resource.Get();
  }

  template <typename Copy>
  void upload(const std::string& name, const void* bytes, UINT64 size, Copy copy) {
    const MappedBuffer staging = createUploadBuffer(name + "Staging", size);
    std::memcpy(staging.bytes, bytes, size);
    staging.resource->Unmap(0, nullptr);
    const CommandList list(device.Get(), "Upload list");
    list.reset();
    copy(list, staging.resource);
    list.close();
    submit({list.get()});
    waitForGpu();
    resources_.pop_back();
  }

  ComPtr<ID3D12CommandQueue> queue_;
  ComPtr<IDXGISwapChain3> swapChain_;
  ComPtr<ID3D12Fence> fence_;
  UINT64 fenceValue_ = 0;
  const HANDLE idle_ = CreateEventA(nullptr, FALSE, FALSE, nullptr);
  Heap targetViews_, depthViews_, shaderViews_;
  std::vector<ComPtr<ID3D12Resource>> resources_;
  Target backBuffers_[kBackBufferCount];
};
