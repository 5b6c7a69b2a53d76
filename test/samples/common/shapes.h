// A few unit shapes that share one vertex buffer and one index buffer. Front faces are clockwise.
#pragma once
#include <cstdint>
#include <vector>

#include "algebra.h"

struct Vertex {
  Vec3 position, normal;
  float u, v;
};

struct Shape {
  uint32_t firstIndex, indexCount;
};

class Geometry {
 public:
  // Adds a grid of quads, with `surface(u, v)` giving the vertex at u and v in [0, 1].
  template <typename Surface>
  Shape grid(uint32_t columns, uint32_t rows, Surface surface) {
    const uint32_t base = vertices.size(), firstIndex = indices.size(), pitch = columns + 1;
    for (uint32_t y = 0; y <= rows; y++) {
      for (uint32_t x = 0; x <= columns; x++) vertices.push_back(surface(float(x) / columns, float(y) / rows));
    }
    for (uint32_t y = 0; y < rows; y++) {
      for (uint32_t x = 0; x < columns; x++) {
        const uint32_t corner = base + y * pitch + x;
        indices.insert(indices.end(),
                       {corner, corner + 1, corner + pitch, corner + 1, corner + pitch + 1, corner + pitch});
      }
    }
    return since(firstIndex);
  }

  // From -1 to 1 on each axis.
  Shape box() {
    const uint32_t firstIndex = indices.size();
    for (const Vec3 normal : {Vec3{1, 0, 0}, {-1, 0, 0}, {0, 1, 0}, {0, -1, 0}, {0, 0, 1}, {0, 0, -1}}) {
      const Vec3 down = normal.y == 0 ? Vec3{0, -1, 0} : Vec3{0, 0, -1}, right = cross(down, normal);
      grid(1, 1, [&](float u, float v) {
        return Vertex{normal + right * (2 * u - 1) + down * (2 * v - 1), normal, u, v};
      });
    }
    return since(firstIndex);
  }

  Shape sphere(uint32_t sides) {
    return grid(sides, sides / 2, [](float u, float v) {
      const Vec3 normal = around(2 * kPi * u, std::sin(kPi * v), std::cos(kPi * v));
      return Vertex{normal, normal, u, v};
    });
  }

  Shape torus(uint32_t sides, uint32_t tubeSides, float thickness) {
    return grid(sides, tubeSides, [=](float u, float v) {
      const Vec3 normal = around(2 * kPi * u, std::sin(2 * kPi * v), std::cos(2 * kPi * v));
      return Vertex{around(2 * kPi * u, 1, 0) + normal * thickness, normal, 4 * u, v};
    });
  }

  // It faces up.
  Shape disc(uint32_t sides, float y) {
    return grid(sides, 1, [=](float u, float v) {
      const Vec3 position = around(2 * kPi * u, v, y);
      return Vertex{position, {0, 1, 0}, position.x / 2 + 0.5f, position.z / 2 + 0.5f};
    });
  }

  // From y = -1 to 1, and open at the bottom.
  Shape cylinder(uint32_t sides) {
    const uint32_t firstIndex = disc(sides, 1).firstIndex;
    grid(sides, 1, [](float u, float v) {
      return Vertex{around(2 * kPi * u, 1, 1 - 2 * v), around(2 * kPi * u, 1, 0), u, v};
    });
    return since(firstIndex);
  }

  std::vector<Vertex> vertices;
  std::vector<uint32_t> indices;

 private:
  Shape since(uint32_t firstIndex) const { return {firstIndex, uint32_t(indices.size()) - firstIndex}; }
};
