// A D3D12 workload for the capture benchmark: a large upload buffer stays mapped, and each frame a little of it
// changes.
//   --mapped MiB   the buffer's size
//   --changed KiB  how much noise a frame writes, in 4 KiB pieces spread over the buffer
#include "common/gpu12.h"

#include <random>

int main(int count, char** values) {
  Arguments arguments(count, values);
  const Options options(arguments);
  const size_t mapped = size_t(arguments.number("--mapped", 256)) << 20;
  const size_t pieces = arguments.number("--changed", 2620) / 4;
  arguments.done();

  constexpr size_t kPieceBytes = 4096, kAlignment = 256;
  Gpu12 gpu("mapped", options, true);
  const auto buffer = gpu.createUploadBuffer("Ring", mapped);
  auto* const bytes = reinterpret_cast<char*>(buffer.bytes);
  std::fill_n(bytes, mapped, 1);
  const CommandList list{gpu.device.Get(), "Frame list"};
  std::mt19937_64 random;
  for (UINT frame = 0; frame < options.frames; frame++) {
    for (size_t piece = 0; piece < pieces; piece++) {
      const size_t stride = mapped / pieces / kAlignment;
      const size_t offset = (piece * stride + random() % (stride - kPieceBytes / kAlignment)) * kAlignment;
      std::generate_n(reinterpret_cast<uint64_t*>(bytes + offset), kPieceBytes / 8, std::ref(random));
    }
    list.reset(nullptr);
    list.close();
    gpu.submit({list.get()});
    gpu.endFrame();
  }
}
