// Swap chains: their real sizes, snapshots, and the end of a frame.
#pragma once

#include <optional>

#include "../com/objects.h"

struct FrameSettings {
  bool snapshots = false;
  // The program is ended after this many frames. 0 is no limit.
  uint64_t limit = 0;
};

extern FrameSettings frameSettings;

// `device` is what the swap chain was made for: under D3D12, a queue.
void trackSwapChain(const void* swapChain, IUnknown* device);

template <class SwapChain>
void swapChainCreated(HRESULT result, IUnknown* device, SwapChain** swapChain) {
  if (SUCCEEDED(result) && swapChain && *swapChain) trackSwapChain(*swapChain, device);
}

void bufferGiven(Facet* swapChain, void** buffer);

// ResizeBuffers1 gives each buffer its own queue.
void buffersResized(Facet* swapChain, HRESULT result, UINT count = 0, IUnknown* const* queues = nullptr);

// Only D3D12 programs see the buffers rotate. Under D3D11, buffer 0 is always the one drawn to.
std::optional<UINT> backBufferIndex(Facet* swapChain);

void beforePresent(Facet* swapChain, UINT flags);
void afterPresent(HRESULT result, UINT flags);

std::optional<DXGI_SWAP_CHAIN_DESC> actualDesc(const Facet* swapChain);

template <class SwapChain>
std::optional<DXGI_SWAP_CHAIN_DESC> actualDesc(SwapChain** swapChain) {
  return actualDesc(swapChain ? facetOf(*swapChain) : nullptr);
}
