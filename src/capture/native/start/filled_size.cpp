#include "filled_size.h"

#include <algorithm>

#include "shaders.h"

namespace {

constexpr UINT kAppend = ~0u;

// Streams single words to buffers, through a deferred context so that the program's bindings stay as they are.
class Appender {
 public:
  explicit Appender(const Immediate& gpu) : gpu_(gpu) {
    const D3D11_SO_DECLARATION_ENTRY marker{0, "MARKER", 0, 0, 1, 0};
    const UINT stride = sizeof(UINT);
    ID3D11Device* device = gpu.device;
    UINT rasterized = device->GetFeatureLevel() >= D3D_FEATURE_LEVEL_11_0 ? D3D11_SO_NO_RASTERIZED_STREAM : 0;
    works_ = SUCCEEDED(device->CreateDeferredContext(0, context_.out())) &&
             SUCCEEDED(device->CreateVertexShader(kMarkerPoint, sizeof kMarkerPoint, nullptr, vertex_.out())) &&
             SUCCEEDED(device->CreateGeometryShaderWithStreamOutput(kMarkerPoint, sizeof kMarkerPoint, &marker, 1,
                                                                    &stride, 1, rasterized, nullptr, streamer_.out()));
  }

  // Tries it all on a buffer of our own, so that a driver which cannot append never costs the program its size.
  bool isSound() {
    const D3D11_BUFFER_DESC desc{64, D3D11_USAGE_DEFAULT, D3D11_BIND_STREAM_OUTPUT};
    Ref<ID3D11Buffer> trial;
    if (!works_ || FAILED(gpu_.device->CreateBuffer(&desc, nullptr, trial.out()))) return false;
    return stream(trial, 8) && measure(trial) == 12u && measure(trial) == 12u;
  }

  // Zeroes the buffer, appends a word, looks where that landed, and then puts the bytes and the size back.
  std::optional<UINT> measure(ID3D11Buffer* buffer) {
    D3D11_BUFFER_DESC desc;
    buffer->GetDesc(&desc);
    desc = {desc.ByteWidth, D3D11_USAGE_STAGING, 0, D3D11_CPU_ACCESS_READ};
    std::vector<UINT> zeros(desc.ByteWidth / sizeof(UINT) + 1);
    D3D11_SUBRESOURCE_DATA initial{zeros.data()};
    Ref<ID3D11Buffer> saved, marked;
    if (FAILED(gpu_.device->CreateBuffer(&desc, nullptr, saved.out())) ||
        FAILED(gpu_.device->CreateBuffer(&desc, &initial, marked.out()))) {
      return {};
    }
    gpu_.context->CopyResource(saved, buffer);
    gpu_.context->CopyResource(buffer, marked);
    bool streamed = stream(buffer, kAppend);
    gpu_.context->CopyResource(marked, buffer);
    gpu_.context->CopyResource(buffer, saved);
    D3D11_MAPPED_SUBRESOURCE mapped;
    if (!streamed || FAILED(gpu_.context->Map(marked, 0, D3D11_MAP_READ, 0, &mapped))) return {};
    // A full buffer takes no word.
    std::span words(static_cast<const UINT*>(mapped.pData), desc.ByteWidth / sizeof(UINT));
    UINT size = (std::ranges::find_if(words, std::identity{}) - words.begin()) * sizeof(UINT);
    gpu_.context->Unmap(marked, 0);
    context_->SOSetTargets(1, &buffer, &size);
    return run() ? std::optional(size) : std::nullopt;
  }

 private:
  bool stream(ID3D11Buffer* buffer, UINT offset) {
    context_->IASetPrimitiveTopology(D3D11_PRIMITIVE_TOPOLOGY_POINTLIST);
    context_->VSSetShader(vertex_, nullptr, 0);
    context_->GSSetShader(streamer_, nullptr, 0);
    context_->SOSetTargets(1, &buffer, &offset);
    context_->Draw(1, 0);
    return run();
  }

  bool run() {
    Ref<ID3D11CommandList> list;
    if (FAILED(context_->FinishCommandList(FALSE, list.out()))) return false;
    gpu_.context->ExecuteCommandList(list, TRUE);
    return true;
  }

  const Immediate& gpu_;
  bool works_;
  Ref<ID3D11DeviceContext> context_;
  Ref<ID3D11VertexShader> vertex_;
  Ref<ID3D11GeometryShader> streamer_;
};

}  // namespace

std::optional<UINT> filledSizeOf(const Immediate& gpu, ID3D11Buffer* buffer) {
  Appender appender(gpu);
  return appender.isSound() ? appender.measure(buffer) : std::nullopt;
}
