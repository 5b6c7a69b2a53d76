// Left-handed vectors and matrices. A matrix multiplies a column vector, so a shader takes a dot product per row.
#pragma once
#include <cmath>

constexpr float kPi = 3.14159265f;

struct Vec3 {
  float x, y, z;
};

struct Vec4 {
  float x, y, z, w;
};

inline Vec3 operator+(Vec3 a, Vec3 b) { return {a.x + b.x, a.y + b.y, a.z + b.z}; }
inline Vec3 operator*(Vec3 a, float s) { return {a.x * s, a.y * s, a.z * s}; }
inline Vec3 operator-(Vec3 a, Vec3 b) { return a + b * -1; }
inline float dot(Vec3 a, Vec3 b) { return a.x * b.x + a.y * b.y + a.z * b.z; }
inline Vec3 cross(Vec3 a, Vec3 b) { return {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x}; }
inline Vec3 normalize(Vec3 a) { return a * (1 / std::sqrt(dot(a, a))); }
inline Vec4 extend(Vec3 a, float w) { return {a.x, a.y, a.z, w}; }

// A point on a circle about the y axis.
inline Vec3 around(float angle, float radius, float y) {
  return {radius * std::cos(angle), y, radius * std::sin(angle)};
}

struct Matrix {
  float m[4][4];
};

inline Matrix operator*(const Matrix& a, const Matrix& b) {
  Matrix product{};
  for (int row = 0; row < 4; row++) {
    for (int column = 0; column < 4; column++) {
      for (int k = 0; k < 4; k++) product.m[row][column] += a.m[row][k] * b.m[k][column];
    }
  }
  return product;
}

// Scales, then moves.
inline Matrix place(Vec3 at, Vec3 size = {1, 1, 1}) {
  return {{{size.x, 0, 0, at.x}, {0, size.y, 0, at.y}, {0, 0, size.z, at.z}, {0, 0, 0, 1}}};
}

inline Matrix rotateX(float angle) {
  const float c = std::cos(angle), s = std::sin(angle);
  return {{{1, 0, 0, 0}, {0, c, -s, 0}, {0, s, c, 0}, {0, 0, 0, 1}}};
}

inline Matrix rotateY(float angle) {
  const float c = std::cos(angle), s = std::sin(angle);
  return {{{c, 0, s, 0}, {0, 1, 0, 0}, {-s, 0, c, 0}, {0, 0, 0, 1}}};
}

inline Matrix lookAt(Vec3 eye, Vec3 target) {
  const Vec3 z = normalize(target - eye), x = normalize(cross({0, 1, 0}, z)), y = cross(z, x);
  return {{{x.x, x.y, x.z, -dot(x, eye)}, {y.x, y.y, y.z, -dot(y, eye)}, {z.x, z.y, z.z, -dot(z, eye)}, {0, 0, 0, 1}}};
}

inline Matrix perspective(float fieldOfView, float aspect, float zNear, float zFar) {
  const float y = 1 / std::tan(fieldOfView / 2), z = zFar / (zFar - zNear);
  return {{{y / aspect, 0, 0, 0}, {0, y, 0, 0}, {0, 0, z, -z * zNear}, {0, 0, 1, 0}}};
}

inline Matrix orthographic(float halfSize, float zNear, float zFar) {
  return place({0, 0, zNear / (zNear - zFar)}, {1 / halfSize, 1 / halfSize, 1 / (zFar - zNear)});
}
