// Reserved resources, mapped to two heaps.
#include "tiles.h"

#include "../../samples/common/gpu12.h"

namespace {

constexpr auto kSource = D3D12_RESOURCE_STATE_COPY_SOURCE, kDest = D3D12_RESOURCE_STATE_COPY_DEST;

// A subresource, and where it lies in a buffer.
struct Part {
  D3D12_TEXTURE_COPY_LOCATION in(ID3D12Resource* buffer) const {
    return {buffer, D3D12_TEXTURE_COPY_TYPE_PLACED_FOOTPRINT, {place}};
  }

  D3D12_TEXTURE_COPY_LOCATION subresource;
  D3D12_PLACED_SUBRESOURCE_FOOTPRINT place;
};

struct Program {
  explicit Program(Gpu12& gpu) : gpu(gpu) {
    const D3D12_COMMAND_QUEUE_DESC direct{};
    CHECK(device->CreateCommandQueue(&direct, IID_PPV_ARGS(&queue)));
    CHECK(device->CreateFence(0, {}, IID_PPV_ARGS(&fence)));
    for (auto& heap : heaps) {
      const D3D12_HEAP_DESC desc{
          kHeapTiles * kTile,
          {D3D12_HEAP_TYPE_DEFAULT},
          0,
          &heap == heaps ? D3D12_HEAP_FLAG_ALLOW_ONLY_BUFFERS : D3D12_HEAP_FLAG_ALLOW_ONLY_NON_RT_DS_TEXTURES};
      CHECK(device->CreateHeap(&desc, IID_PPV_ARGS(&heap)));
    }
    D3D12_RESOURCE_DESC desc{D3D12_RESOURCE_DIMENSION_BUFFER, 0, kBufferTiles * kTile, 1, 1, 1, {}, {1},
                             D3D12_TEXTURE_LAYOUT_ROW_MAJOR};
    for (auto* made : {&buffer, &twin, &unused})
      CHECK(device->CreateReservedResource(&desc, {}, nullptr, IID_PPV_ARGS(made)));
    setName(unused, "Unused");
    map(unused, {}, {}, 0, {0}, {20}, {kBufferTiles});
    UINT64 offset = 2 * desc.Width;
    for (auto [mips, slices] : kShapes) {
      const D3D12_RESOURCE_DESC textureDesc{
          D3D12_RESOURCE_DIMENSION_TEXTURE2D,         0, kWidth, kHeight, slices, mips, kColorFormat, {1},
          D3D12_TEXTURE_LAYOUT_64KB_UNDEFINED_SWIZZLE};
      CHECK(device->CreateReservedResource(&textureDesc, kDest, nullptr, IID_PPV_ARGS(&textures.emplace_back())));
      for (UINT index = 0; index < mips * slices; index++, offset += 4 * kWidth * kHeight) {
        Part& part = parts.emplace_back(Part{{.pResource = textures.back(), .SubresourceIndex = index}});
        device->GetCopyableFootprints(&textureDesc, index, 1, offset, &part.place, nullptr, nullptr, nullptr);
      }
    }
    D3D12_PACKED_MIP_INFO packed;
    UINT none = 0;
    device->GetResourceTiling(textures[0], nullptr, &packed, nullptr, &none, 0, nullptr);
    standardMips = packed.NumStandardMips;
    packedTiles = packed.NumTilesForPackedMips;
    desc.Width = kBytes;
    const D3D12_HEAP_PROPERTIES readable{D3D12_HEAP_TYPE_READBACK};
    CHECK(device->CreateCommittedResource(&readable, {}, &desc, kDest, nullptr, IID_PPV_ARGS(&readback)));
    setName(readback, "Seen");
    std::memcpy(source.bytes, noise(kBytes, 5).data(), kBytes);
  }

