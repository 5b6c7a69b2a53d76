// What the two programs with reserved resources share. At launch each maps tiles in many ways and fills them. Every
// frame then reads all back, and changes a mapping, so that it depends on what earlier frames left.
#pragma once
#include "carry.h"

constexpr UINT kTile = 1 << 16, kHeapTiles = 40;

// A texture's first mip has 3 by 2 tiles. One has mips, of which the driver may pack some, and the other has slices.
constexpr UINT kBufferTiles = 6, kWidth = 320, kHeight = 256;
constexpr struct { UINT16 mips, slices; } kShapes[] = {{4, 1}, {1, 2}};
constexpr UINT kNull = 1, kSkip = 2, kSingle = 4;

inline bool hasTiles(int tier) {
  if (!tier) std::puts("no tiles");
  return tier;
}

// The calls of either API. They take the same structs under other names.
template <class Program>
void mapAtLaunch(Program& p) {
  // The buffer's tiles 0 and 1 share memory, 2 is skipped, 3 and 4 run on, and 5 is mapped and then unmapped.
  p.map(p.buffer, {}, {}, 0, {kSingle, kSkip, 0}, {7, 0, 2}, {2, 1, 3});
  p.map(p.buffer, {{5}}, {}, 0, {kNull}, {0}, {1});
  // A run that spills from the first mip into the next, the packed mips, and a box in the second slice.
  p.map(p.textures[0], {{2, 1}}, {{2}}, 1, {0}, {20}, {2});
  if (p.packedTiles)
    p.map(p.textures[0], {{0, 0, 0, p.standardMips}}, {{p.packedTiles}}, 1, {0}, {30}, {p.packedTiles});
  p.map(p.textures[1], {{1, 0, 0, 1}}, {{4, TRUE, 2, 2, 1}}, 1, {0}, {10}, {4});
  // Only mapped tiles are written, since at the first tier a driver may keep what is written to the others.
  p.fill(p.buffer, {1}, {1});
  p.fill(p.buffer, {3}, {2});
  p.fill(p.textures[0], {2, 1}, {2});
  p.fill(p.textures[1], {1, 0, 0, 1}, {4, TRUE, 2, 2, 1});
  for (UINT mip = p.standardMips; mip < kShapes[0].mips; mip++) p.fillPacked(mip);
  // The twin is never written, and shows the buffer's tiles 3 and 4.
  p.copyMappings(p.twin, {0}, p.buffer, {3}, {2});
}

// Tiles that were filled at launch move to places that were unmapped.
template <class Program>
void remap(Program& p, UINT frame) {
  p.map(p.twin, {{2 + frame % 4}}, {}, 0, {0}, {frame % 2 ? 7u : 2u}, {1});
  if (frame == 2) p.map(p.textures[1], {{0, 1}}, {}, 1, {0}, {12}, {1});
}
