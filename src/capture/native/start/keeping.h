// Files each call that a later capture could need with the object that it belongs to.
#pragma once

#include <optional>

#include "past.h"
#include "query_heaps.h"
#include "states.h"
#include "tiles.h"

// What becomes of a method's calls. generate/keeping.ts gives each method one.
enum class Keep {
  never,
  creation,
  // Its initial data is left out, since the contents are read when a capture starts.
  resourceCreation,
  // The last call of the method, or for private data the last with each GUID.
  attribute,
  privateData,
  resize,
  // Every different call: what the layer has learnt about a device, or with no object about the process.
  fact,
  // It fills one slot of a descriptor heap.
  view,
  // Kept if its object is a command list or a deferred context.
  command,
  // Commands too, and otherwise kept while the marker is open.
  markerBegin,
  markerEnd,
  listReset,
  listClose,
};

struct View;

// A place in a descriptor heap.
struct DescriptorSlot {
  Past* heap;
  uint32_t index;
};

// The calls of a command list since it was reset, or of a deferred context since it finished a list.
struct Recording : Log {
  enum Kind { d3d12List, deferredContext, d3d11List };

  explicit Recording(Kind kind) : kind(kind) {}

  Kind kind;
  bool closed = false;
  std::vector<StateChange> changes;
  std::vector<QueryEnd> queries;
  std::vector<Remap> remaps;
  // The slots that it fills again, as they were when a command read them.
  std::vector<DescriptorSlot> slots;
  std::vector<std::shared_ptr<const View>> views;
};

// A call as it was encoded.
struct EncodedCall {
  uint32_t object;
  int method;
  HRESULT result;
  Bytes arguments;
  Bytes packet;
};

// Follows one call while it is encoded.
class Keeper {
 public:
  // With nothing to keep, it stays idle.
  void begin(Object* self, Keep keep, HRESULT result);
  void end(const EncodedCall& call);

  bool isIdle() const { return !log_; }
  bool wantsBlobs() const { return log_ && keep_ != Keep::resourceCreation; }

  void names(Object& object) {
    if (log_ && &object != self_ && object.past) log_->hold(object.past);
  }
  void namesDescriptor(D3D12_CPU_DESCRIPTOR_HANDLE handle);
  void namesBlob(const Hash& hash, Bytes bytes) { log_->holdBlob(hash, bytes); }
  void gives(const void* wrapper);

 private:
  void keepCreation(const EncodedCall& call);
  void keepAttribute(const EncodedCall& call);

  Object* self_ = nullptr;
  Keep keep_ = Keep::never;
  Log* log_ = nullptr;
  // The log, unless the call goes into one that exists already.
  std::unique_ptr<Log> own_;
  std::vector<Past*> given_;
  std::optional<DescriptorSlot> slot_;
};

// While it lasts, this thread's commands go to the log, and none of its calls to the trace.
class Diversion {
 public:
  explicit Diversion(Log& log);
  Diversion(const Diversion&) = delete;
  ~Diversion();

 private:
  Log* outer_;
};

// A list that its creation opens. A capture closes it at once, and opens it again when its commands are due.
struct OpenListTrait : Trait {};

// Without an allocator, the list is closed.
void listCreated(Past* list, const void* allocator = nullptr, const void* pipeline = nullptr);

// The facts that belong to no object.
void recordFacts();
