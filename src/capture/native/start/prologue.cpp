#include "prologue.h"

#include <functional>
#include <set>
#include <unordered_set>

#include "../d3d12/mappings.h"
#include "../trace/record.h"
#include "../trace/spool.h"
#include "backlog.h"
#include "contexts.h"
#include "descriptors.h"

namespace {

// The live objects, and the destroyed ones that they were made from or still name.
class Closure {
 public:
  explicit Closure(Pasts live) {
    for (auto& past : live) add(past);
    // The list grows as it is walked.
    for (size_t i = 0; i < all.size(); i++) follow(*all[i]);
  }

  std::vector<std::shared_ptr<Past>> all;

 private:
  void add(const std::shared_ptr<Past>& past) {
    if (past && seen_.insert(past.get()).second) all.push_back(past);
  }

  void follow(const Log* log) {
    if (log) std::ranges::for_each(log->objects, [this](auto& past) { add(past); });
  }

  void follow(const Recording& recording) {
    follow(&recording);
    for (auto& view : recording.views) follow(view.get());
  }

  void follow(const Past& past) {
    follow(past.creation.get());
    for (auto& [key, log] : past.attributes) follow(log.get());
    if (past.recording) follow(*past.recording);
    if (past.tiles && past.object) {
      for (auto& [tile, place] : past.tiles->mapped) add(place.heap);
    }
    if (auto* heap = past.object ? traitOf<DescriptorsTrait>(&past) : nullptr) {
      for (auto& view : heap->views) follow(view.get());
    }
    auto* queue = traitOf<QueueTrait>(&past);
    if (!queue) return;
    for (const QueueTask& task : queue->backlog) {
      add(task.fence);
      for (auto& list : task.lists) add(list);
      for (auto& recording : task.recordings) follow(*recording);
    }
  }

  std::unordered_set<const Past*> seen_;
};

// Steps that must come in the order in which the program took them.
class Sequence {
 public:
  void add(uint64_t order, std::function<void()> step) { steps_.emplace(order, std::move(step)); }

  void run() const {
    for (auto& [order, step] : steps_) step();
  }

 private:
  std::multimap<uint64_t, std::function<void()>> steps_;
};

bool isCreatedOpen(const Past& past) { return traitOf<OpenListTrait>(&past); }

// Creations, names and descriptors.
void recordObjects(Pasts pasts) {
  Sequence sequence;
  std::unordered_set<const Log*> written;
  for (auto& shared : pasts) {
    Past* past = shared.get();
    if (!past->creation || !written.insert(past->creation.get()).second) continue;
    sequence.add(past->creation->order, [past] {
      past->creation->write();
      if (isCreatedOpen(*past)) Record close(past->id, field::Call::ID3D12GraphicsCommandList_Close);
    });
  }
  for (auto& past : pasts) {
    if (!past->creation) continue;
    for (auto& [key, log] : past->attributes) sequence.add(log->order, [log = log.get()] { log->write(); });
    auto* heap = past->object ? traitOf<DescriptorsTrait>(past.get()) : nullptr;
    for (uint32_t index = 0; heap && index < heap->views.size(); index++) {
      const View* view = heap->views[index].get();
      DescriptorSlot slot{past.get(), index};
      if (view) sequence.add(std::max(view->order, past->creation->order), [=] { view->write(slot); });
    }
  }
  sequence.run();
}

class Recordings {
 public:
  // Records each list's commands, unless the trace has it holding them.
  void writeAll(Pasts pasts, bool closed) {
    Sequence sequence;
    for (auto& past : pasts) {
      Recording* recording = past->recording.get();
      if (!recording || recording->closed != closed) continue;
      sequence.add(recording->order, [=, this] { write(*past, *recording); });
    }
    sequence.run();
  }

  void write(const Past& list, const Recording& recording) {
    if (std::exchange(held_[&list], &recording) == &recording) return;
    recording.write();
    refilled_.insert(refilled_.end(), recording.slots.begin(), recording.slots.end());
    if (auto* finished = traitOf<CommandListTrait>(&list)) recordFinish(finished->context, list);
  }

