// Reads D3D11 resources through copies that the CPU can map.
#include "d3d11_contents.h"

#include "../d3d11/resources.h"
#include "filled_size.h"

namespace {

// A staging resource of the same shape, and the flags of the original.
struct Twin {
  template <class Resource, class Desc>
  void make(ID3D11Device* device, ID3D11Resource* original,
            HRESULT (ID3D11Device::*create)(const Desc*, const D3D11_SUBRESOURCE_DATA*, Resource**)) {
    Desc desc;
    static_cast<Resource*>(original)->GetDesc(&desc);
    if constexpr (requires { desc.MipLevels; }) mips = desc.MipLevels;
    if constexpr (requires { desc.StructureByteStride; }) desc.StructureByteStride = 0;
    desc = readable(desc);
    (device->*create)(&desc, nullptr, reinterpret_cast<Resource**>(staging.out()));
  }

  Ref<ID3D11Resource> staging;
  UINT mips = 1;
};

bool recordByCopy(const Part& first, const Immediate& gpu, ID3D11Resource* resource, D3D11_RESOURCE_DIMENSION type) {
  Twin twin;
  if (type == D3D11_RESOURCE_DIMENSION_BUFFER) twin.make(gpu.device, resource, &ID3D11Device::CreateBuffer);
  if (type == D3D11_RESOURCE_DIMENSION_TEXTURE1D) twin.make(gpu.device, resource, &ID3D11Device::CreateTexture1D);
  if (type == D3D11_RESOURCE_DIMENSION_TEXTURE2D) twin.make(gpu.device, resource, &ID3D11Device::CreateTexture2D);
  if (type == D3D11_RESOURCE_DIMENSION_TEXTURE3D) twin.make(gpu.device, resource, &ID3D11Device::CreateTexture3D);
  if (!twin.staging) return false;
  gpu.context->CopyResource(twin.staging, resource);
  for (UINT index = 0, count = subresourceCount(resource); index < count; index++) {
    D3D11_MAPPED_SUBRESOURCE mapped;
    if (FAILED(gpu.context->Map(twin.staging, index, D3D11_MAP_READ, 0, &mapped))) return false;
    recordMapped({first.object, 0, index % twin.mips, first.slice + index / twin.mips}, extentOf(resource, index),
                 mapped);
    gpu.context->Unmap(twin.staging, index);
  }
  return true;
}

// Gives the reason if it could not.
const char* recordResource(const Part& first, ID3D11Resource* resource) {
  Immediate gpu(resource);
  D3D11_RESOURCE_DIMENSION type;
  resource->GetType(&type);
  D3D11_TEXTURE2D_DESC desc{.SampleDesc = {1}};
  if (type == D3D11_RESOURCE_DIMENSION_TEXTURE2D) static_cast<ID3D11Texture2D*>(resource)->GetDesc(&desc);
  if (!planeCount(extentOf(resource, 0).format)) return "its format has no known layout";
  if (desc.MiscFlags & D3D11_RESOURCE_MISC_SHARED_KEYEDMUTEX) return "a keyed mutex guards it";
  if (desc.MiscFlags & (D3D11_RESOURCE_MISC_RESTRICTED_CONTENT | D3D11_RESOURCE_MISC_HW_PROTECTED)) {
    return "it is protected";
  }
  D3D_FEATURE_LEVEL level = gpu.device->GetFeatureLevel();
  bool isDepth = desc.BindFlags & D3D11_BIND_DEPTH_STENCIL;
  if (desc.SampleDesc.Count > 1 && first.slice) return "it is multisampled";
  if ((isDepth || desc.SampleDesc.Count > 1) && level >= D3D_FEATURE_LEVEL_11_0) {
    return recordByLoading(first.object, gpu, static_cast<ID3D11Texture2D*>(resource), desc) ? nullptr : kNotLoadable;
  }
  if (desc.SampleDesc.Count > 1 || (isDepth && level < D3D_FEATURE_LEVEL_10_1) ||
      (desc.BindFlags & D3D11_BIND_SHADER_RESOURCE && level < D3D_FEATURE_LEVEL_10_0)) {
    return "its device's feature level is too low";
  }
  return recordByCopy(first, gpu, resource, type) ? nullptr : kNoRoom;
}

void recordCounter(uint32_t id, ID3D11UnorderedAccessView* view) {
  D3D11_UNORDERED_ACCESS_VIEW_DESC desc;
  view->GetDesc(&desc);
  constexpr UINT kCounts = D3D11_BUFFER_UAV_FLAG_APPEND | D3D11_BUFFER_UAV_FLAG_COUNTER;
  if (desc.ViewDimension != D3D11_UAV_DIMENSION_BUFFER || !(desc.Buffer.Flags & kCounts)) return;
  Immediate gpu(view);
  D3D11_BUFFER_DESC word{sizeof(UINT), D3D11_USAGE_DEFAULT};
  Ref<ID3D11Buffer> count;
  if (FAILED(gpu.device->CreateBuffer(&word, nullptr, count.out()))) return recordMissing({id}, kNoRoom);
  gpu.context->CopyStructureCount(count, 0, view);
  if (!recordByCopy({id}, gpu, count, D3D11_RESOURCE_DIMENSION_BUFFER)) recordMissing({id}, kNoRoom);
}

// No copy may read it, but its memory is at hand.
const char* recordOpenMapping(uint32_t id, ID3D11Resource* resource, const UseTrait::OpenMap& mapping) {
  Extent extent = extentOf(resource, 0);
  if (subresourceCount(resource) > 1 || !mapping.memory.pData || !planeCount(extent.format)) return "it was mapped";
  recordMapped({id}, extent, mapping.memory);
  return nullptr;
}

const char* recordTiled(const Past& past, ID3D11Resource* resource) {
  auto [missing, partly] = recordTileMappings(past);
  if (partly) return recordMappedTiles(past.id, resource, *partly) ? nullptr : kNoRoom;
  return missing ? missing : recordResource({past.id}, resource);
}

void recordOwnResource(const Past& past, ID3D11Resource* resource) {
  auto* use = traitOf<UseTrait>(&past);
  if (use && use->isTilePool) return;
  const char* missing = use && use->isTiled             ? recordTiled(past, resource)
                        : use && !use->mappings.empty() ? recordOpenMapping(past.id, resource, use->mappings[0])
                                                        : recordResource({past.id}, resource);
  if (missing) recordMissing({past.id}, missing, std::max(planeCount(extentOf(resource, 0).format), 1u));
  if (!use || !use->streamedTo) return;
  Part counter{.object = past.id, .filledSize = true};
  auto size = filledSizeOf(Immediate(resource), static_cast<ID3D11Buffer*>(resource));
  size ? recordBytes(counter, {&*size, sizeof *size}) : recordMissing(counter, "the driver cannot append to it");
}

}  // namespace

