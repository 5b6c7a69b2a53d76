// Each frame copies what launch left in resources, and draws with the state that launch left bound.
#include "carry.h"

#include "../../samples/common/gpu11.h"

namespace {

class Program {
 public:
  explicit Program(const Options& options) : gpu_("carry11", options) {
    bindFill();
    for (const TargetKind& kind : kTargetKinds) drawTargets(kind);
    makeTextures();
    makeCounter();
    streamCorners();
    recordList();
    unused_ = gpu_.createBuffer("Unused", D3D11_BIND_VERTEX_BUFFER, 4 << 20, noise(4 << 20, 9).data());

    // No sample passes, so the predicate is false.
    const D3D11_QUERY_DESC occlusion{D3D11_QUERY_OCCLUSION_PREDICATE};
    CHECK(device_->CreatePredicate(&occlusion, &predicate_));
    context_->Begin(predicate_.Get());
    context_->End(predicate_.Get());

    const float green[] = {0, 1, 0, 1};
    context_->ClearRenderTargetView(canvas_.targetView.Get(), green);
    context_->OMSetRenderTargets(1, canvas_.targetView.GetAddressOf(), nullptr);
    context_->OMSetBlendState(nullptr, nullptr, ~0u);
    const D3D11_VIEWPORT viewport{2, 3, 20, 10, 0, 1};
    context_->RSSetViewports(1, &viewport);
    gpu_.annotation->BeginEvent(L"Since launch");
  }

  void drawFrame(UINT frame, const Script& script) {
    if (script.churn) churn();
    for (auto& [original, copy] : carried_) context_->CopyResource(copy.Get(), original.Get());
    if (script.append) appendCorners();
    context_->CopyStructureCount(counts_.Get(), 0, appendView_.Get());
    // This also waits for the copy of the ring, which is about to be written.
    readBack(readback_.Get(), counts_.Get());
    D3D11_MAPPED_SUBRESOURCE mapped;
    CHECK(context_->Map(ring_.Get(), 0, frame ? D3D11_MAP_WRITE_NO_OVERWRITE : D3D11_MAP_WRITE_DISCARD, 0, &mapped));
    if (!frame) std::fill_n(static_cast<uint8_t*>(mapped.pData), kRingBytes, 0xaa);
    script.inMiddleOf(frame);
    static_cast<uint32_t*>(mapped.pData)[frame % 64] = frame;
    context_->Unmap(ring_.Get(), 0);

    context_->Draw(3, 0);
    context_->ExecuteCommandList(list_.Get(), TRUE);
    for (BOOL passed; context_->GetData(predicate_.Get(), &passed, sizeof passed, 0) == S_FALSE;) Sleep(1);
    context_->CopyResource(gpu_.backBuffer.resource.Get(), canvas_.resource.Get());
    gpu_.endFrame();
  }

 private:
  static constexpr UINT kRingBytes = 4 * 4096;

  template <class Resource, class Desc>
  using Create = HRESULT (ID3D11Device::*)(const Desc*, const D3D11_SUBRESOURCE_DATA*, Resource**);

  template <class Resource, class Desc>
  Resource* carry(const std::string& name, Create<Resource, Desc> create, Desc desc,
                  const D3D11_SUBRESOURCE_DATA* data = nullptr) {
    ComPtr<Resource> original, copy;
    CHECK((device_->*create)(&desc, data, &original));
    desc.Usage = D3D11_USAGE_DEFAULT;
    desc.CPUAccessFlags = 0;
    CHECK((device_->*create)(&desc, nullptr, &copy));
    setName(original.Get(), name);
    setName(copy.Get(), name + " copy");
    carried_.emplace_back(original, copy);
    return original.Get();
  }

