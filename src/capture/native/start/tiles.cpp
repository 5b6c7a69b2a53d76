#include "tiles.h"

#include "../trace/record.h"
#include "backlog.h"
#include "contents.h"

namespace {

const Tiling* tilingOf(const void* resource) {
  Past* past = pastOf(resource);
  return past && past->tiles ? &past->tiles->tiling : nullptr;
}

// With neither a start nor a size, the region is the whole resource.
bool listRegion(const Tiling& tiling, const void* starts, const void* sizes, UINT region, std::vector<UINT>& tiles) {
  return tiling.list(starts ? static_cast<const TileCoordinate*>(starts)[region] : TileCoordinate{},
                     sizes ? static_cast<const D3D12_TILE_REGION_SIZE*>(sizes)[region]
                           : D3D12_TILE_REGION_SIZE{starts ? 1 : tiling.count()},
                     tiles);
}

void execute(Facet* executor, Remap remap) {
  Past& past = *executor->object->past;
  if (traitOf<QueueTrait>(&past)) return remapQueued(executor, std::move(remap));
  remap.isD3D11 = true;
  past.recording ? past.recording->remaps.push_back(std::move(remap)) : remap.apply();
}

void recordRuns(uint32_t id, const TileMap& map) {
  namespace tiles = field::Capture_Tiles;
  namespace run = field::TileRun;
  Record record(0, field::Call::Capture_Tiles);
  Encoder& e = record.encoder;
  e.number(tiles::resource, id);
  e.number(tiles::tile_count, map.tiling.count());
  e.number(tiles::standard_mips, map.tiling.grids.size());
  e.number(tiles::packed_tiles, map.tiling.packedTiles);
  for (auto at = map.mapped.begin(); at != map.mapped.end();) {
    auto& [first, place] = *at;
    UINT count = 0;
    for (; at != map.mapped.end() && at->first == first + count; at++, count++) {
      if (at->second.heap != place.heap || at->second.index != place.index + count) break;
    }
    size_t start = e.open(tiles::runs);
    e.number(run::first, first);
    e.number(run::count, count);
    e.number(run::heap, place.heap->id);
    e.number(run::first_in_heap, place.index);
    e.close(start);
  }
}

}  // namespace

bool TileMap::isAllReadable() const {
  return std::ranges::count_if(mapped, [](auto& tile) { return tile.second.heap->object; }) == tiling.count();
}

std::vector<UINT> TileMap::slicesWithPackedMips() const {
  std::map<UINT, UINT> counts;
  for (auto& [tile, place] : mapped) {
    if (place.heap->object && tiling.isPacked(tile)) counts[tile / tiling.perSlice]++;
  }
  std::vector<UINT> slices;
  for (auto [slice, count] : counts) {
    if (count == tiling.packedTiles) slices.push_back(slice);
  }
  return slices;
}

std::vector<UINT> TileMap::standardTiles() const {
  std::vector<UINT> tiles;
  for (auto& [tile, place] : mapped) {
    if (place.heap->object && !tiling.isPacked(tile)) tiles.push_back(tile);
  }
  return tiles;
}

void Remap::apply() const {
  Lock lock(pastsLock);
  TileMap& map = *resource->tiles;
  map.isLost |= !isUnderstood || (copies && source->tiles->isLost);
  if (map.isLost) return map.mapped.clear();
  // All are read first, since a copy may overlap its source.
  std::vector<HeapTile> places;
  for (auto [tile, from] : changes) {
    HeapTile& place = places.emplace_back();
    if (!copies && from != kUnmapped) place = {source, from};
    if (copies && source->tiles->mapped.contains(from)) place = source->tiles->mapped[from];
  }
  // A D3D11 resource is mapped to one pool at a time.
  if (isD3D11 && source && !copies && !map.mapped.empty() && map.mapped.begin()->second.heap != source) {
    map.mapped.clear();
  }
  for (size_t i = 0; i < changes.size(); i++) {
    if (places[i].heap) {
      map.mapped[changes[i].first] = std::move(places[i]);
    } else {
      map.mapped.erase(changes[i].first);
    }
  }
}

