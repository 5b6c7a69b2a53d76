// D3D11: objects on a polished floor. The stencil keeps their reflections inside the floor, which is blended over
// them, and a post pass darkens the corners. Every draw gets its constants from one dynamic buffer.
#include "common/gpu11.h"
#include "common/patterns.h"
#include "common/scene.h"

#include <cstddef>

namespace {

constexpr float kSky[] = {0.16f, 0.13f, 0.24f, 1};
constexpr UINT kFloorStencil = 1;

enum Pattern : unsigned { kTiles, kBands };

class MirrorSample {
 public:
  explicit MirrorSample(const Options& options) : gpu_("mirror", options) {
    const D3D11_INPUT_ELEMENT_DESC elements[] = {
        {"POSITION", 0, DXGI_FORMAT_R32G32B32_FLOAT, 0, offsetof(Vertex, position), {}, 0},
        {"NORMAL", 0, DXGI_FORMAT_R32G32B32_FLOAT, 0, offsetof(Vertex, normal), {}, 0},
        {"TEXCOORD", 0, DXGI_FORMAT_R32G32_FLOAT, 0, offsetof(Vertex, u), {}, 0}};
    CHECK(gpu_.device->CreateInputLayout(elements, std::size(elements), surfaceCode_->GetBufferPointer(),
                                         surfaceCode_->GetBufferSize(), &layout_));
    createStates();
    const UINT stride = sizeof(Vertex), offset = 0;
    ID3D11Buffer* constants[] = {objectConstants_.Get(), passConstants_.Get()};
    context_->IASetVertexBuffers(0, 1, vertices_.GetAddressOf(), &stride, &offset);
    context_->IASetIndexBuffer(indices_.Get(), DXGI_FORMAT_R32_UINT, 0);
    context_->VSSetConstantBuffers(0, 2, constants);
    context_->PSSetConstantBuffers(0, 2, constants);
    context_->PSSetSamplers(0, 1, sampler_.GetAddressOf());
  }

  void renderFrame(UINT frame) const {
    const PassConstants camera =
        cameraPass({0, 3.6f, -10.5f}, {0, 0.2f, 0}, gpu_.options.aspect(), {-0.5f, 0.7f, -0.6f});
    const std::vector<Object> objects = placeObjects(frame);
    const Object floor{disc_, {place({0, 0, 0}, {4.2f, 1, 4.2f}), {0.42f, 0.46f, 0.62f, 0.6f}}, kTiles};
    context_->IASetInputLayout(layout_.Get());
    context_->VSSetShader(surfaceShader_.Get(), nullptr, 0);
    context_->PSSetShader(litShader_.Get(), nullptr, 0);
    context_->OMSetRenderTargets(1, color_.targetView.GetAddressOf(), depth_.depthView.Get());
    context_->ClearRenderTargetView(color_.targetView.Get(), kSky);
    context_->ClearDepthStencilView(depth_.depthView.Get(), D3D11_CLEAR_DEPTH | D3D11_CLEAR_STENCIL, 1, 0);

    PassConstants reflected = camera;
    reflected.viewProjection = camera.viewProjection * place({0, 0, 0}, {1, -1, 1});
    drawPass(L"Floor mask", camera, {floor}, markStencil_.Get(), noColor_.Get(), nullptr);
    drawPass(L"Reflections", reflected, objects, insideStencil_.Get(), nullptr, mirrored_.Get());
    drawPass(L"Floor", camera, {floor}, nullptr, translucent_.Get(), nullptr);
    drawPass(L"Objects", camera, objects, nullptr, nullptr, nullptr);
    drawVignette();
    gpu_.endFrame();
  }

 private:
  std::vector<Object> placeObjects(UINT frame) const {
    const float turn = 0.25f * frame;
    return {
        {ring_, {place({0, 1.4f, 0.6f}) * rotateY(0.3f + turn) * rotateX(kPi / 2), {1, 0.78f, 0.3f, 1}}, kBands},
        {sphere_, {place({-2.2f, 0.75f, -1.2f}, {0.75f, 0.75f, 0.75f}) * rotateY(turn), {1, 0.36f, 0.42f, 1}}, kBands},
        {box_, {place({2.2f, 0.65f, -2}, {0.55f, 0.6f, 0.55f}) * rotateY(0.9f - turn), {0.3f, 0.86f, 0.8f, 1}}, kBands},
    };
  }

