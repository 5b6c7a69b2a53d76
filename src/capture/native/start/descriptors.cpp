#include "descriptors.h"

#include "../d3d12/addresses.h"
#include "../trace/record.h"
#include "../trace/spool.h"

namespace {

using Views = std::vector<std::shared_ptr<const View>>;

// More than any heap holds, so that a wild count cannot take all memory.
constexpr size_t kMostSlots = 1 << 24;

// Its trait was given when it was made.
DescriptorsTrait& heapOf(DescriptorSlot slot) { return static_cast<DescriptorsTrait&>(*slot.heap->trait); }

void readSlots(std::optional<DescriptorSlot> start, size_t count, Views& into) {
  size_t end = std::min(into.size() + count, kMostSlots);
  if (start) {
    DescriptorsTrait& heap = heapOf(*start);
    SharedLock lock(heap.lock);
    for (size_t i = start->index; i < heap.views.size() && into.size() < end; i++) into.push_back(heap.views[i]);
  }
  into.resize(end);
}

// The old views are left in `views`, to be freed outside the lock.
void swapSlots(DescriptorSlot start, std::span<std::shared_ptr<const View>> views) {
  DescriptorsTrait& heap = heapOf(start);
  Lock lock(heap.lock);
  if (heap.views.size() < start.index + views.size()) heap.views.resize(start.index + views.size());
  std::swap_ranges(views.begin(), views.end(), heap.views.begin() + start.index);
}

}  // namespace

void View::encode(Encoder& e, DescriptorSlot slot) const {
  CallWriter writer(e, device, method);
  e.raw(packets.from(0));
  size_t start = e.open(slotField);
  e.number(field::CpuDescriptor::heap, slot.heap->id);
  e.number(field::CpuDescriptor::slot, slot.index);
  e.close(start);
}

void View::write(DescriptorSlot slot) const {
  Encoder e;
  encode(e, slot);
  spool::addPacket(e.from(0));
}

std::optional<DescriptorSlot> slotAt(D3D12_CPU_DESCRIPTOR_HANDLE handle) {
  auto [heap, index] = findDescriptor(handle);
  return heap && heap->past && heap->past->trait ? std::optional(DescriptorSlot{heap->past.get(), index})
                                                 : std::nullopt;
}

std::shared_ptr<const View> viewIn(DescriptorSlot slot) {
  DescriptorsTrait& heap = heapOf(slot);
  SharedLock lock(heap.lock);
  return slot.index < heap.views.size() ? heap.views[slot.index] : nullptr;
}

void keepView(DescriptorSlot slot, std::unique_ptr<View> view, const EncodedCall& call) {
  WireField last = wireFields(call.arguments).back();
  view->device = call.object;
  view->method = call.method;
  view->slotField = last.number;
  view->packets.raw({call.arguments.data, call.arguments.size - last.whole.size});
  std::erase_if(view->objects, [&](auto& past) { return past.get() == slot.heap; });
  std::shared_ptr<const View> kept = std::move(view);
  swapSlots(slot, {&kept, 1});
}

void descriptorsRead(Past* list, D3D12_CPU_DESCRIPTOR_HANDLE start, UINT count) {
  auto slot = list && list->recording && !list->recording->closed ? slotAt(start) : std::nullopt;
  for (UINT i = 0; slot && i < count; i++, slot->index++) {
    auto view = viewIn(*slot);
    if (!view) continue;
    Recording& recording = *list->recording;
    recording.hold(slot->heap->object->past);
    view->encode(recording.packets, *slot);
    recording.slots.push_back(*slot);
    recording.views.push_back(std::move(view));
  }
}

void descriptorsCopied(UINT toCount, const D3D12_CPU_DESCRIPTOR_HANDLE* to, const UINT* toSizes, UINT fromCount,
                       const D3D12_CPU_DESCRIPTOR_HANDLE* from, const UINT* fromSizes) {
  if (!isKeeping() || !to || !from) return;
  Views views;
  for (UINT i = 0; i < fromCount; i++) readSlots(slotAt(from[i]), fromSizes ? fromSizes[i] : 1, views);
  std::span left(views);
  for (UINT i = 0; i < toCount; i++) {
    size_t count = std::min<size_t>(toSizes ? toSizes[i] : 1, left.size());
    if (auto slot = slotAt(to[i])) swapSlots(*slot, left.first(count));
    left = left.subspan(count);
  }
}
