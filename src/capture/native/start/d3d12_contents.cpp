// Decides how each D3D12 resource can be read, and reads it.
#include <set>

#include "../d3d12/resources.h"
#include "../trace/record.h"
#include "d3d12_reader.h"
#include "query_heaps.h"
#include "tiles.h"

namespace {

constexpr UINT kNotResident = 0x800;  // D3D12_HEAP_FLAG_CREATE_NOT_RESIDENT

struct Subject {
  uint32_t id;
  ID3D12Resource* resource;
  const ResourceTrait& trait;
  // For a reserved resource of which only some tiles can be read.
  const TileMap* partly = nullptr;

  bool isBuffer() const { return trait.desc.Dimension == D3D12_RESOURCE_DIMENSION_BUFFER; }
  bool isVolume() const { return trait.desc.Dimension == D3D12_RESOURCE_DIMENSION_TEXTURE3D; }
  UINT planes() const { return std::max(planeCount(trait.desc.Format), 1u); }
  UINT slices() const { return isVolume() ? 1 : trait.desc.DepthOrArraySize; }
  UINT subresources() const { return trait.desc.MipLevels * slices() * planes(); }
};

// Where the placed resources of one heap lie.
struct Occupant {
  uint64_t start, end, lastUse;
};
using Occupants = std::map<const Past*, std::vector<Occupant>>;

Occupant occupantOf(ID3D12Device* device, const ResourceTrait& trait) {
  D3D12_RESOURCE_ALLOCATION_INFO info;
  device->GetResourceAllocationInfo(&info, 0, 1, &trait.desc);
  uint64_t size = info.SizeInBytes == UINT64_MAX ? 1 : info.SizeInBytes;
  return {trait.heapOffset, trait.heapOffset + size, trait.lastUse};
}

// A barrier on a texture that has lost its memory could damage the one that has it.
bool hasLostMemory(ID3D12Device* device, const ResourceTrait& trait, const std::vector<Occupant>& occupants) {
  Occupant own = occupantOf(device, trait);
  return std::ranges::any_of(occupants, [&](const Occupant& other) {
    return other.lastUse > own.lastUse && other.start < own.end && own.start < other.end;
  });
}

bool directQueueCanLeave(const Status& status) {
  const uint32_t kVideoStates = D3D12_RESOURCE_STATE_VIDEO_DECODE_READ | D3D12_RESOURCE_STATE_VIDEO_DECODE_WRITE |
                                D3D12_RESOURCE_STATE_VIDEO_PROCESS_READ | D3D12_RESOURCE_STATE_VIDEO_PROCESS_WRITE |
                                D3D12_RESOURCE_STATE_VIDEO_ENCODE_READ | D3D12_RESOURCE_STATE_VIDEO_ENCODE_WRITE;
  auto allowed = [&](uint32_t value) {
    if (!status.isLayout) return !(value & (kVideoStates | D3D12_RESOURCE_STATE_RAYTRACING_ACCELERATION_STRUCTURE));
    return value <= D3D12_BARRIER_LAYOUT_SHADING_RATE_SOURCE ||
           (value >= D3D12_BARRIER_LAYOUT_DIRECT_QUEUE_COMMON && value <= D3D12_BARRIER_LAYOUT_DIRECT_QUEUE_COPY_DEST);
  };
  return allowed(status.value) && allowed(status.splitTo.value_or(status.value));
}

const char* obstacleTo(const Subject& subject) {
  const ResourceTrait& trait = subject.trait;
  if (!planeCount(trait.desc.Format)) return "its format has no known layout";
  if (trait.desc.Flags & D3D12_RESOURCE_FLAG_RAYTRACING_ACCELERATION_STRUCTURE)
    return "it is an acceleration structure";
  if (trait.desc.Flags &
      (D3D12_RESOURCE_FLAG_VIDEO_DECODE_REFERENCE_ONLY | D3D12_RESOURCE_FLAG_VIDEO_ENCODE_REFERENCE_ONLY)) {
    return "only a video codec may use it";
  }
  for (UINT index = 0; index < (trait.parts.empty() ? 1 : subject.subresources()); index++) {
    if (!directQueueCanLeave(trait.statusOf(index))) return "no copy can read it in its state";
  }
  return nullptr;
}

bool recordMappable(const Subject& subject, BufferMapping& mapping) {
  void* data;
  if (FAILED(subject.resource->Map(0, nullptr, &data))) return false;
  recordBytes({subject.id}, mapping.restart(static_cast<const uint8_t*>(data)));
  D3D12_RANGE nothing{};
  subject.resource->Unmap(0, &nothing);
  return true;
}

// Between submits a buffer is in COMMON, from which a copy promotes it.
bool copyBuffer(D3D12Reader& reader, const Subject& subject) {
  constexpr uint64_t kAtOnce = 4 * kLargestPiece;
  for (uint64_t offset = 0; offset < subject.trait.desc.Width && reader.works(); offset += kAtOnce) {
    uint64_t size = std::min(kAtOnce, subject.trait.desc.Width - offset);
    ID3D12Resource* buffer = reader.reserve(size, [=, id = subject.id](const char* data) {
      data ? recordBytes({id}, {data, size}, offset) : recordMissing({id}, kNoRoom);
    });
    if (!buffer) return false;
    reader.list->CopyBufferRegion(buffer, 0, subject.resource, offset, size);
    reader.runIfFull();
  }
  return reader.works();
}

bool copySubresources(D3D12Reader& reader, const Subject& subject, UINT first, UINT count) {
  const D3D12_RESOURCE_DESC& desc = subject.trait.desc;
  std::vector<D3D12_PLACED_SUBRESOURCE_FOOTPRINT> places(count);
  std::vector<UINT> rows(count);
  UINT64 size;
  reader.device->GetCopyableFootprints(&desc, first, count, 0, places.data(), rows.data(), nullptr, &size);
  if (size == UINT64_MAX) return false;
  ID3D12Resource* buffer = reader.reserve(size, [=](const char* data) {
    if (!data) return recordMissing({subject.id}, kNoRoom, subject.planes());
    Extent top{desc.Format, desc.Width, desc.Height, subject.isVolume() ? desc.DepthOrArraySize : 1u};
    for (UINT i = 0; i < count; i++) {
      UINT mip = (first + i) % desc.MipLevels, above = (first + i) / desc.MipLevels;
      size_t pitch = places[i].Footprint.RowPitch;
      recordTexels({subject.id, above / subject.slices(), mip, above % subject.slices()}, top.mip(mip),
                   {data + places[i].Offset, pitch, pitch * rows[i]});
    }
  });
  for (UINT i = 0; buffer && i < count; i++) {
    D3D12_TEXTURE_COPY_LOCATION to{buffer, D3D12_TEXTURE_COPY_TYPE_PLACED_FOOTPRINT, {places[i]}};
    D3D12_TEXTURE_COPY_LOCATION from{subject.resource, D3D12_TEXTURE_COPY_TYPE_SUBRESOURCE_INDEX};
    from.SubresourceIndex = first + i;
    reader.list->CopyTextureRegion(&to, 0, 0, 0, &from, nullptr);
  }
  return buffer;
}

bool copyMappedTiles(D3D12Reader& reader, const Subject& subject) {
  const Tiling& tiling = subject.partly->tiling;
  UINT firstPacked = tiling.grids.size();
  for (UINT slice : subject.partly->slicesWithPackedMips()) {
    if (!copySubresources(reader, subject, slice * tiling.mips + firstPacked, tiling.mips - firstPacked)) return false;
  }
  std::vector<UINT> all = subject.partly->standardTiles();
  for (size_t done = 0; done < all.size() && reader.works(); done += kTilesAtOnce) {
    std::vector tiles(all.begin() + done, all.begin() + std::min(done + kTilesAtOnce, all.size()));
    ID3D12Resource* buffer = reader.reserve(tiles.size() * kTileBytes, [=](const char* data) {
      if (!data) return recordMissing({subject.id}, kNoRoom);
      recordTiles(subject.id, subject.isBuffer() ? subject.trait.desc.Width : 0, tiles, data);
    });
    if (!buffer) return false;
    for (size_t i = 0; i < tiles.size(); i++) {
      TileCoordinate at = tiling.coordinateOf(tiles[i]);
      D3D12_TILE_REGION_SIZE one{1};
      reader.list->CopyTiles(subject.resource, &at, &one, buffer, i * kTileBytes,
                             D3D12_TILE_COPY_FLAG_SWIZZLED_TILED_RESOURCE_TO_LINEAR_BUFFER);
    }
    reader.runIfFull();
  }
  return reader.works();
}

const char* recordTexture(D3D12Reader& reader, const Subject& subject) {
  const D3D12_RESOURCE_DESC& desc = subject.trait.desc;
  bool loads =
      desc.SampleDesc.Count > 1 || (hasStencil(desc.Format) && desc.Dimension == D3D12_RESOURCE_DIMENSION_TEXTURE2D);
  reader.borrow(subject.resource, subject.trait, subject.subresources());
  bool done = subject.partly ? copyMappedTiles(reader, subject)
              : loads        ? recordByLoading(subject.id, reader, subject.resource, desc)
                             : copySubresources(reader, subject, 0, subject.subresources());
  if (reader.works()) reader.giveBack(subject.resource, subject.trait, subject.subresources());
  reader.runIfFull();
  return done ? nullptr : loads ? kNotLoadable : kNoRoom;
}

// The heaps, or the resource itself, that may have to be made resident before it is read.
std::vector<ID3D12Pageable*> evictableMemory(const Subject& subject, const TileMap* tiles) {
  std::set<const Past*> heaps{subject.trait.heap};
  if (tiles) {
    for (auto& [tile, place] : tiles->mapped) heaps.insert(place.heap.get());
  }
  std::vector<ID3D12Pageable*> memory;
  for (const Past* past : heaps) {
    auto* heap = past ? realAs<ID3D12Heap>(*past) : nullptr;
    D3D12_HEAP_DESC desc;
    if (heap && (programEvicts || heap->GetDesc(&desc)->Flags & kNotResident)) memory.push_back(heap);
  }
  if (subject.trait.heap || subject.trait.reserved) return memory;
  D3D12_HEAP_FLAGS flags{};
  subject.resource->GetHeapProperties(nullptr, &flags);
  if (programEvicts || flags & kNotResident) memory.push_back(subject.resource);
  return memory;
}

// Residency is counted, so ours leaves the program's as it was.
const char* recordResident(D3D12Reader& reader, const Subject& subject, std::vector<ID3D12Pageable*> memory) {
  if (!memory.empty() && FAILED(reader.device->MakeResident(memory.size(), memory.data()))) return "it is not resident";
  const char* missing = !subject.isBuffer() ? recordTexture(reader, subject)
                        : (subject.partly ? copyMappedTiles : copyBuffer)(reader, subject) ? nullptr
                                                                                           : kNoRoom;
  if (!memory.empty() && reader.run()) reader.device->Evict(memory.size(), memory.data());
  return missing;
}

const char* recordSubject(D3D12Reader& reader, Subject subject, const Past& past, Occupants& occupants) {
  if (subject.trait.reserved) {
    auto [missing, partly] = recordTileMappings(past);
    if (missing) return missing;
    subject.partly = partly;
  }
  auto* state = dynamic_cast<ResourceState*>(past.object->state.get());
  if (state && state->mapping) return recordMappable(subject, *state->mapping) ? nullptr : "it could not be mapped";
  if (const char* obstacle = obstacleTo(subject)) return obstacle;
  if (subject.trait.heap && !subject.isBuffer() &&
      hasLostMemory(reader.device, subject.trait, occupants[subject.trait.heap])) {
    return "another resource had taken over its memory";
  }
  return reader.works() ? recordResident(reader, subject, evictableMemory(subject, past.tiles.get())) : kNoRoom;
}

}  // namespace