void trackTiles(Past& resource) {
  if (auto tiling = Tiling::of(resource.object->identity)) resource.tiles.reset(new TileMap{std::move(*tiling)});
}

void tilesMapped(Facet* executor, const void* resource, UINT regionCount, const void* starts, const void* sizes,
                 const void* heap, UINT rangeCount, const void* rangeFlags, const UINT* heapOffsets,
                 const UINT* tileCounts) {
  const Tiling* tiling = tilingOf(resource);
  if (!tiling) return;
  Remap remap{.resource = heldPast(resource), .source = heldPast(heap), .isUnderstood = true};
  std::vector<UINT> tiles;
  for (UINT region = 0; region < (starts || sizes ? regionCount : std::min(regionCount, 1u)); region++) {
    remap.isUnderstood &= listRegion(*tiling, starts, sizes, region, tiles);
  }
  for (size_t range = 0, next = 0; range < rangeCount && next < tiles.size(); range++) {
    UINT flag = rangeFlags ? static_cast<const UINT*>(rangeFlags)[range] : 0, offset = 0;
    bool isSingle = flag == D3D12_TILE_RANGE_FLAG_REUSE_SINGLE_TILE, maps = !flag || isSingle;
    if (maps && heapOffsets) offset = heapOffsets[range];
    remap.isUnderstood &= maps ? remap.source != nullptr : flag <= D3D12_TILE_RANGE_FLAG_SKIP;
    size_t count = std::min<size_t>(tileCounts       ? tileCounts[range]
                                    : rangeCount > 1 ? 1
                                                     : UINT_MAX,
                                    tiles.size() - next);
    for (UINT i = 0; i < count && flag != D3D12_TILE_RANGE_FLAG_SKIP; i++) {
      remap.changes.emplace_back(tiles[next + i], maps ? offset + (isSingle ? 0 : i) : Remap::kUnmapped);
    }
    next += count;
  }
  execute(executor, std::move(remap));
}

void tileMappingsCopied(Facet* executor, const void* to, const void* toStart, const void* from, const void* fromStart,
                        const void* size) {
  if (!tilingOf(to)) return;
  Remap remap{.resource = heldPast(to), .source = heldPast(from), .copies = true};
  std::vector<UINT> tiles, sources;
  remap.isUnderstood = tilingOf(from) && listRegion(*tilingOf(to), toStart, size, 0, tiles) &&
                       listRegion(*tilingOf(from), fromStart, size, 0, sources) && tiles.size() == sources.size();
  for (size_t i = 0; remap.isUnderstood && i < tiles.size(); i++) remap.changes.emplace_back(tiles[i], sources[i]);
  execute(executor, std::move(remap));
}

void remapsExecuted(Facet* context, const void* list) {
  Past* past = pastOf(list);
  if (!past || !past->recording) return;
  for (const Remap& remap : past->recording->remaps) execute(context, remap);
}

TileReading recordTileMappings(const Past& resource) {
  const TileMap* map = resource.tiles.get();
  if (!map || map->isLost || map->remapsWaiting) return {"the mappings of its tiles were not known"};
  recordRuns(resource.id, *map);
  if (map->isAllReadable()) return {};
  if (map->tiling.samples > 1 && !map->mapped.empty()) return {"it is multisampled, and only partly mapped"};
  // This is recorded first, so that the tiles which can be read replace it.
  if (map->standardTiles().size() + map->slicesWithPackedMips().size() * map->tiling.packedTiles < map->mapped.size()) {
    recordMissing({resource.id}, "a heap of its tiles was gone, or its packed mips were only partly mapped");
  }
  return {.partly = map};
}

void recordTiles(uint32_t id, uint64_t bufferSize, std::span<const UINT> tiles, const void* data) {
  auto* bytes = static_cast<const char*>(data);
  for (size_t i = 0; i < tiles.size(); i++, bytes += kTileBytes) {
    uint64_t offset = tiles[i] * kTileBytes;
    bufferSize ? recordBytes({id}, {bytes, std::min(kTileBytes, bufferSize - offset)}, offset)
               : recordBytes({.object = id, .tile = tiles[i]}, {bytes, kTileBytes});
  }
}