  void drawPass(const wchar_t* name, const PassConstants& pass, const std::vector<Object>& objects,
                ID3D11DepthStencilState* depthStencil, ID3D11BlendState* blend,
                ID3D11RasterizerState* rasterizer) const {
    gpu_.annotation->BeginEvent(name);
    gpu_.update(passConstants_, pass);
    context_->OMSetDepthStencilState(depthStencil, kFloorStencil);
    context_->OMSetBlendState(blend, nullptr, UINT_MAX);
    context_->RSSetState(rasterizer);
    for (const Object& object : objects) {
      gpu_.update(objectConstants_, object.constants);
      context_->PSSetShaderResources(0, 1, patterns_[object.texture].shaderView.GetAddressOf());
      context_->DrawIndexed(object.shape.indexCount, object.shape.firstIndex, 0);
    }
    gpu_.annotation->EndEvent();
  }

  void drawVignette() const {
    ID3D11ShaderResourceView* none = nullptr;
    gpu_.annotation->BeginEvent(L"Vignette");
    context_->OMSetRenderTargets(1, gpu_.backBuffer.targetView.GetAddressOf(), nullptr);
    context_->IASetInputLayout(nullptr);
    context_->VSSetShader(screenShader_.Get(), nullptr, 0);
    context_->PSSetShader(vignetteShader_.Get(), nullptr, 0);
    context_->PSSetShaderResources(0, 1, color_.shaderView.GetAddressOf());
    context_->Draw(3, 0);
    context_->PSSetShaderResources(0, 1, &none);
    gpu_.annotation->EndEvent();
  }

  Texture createPattern(const std::string& name, const Image& image) const {
    const D3D11_SUBRESOURCE_DATA contents{image.texels.data(), image.size * 4, 0};
    return gpu_.createTexture(name, image.size, image.size, kColorFormat, D3D11_BIND_SHADER_RESOURCE, 1, &contents);
  }

  ComPtr<ID3D11DepthStencilState> createStencilState(D3D11_DEPTH_WRITE_MASK depthWrite, D3D11_COMPARISON_FUNC test,
                                                     D3D11_STENCIL_OP pass) const {
    const D3D11_DEPTH_STENCILOP_DESC face{D3D11_STENCIL_OP_KEEP, D3D11_STENCIL_OP_KEEP, pass, test};
    const D3D11_DEPTH_STENCIL_DESC desc{TRUE, depthWrite, D3D11_COMPARISON_LESS, TRUE, 0xff, 0xff, face, face};
    ComPtr<ID3D11DepthStencilState> state;
    CHECK(gpu_.device->CreateDepthStencilState(&desc, &state));
    return state;
  }

  void createStates() {
    markStencil_ = createStencilState(D3D11_DEPTH_WRITE_MASK_ZERO, D3D11_COMPARISON_ALWAYS, D3D11_STENCIL_OP_REPLACE);
    insideStencil_ = createStencilState(D3D11_DEPTH_WRITE_MASK_ALL, D3D11_COMPARISON_EQUAL, D3D11_STENCIL_OP_KEEP);

    D3D11_BLEND_DESC blend{};
    blend.RenderTarget[0] = {TRUE,
                             D3D11_BLEND_SRC_ALPHA,
                             D3D11_BLEND_INV_SRC_ALPHA,
                             D3D11_BLEND_OP_ADD,
                             D3D11_BLEND_ZERO,
                             D3D11_BLEND_ONE,
                             D3D11_BLEND_OP_ADD,
                             D3D11_COLOR_WRITE_ENABLE_ALL};
    CHECK(gpu_.device->CreateBlendState(&blend, &translucent_));
    blend.RenderTarget[0].RenderTargetWriteMask = 0;
    CHECK(gpu_.device->CreateBlendState(&blend, &noColor_));

    D3D11_RASTERIZER_DESC rasterizer{};
    rasterizer.FillMode = D3D11_FILL_SOLID;
    rasterizer.CullMode = D3D11_CULL_BACK;
    rasterizer.FrontCounterClockwise = TRUE;
    rasterizer.DepthClipEnable = TRUE;
    CHECK(gpu_.device->CreateRasterizerState(&rasterizer, &mirrored_));

    const auto wrap = D3D11_TEXTURE_ADDRESS_WRAP;
    const D3D11_SAMPLER_DESC sampler{
        D3D11_FILTER_MIN_MAG_MIP_LINEAR, wrap, wrap, wrap, 0, 1, D3D11_COMPARISON_NEVER, {}, 0, D3D11_FLOAT32_MAX};
    CHECK(gpu_.device->CreateSamplerState(&sampler, &sampler_));
  }