void recordD3D12Contents(Pasts resources, bool settled) {
  std::map<ID3D12Device*, std::vector<Past*>> devices;
  Occupants occupants;
  for (auto& past : resources) {
    // The resources that lie in it follow, and fill their parts.
    if (realAs<ID3D12Heap>(*past)) recordMissing({past->id}, "no resource lay in that part of the heap");
    if (auto* queries = realAs<ID3D12QueryHeap>(*past)) {
      recordMissing({past->id}, "the query had not ended");
      Ref<ID3D12Device> device;
      if (settled && past->trait && SUCCEEDED(queries->GetDevice(OUT_ARGUMENTS(device))))
        devices[device].push_back(past.get());
    }
    auto* trait = traitOf<ResourceTrait>(past.get());
    auto* resource = realAs<ID3D12Resource>(*past);
    if (resource && !trait) recordMissing({past->id}, "its state is not known");
    Ref<ID3D12Device> device;
    if (!resource || !trait || FAILED(resource->GetDevice(OUT_ARGUMENTS(device)))) continue;
    devices[device].push_back(past.get());
    if (trait->heap) occupants[trait->heap].push_back(occupantOf(device, *trait));
  }
  for (auto& [device, pasts] : devices) {
    D3D12Reader reader(device);
    for (Past* past : pasts) {
      if (traitOf<QueryHeapTrait>(past)) {
        recordQueryResults(reader, *past);
        continue;
      }
      Subject subject{past->id, realAs<ID3D12Resource>(*past), *traitOf<ResourceTrait>(past)};
      if (!subject.resource) continue;
      auto* missing = settled ? recordSubject(reader, subject, *past, occupants) : "the GPU did not come to rest";
      if (missing) recordMissing({past->id}, missing, subject.planes());
    }
  }
}
