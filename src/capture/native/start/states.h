// The state of every D3D12 subresource between submits. The API cannot be asked for it, so barriers are followed.
#pragma once

#include <optional>

#include "past.h"

struct Status {
  // A D3D12_RESOURCE_STATES, or a D3D12_BARRIER_LAYOUT.
  uint32_t value = D3D12_RESOURCE_STATE_COMMON;
  bool isLayout = false;
  bool promoted = false;
  // Where a split barrier that has begun leads.
  std::optional<uint32_t> splitTo;

  bool operator==(const Status&) const = default;
};

constexpr UINT kAllSubresources = D3D12_RESOURCE_BARRIER_ALL_SUBRESOURCES;

struct ResourceTrait : Trait {
  const Status& statusOf(UINT subresource) const;
  void set(UINT subresource, const Status& status);

  D3D12_RESOURCE_DESC desc;
  Status whole;
  // The subresources that differ from the whole.
  std::map<UINT, Status> parts;
  bool reserved = false;
  // For a placed resource. Its creation holds the heap.
  Past* heap = nullptr;
  uint64_t heapOffset = 0;
  // Of those that share memory, the one that was used last has it.
  uint64_t lastUse = 0;
};

// What executing a command does to a resource. The command's list holds the resource.
struct StateChange {
  enum Kind { enters, beginsSplit, isCopiedTo, isCopiedFrom, isUsed };

  Kind kind;
  ResourceTrait* resource;
  UINT subresource;
  Status status;
};

// The last argument is a state or a layout.
ResourceTrait* trackResource(Past* resource, D3D12_RESOURCE_STATES state);
ResourceTrait* trackResource(Past* resource, D3D12_BARRIER_LAYOUT layout);
void trackReserved(Past* resource);
void trackPlaced(ResourceTrait* resource, const void* heap, uint64_t offset);

void barriersRecorded(Facet* list, UINT count, const D3D12_RESOURCE_BARRIER* barriers);
void barriersRecorded(Facet* list, UINT count, const D3D12_BARRIER_GROUP* groups);
void useRecorded(Facet* list, StateChange::Kind kind, const void* resource, UINT subresource = kAllSubresources);
void copyRecorded(Facet* list, const D3D12_TEXTURE_COPY_LOCATION* to, const D3D12_TEXTURE_COPY_LOCATION* from);

// Applies one ExecuteCommandLists, with its queries and the decay at its end.
void applySubmit(const std::vector<std::shared_ptr<Recording>>& recordings, bool onCopyQueue);

void recordStates(uint32_t id, const ResourceTrait& resource);
