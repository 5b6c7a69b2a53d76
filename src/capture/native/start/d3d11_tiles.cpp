// Reads the mapped tiles of D3D11 resources. The rest is left alone: at the first tier, to read it may remove the
// device.
#include "../d3d11/resources.h"
#include "d3d11_contents.h"

namespace {

bool recordStandardTiles(uint32_t id, const Immediate& gpu, ID3D11Resource* resource, const TileMap& map) {
  std::vector<UINT> all = map.standardTiles();
  if (all.empty()) return true;
  UINT size = std::min(all.size(), kTilesAtOnce) * kTileBytes;
  D3D11_BUFFER_DESC linearDesc{size, D3D11_USAGE_DEFAULT}, stagingDesc = readable(linearDesc);
  Ref<ID3D11Buffer> linear, staging;
  auto context = query<ID3D11DeviceContext2>(gpu.context);
  if (!context || FAILED(gpu.device->CreateBuffer(&linearDesc, nullptr, linear.out())) ||
      FAILED(gpu.device->CreateBuffer(&stagingDesc, nullptr, staging.out()))) {
    return false;
  }
  for (size_t done = 0; done < all.size(); done += kTilesAtOnce) {
    auto tiles = std::span(all).subspan(done, std::min(kTilesAtOnce, all.size() - done));
    for (size_t i = 0; i < tiles.size(); i++) {
      auto at = std::bit_cast<D3D11_TILED_RESOURCE_COORDINATE>(map.tiling.coordinateOf(tiles[i]));
      D3D11_TILE_REGION_SIZE one{1};
      context->CopyTiles(resource, &at, &one, linear, i * kTileBytes,
                         D3D12_TILE_COPY_FLAG_SWIZZLED_TILED_RESOURCE_TO_LINEAR_BUFFER);
    }
    context->CopyResource(staging, linear);
    D3D11_MAPPED_SUBRESOURCE mapped;
    if (FAILED(context->Map(staging, 0, D3D11_MAP_READ, 0, &mapped))) return false;
    recordTiles(id, map.tiling.isBuffer ? extentOf(resource, 0).width : 0, tiles, mapped.pData);
    context->Unmap(staging, 0);
  }
  return true;
}

// A staging texture for the mips from `first` on. It starts higher where a block of texels would not fit that mip.
Ref<ID3D11Resource> stagingFrom(UINT& first, ID3D11Device* device, ID3D11Resource* texture, const Tiling& tiling) {
  while (first && (extentOf(texture, first).width % 4 || extentOf(texture, first).height % 4)) first--;
  auto [format, width, height, depth] = extentOf(texture, first);
  UINT mips = tiling.mips - first;
  Ref<ID3D11Resource> staging;
  if (tiling.isVolume) {
    auto desc = readable(D3D11_TEXTURE3D_DESC{UINT(width), height, depth, mips, format});
    device->CreateTexture3D(&desc, nullptr, reinterpret_cast<ID3D11Texture3D**>(staging.out()));
  } else {
    auto desc = readable(D3D11_TEXTURE2D_DESC{UINT(width), height, mips, 1, format, {1}});
    device->CreateTexture2D(&desc, nullptr, reinterpret_cast<ID3D11Texture2D**>(staging.out()));
  }
  return staging;
}

bool recordPackedMips(uint32_t id, const Immediate& gpu, ID3D11Resource* texture, const Tiling& tiling, UINT slice) {
  UINT first = tiling.grids.size();
  auto staging = stagingFrom(first, gpu.device, texture, tiling);
  for (UINT mip = tiling.grids.size(); staging && mip < tiling.mips; mip++) {
    gpu.context->CopySubresourceRegion(staging, mip - first, 0, 0, 0, texture, slice * tiling.mips + mip, nullptr);
    D3D11_MAPPED_SUBRESOURCE mapped;
    if (FAILED(gpu.context->Map(staging, mip - first, D3D11_MAP_READ, 0, &mapped))) return false;
    recordMapped({id, 0, mip, slice}, extentOf(texture, mip), mapped);
    gpu.context->Unmap(staging, mip - first);
  }
  return staging;
}

}  // namespace

bool recordMappedTiles(uint32_t id, ID3D11Resource* resource, const TileMap& map) {
  Immediate gpu(resource);
  for (UINT slice : map.slicesWithPackedMips()) {
    if (!recordPackedMips(id, gpu, resource, map.tiling, slice)) return false;
  }
  return recordStandardTiles(id, gpu, resource, map);
}
