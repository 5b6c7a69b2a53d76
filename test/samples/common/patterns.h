// Square RGBA8 textures that tile.
#pragma once
#include <algorithm>
#include <cstdint>
#include <vector>

#include "algebra.h"

struct Image {
  uint32_t size;
  std::vector<uint32_t> texels;
};

template <typename Pattern>
Image paint(uint32_t size, Pattern pattern) {
  const auto code = [](float value) { return uint32_t(std::clamp(value, 0.0f, 1.0f) * 255 + 0.5f); };
  Image image{size, {}};
  for (uint32_t y = 0; y < size; y++) {
    for (uint32_t x = 0; x < size; x++) {
      const Vec3 color = pattern((x + 0.5f) / size, (y + 0.5f) / size);
      image.texels.push_back(code(color.x) | code(color.y) << 8 | code(color.z) << 16 | 0xff000000);
    }
  }
  return image;
}

// 1 where `cells` squares across are light, 0 where they are dark, with soft edges since there are no mips.
inline float checker(float u, float v, float cells) {
  const auto wave = [=](float t) { return std::clamp(5 * std::sin(kPi * cells * t), -1.0f, 1.0f); };
  return 0.5f + 0.5f * wave(u) * wave(v);
}

inline Image tiles(uint32_t size, float cells) {
  return paint(size, [=](float u, float v) {
    return Vec3{0.74f, 0.72f, 0.70f} + Vec3{0.26f, 0.26f, 0.24f} * checker(u, v, cells);
  });
}

inline Image flutes() {
  return paint(64, [](float u, float) { return Vec3{1, 0.98f, 0.94f} * (0.94f + 0.06f * std::cos(16 * kPi * u)); });
}

inline Image bands() {
  return paint(64, [](float u, float v) {
    return Vec3{1, 1, 1} * (0.85f + 0.15f * std::clamp(3 * std::sin(2 * kPi * (3 * u + 2 * v)), -1.0f, 1.0f));
  });
}

inline Image windows() {
  return paint(64, [](float u, float v) {
    const float pane = std::clamp(-4 * std::max(std::cos(6 * kPi * u), std::cos(8 * kPi * v)) + 1.5f, 0.0f, 1.0f);
    return Vec3{1, 1, 1} - Vec3{0.55f, 0.45f, 0.3f} * pane;
  });
}
