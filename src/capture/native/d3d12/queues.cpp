#include "queues.h"

#include <algorithm>
#include <deque>

namespace {

struct QueueState;

SRWLOCK queuesLock = SRWLOCK_INIT;
auto& queues = immortal<std::vector<QueueState*>>();
std::atomic<uint64_t> submitsOfAllQueues;

struct QueueState : State {
  explicit QueueState(uint32_t id) : id(id) {
    Lock lock(queuesLock);
    queues.push_back(this);
  }

  ~QueueState() override {
    Lock lock(queuesLock);
    std::erase(queues, this);
  }

  void poll() {
    if (!fence || unfinished.empty()) return;
    for (uint64_t done = fence->GetCompletedValue(); finished < done && !unfinished.empty(); finished++) {
      unfinished.pop_front();
    }
  }

  uint32_t id;
  Ref<ID3D12Fence> fence;
  std::atomic<uint64_t> executed = 0;
  std::atomic<uint64_t> signalled = 0;
  uint64_t finished = 0;
  // The numbers that the submits in flight have across all queues.
  std::deque<uint64_t> unfinished;
};

bool makeFence(Facet* queue, QueueState& state) {
  Ref<ID3D12Device> device;
  Ref<ID3D12Fence> fence;
  if (FAILED(realOf<ID3D12CommandQueue>(queue)->GetDevice(iidOf<ID3D12Device>, device.outVoid())) ||
      FAILED(device->CreateFence(0, D3D12_FENCE_FLAG_NONE, iidOf<ID3D12Fence>, fence.outVoid()))) {
    return false;
  }
  Lock lock(queuesLock);
  if (!state.fence) std::swap(*state.fence.out(), *fence.out());
  return true;
}

}  // namespace

GpuProgress gpuProgress() {
  Lock lock(queuesLock);
  GpuProgress progress{submitsOfAllQueues, submitsOfAllQueues, submitsOfAllQueues};
  for (QueueState* queue : queues) {
    queue->poll();
    if (queue->unfinished.empty()) continue;
    progress.finishedCount -= queue->unfinished.size();
    progress.allFinishedTo = std::min(progress.allFinishedTo, queue->unfinished.front() - 1);
    progress.busyQueues.push_back({queue->id, queue->finished});
  }
  return progress;
}

uint64_t submitCount() { return submitsOfAllQueues; }

void queueCreated(HRESULT result, void** queue) {
  if (FAILED(result) || !queue || !*queue) return;
  Object* object = facetOf(*queue)->object;
  object->state = std::make_unique<QueueState>(object->id);
}

void countSubmit(Facet* queue) {
  auto* state = stateOf<QueueState>(queue);
  if (!state) return;
  Lock lock(queuesLock);
  state->unfinished.push_back(++submitsOfAllQueues);
}

void submitDone(Facet* queue) {
  if (auto* state = stateOf<QueueState>(queue)) state->executed++;
}

void markProgress(Facet* queue) {
  auto* state = stateOf<QueueState>(queue);
  if (!state) return;
  uint64_t executed = state->executed;
  if (state->signalled.exchange(executed) == executed || (!state->fence && !makeFence(queue, *state))) return;
  realOf<ID3D12CommandQueue>(queue)->Signal(state->fence, executed);
  Lock lock(queuesLock);
  state->poll();
}
