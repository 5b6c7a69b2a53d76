// Records the image that a swap chain is about to present. Each works on real objects, and says whether it could.
#pragma once

#include "../com/objects.h"

bool snapshotD3D11(uint32_t swapChain, ID3D11Texture2D* buffer);
bool snapshotD3D12(uint32_t swapChain, ID3D12Resource* buffer, ID3D12CommandQueue* queue);
