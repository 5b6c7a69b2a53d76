// Records what objects hold when a capture starts, in one layout for both APIs: plane by plane, with no padding.
#pragma once

#include <optional>

#include "../memory/layout.h"
#include "past.h"

// One layer of one subresource, or a buffer.
struct Part {
  uint32_t object = 0;
  uint32_t plane = 0;
  uint32_t mip = 0;
  uint32_t slice = 0;
  // A depth slice, or a sample.
  uint32_t layer = 0;
  // Not the buffer's bytes, but how far stream output has filled it.
  bool filledSize = false;
  // In place of a subresource, one tile of a reserved texture.
  std::optional<uint32_t> tile;
};

void recordBytes(const Part& part, Bytes bytes, uint64_t offset = 0);

// Where the elements of a plane lie in mapped memory.
struct Texels {
  const void* data;
  size_t rowPitch;
  size_t depthPitch;
  // For one of two interleaved planes, the bytes from one element to the next.
  size_t stride = 0;
};

// Records every layer. `extent` has the resource's format.
void recordTexels(Part part, const Extent& extent, const Texels& texels);

// The planes from `part`'s on could not be read. The reason ends the sentence "It could not be read, as ...".
void recordMissing(Part part, const char* reason, uint32_t planes = 1);

// 0 for a format whose planes we cannot tell apart.
uint32_t planeCount(DXGI_FORMAT format);
bool hasStencil(DXGI_FORMAT format);

constexpr auto kNoRoom = "the driver would not make a copy of it";

using Pasts = std::span<const std::shared_ptr<Past>>;

// Each takes all live resources, and reads those of its API. The GPU is idle if `settled`.
void recordD3D11Contents(Pasts resources);
void recordD3D12Contents(Pasts resources, bool settled);

// The images that wait their turn in a D3D11 swap chain.
void recordQueuedImages(uint32_t id, IDXGISwapChain* chain);

// The program has made something not resident, so nothing may be read unless it is made so.
inline std::atomic<bool> programEvicts = false;