  const Gpu11 gpu_;
  ID3D11DeviceContext* const context_ = gpu_.context.Get();
  Geometry geometry_;
  const Shape box_ = geometry_.box(), sphere_ = geometry_.sphere(24), ring_ = geometry_.torus(36, 12, 0.3f);
  const Shape disc_ = geometry_.disc(48, 0);
  const ComPtr<ID3D11Buffer> vertices_ = gpu_.createBuffer(
      "Vertices", D3D11_BIND_VERTEX_BUFFER, geometry_.vertices.size() * sizeof(Vertex), geometry_.vertices.data());
  const ComPtr<ID3D11Buffer> indices_ =
      gpu_.createBuffer("Indices", D3D11_BIND_INDEX_BUFFER, geometry_.indices.size() * 4, geometry_.indices.data());
  const ComPtr<ID3D11Buffer> objectConstants_ =
      gpu_.createBuffer("ObjectConstants", D3D11_BIND_CONSTANT_BUFFER, sizeof(ObjectConstants));
  const ComPtr<ID3D11Buffer> passConstants_ =
      gpu_.createBuffer("PassConstants", D3D11_BIND_CONSTANT_BUFFER, sizeof(PassConstants));
  const Texture patterns_[2] = {createPattern("Tiles", tiles(128, 8)), createPattern("Bands", bands())};
  const Texture color_ = gpu_.createTexture("SceneColor", gpu_.options.width, gpu_.options.height, kColorFormat,
                                            D3D11_BIND_RENDER_TARGET | D3D11_BIND_SHADER_RESOURCE);
  const Texture depth_ = gpu_.createTexture("SceneDepth", gpu_.options.width, gpu_.options.height,
                                            DXGI_FORMAT_D24_UNORM_S8_UINT, D3D11_BIND_DEPTH_STENCIL);
  const ComPtr<ID3DBlob> surfaceCode_ = compileShader(kSceneHlsl, "surfaceVS", "vs_5_0");
  const ComPtr<ID3D11VertexShader> surfaceShader_ = gpu_.createVertexShader(surfaceCode_);
  const ComPtr<ID3D11VertexShader> screenShader_ =
      gpu_.createVertexShader(compileShader(kSceneHlsl, "screenVS", "vs_5_0"));
  const ComPtr<ID3D11PixelShader> litShader_ = gpu_.createPixelShader(compileShader(kSceneHlsl, "litPS", "ps_5_0"));
  const ComPtr<ID3D11PixelShader> vignetteShader_ =
      gpu_.createPixelShader(compileShader(kSceneHlsl, "vignettePS", "ps_5_0"));
  ComPtr<ID3D11InputLayout> layout_;
  ComPtr<ID3D11DepthStencilState> markStencil_, insideStencil_;
  ComPtr<ID3D11BlendState> noColor_, translucent_;
  ComPtr<ID3D11RasterizerState> mirrored_;
  ComPtr<ID3D11SamplerState> sampler_;
};

}  // namespace

int main(int count, char** values) {
  Arguments arguments(count, values);
  const Options options(arguments);
  arguments.done();

  const MirrorSample sample(options);
  for (UINT frame = 0; frame < options.frames; frame++) sample.renderFrame(frame);
}
