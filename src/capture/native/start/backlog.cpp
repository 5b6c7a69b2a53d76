#include "backlog.h"

#include "../d3d12/queues.h"
#include "../trace/record.h"

namespace {

// More than a program can queue before its own fences hold it back. The wait was then met in a way that we cannot see.
constexpr size_t kLongestBacklog = 4096;

SRWLOCK backlogLock = SRWLOCK_INIT;
auto& blockedQueues = immortal<std::vector<std::shared_ptr<Past>>>();

uint64_t valueOf(const Past& fence) {
  auto* real = realAs<ID3D12Fence>(fence);
  return std::max(traitOf<FenceTrait>(&fence)->value, real ? real->GetCompletedValue() : 0);
}

bool isMet(const QueueTask& wait) {
  auto& fence = *traitOf<FenceTrait>(wait.fence.get());
  return fence.shared || fence.value >= wait.value || valueOf(*wait.fence) >= wait.value;
}

// Says whether it ran anything.
bool advance(QueueTrait& queue) {
  size_t before = queue.backlog.size();
  for (; !queue.backlog.empty(); queue.backlog.pop_front()) {
    const QueueTask& task = queue.backlog.front();
    if (task.kind == QueueTask::wait && !isMet(task) && queue.backlog.size() < kLongestBacklog) break;
    if (task.kind == QueueTask::submit) applySubmit(task.recordings, queue.isCopyQueue);
    if (task.kind == QueueTask::signal) traitOf<FenceTrait>(task.fence.get())->value = task.value;
    if (task.kind == QueueTask::remap) task.tiles.apply(), task.tiles.resource->tiles->remapsWaiting--;
  }
  return queue.backlog.size() < before;
}

void advanceAll() {
  auto queueOf = [](auto& past) -> QueueTrait& { return *traitOf<QueueTrait>(past.get()); };
  while (std::ranges::any_of(blockedQueues, advance, queueOf)) {
  }
  std::erase_if(blockedQueues, [&](auto& past) { return queueOf(past).backlog.empty() || !past->object; });
}

void enqueue(Facet* queue, QueueTask task) {
  auto* trait = traitOf<QueueTrait>(pastOf(queue));
  if (!trait) return;
  Lock lock(backlogLock);
  if (trait->backlog.empty()) blockedQueues.push_back(queue->object->past);
  trait->backlog.push_back(std::move(task));
  advanceAll();
}

std::shared_ptr<Past> trackedFence(const void* fence) {
  return traitOf<FenceTrait>(pastOf(fence)) ? heldPast(fence) : nullptr;
}

}  // namespace

void QueueTask::write(uint32_t queue) const {
  // The trace has all the mappings of such a resource as unknown.
  if (kind == remap) return;
  if (kind == submit) {
    namespace execute = field::ID3D12CommandQueue_ExecuteCommandLists;
    Record record(queue, field::Call::ID3D12CommandQueue_ExecuteCommandLists);
    record.encoder.number(execute::NumCommandLists, lists.size());
    size_t start = record.encoder.open(execute::ppCommandLists);
    for (auto& list : lists) record.encoder.varint(list->id);
    return record.encoder.close(start);
  }
  // The two number their arguments alike.
  Record record(queue, kind == wait ? field::Call::ID3D12CommandQueue_Wait : field::Call::ID3D12CommandQueue_Signal);
  record.encoder.number(field::ID3D12CommandQueue_Wait::pFence, fence->id);
  record.encoder.number(field::ID3D12CommandQueue_Wait::Value, value);
}

void trackQueue(Past* queue, const D3D12_COMMAND_QUEUE_DESC* desc) {
  if (queue) giveTrait<QueueTrait>(*queue).isCopyQueue = desc->Type == D3D12_COMMAND_LIST_TYPE_COPY;
}

void trackFence(Past* fence, uint64_t value, UINT flags) {
  if (!fence) return;
  auto& trait = giveTrait<FenceTrait>(*fence);
  trait.value = value;
  trait.shared = flags & D3D12_FENCE_FLAG_SHARED;
}

void listsSubmitted(Facet* queue, UINT count, ID3D12CommandList* const* lists) {
  if (!isKeeping()) return;
  QueueTask task{QueueTask::submit};
  for (ID3D12CommandList* list : std::span(lists, lists ? count : 0)) {
    Past* past = pastOf(list);
    if (!past || !past->recording || !past->recording->closed) continue;
    task.lists.push_back(past->object->past);
    task.recordings.push_back(past->recording);
  }
  enqueue(queue, std::move(task));
}

void signalQueued(Facet* queue, const void* fence, uint64_t value) {
  if (auto past = trackedFence(fence)) enqueue(queue, {QueueTask::signal, past, value});
}

void waitQueued(Facet* queue, const void* fence, uint64_t value) {
  auto past = trackedFence(fence);
  if (!past) return;
  // Behind the wait, no signal of ours could tell when the work before it is done.
  markProgress(queue);
  enqueue(queue, {.kind = QueueTask::wait, .fence = past, .value = value, .submitsBefore = submitsOf(*queue->object)});
}

void remapQueued(Facet* queue, Remap remap) {
  remap.resource->tiles->remapsWaiting++;
  enqueue(queue, {.kind = QueueTask::remap, .tiles = std::move(remap)});
}

void fenceSignalled(Facet* fence, uint64_t value) {
  auto* trait = traitOf<FenceTrait>(pastOf(fence));
  if (!trait) return;
  Lock lock(backlogLock);
  trait->value = value;
  advanceAll();
}

bool settleQueues(const std::vector<std::shared_ptr<Past>>& live) {
  if (Lock lock(backlogLock); true) advanceAll();
  bool settled = true;
  for (auto& past : live) {
    auto* queue = traitOf<QueueTrait>(past.get());
    if (!queue || !past->object) continue;
    uint64_t runnable = queue->backlog.empty() ? submitsOf(*past->object) : queue->backlog.front().submitsBefore;
    countSubmitsFrom(*past->object, runnable);
    settled = settled && awaitSubmits(*past->object, runnable);
  }
  return settled;
}

void recordFenceValue(const Past& fence) {
  Record record(fence.id, field::Call::ID3D12Fence_Signal);
  record.encoder.number(field::ID3D12Fence_Signal::Value, valueOf(fence));
}
