// How many bytes texels take in the program's memory.
#pragma once

#include <algorithm>

#include "schema.h"

// In texels. A buffer is one row of bytes, in DXGI_FORMAT_UNKNOWN.
struct Extent {
  DXGI_FORMAT format = DXGI_FORMAT_UNKNOWN;
  uint64_t width = 0;
  uint32_t height = 1;
  uint32_t depth = 1;

  Extent mip(uint32_t level) const {
    if (level >= 32) return {format, 1};
    return {format, std::max<uint64_t>(width >> level, 1), std::max(height >> level, 1u), std::max(depth >> level, 1u)};
  }

  // A mip count of 0 asks for them all.
  uint32_t mipCount(uint32_t asked) const { return asked ? asked : 64 - __builtin_clzll(width | height | depth); }

  // Empty if the box is empty or reaches outside, for then the runtime reads nothing.
  Extent boxed(UINT left, UINT top, UINT front, UINT right, UINT bottom, UINT back) const;

  template <class Box>
  Extent boxed(const Box* box) const {
    return box ? boxed(box->left, box->top, box->front, box->right, box->bottom, box->back) : *this;
  }

  // From the first byte to the last: the last row has no padding.
  size_t byteSize(size_t rowPitch, size_t depthPitch) const;

  // Of the block that holds a texel.
  size_t byteOffset(UINT x, UINT y, UINT z, size_t rowPitch, size_t depthPitch) const;

  // One plane of a format that has several, as D3D12 lays it out.
  Extent plane(uint32_t index) const;
};

bool isDepthFormat(DXGI_FORMAT format);