  void bindFill() {
    const auto code = compileShader(kFillHlsl, "fillVS", "vs_4_0");
    const D3D11_INPUT_ELEMENT_DESC corner{"POSITION", 0, DXGI_FORMAT_R32G32_FLOAT};
    CHECK(device_->CreateInputLayout(&corner, 1, code->GetBufferPointer(), code->GetBufferSize(), &layout_));
    const UINT stride = 8, offset = 0;
    context_->IASetInputLayout(layout_.Get());
    context_->IASetVertexBuffers(0, 1, corners_.GetAddressOf(), &stride, &offset);
    // Only the context holds these two.
    context_->VSSetShader(gpu_.createVertexShader(code).Get(), nullptr, 0);
    context_->PSSetShader(gpu_.createPixelShader(compileShader(kFillHlsl, "fillPS", "ps_4_0")).Get(), nullptr, 0);
    context_->PSSetConstantBuffers(0, 1, color_.GetAddressOf());
  }

  void drawTargets(const TargetKind& kind) {
    D3D11_TEXTURE2D_DESC desc{kSize, kSize, 1, 1, kind.color, {kind.samples}, {}, D3D11_BIND_RENDER_TARGET};
    ComPtr<ID3D11RenderTargetView> color;
    ComPtr<ID3D11DepthStencilView> depth;
    CHECK(device_->CreateRenderTargetView(carry(kind.name, &ID3D11Device::CreateTexture2D, desc), nullptr, &color));
    desc.Format = kind.depth;
    desc.BindFlags = D3D11_BIND_DEPTH_STENCIL;
    CHECK(device_->CreateDepthStencilView(carry(kind.name + std::string("Depth"), &ID3D11Device::CreateTexture2D, desc),
                                          nullptr, &depth));
    const D3D11_DEPTH_STENCILOP_DESC replace{D3D11_STENCIL_OP_KEEP, D3D11_STENCIL_OP_KEEP, D3D11_STENCIL_OP_REPLACE,
                                             D3D11_COMPARISON_ALWAYS};
    const D3D11_DEPTH_STENCIL_DESC writes{
        TRUE, D3D11_DEPTH_WRITE_MASK_ALL, D3D11_COMPARISON_ALWAYS, TRUE, 0xff, 0xff, replace, replace};
    ComPtr<ID3D11DepthStencilState> state;
    CHECK(device_->CreateDepthStencilState(&writes, &state));
    const float red[] = {1, 0, 0, 0};
    context_->ClearRenderTargetView(color.Get(), red);
    context_->ClearDepthStencilView(depth.Get(), D3D11_CLEAR_DEPTH | D3D11_CLEAR_STENCIL, 0.25f, 0x80);
    context_->OMSetRenderTargets(1, color.GetAddressOf(), depth.Get());
    for (UINT n = 0; n < kSamples; n++) {
      const Step step(n);
      const D3D11_VIEWPORT viewport{0, 0, step.width, kSize / 2, step.depth, step.depth};
      gpu_.update(color_, step);
      context_->RSSetViewports(1, &viewport);
      context_->OMSetBlendState(nullptr, nullptr, kind.samples > 1 ? 1 << n : 1);
      context_->OMSetDepthStencilState(state.Get(), n + 1);
      context_->Draw(3, 0);
    }
  }

  void makeTextures() {
    const auto bytes = noise(4096, 1);
    std::vector<D3D11_SUBRESOURCE_DATA> data;
    for (UINT i = 0; i < 10; i++) data.push_back({&bytes[100 * i], 64, 512});
    constexpr auto kRead = D3D11_BIND_SHADER_RESOURCE;
    carry("Blocks", &ID3D11Device::CreateTexture2D,
          {kSize, kSize, 5, 2, DXGI_FORMAT_BC1_UNORM, {1}, D3D11_USAGE_IMMUTABLE, kRead}, data.data());
    carry("Volume", &ID3D11Device::CreateTexture3D, {6, 5, 4, 2, DXGI_FORMAT_R16G16_UINT, {}, kRead}, data.data());
    carry("Line", &ID3D11Device::CreateTexture1D, {9, 2, 3, DXGI_FORMAT_R8_UNORM, {}, kRead}, data.data());
    ring_ = carry("Ring", &ID3D11Device::CreateBuffer,
                  {kRingBytes, D3D11_USAGE_DYNAMIC, D3D11_BIND_VERTEX_BUFFER, D3D11_CPU_ACCESS_WRITE});
  }