  void map(ID3D12Resource* resource, std::vector<D3D12_TILED_RESOURCE_COORDINATE> starts,
           std::vector<D3D12_TILE_REGION_SIZE> sizes, UINT heap, std::vector<UINT> flags, std::vector<UINT> offsets,
           std::vector<UINT> counts) {
    // mingw-w64's header declares UpdateTileMappings without its heap.
    using Update = void (*)(void*, void*, UINT, void*, void*, void*, UINT, UINT*, UINT*, UINT*, UINT);
    constexpr int kSlot = 8;
    (*reinterpret_cast<Update**>(queue))[kSlot](queue, resource, 1, starts.data(), sizes.data(), heaps[heap],
                                                flags.size(), flags.data(), offsets.data(), counts.data(), 0);
  }

  void copyMappings(ID3D12Resource* to, D3D12_TILED_RESOURCE_COORDINATE toStart, ID3D12Resource* from,
                    D3D12_TILED_RESOURCE_COORDINATE fromStart, D3D12_TILE_REGION_SIZE size) {
    queue->CopyTileMappings(to, &toStart, from, &fromStart, &size, {});
  }

  void fill(ID3D12Resource* resource, D3D12_TILED_RESOURCE_COORDINATE start, D3D12_TILE_REGION_SIZE size) {
    list.reset();
    list->CopyTiles(resource, &start, &size, source.resource, runs * kTile,
                    D3D12_TILE_COPY_FLAG_LINEAR_BUFFER_TO_SWIZZLED_TILED_RESOURCE);
    run();
  }

  void fillPacked(UINT mip) {
    const auto from = parts[mip].in(source.resource);
    list.reset();
    list->CopyTextureRegion(&parts[mip].subresource, 0, 0, 0, &from, nullptr);
    run();
  }

  void readBack() {
    list.reset();
    const Target& backBuffer = gpu.backBuffer();
    list.transition(backBuffer.resource, {}, D3D12_RESOURCE_STATE_RENDER_TARGET);
    list->ClearRenderTargetView(backBuffer.view, kCorners, 0, nullptr);
    list.transition(backBuffer.resource, D3D12_RESOURCE_STATE_RENDER_TARGET, {});
    for (auto* texture : textures) list.transition(texture, kDest, kSource);
    list->CopyBufferRegion(readback, 0, buffer, 0, kBufferTiles * kTile);
    list->CopyBufferRegion(readback, kBufferTiles * kTile, twin, 0, kBufferTiles * kTile);
    for (const Part& part : parts) {
      const auto to = part.in(readback);
      list->CopyTextureRegion(&to, 0, 0, 0, &part.subresource, nullptr);
    }
    for (auto* texture : textures) list.transition(texture, kSource, kDest);
    run();
    void* data;
    CHECK(readback->Map(0, nullptr, &data));
    readback->Unmap(0, nullptr);
  }

  void run() {
    list.close();
    ID3D12CommandList* lists[] = {list.get()};
    queue->ExecuteCommandLists(1, lists);
    CHECK(queue->Signal(fence, ++runs));
    while (fence->GetCompletedValue() < runs) Sleep(1);
  }

  static constexpr UINT kBytes = 3 << 20;

  Gpu12& gpu;
  ID3D12Device* const device = gpu.device.Get();
  const CommandList list{device, "List"};
  const MappedBuffer source = gpu.createUploadBuffer("Noise", kBytes);
  ID3D12CommandQueue* queue;
  ID3D12Fence* fence;
  UINT64 runs = 0;
  ID3D12Heap* heaps[2];
  ID3D12Resource *buffer, *twin, *unused, *readback;
  std::vector<ID3D12Resource*> textures;
  UINT standardMips, packedTiles;
  std::vector<Part> parts;
};

}  // namespace

int main(int count, char** values) {
  Arguments arguments(count, values);
  const Options options(arguments);
  Gpu12 gpu("tiles12", options, false);
  D3D12_FEATURE_DATA_D3D12_OPTIONS features{};
  gpu.device->CheckFeatureSupport(D3D12_FEATURE_D3D12_OPTIONS, &features, sizeof features);
  if (!hasTiles(features.TiledResourcesTier)) return 0;
  Program program(gpu);
  mapAtLaunch(program);
  for (UINT frame = 0; frame < options.frames; frame++) {
    remap(program, frame);
    program.readBack();
    gpu.endFrame();
  }
}
