// `npm run shaders` remakes each FILE.ENTRY.PROFILE beside this file.
#include "helpers.hlsli"

struct Light {
  float3 direction;
  uint on;
  float2 range;
};
RWStructuredBuffer<float> results : register(u0);
static int calls = 0;

[numthreads(8, 1, 1)] void main(uint id : SV_DispatchThreadID) {
  float seed = id;
  float3x2 frame = float3x2(seed + 11, seed + 12, seed + 21, seed + 22, seed + 31, seed + 32);
  float weights[3] = {seed + 1, seed + 2, seed + 3};
  float2 pairs[2] = {float2(seed * 2, seed * 3), float2(seed * 4, seed * 5)};
  Light light = {float3(seed + 4, seed + 5, seed + 6), id + 7, float2(seed + 8, seed + 9)};
  bool isOdd = (id & 1) != 0;
  weights[id % 3] = -seed;
  float3 sum = light.direction;
  for (uint i = 0; i < id / 2; i++) {
    sum += mul(frame, pairs[i & 1]) * weights[i % 3];
    calls -= 1;
  }
  float reach = lengthSquared(light.range);
  double wide = (double)seed * 0.1L;
  results[id] = isOdd ? dot(sum, 1) + reach + calls + light.on + (float)wide : 0;
}
