// The constants and HLSL that the lit scenes of both APIs share.
#pragma once
#include <string>

#include "algebra.h"
#include "shapes.h"

struct ObjectConstants {
  Matrix world;
  Vec4 tint;
};

struct PassConstants {
  Matrix viewProjection;
  Matrix shadowProjection;
  Vec4 toSun;
  Vec4 eye;
};

struct Object {
  Shape shape;
  ObjectConstants constants;
  unsigned texture;
};

inline PassConstants cameraPass(Vec3 eye, Vec3 target, float aspect, Vec3 toSun) {
  return {perspective(0.6f, aspect, 2, 40) * lookAt(eye, target), {}, extend(normalize(toSun), 0), extend(eye, 1)};
}

inline const std::string kSceneHlsl = R"(
cbuffer ObjectConstants : register(b0) { float4 world[4]; float4 tint; };
cbuffer PassConstants : register(b1) { float4 viewProjection[4]; float4 shadowProjection[4]; float4 toSun; float4 eye; };
Texture2D albedo : register(t0);
SamplerState linearWrap : register(s0);

#define ROTATE(rows, v) float3(dot(rows[0].xyz, v), dot(rows[1].xyz, v), dot(rows[2].xyz, v))
#define TRANSFORM(rows, v) float4(dot(rows[0], v), dot(rows[1], v), dot(rows[2], v), dot(rows[3], v))

struct Surface {
  float4 clip : SV_Position;
  float3 position : POSITION;
  float3 normal : NORMAL;
  float2 uv : TEXCOORD;
};

Surface surfaceVS(float3 position : POSITION, float3 normal : NORMAL, float2 uv : TEXCOORD) {
  float4 local = float4(position, 1);
  float4 placed = TRANSFORM(world, local);
  Surface surface;
  surface.clip = TRANSFORM(viewProjection, placed);
  surface.position = placed.xyz;
  surface.normal = ROTATE(world, normal);
  surface.uv = uv;
  return surface;
}

// A warm sun, of which `sunlight` arrives, and a blue sky.
#define RETURN_SHADED(surface, unit, sunlight) \
  float sun = saturate(dot(unit, toSun.xyz)) * sunlight; \
  float3 halfway = normalize(normalize(eye.xyz - surface.position) + toSun.xyz); \
  float gloss = pow(max(dot(unit, halfway), 0.001), 48) * sun * 0.4; \
  float3 light = float3(0.27, 0.33, 0.48) * (0.85 + 0.3 * unit.y) + float3(0.98, 0.80, 0.54) * sun; \
  return float4(albedo.Sample(linearWrap, surface.uv).xyz * tint.xyz * light + gloss, tint.w)

float4 litPS(Surface surface) : SV_Target {
  float3 normal = normalize(surface.normal);
  RETURN_SHADED(surface, normal, 1);
}

float4 texturePS(Surface surface) : SV_Target { return albedo.Sample(linearWrap, surface.uv) * tint; }

struct Screen {
  float4 clip : SV_Position;
  float2 uv : TEXCOORD;
};

// Three vertices, and no vertex buffer, cover the target.
Screen screenVS(uint id : SV_VertexID) {
  float index = id;
  float row = floor(index * 0.5);
  Screen screen;
  screen.uv = 2 * float2(index - 2 * row, row);
  screen.clip = float4(screen.uv * float2(2, -2) + float2(-1, 1), 0, 1);
  return screen;
}

float4 vignettePS(Screen screen) : SV_Target {
  float2 offCenter = screen.uv - 0.5;
  return float4(albedo.Sample(linearWrap, screen.uv).rgb * (1.1 - 1.4 * dot(offCenter, offCenter)), 1);
}
)";
