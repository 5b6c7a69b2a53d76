// What the files that read D3D11 resources share.
#pragma once

#include "d3d11_loader.h"

// The description of a staging resource with the same shape.
template <class Desc>
Desc readable(Desc desc) {
  desc.Usage = D3D11_USAGE_STAGING;
  desc.CPUAccessFlags = D3D11_CPU_ACCESS_READ;
  desc.BindFlags = desc.MiscFlags = 0;
  return desc;
}

void recordMapped(Part part, const Extent& extent, const D3D11_MAPPED_SUBRESOURCE& mapped);

bool recordMappedTiles(uint32_t id, ID3D11Resource* resource, const TileMap& map);
