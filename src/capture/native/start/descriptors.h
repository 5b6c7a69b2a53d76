// The call that filled each slot of each descriptor heap. A copy shares its source's.
#pragma once

#include "keeping.h"

// Its `packets` are only the call's arguments, without the last, which is the slot.
struct View : Log {
  uint32_t device;
  int method;
  int slotField;

  void encode(Encoder& e, DescriptorSlot slot) const;
  void write(DescriptorSlot slot) const;
};

struct DescriptorsTrait : Trait {
  SRWLOCK lock = SRWLOCK_INIT;
  // As far as they have been filled.
  std::vector<std::shared_ptr<const View>> views;
};

std::optional<DescriptorSlot> slotAt(D3D12_CPU_DESCRIPTOR_HANDLE handle);
std::shared_ptr<const View> viewIn(DescriptorSlot slot);

void keepView(DescriptorSlot slot, std::unique_ptr<View> view, const EncodedCall& call);

// A command reads CPU descriptors as it is recorded, so its list keeps them as they are now.
void descriptorsRead(Past* list, D3D12_CPU_DESCRIPTOR_HANDLE start, UINT count);

// Null sizes are all 1.
void descriptorsCopied(UINT toCount, const D3D12_CPU_DESCRIPTOR_HANDLE* to, const UINT* toSizes, UINT fromCount,
                       const D3D12_CPU_DESCRIPTOR_HANDLE* from, const UINT* fromSizes);
