// How far the GPU has come, which says what a readback can prove.
#pragma once

#include <vector>

#include "../com/objects.h"
#include "../trace/record.h"

// Submits are numbered from 1 across all queues.
struct GpuProgress {
  uint64_t submitted = 0;
  uint64_t finishedCount = 0;
  // Every submit up to this one has finished.
  uint64_t allFinishedTo = 0;
  std::vector<QueueProgress> busyQueues;
};

GpuProgress gpuProgress();
uint64_t submitCount();

void queueCreated(HRESULT result, void** queue);

// Before the submit is recorded, and after the real queue has it.
void countSubmit(Facet* queue);
void submitDone(Facet* queue);

// Signals a fence of our own, ahead of the program's signal: only through that can it learn that work is done.
void markProgress(Facet* queue);
