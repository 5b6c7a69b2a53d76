#include "swap_chains.h"

#include "../d3d12/mappings.h"
#include "../trace/spool.h"
#include "snapshots.h"

FrameSettings frameSettings;

namespace {

// The swap chain keeps its queues alive.
struct SwapChainState : State {
  std::vector<IUnknown*> queues;
};

std::atomic<uint64_t> framesPresented;

bool snapshot(Facet* swapChain, std::optional<UINT> index) {
  auto* real = realOf<IDXGISwapChain>(swapChain);
  auto* state = stateOf<SwapChainState>(swapChain);
  if (!state || !index) {
    Ref<ID3D11Texture2D> buffer;
    return SUCCEEDED(real->GetBuffer(0, iidOf<ID3D11Texture2D>, buffer.outVoid())) &&
           snapshotD3D11(swapChain->object->id, buffer);
  }
  auto queue = query<ID3D12CommandQueue>(state->queues[*index % state->queues.size()]);
  Ref<ID3D12Resource> buffer;
  return queue && SUCCEEDED(real->GetBuffer(*index, iidOf<ID3D12Resource>, buffer.outVoid())) &&
         snapshotD3D12(swapChain->object->id, buffer, queue);
}

}  // namespace

void rememberQueue(const void* swapChain, IUnknown* device) {
  if (!query<ID3D12CommandQueue>(unwrap(device))) return;
  auto state = std::make_unique<SwapChainState>();
  state->queues = {unwrap(device)};
  facetOf(swapChain)->object->state = std::move(state);
}

void queuesChanged(Facet* swapChain, HRESULT result, UINT count, IUnknown* const* queues) {
  auto* state = stateOf<SwapChainState>(swapChain);
  if (FAILED(result) || !state || !queues || !count) return;
  state->queues.clear();
  for (IUnknown* queue : std::span(queues, count)) state->queues.push_back(unwrap(queue));
}

std::optional<UINT> backBufferIndex(Facet* swapChain) {
  auto versioned = query<IDXGISwapChain3>(stateOf<SwapChainState>(swapChain) ? swapChain->real : nullptr);
  return versioned ? std::optional(versioned->GetCurrentBackBufferIndex()) : std::nullopt;
}

void beforePresent(Facet* swapChain, UINT flags) {
  witnessMappings();
  if (frameSettings.snapshots && !(flags & DXGI_PRESENT_TEST) && !snapshot(swapChain, backBufferIndex(swapChain))) {
    recordNote("A presented image could not be read back, so its snapshot is missing.");
  }
  // Under D3D11 this is the submit, and so where a bad call takes the program down.
  spool::flush();
}

void afterPresent(HRESULT result, UINT flags) {
  bool isFrame = SUCCEEDED(result) && !(flags & DXGI_PRESENT_TEST);
  if (isFrame && ++framesPresented == frameSettings.limit) {
    spool::finish(true);
    TerminateProcess(GetCurrentProcess(), 0);
  }
  spool::flush();
}

std::optional<DXGI_SWAP_CHAIN_DESC> actualDesc(const Facet* swapChain) {
  DXGI_SWAP_CHAIN_DESC desc;
  if (!swapChain || FAILED(realOf<IDXGISwapChain>(swapChain)->GetDesc(&desc))) return {};
  return desc;
}
