// Adds calls to the trace: the program's, and the layer's own.
#pragma once

#include <span>
#include <string>

#include "../thread.h"

// One Call. Its arguments are encoded while this lives.
class Record {
 public:
  Record(uint32_t object, int method, HRESULT result = S_OK);
  Record(const Record&) = delete;
  ~Record();

  Encoder& encoder;

 private:
  size_t start_, packet_, call_, method_;
};

// Where the bytes of an Upload or a Readback belong.
struct Place {
  uint32_t context = 0;
  uint32_t resource = 0;
  uint32_t subresource = 0;
  uint32_t rowPitch = 0;
  uint32_t depthPitch = 0;
};

struct QueueProgress {
  uint32_t queue;
  uint64_t submits;
};

void recordUpload(const Place& place, uint64_t offset, Bytes bytes);
void recordReadback(const Place& place, uint64_t offset, Bytes bytes, std::span<const QueueProgress> busyQueues = {});
void recordSnapshot(uint32_t swapChain, uint32_t rowPitch, Bytes bytes);
void recordDestroy(uint32_t object);

enum class Loss { harmless, affectsContents };

// Records each text once.
void recordNote(const std::string& text, Loss loss = Loss::harmless);
