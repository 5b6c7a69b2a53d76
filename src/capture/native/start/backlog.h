// Follows D3D12 queues in the order in which they execute. Work that waits for a signal which has not been given yet
// has not run when a capture starts, and becomes its first calls.
#pragma once

#include <deque>

#include "keeping.h"

struct FenceTrait : Trait {
  // Once all the work that can run has.
  uint64_t value = 0;
  // Another process or API may signal it.
  bool shared = false;
};

struct QueueTask {
  enum Kind { submit, signal, wait, remap };

  Kind kind;
  std::shared_ptr<Past> fence;
  uint64_t value;
  std::vector<std::shared_ptr<Past>> lists;
  std::vector<std::shared_ptr<Recording>> recordings;
  // For a wait: how many submits the queue had been given before it.
  uint64_t submitsBefore;
  Remap tiles;

  // Records the queue's call.
  void write(uint32_t queue) const;
};

struct QueueTrait : Trait {
  bool isCopyQueue;
  // Empty, or a wait that is not met and all that came after it.
  std::deque<QueueTask> backlog;
};

void trackQueue(Past* queue, const D3D12_COMMAND_QUEUE_DESC* desc);
void trackFence(Past* fence, uint64_t value, UINT flags);

void listsSubmitted(Facet* queue, UINT count, ID3D12CommandList* const* lists);
void signalQueued(Facet* queue, const void* fence, uint64_t value);
void waitQueued(Facet* queue, const void* fence, uint64_t value);
void remapQueued(Facet* queue, Remap remap);
void fenceSignalled(Facet* fence, uint64_t value);

// Waits until the GPU has done all that it can, and makes the trace count submits from there. False on a timeout.
bool settleQueues(const std::vector<std::shared_ptr<Past>>& live);

void recordFenceValue(const Past& fence);
