// What the two programs share. Each sets much up at launch, and its frames go on using it.
//   --ask N      asks for two frames while it draws frame N
//   --bracket N  captures from the middle of frame N to the middle of the next
//   --press N    presses F9 in frame N
//   --churn      makes and drops objects each frame, and prints how much memory it has every 500
//   --append     in D3D11, streams more vertices to buffers that launch has partly filled
#pragma once
#include "../../../src/capture/include/clearcut.h"
#include "../../samples/common/app.h"

#include <dxgiformat.h>
#include <psapi.h>

struct Script {
  explicit Script(Arguments& arguments)
      : ask(arguments.number("--ask", -1)),
        bracket(arguments.number("--bracket", -2)),
        press(arguments.number("--press", -1)),
        churn(arguments.flag("--churn")),
        append(arguments.flag("--append")) {}

  void inMiddleOf(int frame) const {
    if (churn && frame % 500 == 499) reportMemory(frame + 1);
    if (frame == ask) std::printf("asked %d\n", clearcut_capture_frames(2));
    if (frame == bracket) std::printf("began %d\n", clearcut_begin_capture());
    if (frame == bracket + 1) std::printf("ended %d\n", clearcut_end_capture());
    if (frame != press) return;
    for (DWORD flags : {0, KEYEVENTF_KEYUP}) {
      keybd_event(VK_F9, 0, flags, 0);
      pumpMessages();
      Sleep(300);
    }
  }

  void reportMemory(int frames) const {
    PROCESS_MEMORY_COUNTERS memory;
    K32GetProcessMemoryInfo(GetCurrentProcess(), &memory, sizeof memory);
    std::printf("after %d frames: %llu bytes\n", frames, memory.WorkingSetSize);
  }

  int ask, bracket, press;
  bool churn, append;
};

constexpr UINT kSize = 16, kSamples = 4;

// A triangle over the whole viewport. Its depth is the viewport's, and its colour the constants'.
constexpr char kFillHlsl[] = R"(
  cbuffer Fill : register(b0) { float4 color; };
  float4 fillVS(float2 corner : POSITION, out float4 value : VALUE) : SV_Position {
    value = float4(corner.x, corner.y, 0, 1);
    return value;
  }
  float4 fillPS() : SV_Target { return color; }
)";
constexpr float kCorners[] = {-1, -1, -1, 3, 3, -1};

struct TargetKind {
  const char* name;
  DXGI_FORMAT color, depth;
  UINT samples;
};

constexpr TargetKind kTargetKinds[] = {
    {"Plain", DXGI_FORMAT_R8G8B8A8_UNORM, DXGI_FORMAT_D24_UNORM_S8_UINT, 1},
    {"Half", DXGI_FORMAT_R16G16B16A16_FLOAT, DXGI_FORMAT_D16_UNORM, 1},
    {"Multi", DXGI_FORMAT_R8G8B8A8_UNORM, DXGI_FORMAT_D32_FLOAT_S8X24_UINT, kSamples},
    {"MultiBgra", DXGI_FORMAT_B8G8R8A8_UNORM, DXGI_FORMAT_D24_UNORM_S8_UINT, kSamples},
    {"MultiSmall", DXGI_FORMAT_R11G11B10_FLOAT, DXGI_FORMAT_D32_FLOAT, kSamples},
};

// Step n draws to sample n, over less of the target than the last. No format has to round its values.
struct Step {
  explicit Step(UINT n) : color{float(n & 1), float(n >> 1 & 1), 1, 1}, depth(n & 1), width(kSize - 3 * n) {}

  float color[4], depth, width;
};

inline std::vector<uint8_t> noise(size_t size, uint32_t seed) {
  std::vector<uint8_t> bytes(size);
  for (uint8_t& byte : bytes) byte = (seed = seed * 1664525 + 1013904223) >> 24;
  return bytes;
}
