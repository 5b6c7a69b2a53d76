// The sizes of the data that D3D11 calls point to.
#pragma once

#include <optional>

#include "../com/objects.h"
#include "../memory/layout.h"

// Empty if the resource has no such subresource.
Extent extentOf(ID3D11Resource* resource, UINT subresource);

size_t boxSize(ID3D11Resource* resource, UINT subresource, const D3D11_BOX* box, UINT rowPitch, UINT depthPitch);

// The bytes that UpdateSubresource reads.
Bytes updateSource(Facet* context, ID3D11Resource* resource, UINT subresource, const D3D11_BOX* box, const void* data,
                   UINT rowPitch, UINT depthPitch);

inline size_t tileBytes(const D3D11_TILE_REGION_SIZE* region) { return region ? size_t{region->NumTiles} << 16 : 0; }

// D3D11_KEEP_RENDER_TARGETS_AND_DEPTH_STENCIL and D3D11_KEEP_UNORDERED_ACCESS_VIEWS are one value.
inline UINT unlessKept(UINT count) { return count == D3D11_KEEP_UNORDERED_ACCESS_VIEWS ? 0 : count; }

std::optional<D3D11_TEXTURE2D_DESC> sharedTextureDesc(void** resource);

struct SubresourceData {
  Bytes pSysMem;
  UINT SysMemPitch;
  UINT SysMemSlicePitch;
};

// A texture's initial data, as an array whose elements know their size.
struct InitialData {
  explicit operator bool() const { return data; }
  SubresourceData operator[](size_t subresource) const;

  ID3D11Resource* texture;
  const D3D11_SUBRESOURCE_DATA* data;
};

// These take the resource that the call made. With none, the arguments may be anything, and the data is not read.
UINT subresourceCount(ID3D11Resource* texture);
std::optional<SubresourceData> initialData(ID3D11Buffer** buffer, const D3D11_SUBRESOURCE_DATA* data);

template <class Texture>
InitialData initialData(Texture** texture, const D3D11_SUBRESOURCE_DATA* data) {
  return texture && *texture ? InitialData{*texture, data} : InitialData{};
}

template <class Texture>
UINT subresourceCount(Texture** texture) {
  return texture && *texture ? subresourceCount(*texture) : 0;
}
