#include "tiles.h"

namespace {

// The emulator follows no resource with more.
constexpr UINT kMostTiles = 1 << 20;

// What the driver says of a resource's tiles.
struct TilingAnswer {
  explicit TilingAnswer(UINT mips) : gridCount(mips), grids(mips) {}

  UINT count = 0, gridCount;
  D3D12_PACKED_MIP_INFO packed{};
  D3D12_TILE_SHAPE shape;
  std::vector<D3D12_SUBRESOURCE_TILING> grids;
};

TilingAnswer describe(ID3D12Resource* resource, Tiling& tiling) {
  D3D12_RESOURCE_DESC desc;
  resource->GetDesc(&desc);
  tiling.isBuffer = desc.Dimension == D3D12_RESOURCE_DIMENSION_BUFFER;
  tiling.isVolume = desc.Dimension == D3D12_RESOURCE_DIMENSION_TEXTURE3D;
  tiling.mips = desc.MipLevels;
  tiling.slices = tiling.isVolume ? 1 : desc.DepthOrArraySize;
  tiling.samples = desc.SampleDesc.Count;
  TilingAnswer answer(tiling.mips);
  Ref<ID3D12Device> device;
  if (tiling.mips && SUCCEEDED(resource->GetDevice(iidOf<ID3D12Device>, device.outVoid())) && device) {
    device->GetResourceTiling(resource, &answer.count, &answer.packed, &answer.shape, &answer.gridCount, 0,
                              answer.grids.data());
  }
  return answer;
}

TilingAnswer describe(ID3D11Resource* resource, Tiling& tiling) {
  if (auto texture = query<ID3D11Texture2D>(resource)) {
    D3D11_TEXTURE2D_DESC desc;
    texture->GetDesc(&desc);
    tiling = {.mips = desc.MipLevels, .slices = desc.ArraySize, .samples = desc.SampleDesc.Count};
  } else if (auto volume = query<ID3D11Texture3D>(resource)) {
    D3D11_TEXTURE3D_DESC desc;
    volume->GetDesc(&desc);
    tiling = {.isVolume = true, .mips = desc.MipLevels};
  } else {
    tiling.isBuffer = true;
  }
  TilingAnswer answer(tiling.mips);
  Ref<ID3D11Device> owner;
  resource->GetDevice(owner.out());
  if (auto device = query<ID3D11Device2>(owner)) {
    device->GetResourceTiling(resource, &answer.count, reinterpret_cast<D3D11_PACKED_MIP_DESC*>(&answer.packed),
                              reinterpret_cast<D3D11_TILE_SHAPE*>(&answer.shape), &answer.gridCount, 0,
                              reinterpret_cast<D3D11_SUBRESOURCE_TILING*>(answer.grids.data()));
  }
  return answer;
}

}  // namespace

std::optional<Tiling> Tiling::of(IUnknown* resource) {
  Tiling tiling;
  auto d3d12 = query<ID3D12Resource>(resource);
  TilingAnswer answer = d3d12 ? describe(d3d12, tiling) : describe(query<ID3D11Resource>(resource), tiling);
  tiling.grids = std::move(answer.grids);
  if (!tiling.isBuffer) {
    tiling.grids.resize(std::min<UINT>(answer.packed.NumStandardMips, tiling.mips));
    tiling.packedTiles = tiling.grids.size() < tiling.mips ? answer.packed.NumTilesForPackedMips : 0;
  }
  for (auto& grid : tiling.grids) {
    grid.StartTileIndexInOverallResource = tiling.perSlice;
    tiling.perSlice += grid.WidthInTiles * grid.HeightInTiles * grid.DepthInTiles;
  }
  tiling.perSlice += tiling.packedTiles;
  if (!answer.count || answer.count > kMostTiles || answer.count != tiling.count()) return {};
  return tiling;
}

std::optional<UINT> Tiling::indexAt(const TileCoordinate& at) const {
  UINT slice = at.Subresource / mips, mip = at.Subresource % mips;
  auto [width, height, depth, first] =
      mip < grids.size() ? grids[mip] : D3D12_SUBRESOURCE_TILING{packedTiles, 1, 1, perSlice - packedTiles};
  if (slice >= slices || at.X >= width || at.Y >= height || at.Z >= depth) return {};
  return slice * perSlice + first + at.X + width * (at.Y + height * at.Z);
}

TileCoordinate Tiling::coordinateOf(UINT tile) const {
  UINT mip = grids.size() - 1;
  while (grids[mip].StartTileIndexInOverallResource > tile % perSlice) mip--;
  auto [width, height, depth, first] = grids[mip];
  UINT inMip = tile % perSlice - first;
  return {inMip % width, inMip / width % height, inMip / width / height, tile / perSlice * mips + mip};
}

bool Tiling::list(const TileCoordinate& start, const D3D12_TILE_REGION_SIZE& size, std::vector<UINT>& tiles) const {
  auto first = indexAt(start);
  uint64_t length = size.UseBox ? uint64_t{size.Width} * size.Height * size.Depth : size.NumTiles;
  if (!first || length > count() - *first) return false;
  for (UINT i = 0; i < length; i++) {
    std::optional<UINT> tile = *first + i;
    if (size.UseBox) {
      TileCoordinate at{start.X + i % size.Width, start.Y + i / size.Width % size.Height, start.Z, start.Subresource};
      UINT layer = i / size.Width / size.Height;
      // Except in a volume, the depth of a box counts the slices of an array.
      isVolume ? at.Z += layer : at.Subresource += layer * mips;
      tile = indexAt(at);
    }
    if (!tile) return false;
    tiles.push_back(*tile);
  }
  return true;
}
