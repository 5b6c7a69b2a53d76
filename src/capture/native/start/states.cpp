#include "states.h"

#include "../trace/record.h"
#include "keeping.h"

namespace {

uint64_t useCount = 0;

ResourceTrait* trackResource(Past* past, const Status& status) {
  auto resource = query<ID3D12Resource>(past && !past->trait ? past->object->identity : nullptr);
  if (!resource) return nullptr;
  auto& trait = giveTrait<ResourceTrait>(*past);
  resource->GetDesc(&trait.desc);
  trait.whole = status;
  return &trait;
}

void addChange(Facet* list, StateChange::Kind kind, const void* resource, UINT subresource, Status status = {}) {
  Past* past = pastOf(resource);
  auto* trait = traitOf<ResourceTrait>(past);
  Recording* recording = trait ? list->object->past->recording.get() : nullptr;
  if (!recording || recording->closed) return;
  recording->hold(past->object->past);
  recording->changes.push_back({kind, trait, subresource, status});
}

UINT sliceCount(const D3D12_RESOURCE_DESC& desc) {
  return desc.Dimension == D3D12_RESOURCE_DIMENSION_TEXTURE3D ? 1 : desc.DepthOrArraySize;
}

void textureBarrierRecorded(Facet* list, const D3D12_TEXTURE_BARRIER& barrier) {
  auto* trait = traitOf<ResourceTrait>(pastOf(barrier.pResource));
  if (!trait) return;
  auto kind = barrier.SyncAfter == D3D12_BARRIER_SYNC_SPLIT ? StateChange::beginsSplit : StateChange::enters;
  Status after{uint32_t(barrier.LayoutAfter), true};
  const D3D12_BARRIER_SUBRESOURCE_RANGE& range = barrier.Subresources;
  if (!range.NumMipLevels) return addChange(list, kind, barrier.pResource, range.IndexOrFirstMipLevel, after);
  constexpr UINT kMostPlanes = 3;
  UINT mips = trait->desc.MipLevels, slices = sliceCount(trait->desc);
  for (UINT index = 0; index < mips * slices * kMostPlanes; index++) {
    if (index % mips - range.IndexOrFirstMipLevel < range.NumMipLevels &&
        index / mips % slices - range.FirstArraySlice < range.NumArraySlices &&
        index / mips / slices - range.FirstPlane < range.NumPlanes) {
      addChange(list, kind, barrier.pResource, index, after);
    }
  }
}

bool alwaysDecays(const ResourceTrait& resource) {
  return resource.desc.Dimension == D3D12_RESOURCE_DIMENSION_BUFFER ||
         resource.desc.Flags & D3D12_RESOURCE_FLAG_ALLOW_SIMULTANEOUS_ACCESS;
}

// Changes each selected subresource's status.
void update(ResourceTrait& resource, UINT subresource, auto change) {
  if (subresource != kAllSubresources) return resource.set(subresource, change(resource.statusOf(subresource)));
  resource.whole = change(resource.whole);
  for (auto& [index, status] : resource.parts) status = change(status);
  std::erase_if(resource.parts, [&](auto& part) { return part.second == resource.whole; });
}

// A promotion to a state that only reads ends with its submit, so only the one to COPY_DEST matters.
Status afterChange(Status status, const StateChange& change) {
  if (change.kind == StateChange::enters) return change.status;
  if (change.kind == StateChange::beginsSplit) status.splitTo = change.status.value;
  if (change.kind == StateChange::isCopiedTo && status == Status{})
    return {D3D12_RESOURCE_STATE_COPY_DEST, false, true};
  return status;
}

void recordStatus(uint32_t id, UINT subresource, const Status& status) {
  namespace states = field::Capture_States;
  Record record(0, field::Call::Capture_States);
  Encoder& e = record.encoder;
  e.number(states::resource, id);
  e.number(states::subresource, subresource);
  e.number(states::state, status.value);
  e.number(states::is_layout, status.isLayout);
  e.number(states::promoted, status.promoted);
  if (!status.splitTo) return;
  e.varintTag(states::split_to);
  e.varint(*status.splitTo);
}

}  // namespace

const Status& ResourceTrait::statusOf(UINT subresource) const {
  auto found = parts.find(subresource);
  return found == parts.end() ? whole : found->second;
}