  void makeCounter() {
    D3D11_BUFFER_DESC desc{256, {}, D3D11_BIND_UNORDERED_ACCESS, 0, D3D11_RESOURCE_MISC_BUFFER_STRUCTURED, 4};
    ComPtr<ID3D11Buffer> items;
    CHECK(device_->CreateBuffer(&desc, nullptr, &items));
    D3D11_UNORDERED_ACCESS_VIEW_DESC view{DXGI_FORMAT_UNKNOWN, D3D11_UAV_DIMENSION_BUFFER};
    view.Buffer = {0, 64, D3D11_BUFFER_UAV_FLAG_APPEND};
    CHECK(device_->CreateUnorderedAccessView(items.Get(), &view, &appendView_));
    const UINT count = 37;
    context_->CSSetUnorderedAccessViews(0, 1, appendView_.GetAddressOf(), &count);
    desc = {4};
    CHECK(device_->CreateBuffer(&desc, nullptr, &counts_));
    desc = {4, D3D11_USAGE_STAGING, 0, D3D11_CPU_ACCESS_READ};
    CHECK(device_->CreateBuffer(&desc, nullptr, &readback_));
    setName(readback_.Get(), "Count");
  }

  void readBack(ID3D11Buffer* staging, ID3D11Buffer* buffer) {
    D3D11_MAPPED_SUBRESOURCE mapped;
    context_->CopyResource(staging, buffer);
    CHECK(context_->Map(staging, 0, D3D11_MAP_READ, 0, &mapped));
    context_->Unmap(staging, 0);
  }

  // Three vertices of 16 bytes.
  void stream(ID3D11Buffer* buffer, UINT offset) {
    context_->IASetPrimitiveTopology(D3D11_PRIMITIVE_TOPOLOGY_POINTLIST);
    context_->GSSetShader(streamer_.Get(), nullptr, 0);
    context_->SOSetTargets(1, &buffer, &offset);
    context_->Draw(3, 0);
    context_->SOSetTargets(0, nullptr, nullptr);
    context_->GSSetShader(nullptr, nullptr, 0);
    context_->IASetPrimitiveTopology(D3D11_PRIMITIVE_TOPOLOGY_TRIANGLELIST);
  }

  // The first is filled to 48 bytes, the second to its end, and the last has a size of 0.
  void streamCorners() {
    const auto code = compileShader(kFillHlsl, "fillVS", "vs_4_0");
    const D3D11_SO_DECLARATION_ENTRY value{0, "VALUE", 0, 0, 4, 0};
    const UINT stride = 16, start = 0;
    CHECK(device_->CreateGeometryShaderWithStreamOutput(code->GetBufferPointer(), code->GetBufferSize(), &value, 1,
                                                        &stride, 1, D3D11_SO_NO_RASTERIZED_STREAM, nullptr,
                                                        &streamer_));
    D3D11_BUFFER_DESC desc{256, {}, D3D11_BIND_STREAM_OUTPUT};
    const auto bytes = noise(desc.ByteWidth, 2);
    const D3D11_SUBRESOURCE_DATA data{bytes.data()};
    for (auto& buffer : streamed_) CHECK(device_->CreateBuffer(&desc, &data, &buffer));
    stream(streamed_[0].Get(), 0);
    stream(streamed_[1].Get(), desc.ByteWidth - 48);
    context_->SOSetTargets(1, streamed_[2].GetAddressOf(), &start);
    context_->SOSetTargets(0, nullptr, nullptr);
    desc = {desc.ByteWidth, D3D11_USAGE_STAGING, 0, D3D11_CPU_ACCESS_READ};
    CHECK(device_->CreateBuffer(&desc, nullptr, &streamedSeen_));
  }

