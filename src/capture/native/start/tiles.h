// What the tiles of each reserved resource are mapped to. Neither API can be asked, so the calls are followed.
//
// D3D11's structs and flags for tiles are D3D12's under other names, and are read as those.
#pragma once

#include <optional>

#include "past.h"

constexpr size_t kTileBytes = D3D12_TILED_RESOURCE_TILE_SIZE_IN_BYTES;

using TileCoordinate = D3D12_TILED_RESOURCE_COORDINATE;

// Numbers a resource's tiles as Direct3D does: by array slice, then mip, then depth, row and column.
struct Tiling {
  // Empty if the driver's answer does not fit that numbering.
  static std::optional<Tiling> of(IUnknown* resource);

  UINT count() const { return slices * perSlice; }
  bool isPacked(UINT tile) const { return tile % perSlice >= perSlice - packedTiles; }
  std::optional<UINT> indexAt(const TileCoordinate& at) const;
  // For a tile that is not packed.
  TileCoordinate coordinateOf(UINT tile) const;
  // Appends the tiles of a region. False if one of them does not exist.
  bool list(const TileCoordinate& start, const D3D12_TILE_REGION_SIZE& size, std::vector<UINT>& tiles) const;

  bool isBuffer = false, isVolume = false;
  UINT mips = 1, slices = 1, samples = 1;
  UINT perSlice = 0, packedTiles = 0;
  // Of the mips that are not packed, in the first slice.
  std::vector<D3D12_SUBRESOURCE_TILING> grids;
};

// One tile of a heap or tile pool.
struct HeapTile {
  std::shared_ptr<Past> heap;
  UINT index;
};

struct TileMap {
  // A tile can be read if it is mapped and its heap still exists. To read another may be a fault of the GPU.
  bool isAllReadable() const;
  std::vector<UINT> standardTiles() const;
  // The array slices whose packed mips can be read.
  std::vector<UINT> slicesWithPackedMips() const;

  Tiling tiling;
  std::map<UINT, HeapTile> mapped;
  // The calls that would change it, but wait behind a fence.
  std::atomic<int> remapsWaiting = 0;
  // A call has changed it in a way that we cannot follow.
  bool isLost = false;
};

// One call that changes mappings. It takes effect when its queue or command list gets to it.
struct Remap {
  static constexpr UINT kUnmapped = UINT_MAX;

  void apply() const;

  std::shared_ptr<Past> resource;
  // A heap or pool, or the resource whose mappings are copied. Null if tiles are only unmapped.
  std::shared_ptr<Past> source;
  bool copies = false, isUnderstood = false, isD3D11 = false;
  // Each tile of the resource, with one of the source or kUnmapped.
  std::vector<std::pair<UINT, UINT>> changes;
};

void trackTiles(Past& resource);

// They take the arguments of UpdateTileMappings and CopyTileMappings. `executor` is a queue or a context.
void tilesMapped(Facet* executor, const void* resource, UINT regionCount, const void* starts, const void* sizes,
                 const void* heap, UINT rangeCount, const void* rangeFlags, const UINT* heapOffsets,
                 const UINT* tileCounts);
void tileMappingsCopied(Facet* executor, const void* to, const void* toStart, const void* from, const void* fromStart,
                        const void* size);
// For D3D11's ExecuteCommandList.
void remapsExecuted(Facet* context, const void* list);

// Records a reserved resource's mappings, and says how to read it. With neither member set, it is read like any other.
struct TileReading {
  const char* missing = nullptr;
  // Only the tiles that are mapped can be read.
  const TileMap* partly = nullptr;
};
TileReading recordTileMappings(const Past& resource);

constexpr size_t kTilesAtOnce = 256;

// Records tiles as CopyTiles has laid them out, one after another. `bufferSize` is 0 for a texture.
void recordTiles(uint32_t id, uint64_t bufferSize, std::span<const UINT> tiles, const void* data);