  // Recordings fill slots as they once were.
  void restoreDescriptors() {
    std::set<std::pair<Past*, uint32_t>> restored;
    for (DescriptorSlot slot : std::exchange(refilled_, {})) {
      auto view = slot.heap->object && restored.emplace(slot.heap, slot.index).second ? viewIn(slot) : nullptr;
      if (view) view->write(slot);
    }
  }

 private:
  static void recordFinish(uint32_t context, const Past& list) {
    if (Record record(context, field::Call::ID3D11DeviceContext_FinishCommandList); true) {
      record.encoder.number(field::ID3D11DeviceContext_FinishCommandList::ppCommandList, list.id);
    }
    for (auto& [key, log] : list.attributes) log->write();
  }

  std::map<const Past*, const Recording*> held_;
  std::vector<DescriptorSlot> refilled_;
};

void recordBacklogs(Pasts live, Recordings& recordings) {
  for (auto& past : live) {
    auto* queue = traitOf<QueueTrait>(past.get());
    if (!queue) continue;
    for (const QueueTask& task : queue->backlog) {
      for (size_t i = 0; i < task.lists.size(); i++) recordings.write(*task.lists[i], *task.recordings[i]);
      task.write(past->id);
    }
  }
}

bool discards(IDXGISwapChain* chain) {
  DXGI_SWAP_CHAIN_DESC desc;
  return FAILED(chain->GetDesc(&desc)) || desc.SwapEffect == DXGI_SWAP_EFFECT_DISCARD ||
         desc.SwapEffect == DXGI_SWAP_EFFECT_FLIP_DISCARD;
}

// Just after a Present that discards, its buffers hold nothing, as they do when they are new.
bool isDiscarded(const Past& past, const Facet* presented) {
  return presented && past.creation && std::ranges::count(past.creation->objects, presented->object->past) &&
         discards(realOf<IDXGISwapChain>(presented));
}

// The program may let go of a D3D11 back buffer between frames, and the image in it still counts.
std::vector<Ref<IUnknown>> holdBackBuffers() {
  std::vector<Ref<IUnknown>> held;
  for (auto& past : livePasts()) {
    auto* chain = realAs<IDXGISwapChain>(*past);
    Ref<IUnknown> device;
    if (!chain || FAILED(chain->GetDevice(iidOf<ID3D11Device>, device.outVoid()))) continue;
    wrapped<IDXGISwapChain>(chain)->GetBuffer(0, iidOf<ID3D11Texture2D>, held.emplace_back().outVoid());
  }
  return held;
}

void recordContents(Pasts live, const Facet* presented, bool settled) {
  std::vector<std::shared_ptr<Past>> holders;
  for (auto& past : live) {
    if (auto* resource = traitOf<ResourceTrait>(past.get())) recordStates(past->id, *resource);
    if (traitOf<FenceTrait>(past.get())) recordFenceValue(*past);
    if (!isDiscarded(*past, presented)) holders.push_back(past);
    auto* chain = realAs<IDXGISwapChain>(*past);
    if (chain && !discards(chain)) recordQueuedImages(past->id, chain);
  }
  recordD3D11Contents(holders);
  recordD3D12Contents(holders, settled);
}

}  // namespace

void recordPrologue(uint64_t frame, const Facet* presented) {
  auto held = holdD3D11Objects();
  auto backBuffers = holdBackBuffers();
  auto live = livePasts();
  bool settled = settleQueues(live);
  syncMappings();

  spool::beginPrologue();
  Record(0, field::Call::Capture_Start).encoder.number(field::Capture_Start::frame, frame);
  live = livePasts();
  Closure closure(live);
  recordFacts();
  recordObjects(closure.all);
  recordContents(live, presented, settled);

  Recordings recordings;
  recordings.writeAll(closure.all, true);
  for (auto& past : live) {
    for (auto& marker : past->markers) marker->write();
  }
  recordContexts(live);
  recordBacklogs(live, recordings);
  recordings.writeAll(closure.all, true);
  recordings.writeAll(closure.all, false);
  recordings.restoreDescriptors();
  // These are held back until the prologue has ended, as are those of objects that die meanwhile.
  for (auto& past : std::span(closure.all).subspan(live.size())) recordDestroy(past->id);
  Record{0, field::Call::Capture_Ready};
  spool::endPrologue();
}
