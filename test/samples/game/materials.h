// Patterned textures, compressed to BC1 with a full chain of mips.
#pragma once
#include <array>

#include "../common/patterns.h"

constexpr uint32_t kTextureSize = 512;

using Mips = std::vector<std::vector<uint64_t>>;

// A texel whose w is below a half is a hole.
inline uint64_t encodeBlock(const std::array<Vec4, 16>& texels) {
  const auto brightness = [](const Vec4& c) { return c.x + 2 * c.y + c.z; };
  const auto code = [](const Vec4& c) {
    return uint64_t(c.x * 31 + 0.5f) << 11 | uint64_t(c.y * 63 + 0.5f) << 5 | uint64_t(c.z * 31 + 0.5f);
  };
  auto [from, to] = std::ranges::minmax(texels, {}, brightness);
  const bool hasHoles = std::ranges::any_of(texels, [](const Vec4& c) { return c.w < 0.5f; });
  // The order of the two colours picks between four shades, and three with a hole.
  if ((code(from) > code(to)) == hasHoles) std::swap(from, to);
  const bool hasFour = code(from) > code(to);
  const float span = brightness(to) - brightness(from);
  uint64_t block = code(from) | code(to) << 16;
  for (int i = 0; i < 16; i++) {
    const float along = span == 0 ? 0 : (brightness(texels[i]) - brightness(from)) / span;
    const int shade = hasFour ? std::array{0, 2, 3, 1}[along * 3 + 0.5f] : std::array{0, 2, 1}[along * 2 + 0.5f];
    block |= uint64_t(texels[i].w < 0.5f ? 3 : shade) << (32 + 2 * i);
  }
  return block;
}

template <typename Pattern>
Mips compress(Pattern pattern) {
  std::vector<Vec4> level;
  for (uint32_t i = 0; i < kTextureSize * kTextureSize; i++) {
    level.push_back(pattern((i % kTextureSize + 0.5f) / kTextureSize, (i / kTextureSize + 0.5f) / kTextureSize));
  }
  Mips mips;
  for (uint32_t size = kTextureSize; size > 0; size /= 2) {
    const auto at = [&](uint32_t x, uint32_t y) { return level[y % size * size + x % size]; };
    auto& blocks = mips.emplace_back();
    for (uint32_t y = 0; y < size; y += 4) {
      for (uint32_t x = 0; x < size; x += 4) {
        std::array<Vec4, 16> texels;
        for (uint32_t i = 0; i < 16; i++) texels[i] = at(x + i % 4, y + i / 4);
        blocks.push_back(encodeBlock(texels));
      }
    }
    std::vector<Vec4> smaller(size * size / 4);
    for (uint32_t i = 0; i < smaller.size() * 4; i++) {
      const Vec4 texel = at(i % size, i / size);
      Vec4& sum = smaller[i / size / 2 * (size / 2) + i % size / 2];
      sum = {sum.x + texel.x / 4, sum.y + texel.y / 4, sum.z + texel.z / 4, sum.w + texel.w / 4};
    }
    level = smaller;
  }
  return mips;
}

// From 0 to 1 and back, `count` times over the texture.
inline float ripple(float t, int count) { return std::abs(2 * (t * count - int(t * count)) - 1); }

inline Mips albedoOf(int material, bool hasHoles) {
  return compress([=](float u, float v) {
    const float mortar = std::min(1.0f, 6 * std::min(ripple(u, 2 + material % 5), ripple(v, 4 + material % 3)));
    const float shade = 0.3f + 0.5f * mortar + 0.2f * ripple(u + v, 37) * ripple(v, 53);
    return extend(Vec3{1, 0.9f, 0.8f} * shade, !hasHoles || ripple(u, 6) + ripple(v, 6) < 1.2f);
  });
}

// x and y tilt the normal, and z is the gloss.
inline Mips bumpsOf(int material) {
  return compress([=](float u, float v) {
    return Vec4{0.4f + 0.2f * ripple(u, 9 + material), 0.4f + 0.2f * ripple(v, 9 + material), ripple(u + v, 3), 1};
  });
}
