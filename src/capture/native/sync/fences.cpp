#include "fences.h"

#include <algorithm>
#include <deque>
#include <map>
#include <utility>

#include "../modules.h"
#include "../d3d12/mappings.h"
#include "../trace/record.h"

namespace {

// A program may set events that it never waits for.
constexpr size_t kMostExpectedOfAFence = 64;

struct FenceState;

SRWLOCK fencesLock = SRWLOCK_INIT;
// Those with an expected event.
auto& awaitedFences = immortal<std::vector<FenceState*>>();
std::atomic<bool> isAnyAwaited;
// The latest only, since nothing tells us when one is closed.
auto& pooledHandles = immortal<std::deque<HANDLE>>();
constexpr size_t kMostPooledHandles = 256;

struct FenceState : State {
  struct Expected {
    HANDLE event;
    uint64_t value;
    // An event that is reset by hand wakes any number of threads.
    std::vector<DWORD> woken;
  };

  explicit FenceState(Facet* fence) : facet(fence), isD3D12(query<ID3D12Fence>(fence->real)) {}
  ~FenceState() override { forget(); }

  // Another thread must not ask a fence that is being destroyed.
  void beforeRelease(IUnknown* real) override {
    real->AddRef();
    if (real->Release() == 1) forget();
  }

  void forget() {
    Lock lock(fencesLock);
    expected.clear();
    std::erase(awaitedFences, this);
    isAnyAwaited = !awaitedFences.empty();
  }

  uint64_t completed() const {
    return isD3D12 ? realOf<ID3D12Fence>(facet)->GetCompletedValue() : realOf<ID3D11Fence>(facet)->GetCompletedValue();
  }

  Facet* facet;
  bool isD3D12;
  std::vector<Expected> expected;
  std::map<DWORD, uint64_t> polledByThread;
};

FenceState& stateOfFence(Facet* fence) {
  if (auto* state = stateOf<FenceState>(fence)) return *state;
  auto made = std::make_unique<FenceState>(fence);
  Lock lock(fencesLock);
  if (!fence->object->state) fence->object->state = std::move(made);
  return static_cast<FenceState&>(*fence->object->state);
}

void recordSeen(uint32_t fence, uint64_t value, int by) {
  Record record(fence, field::Call::Capture_FenceSeen);
  record.encoder.number(field::Capture_FenceSeen::value, value);
  record.encoder.number(field::Capture_FenceSeen::by, by);
}

// From here on a reader must take each SetEventOnCompletion for a wait.
void admitUnseenWaits() {
  static std::atomic<bool> isAdmitted;
  if (!isAdmitted.exchange(true)) Record(nullptr, field::Call::Capture_Coverage, S_OK, Keep::fact);
}

}  // namespace

void fencePolled(Facet* fence, uint64_t value) {
  FenceState& state = stateOfFence(fence);
  bool isNews;
  {
    Lock lock(fencesLock);
    auto [last, isFirst] = state.polledByThread.try_emplace(GetCurrentThreadId(), value);
    isNews = std::exchange(last->second, value) != value || isFirst;
  }
  if (isNews) recordSeen(fence->object->id, value, newer::FENCE_SEEN_BY_POLL);
  witnessMappings();
}

void expectEvent(Facet* fence, uint64_t value, HANDLE event) {
  if (!event) return;
  FenceState& state = stateOfFence(fence);
  // It makes its D3D12 calls through our wrappers, and waits as a part of Windows.
  if (hasLoadedD3D11On12()) admitUnseenWaits();
  Lock lock(fencesLock);
  if (std::ranges::count(pooledHandles, event)) admitUnseenWaits();
  // The event has a new meaning, and the waits that it ended before say nothing about later ones.
  for (FenceState* other : awaitedFences) {
    std::erase_if(other->expected, [&](auto& entry) { return entry.event == event && !entry.woken.empty(); });
  }
  if (state.expected.size() == kMostExpectedOfAFence) state.expected.erase(state.expected.begin());
  state.expected.push_back({event, value});
  std::erase_if(awaitedFences, [&](FenceState* other) { return other == &state || other->expected.empty(); });
  awaitedFences.push_back(&state);
  isAnyAwaited = true;
}

void expectEvent(ID3D12Fence* const* fences, const UINT64* values, UINT count, HANDLE event) {
  for (UINT i = 0; fences && values && i < count; i++) {
    if (Facet* fence = facetOf(fences[i])) expectEvent(fence, values[i], event);
  }
}

void eventSet(HRESULT result, Facet* fence, uint64_t value, HANDLE event) {
  // Of several fences, the call may have waited for any one.
  if (SUCCEEDED(result) && !event && stateOfFence(fence).completed() >= value) {
    recordSeen(fence->object->id, value, newer::FENCE_SEEN_BY_WAIT);
  }
  witnessMappings();
}

void eventSet(HRESULT result, ID3D12Fence* const* fences, const UINT64* values, UINT count, HANDLE event) {
  for (UINT i = 0; fences && values && i < count; i++) {
    if (Facet* fence = facetOf(fences[i])) eventSet(result, fence, values[i], event);
  }
}

void handlePooled(HANDLE handle) {
  Lock lock(fencesLock);
  if (!handle || std::ranges::count(pooledHandles, handle)) return;
  pooledHandles.push_back(handle);
  if (pooledHandles.size() > kMostPooledHandles) pooledHandles.pop_front();
  for (FenceState* fence : awaitedFences) {
    if (std::ranges::count(fence->expected, handle, &FenceState::Expected::event)) admitUnseenWaits();
  }
}

// The fence is asked, since an event may also have been set by the program, or for an earlier value.
void handleSignalled(HANDLE handle) {
  if (!isAnyAwaited) return;
  DWORD error = GetLastError(), thread = GetCurrentThreadId();
  std::vector<std::pair<uint32_t, uint64_t>> reached;
  {
    Lock lock(fencesLock);
    for (FenceState* fence : awaitedFences) {
      for (auto& [event, value, woken] : fence->expected) {
        if (event != handle || std::ranges::count(woken, thread) || fence->completed() < value) continue;
        woken.push_back(thread);
        reached.emplace_back(fence->facet->object->id, value);
      }
    }
  }
  for (auto [fence, value] : reached) recordSeen(fence, value, newer::FENCE_SEEN_BY_WAIT);
  if (!reached.empty()) witnessMappings();
  SetLastError(error);
}
