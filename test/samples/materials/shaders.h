// One material shader with nine switches, as a game's forward pass might have, and the constants that it reads.
#pragma once
#include "../common/algebra.h"

constexpr int kLightCapacity = 8;

struct ObjectConstants {
  Matrix world;
  Vec4 tint;
};

struct FrameConstants {
  Matrix viewProjection;
  Vec4 eye, toSun, fog, ambient[4];
  struct {
    Vec4 placeAndRange, color;
  } lights[kLightCapacity];
  uint32_t lightCount;
};

// The vertex shader looks only at the first.
constexpr const char* kFeatures[] = {"SWAY", "BUMPS", "DETAIL", "PARALLAX", "GLOW", "SHEEN", "COAT", "FOG", "CUTOUT"};

constexpr char kMaterialHlsl[] = R"(
cbuffer Object : register(b0) { row_major float4x4 world; float4 tint; };
struct Light { float3 place; float range; float4 color; };
cbuffer Frame : register(b1) {
  row_major float4x4 viewProjection;
  float4 eye, toSun, fog, ambient[4];
  Light lights[8];
  uint lightCount;
};
Texture2D<float4> albedoMap : register(t0), bumpMap : register(t1), detailMap : register(t2), maskMap : register(t3);
SamplerState trilinear : register(s0);

struct Vertex { float3 position : POSITION; float3 normal : NORMAL; float2 uv : TEXCOORD; };
struct Surface {
  float4 clip : SV_Position;
  float3 place : POSITION;
  float3 normal : NORMAL;
  float3 tangent : TANGENT;
  float2 uv : TEXCOORD;
};

Surface materialVS(Vertex v) {
  Surface s;
  s.place = mul(world, float4(v.position, 1)).xyz;
#if SWAY
  s.place.x += 0.05 * v.position.y * v.position.y;
#endif
  s.clip = mul(viewProjection, float4(s.place, 1));
  s.normal = normalize(mul((float3x3)world, v.normal));
  s.tangent = normalize(cross(s.normal, float3(0.1, 0.9, 0.3)));
  s.uv = v.uv * tint.w;
  return s;
}

struct Material { float3 diffuse, specular, normal, toEye; float roughness; };

float highlight(float3 normal, float3 halfway, float lit, float seen, float roughness) {
  float a = roughness * roughness, facing = saturate(dot(normal, halfway));
  float spread = facing * facing * (a * a - 1) + 1;
  return a * a / (3.14159 * spread * spread) * 0.5 / max(lit * lerp(seen, 1, a) + seen * lerp(lit, 1, a), 0.01);
}

float3 reflected(Material m, float3 toLight) {
  float3 halfway = normalize(toLight + m.toEye);
  float lit = saturate(dot(m.normal, toLight)), seen = saturate(dot(m.normal, m.toEye));
  float grazing = pow(saturate(1 - dot(halfway, m.toEye)), 5);
  float3 color = m.diffuse / 3.14159 + lerp(m.specular, 1, grazing) * highlight(m.normal, halfway, lit, seen, m.roughness);
#if COAT
  color = color * 0.9 + lerp(0.04, 1, grazing) * highlight(m.normal, halfway, lit, seen, 0.5);
#endif
#if SHEEN
  color += 0.2 * m.diffuse * pow(saturate(1 - seen), 3 + m.roughness);
#endif
  return color * lit;
}

float4 materialPS(Surface s) : SV_Target {
  Material m;
  m.normal = normalize(s.normal);
  m.toEye = normalize(eye.xyz - s.place);
  float3 tangent = normalize(s.tangent), bitangent = cross(m.normal, tangent);
  float2 uv = s.uv;
#if SWAY
  uv.x += 0.01 * sin(6 * uv.y);
#endif
#if PARALLAX
  uv += 0.002 * (bumpMap.Sample(trilinear, uv).z - 0.5) * float2(dot(m.toEye, tangent), dot(m.toEye, bitangent));
#endif
  float4 albedo = albedoMap.Sample(trilinear, uv) * float4(tint.rgb, 1), mask = maskMap.Sample(trilinear, uv);
#if CUTOUT
  clip(0.9 - abs(m.normal.y));
#endif
#if DETAIL
  albedo.rgb *= 0.6 + 0.8 * detailMap.Sample(trilinear, 2 * uv).rgb;
#endif
#if BUMPS
  float2 bump = bumpMap.Sample(trilinear, uv).xy * 2 - 1;
  m.normal = normalize(bump.x * tangent + bump.y * bitangent + sqrt(saturate(1 - dot(bump, bump))) * m.normal);
#endif
  m.roughness = lerp(0.6, 0.9, mask.z);
  m.diffuse = albedo.rgb * (1 - mask.x);
  m.specular = lerp(0.04, albedo.rgb, mask.x);

  float3 sky = ambient[0].rgb + ambient[1].rgb * m.normal.x + ambient[2].rgb * m.normal.y + ambient[3].rgb * m.normal.z;
  float3 color = m.diffuse * max(sky, 0) + 3 * reflected(m, toSun.xyz);
  [loop] for (uint i = 0; i < lightCount; i++) {
    float3 toLight = lights[i].place - s.place;
    float distance = length(toLight), falloff = saturate(1 - distance / lights[i].range);
    color += reflected(m, toLight / distance) * lights[i].color.rgb * falloff * falloff;
  }
#if GLOW
  color += 0.2 * tint.bgr * smoothstep(0.3, 0.7, detailMap.Sample(trilinear, uv + 0.5).r);
#endif
#if FOG
  color = lerp(fog.rgb, color, exp(-fog.w * length(eye.xyz - s.place)));
#endif
  return float4(color / (1 + color), 1);
}
)";