void ResourceTrait::set(UINT subresource, const Status& status) {
  if (status == whole) {
    parts.erase(subresource);
  } else {
    parts[subresource] = status;
  }
}

ResourceTrait* trackResource(Past* resource, D3D12_RESOURCE_STATES state) {
  return trackResource(resource, Status{uint32_t(state)});
}

ResourceTrait* trackResource(Past* resource, D3D12_BARRIER_LAYOUT layout) {
  ResourceTrait* trait = trackResource(resource, Status{uint32_t(layout), true});
  if (trait && trait->desc.Dimension == D3D12_RESOURCE_DIMENSION_BUFFER) trait->whole = {};
  return trait;
}

void trackReserved(Past* resource) {
  auto* trait = traitOf<ResourceTrait>(resource);
  if (!trait) return;
  trait->reserved = true;
  trackTiles(*resource);
}

void trackPlaced(ResourceTrait* resource, const void* heap, uint64_t offset) {
  if (!resource) return;
  resource->heap = pastOf(heap);
  resource->heapOffset = offset;
}

void barriersRecorded(Facet* list, UINT count, const D3D12_RESOURCE_BARRIER* barriers) {
  for (auto& barrier : std::span(barriers, isKeeping() && barriers ? count : 0)) {
    if (barrier.Type == D3D12_RESOURCE_BARRIER_TYPE_ALIASING) {
      useRecorded(list, StateChange::isUsed, barrier.Aliasing.pResourceAfter);
    } else if (barrier.Type == D3D12_RESOURCE_BARRIER_TYPE_TRANSITION) {
      auto [resource, subresource, before, after] = barrier.Transition;
      addChange(list, StateChange::enters, resource, subresource,
                barrier.Flags & D3D12_RESOURCE_BARRIER_FLAG_BEGIN_ONLY ? Status{uint32_t(before), false, false, after}
                                                                       : Status{uint32_t(after)});
    }
  }
}

void barriersRecorded(Facet* list, UINT count, const D3D12_BARRIER_GROUP* groups) {
  for (auto& group : std::span(groups, isKeeping() && groups ? count : 0)) {
    if (group.Type != D3D12_BARRIER_TYPE_TEXTURE || !group.pTextureBarriers) continue;
    for (auto& barrier : std::span(group.pTextureBarriers, group.NumBarriers)) textureBarrierRecorded(list, barrier);
  }
}

void useRecorded(Facet* list, StateChange::Kind kind, const void* resource, UINT subresource) {
  addChange(list, kind, resource, subresource);
}

void copyRecorded(Facet* list, const D3D12_TEXTURE_COPY_LOCATION* to, const D3D12_TEXTURE_COPY_LOCATION* from) {
  for (auto [place, kind] : {std::pair(to, StateChange::isCopiedTo), std::pair(from, StateChange::isCopiedFrom)}) {
    if (place && place->Type == D3D12_TEXTURE_COPY_TYPE_SUBRESOURCE_INDEX) {
      addChange(list, kind, place->pResource, place->SubresourceIndex);
    }
  }
}

void applySubmit(const std::vector<std::shared_ptr<Recording>>& recordings, bool onCopyQueue) {
  for (auto& recording : recordings) {
    for (auto [heap, index, type] : recording->queries) heap->ended[index] = type;
    for (const StateChange& change : recording->changes) {
      update(*change.resource, change.subresource, [&](const Status& old) { return afterChange(old, change); });
      change.resource->lastUse = ++useCount;
    }
  }
  for (auto& recording : recordings) {
    for (const StateChange& change : recording->changes) {
      if (!onCopyQueue && !alwaysDecays(*change.resource)) continue;
      update(*change.resource, kAllSubresources,
             [](const Status& old) { return old.isLayout || old.splitTo ? old : Status{}; });
    }
  }
}

void recordStates(uint32_t id, const ResourceTrait& resource) {
  // Any use makes these decay, also one that we do not follow, and from COMMON they promote to every state.
  bool decayed = alwaysDecays(resource) && !resource.whole.splitTo && !resource.whole.isLayout;
  recordStatus(id, kAllSubresources, decayed ? Status{} : resource.whole);
  for (auto& [subresource, status] : resource.parts) recordStatus(id, subresource, status);
}
