#include "layout.h"

#include "../trace/record.h"

namespace {

// A run of formats that ends at `last`, and the block that each of them is stored in.
struct Blocks {
  int last;
  uint32_t bytes;
  uint32_t width = 1;
  uint32_t height = 1;
  // Planar formats: the rows of all planes for every two rows of the first.
  uint32_t rowsPerTwo = 2;
};

constexpr Blocks kBlocks[] = {
    {DXGI_FORMAT_UNKNOWN, 1},
    {DXGI_FORMAT_R32G32B32A32_SINT, 16},
    {DXGI_FORMAT_R32G32B32_SINT, 12},
    {DXGI_FORMAT_X32_TYPELESS_G8X24_UINT, 8},
    {DXGI_FORMAT_X24_TYPELESS_G8_UINT, 4},
    {DXGI_FORMAT_R16_SINT, 2},
    {DXGI_FORMAT_A8_UNORM, 1},
    {DXGI_FORMAT_R1_UNORM, 1, 8},
    {DXGI_FORMAT_R9G9B9E5_SHAREDEXP, 4},
    {DXGI_FORMAT_G8R8_G8B8_UNORM, 4, 2},
    {DXGI_FORMAT_BC1_UNORM_SRGB, 8, 4, 4},
    {DXGI_FORMAT_BC3_UNORM_SRGB, 16, 4, 4},
    {DXGI_FORMAT_BC4_SNORM, 8, 4, 4},
    {DXGI_FORMAT_BC5_SNORM, 16, 4, 4},
    {DXGI_FORMAT_B5G5R5A1_UNORM, 2},
    {DXGI_FORMAT_B8G8R8X8_UNORM_SRGB, 4},
    {DXGI_FORMAT_BC7_UNORM_SRGB, 16, 4, 4},
    {DXGI_FORMAT_Y410, 4},
    {DXGI_FORMAT_Y416, 8},
    {DXGI_FORMAT_NV12, 2, 2, 1, 3},
    {DXGI_FORMAT_P016, 4, 2, 1, 3},
    {DXGI_FORMAT_420_OPAQUE, 2, 2, 1, 3},
    {DXGI_FORMAT_YUY2, 4, 2},
    {DXGI_FORMAT_Y216, 8, 2},
    {DXGI_FORMAT_NV11, 4, 4, 1, 4},
    {DXGI_FORMAT_P8, 1},
    {DXGI_FORMAT_B4G4R4A4_UNORM, 2},
    {DXGI_FORMAT_P208, 2, 2, 1, 4},
    {DXGI_FORMAT_V208, 1, 1, 1, 4},
    {DXGI_FORMAT_V408, 1, 1, 1, 6},
    {DXGI_FORMAT_SAMPLER_FEEDBACK_MIP_REGION_USED_OPAQUE, 1},
    {191 /* DXGI_FORMAT_A4B4G4R4_UNORM */, 2},
};

Blocks blocksOf(DXGI_FORMAT format) {
  for (const Blocks& blocks : kBlocks) {
    if (uint32_t(format) <= uint32_t(blocks.last)) return blocks;
  }
  recordNote("Texels of the unknown format " + std::to_string(format) + " were not recorded.", Loss::affectsContents);
  return {format, 0};
}

uint64_t blockCount(uint64_t texels, uint32_t blockSize) { return (texels + blockSize - 1) / blockSize; }

}  // namespace

Extent Extent::boxed(UINT left, UINT top, UINT front, UINT right, UINT bottom, UINT back) const {
  Blocks blocks = blocksOf(format);
  bool empty = left >= right || top >= bottom || front >= back;
  bool outside = right > blockCount(width, blocks.width) * blocks.width ||
                 bottom > blockCount(height, blocks.height) * blocks.height || back > depth;
  return empty || outside ? Extent{} : Extent{format, right - left, bottom - top, back - front};
}

size_t Extent::byteSize(size_t rowPitch, size_t depthPitch) const {
  if (!width) return 0;
  Blocks blocks = blocksOf(format);
  if (!blocks.bytes) return 0;
  uint64_t rows = blockCount(blockCount(height, blocks.height) * blocks.rowsPerTwo, 2);
  return (depth - 1) * depthPitch + (rows - 1) * rowPitch + blockCount(width, blocks.width) * blocks.bytes;
}

size_t Extent::byteOffset(UINT x, UINT y, UINT z, size_t rowPitch, size_t depthPitch) const {
  Blocks blocks = blocksOf(format);
  return z * depthPitch + y / blocks.height * rowPitch + x / blocks.width * blocks.bytes;
}

Extent Extent::plane(uint32_t index) const {
  bool wide = format == DXGI_FORMAT_P010 || format == DXGI_FORMAT_P016;
  if (wide || format == DXGI_FORMAT_NV12) {
    if (index == 0) return {wide ? DXGI_FORMAT_R16_TYPELESS : DXGI_FORMAT_R8_TYPELESS, width, height};
    return {wide ? DXGI_FORMAT_R16G16_TYPELESS : DXGI_FORMAT_R8G8_TYPELESS, width / 2, height / 2};
  }
  bool hasStencil = (format >= DXGI_FORMAT_R32G8X24_TYPELESS && format <= DXGI_FORMAT_X32_TYPELESS_G8X24_UINT) ||
                    (format >= DXGI_FORMAT_R24G8_TYPELESS && format <= DXGI_FORMAT_X24_TYPELESS_G8_UINT);
  if (hasStencil) return {index ? DXGI_FORMAT_R8_TYPELESS : DXGI_FORMAT_R32_TYPELESS, width, height};
  return *this;
}

bool isDepthFormat(DXGI_FORMAT format) {
  return format == DXGI_FORMAT_D16_UNORM || format == DXGI_FORMAT_D24_UNORM_S8_UINT ||
         format == DXGI_FORMAT_D32_FLOAT || format == DXGI_FORMAT_D32_FLOAT_S8X24_UINT;
}
