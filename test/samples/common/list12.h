// A D3D12 command list with an allocator of its own, and shorthands for recording.
#pragma once
#include "app.h"

#include <d3d12.h>

inline void setName(ID3D12Object* object, const std::string& name) { CHECK(object->SetName(widen(name).c_str())); }

inline ComPtr<ID3D12RootSignature> rootSignatureOf(ID3D12Device* device, const D3D12_ROOT_SIGNATURE_DESC& desc) {
  ComPtr<ID3DBlob> blob;
  CHECK(D3D12SerializeRootSignature(&desc, D3D_ROOT_SIGNATURE_VERSION_1, &blob, nullptr));
  ComPtr<ID3D12RootSignature> signature;
  CHECK(device->CreateRootSignature(0, blob->GetBufferPointer(), blob->GetBufferSize(), IID_PPV_ARGS(&signature)));
  return signature;
}

class CommandList {
 public:
  CommandList(ID3D12Device* device, const std::string& name,
              D3D12_COMMAND_LIST_TYPE type = D3D12_COMMAND_LIST_TYPE_DIRECT) {
    CHECK(device->CreateCommandAllocator(type, IID_PPV_ARGS(&allocator_)));
    CHECK(device->CreateCommandList(0, type, allocator_.Get(), nullptr, IID_PPV_ARGS(&list_)));
    setName(get(), name);
    close();
  }

  ID3D12GraphicsCommandList* get() const { return list_.Get(); }
  ID3D12GraphicsCommandList* operator->() const { return get(); }

  // The GPU must have finished with what was recorded before.
  void reset(ID3D12PipelineState* pipeline = nullptr) const {
    CHECK(allocator_->Reset());
    CHECK(list_->Reset(allocator_.Get(), pipeline));
  }

  void close() const { CHECK(list_->Close()); }

  // Opens a PIX marker, which EndEvent closes.
  void beginEvent(const std::string& name) const {
    constexpr UINT kPixAnsiEvent = 1;
    list_->BeginEvent(kPixAnsiEvent, name.c_str(), name.size() + 1);
  }

  void transition(ID3D12Resource* resource, D3D12_RESOURCE_STATES before, D3D12_RESOURCE_STATES after) const {
    D3D12_RESOURCE_BARRIER barrier{};
    barrier.Transition = {resource, D3D12_RESOURCE_BARRIER_ALL_SUBRESOURCES, before, after};
    list_->ResourceBarrier(1, &barrier);
  }

  void setViewport(UINT width, UINT height) const {
    const D3D12_VIEWPORT viewport{0, 0, float(width), float(height), 0, 1};
    const D3D12_RECT scissor{0, 0, LONG(width), LONG(height)};
    list_->RSSetViewports(1, &viewport);
    list_->RSSetScissorRects(1, &scissor);
  }

 private:
  ComPtr<ID3D12CommandAllocator> allocator_;
  ComPtr<ID3D12GraphicsCommandList> list_;
};
