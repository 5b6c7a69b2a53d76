// The HLSL of the game-like frame, and the constants that it reads.
#pragma once
#include "../common/algebra.h"

constexpr int kLightCount = 16;

struct ObjectConstants {
  Matrix world;
  Vec4 tint;
};

struct FrameConstants {
  Matrix viewProjection, sunProjection;
  // A pixel's ray is `forward + x * right + y * up`. The w of `forward` and `up` turn a depth into a distance.
  Vec4 eye, forward, right, up, toSun;
  struct {
    Vec4 placeAndRange, color;
  } lights[kLightCount];
};

constexpr char kGameHlsl[] = R"(
cbuffer Object : register(b0) { row_major float4x4 world; float4 tint; };
struct Light { float3 place; float range; float4 color; };
cbuffer Frame : register(b1) {
  row_major float4x4 viewProjection, sunProjection;
  float4 eye, forward, right, up, toSun;
  Light lights[16];
};
Texture2D<float4> first : register(t0), second : register(t1), depths : register(t2), shadowMap : register(t3);
SamplerState trilinear : register(s0);
SamplerComparisonState shadowSampler : register(s1);

struct Vertex { float3 position : POSITION; float3 normal : NORMAL; float2 uv : TEXCOORD; };
struct Surface { float4 position : SV_Position; float3 normal : NORMAL; float3 tangent : TANGENT; float2 uv : TEXCOORD; };
struct Layers { float4 albedo : SV_Target0; float4 normal : SV_Target1; };
struct Screen { float4 position : SV_Position; float2 clip : TEXCOORD; };

float4 shadowVS(Vertex v) : SV_Position { return mul(sunProjection, mul(world, float4(v.position, 1))); }

Surface surfaceVS(Vertex v) {
  Surface s;
  s.position = mul(viewProjection, mul(world, float4(v.position, 1)));
  s.normal = normalize(mul((float3x3)world, v.normal));
  s.tangent = normalize(cross(s.normal, float3(0.1, 0.9, 0.3)));
  s.uv = v.uv * tint.w;
  return s;
}

Layers layersOf(Surface s, float4 albedo) {
  float3 bump = second.Sample(trilinear, s.uv).xyz * 2 - 1;
  float3 normal = normalize(bump.x * s.tangent + bump.y * cross(s.normal, s.tangent) + s.normal);
  Layers layers = {float4(albedo.rgb * tint.rgb, bump.z * 0.5 + 0.5), float4(normal * 0.5 + 0.5, 1)};
  return layers;
}

Layers solidPS(Surface s) { return layersOf(s, first.Sample(trilinear, s.uv)); }

Layers cutoutPS(Surface s) {
  float4 albedo = first.Sample(trilinear, s.uv);
  clip(albedo.a - 0.5);
  return layersOf(s, albedo);
}

Screen screenVS(uint id : SV_VertexID) {
  Screen s;
  s.clip = float2(id == 2 ? 3 : -1, id == 1 ? 3 : -1);
  s.position = float4(s.clip, 0, 1);
  return s;
}

float sunlight(float3 place) {
  float3 at = mul(sunProjection, float4(place, 1)).xyz * float3(0.5, -0.5, 1) + float3(0.5, 0.5, -0.002);
  float lit = 0;
  [unroll] for (int y = -1; y <= 1; y++) {
    [unroll] for (int x = -1; x <= 1; x++) lit += shadowMap.SampleCmpLevelZero(shadowSampler, at.xy + float2(x, y) / 2048, at.z);
  }
  return lit / 9;
}

float3 reflected(float4 albedo, float3 normal, float3 toEye, float3 toLight) {
  float highlight = pow(saturate(dot(normal, normalize(toLight + toEye))), 8 + 56 * albedo.a);
  return (albedo.rgb + highlight * albedo.a) * saturate(dot(normal, toLight));
}

float4 lightingPS(Screen s) : SV_Target {
  int3 pixel = int3(s.position.xy, 0);
  float depth = depths.Load(pixel).x;
  if (depth == 1) return float4(lerp(float3(0.9, 0.6, 0.4), float3(0.2, 0.35, 0.8), saturate(s.clip.y)), 1);
  float3 ray = forward.xyz + s.clip.x * right.xyz + s.clip.y * up.xyz;
  float3 place = eye.xyz + ray * (forward.w / (depth - up.w));
  float4 albedo = first.Load(pixel);
  float3 normal = normalize(second.Load(pixel).xyz * 2 - 1), toEye = -normalize(ray);
  float3 color = albedo.rgb * 0.12 + reflected(albedo, normal, toEye, toSun.xyz) * sunlight(place + 0.03 * normal);
  [loop] for (int i = 0; i < 16; i++) {
    float3 toLight = lights[i].place - place;
    float distance = length(toLight), falloff = saturate(1 - distance / lights[i].range);
    color += reflected(albedo, normal, toEye, toLight / distance) * lights[i].color.rgb * falloff * falloff;
  }
  return float4(color, 1);
}

float4 toneMapPS(Screen s) : SV_Target {
  int3 pixel = int3(s.position.xy, 0);
  float3 color = first.Load(pixel).rgb + 0.25 * second.Load(pixel).rgb;
  return float4(pow(saturate(color / (0.6 + color)), 1 / 2.2), 1);
}
)";

constexpr char kBlurHlsl[] = R"(
Texture2D<float4> first : register(t0);
RWTexture2D<float4> blurred : register(u0);
static const float kWeights[5] = {0.2270, 0.1946, 0.1216, 0.0541, 0.0162};
groupshared float3 run[64 + 8];

void blur(int2 pixel, int place, int2 step) {
  int2 size;
  blurred.GetDimensions(size.x, size.y);
  run[place] = first.Load(int3(clamp(pixel - 4 * step, 0, size - 1), 0)).rgb;
  if (place < 8) run[place + 64] = first.Load(int3(clamp(pixel + 60 * step, 0, size - 1), 0)).rgb;
  GroupMemoryBarrierWithGroupSync();
  float3 sum = 0;
  [unroll] for (int i = -4; i <= 4; i++) sum += run[place + 4 + i] * kWeights[abs(i)];
  blurred[pixel] = float4(sum, 1);
}

[numthreads(64, 1, 1)] void blurAcrossCS(uint2 id : SV_DispatchThreadID, uint i : SV_GroupIndex) { blur(id, i, int2(1, 0)); }
[numthreads(1, 64, 1)] void blurDownCS(uint2 id : SV_DispatchThreadID, uint i : SV_GroupIndex) { blur(id, i, int2(0, 1)); }
)";
