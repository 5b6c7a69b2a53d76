// Tiled resources, mapped to two pools. One pool has grown, and a command list maps the textures.
#include "tiles.h"

#include "../../samples/common/gpu11.h"

#include <d3d11_2.h>

namespace {

struct Program {
  explicit Program(Gpu11& gpu) {
    ID3D11Device2* device;
    CHECK(gpu.device->QueryInterface(&device));
    CHECK(gpu.context->QueryInterface(&context));
    CHECK(device->CreateDeferredContext2(0, &deferred));
    D3D11_BUFFER_DESC desc{kTile, D3D11_USAGE_DEFAULT, 0, 0, D3D11_RESOURCE_MISC_TILE_POOL};
    CHECK(device->CreateBuffer(&desc, nullptr, &pools[0]));
    CHECK(context->ResizeTilePool(pools[0], kHeapTiles * kTile));
    desc.ByteWidth = kHeapTiles * kTile;
    CHECK(device->CreateBuffer(&desc, nullptr, &pools[1]));
    desc = {kBufferTiles * kTile, D3D11_USAGE_DEFAULT, D3D11_BIND_SHADER_RESOURCE, 0, D3D11_RESOURCE_MISC_TILED};
    for (auto* made : {&buffer, &twin, &unused}) CHECK(device->CreateBuffer(&desc, nullptr, made));
    setName(unused, "Unused");
    map(unused, {}, {}, 0, {0}, {20}, {kBufferTiles});
    // Mapping one tile to another pool unmaps the rest.
    map(buffer, {}, {}, 1, {0}, {0}, {kBufferTiles});
    for (auto [mips, slices] : kShapes) {
      D3D11_TEXTURE2D_DESC shape{kWidth, kHeight, mips,           slices, kColorFormat,
                                 {1},    {},      desc.BindFlags, 0,      desc.MiscFlags};
      CHECK(device->CreateTexture2D(&shape, nullptr, &textures.emplace_back()));
      shape = {kWidth, kHeight, mips, slices, kColorFormat, {1}, D3D11_USAGE_STAGING, 0, D3D11_CPU_ACCESS_READ};
      CHECK(device->CreateTexture2D(&shape, nullptr, &seenTextures.emplace_back()));
    }
    D3D11_PACKED_MIP_DESC packed;
    UINT none = 0;
    device->GetResourceTiling(textures[0], nullptr, &packed, nullptr, &none, 0, nullptr);
    standardMips = packed.NumStandardMips;
    packedTiles = packed.NumTilesForPackedMips;
    desc = {desc.ByteWidth, D3D11_USAGE_STAGING, 0, D3D11_CPU_ACCESS_READ};
    CHECK(device->CreateBuffer(&desc, nullptr, &seenBuffer));
  }

  void map(ID3D11Resource* resource, std::vector<D3D11_TILED_RESOURCE_COORDINATE> starts,
           std::vector<D3D11_TILE_REGION_SIZE> sizes, UINT pool, std::vector<UINT> flags, std::vector<UINT> offsets,
           std::vector<UINT> counts) {
    auto* mapper = std::ranges::count(textures, resource) ? deferred : context;
    CHECK(mapper->UpdateTileMappings(resource, 1, starts.data(), sizes.data(), pools[pool], flags.size(), flags.data(),
                                     offsets.data(), counts.data(), 0));
    if (mapper == context) return;
    ComPtr<ID3D11CommandList> list;
    CHECK(deferred->FinishCommandList(FALSE, &list));
    context->ExecuteCommandList(list.Get(), TRUE);
  }

  void copyMappings(ID3D11Resource* to, D3D11_TILED_RESOURCE_COORDINATE toStart, ID3D11Resource* from,
                    D3D11_TILED_RESOURCE_COORDINATE fromStart, D3D11_TILE_REGION_SIZE size) {
    CHECK(context->CopyTileMappings(to, &toStart, from, &fromStart, &size, 0));
  }

  void fill(ID3D11Resource* resource, D3D11_TILED_RESOURCE_COORDINATE start, D3D11_TILE_REGION_SIZE size) {
    context->UpdateTiles(resource, &start, &size, noise(size.NumTiles * kTile, ++fills).data(), 0);
  }

  void fillPacked(UINT mip) {
    context->UpdateSubresource(textures[0], mip, nullptr, noise(4 * kWidth * kHeight, ++fills).data(), 4 * kWidth, 0);
  }

  void see(ID3D11Resource* resource, ID3D11Resource* staging, UINT subresources) {
    context->CopyResource(staging, resource);
    for (UINT index = 0; index < subresources; index++) {
      D3D11_MAPPED_SUBRESOURCE mapped;
      CHECK(context->Map(staging, index, D3D11_MAP_READ, 0, &mapped));
      context->Unmap(staging, index);
    }
  }

  void readBack() {
    context->TiledResourceBarrier(nullptr, nullptr);
    see(buffer, seenBuffer, 1);
    see(twin, seenBuffer, 1);
    for (UINT i = 0; i < textures.size(); i++) see(textures[i], seenTextures[i], kShapes[i].mips * kShapes[i].slices);
  }

  ID3D11DeviceContext2 *context, *deferred;
  ID3D11Buffer *pools[2], *buffer, *twin, *unused, *seenBuffer;
  std::vector<ID3D11Texture2D*> textures, seenTextures;
  UINT standardMips, packedTiles, fills = 0;
};

}  // namespace

int main(int count, char** values) {
  Arguments arguments(count, values);
  const Options options(arguments);
  Gpu11 gpu("tiles11", options);
  D3D11_FEATURE_DATA_D3D11_OPTIONS1 features{};
  gpu.device->CheckFeatureSupport(D3D11_FEATURE_D3D11_OPTIONS1, &features, sizeof features);
  if (!hasTiles(features.TiledResourcesTier)) return 0;
  Program program(gpu);
  mapAtLaunch(program);
  for (UINT frame = 0; frame < options.frames; frame++) {
    remap(program, frame);
    program.readBack();
    gpu.context->ClearRenderTargetView(gpu.backBuffer.targetView.Get(), kCorners);
    gpu.endFrame();
  }
}
