// What the stand-in runtime and its probes agree on. Interfaces and structs that the oldest headers lack are written
// out here by their ABI, apart from proto/, so that a mistake there shows.
#pragma once

#include "probe.h"

#include <d3d12.h>
#include <d3d12video.h>
#include <dxgi1_3.h>
#include <../dxguids/dxguids.h>

#include <type_traits>

constexpr GUID kDevice12To15[] = {{0x5af5c532, 0x4c91, 0x4cd0, {0xb5, 0x41, 0x15, 0xa4, 0x05, 0x39, 0x5f, 0xc5}},
                                  {0x14eecffc, 0x4df8, 0x40f7, {0xa1, 0x18, 0x5c, 0x81, 0x6f, 0x45, 0x69, 0x5e}},
                                  {0x5f6e592d, 0xd895, 0x44c2, {0x8e, 0x4a, 0x88, 0xad, 0x49, 0x26, 0xd3, 0x23}},
                                  {0x76cff76f, 0x1e9b, 0x4450, {0x8c, 0xdc, 0x34, 0xf1, 0xaf, 0x78, 0x8e, 0x5b}}};
constexpr GUID kList9And10[] = {{0x34ed2808, 0xffe6, 0x4c2b, {0xb1, 0x1a, 0xca, 0xbd, 0x2b, 0x0c, 0x59, 0xe1}},
                                {0x7013c015, 0xd161, 0x4b63, {0xa0, 0x8c, 0x23, 0x85, 0x52, 0xdd, 0x8a, 0xcc}}};
constexpr GUID kQueue1 = {0x3a3c3165, 0x0ee7, 0x4b8e, {0xa0, 0xaf, 0x63, 0x56, 0xb4, 0xc3, 0xbb, 0xb9}};
constexpr GUID kVideoEncodeList4 = {0x69aeb5b7, 0x55f2, 0x4012, {0x8b, 0x73, 0x3a, 0x88, 0xd6, 0x5a, 0x20, 0x4c}};
constexpr GUID kDestructionNotifier = {0xa06eb39a, 0x50da, 0x425b, {0x8c, 0x31, 0x4e, 0xec, 0xd6, 0xc2, 0x70, 0xf3}};
constexpr GUID kSdkConfigurationClass = {0x7cda6aca, 0xa03e, 0x49c8, {0x94, 0x58, 0x03, 0x34, 0xd2, 0x0e, 0x07, 0xce}};

// No SDK has these: a later version of the list, a vendor's extension, and the runtime's way to its own class.
constexpr GUID kFutureList = {0xf00d}, kVendorExtension = {0xbeef}, kPrivateClass = {0xc1a55};
// Nor these, by which DirectComposition and AMD's driver reach into a device.
constexpr GUID kCompositionSupport = {0xdc0}, kDriverSupport = {0xa3d};

constexpr UINT kMappedBytes = 1 << 16;

enum Slot {
  kGetResourceAllocationInfo3 = 80,
  kTryCreateRenderTargetView = 89,
  kRSSetDepthBias = 82,
  kIASetIndexBufferStripCutValue,
  kSetProgram,
  kDispatchGraph,
  kFutureMethod,
  kVendorMethod = 3,
  kVendorCreation = 5,
  kSetGlobalPriority = 21,
};

// The argument types are those of the call, so they must be exact.
template <class Result = void, class... Arguments>
Result callSlot(void* object, Slot slot, Arguments... arguments) {
  return (*static_cast<Result (***)(void*, Arguments...)>(object))[slot](object, arguments...);
}

inline HMODULE implementerOf(void* object) {
  void* base;
  return static_cast<HMODULE>(RtlPcToFileHeader(*static_cast<void**>(object), &base));
}