void recordMapped(Part part, const Extent& extent, const D3D11_MAPPED_SUBRESOURCE& mapped) {
  if (extent.format == DXGI_FORMAT_UNKNOWN) return recordBytes(part, {mapped.pData, extent.width});
  auto* data = static_cast<const char*>(mapped.pData);
  size_t stride = hasStencil(extent.format) ? Extent{extent.format, 1}.byteSize(0, 0) : 0;
  recordTexels(part, extent, {data, mapped.RowPitch, mapped.DepthPitch, stride});
  if (planeCount(extent.format) < 2) return;
  part.plane = 1;
  size_t stencilOffset = stride == 4 ? 3 : 4;
  recordTexels(part, extent,
               {data + (stride ? stencilOffset : size_t{mapped.RowPitch} * extent.height), mapped.RowPitch, 0, stride});
}

void recordD3D11Contents(Pasts resources) {
  // The resources that are mapped to a pool follow, and fill their tiles.
  for (auto& past : resources) {
    auto* use = traitOf<UseTrait>(past.get());
    auto* pool = use && use->isTilePool ? realAs<ID3D11Resource>(*past) : nullptr;
    if (pool) recordMissing({past->id}, "no resource was mapped to that tile of the pool");
    if (pool && use->poolBytes) recordPoolSize(past->id, pool, *use->poolBytes);
  }
  for (auto& past : resources) {
    if (auto* resource = realAs<ID3D11Resource>(*past)) recordOwnResource(*past, resource);
    if (auto* view = realAs<ID3D11UnorderedAccessView>(*past)) recordCounter(past->id, view);
  }
}

void recordQueuedImages(uint32_t id, IDXGISwapChain* chain) {
  DXGI_SWAP_CHAIN_DESC desc;
  Ref<ID3D11Device> device;
  if (FAILED(chain->GetDesc(&desc)) || FAILED(chain->GetDevice(iidOf<ID3D11Device>, device.outVoid()))) return;
  for (UINT index = 1; index < desc.BufferCount; index++) {
    Ref<ID3D11Texture2D> image;
    Part part{.object = id, .slice = index};
    bool given = SUCCEEDED(chain->GetBuffer(index, iidOf<ID3D11Texture2D>, image.outVoid()));
    if (auto* missing = given ? recordResource(part, image) : "the swap chain hides it") recordMissing(part, missing);
  }
}