  void appendCorners() {
    for (auto& buffer : streamed_) {
      stream(buffer.Get(), ~0u);
      readBack(streamedSeen_.Get(), buffer.Get());
    }
  }

  // The list that is kept draws with what the one before it left bound, and its context is gone.
  void recordList() {
    ComPtr<ID3D11DeviceContext> deferred;
    ComPtr<ID3D11VertexShader> vertex;
    ComPtr<ID3D11PixelShader> pixel;
    CHECK(device_->CreateDeferredContext(0, &deferred));
    context_->VSGetShader(&vertex, nullptr, nullptr);
    context_->PSGetShader(&pixel, nullptr, nullptr);
    const UINT stride = 8, offset = 0;
    const D3D11_VIEWPORT viewport{30, 20, 8, 8, 0, 1};
    deferred->IASetInputLayout(layout_.Get());
    deferred->IASetVertexBuffers(0, 1, corners_.GetAddressOf(), &stride, &offset);
    deferred->IASetPrimitiveTopology(D3D11_PRIMITIVE_TOPOLOGY_TRIANGLELIST);
    deferred->VSSetShader(vertex.Get(), nullptr, 0);
    deferred->PSSetShader(pixel.Get(), nullptr, 0);
    deferred->PSSetConstantBuffers(0, 1, listColor_.GetAddressOf());
    deferred->RSSetViewports(1, &viewport);
    deferred->OMSetRenderTargets(1, canvas_.targetView.GetAddressOf(), nullptr);
    CHECK(deferred->FinishCommandList(TRUE, &list_));
    D3D11_MAPPED_SUBRESOURCE mapped;
    CHECK(deferred->Map(listColor_.Get(), 0, D3D11_MAP_WRITE_DISCARD, 0, &mapped));
    std::fill_n(static_cast<float*>(mapped.pData), 128, 0.2f);
    deferred->Unmap(listColor_.Get(), 0);
    deferred->Draw(3, 0);
    CHECK(deferred->FinishCommandList(FALSE, &list_));
  }

  void churn() {
    for (int i = 0; i < 10; i++) gpu_.createTexture("Brief", 8, 8, kColorFormat, D3D11_BIND_SHADER_RESOURCE);
    recordList();
  }

  Gpu11 gpu_;
  ID3D11Device* const device_ = gpu_.device.Get();
  ID3D11DeviceContext* const context_ = gpu_.context.Get();
  const Texture canvas_ =
      gpu_.createTexture("Canvas", gpu_.options.width, gpu_.options.height, kColorFormat, D3D11_BIND_RENDER_TARGET);
  const ComPtr<ID3D11Buffer> corners_ =
      gpu_.createBuffer("Corners", D3D11_BIND_VERTEX_BUFFER, sizeof kCorners, kCorners);
  const ComPtr<ID3D11Buffer> color_ = gpu_.createBuffer("Color", D3D11_BIND_CONSTANT_BUFFER, 32);
  const ComPtr<ID3D11Buffer> listColor_ = gpu_.createBuffer("ListColor", D3D11_BIND_CONSTANT_BUFFER, 512);
  ComPtr<ID3D11InputLayout> layout_;
  ComPtr<ID3D11Buffer> ring_, counts_, readback_, unused_, streamed_[3], streamedSeen_;
  ComPtr<ID3D11GeometryShader> streamer_;
  ComPtr<ID3D11UnorderedAccessView> appendView_;
  ComPtr<ID3D11Predicate> predicate_;
  ComPtr<ID3D11CommandList> list_;
  std::vector<std::pair<ComPtr<ID3D11Resource>, ComPtr<ID3D11Resource>>> carried_;
};

}  // namespace

int main(int count, char** values) {
  Arguments arguments(count, values);
  const Options options(arguments);
  const Script script(arguments);
  arguments.done();
  Program program(options);
  for (UINT frame = 0; frame < options.frames; frame++) program.drawFrame(frame, script);
  std::puts("finished");
}
