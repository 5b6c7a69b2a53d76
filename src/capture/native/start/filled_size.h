#pragma once

#include <optional>

#include "d3d11_loader.h"

// How far stream output has filled a buffer. No call says, but what is appended next lands there.
std::optional<UINT> filledSizeOf(const Immediate& gpu, ID3D11Buffer* buffer);
