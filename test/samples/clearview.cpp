// D3D11: a chart drawn with ClearView: whole views, lists of rects, an integer format and the slices of an array.
#include "common/gpu11.h"
#include "common/scene.h"

namespace {

constexpr LONG kBarCount = 8, kBadgeSize = 32, kBadgeCount = 3;

const std::string kHlsl = kSceneHlsl + R"(
Texture2D<uint4> levels : register(t1);

float4 levelPS(Screen screen) : SV_Target {
  float level = levels.Load(int3(screen.clip.xy, 0)).r;
  return lerp(float4(0.1, 0.14, 0.22, 1), float4(0.3, 0.9, 0.8, 1), level / 250);
}
)";

class ClearViewSample {
 public:
  explicit ClearViewSample(const Options& options) : gpu_("clearview", options) {
    gpu_.context->VSSetShader(vertexShader_.Get(), nullptr, 0);
    gpu_.context->PSSetShader(pixelShader_.Get(), nullptr, 0);
  }

  void renderFrame(LONG frame) const {
    drawBars(frame);
    drawAxes();
    drawBadges();
    gpu_.endFrame();
  }

 private:
  void clear(const Texture& texture, Vec4 color, const std::vector<D3D11_RECT>& rects = {}) const {
    gpu_.context->ClearView(texture.targetView.Get(), &color.x, rects.empty() ? nullptr : rects.data(), rects.size());
  }

  // An integer view takes the color as whole numbers.
  void drawBars(LONG frame) const {
    gpu_.annotation->BeginEvent(L"Bars");
    clear(levels_, {0, 0, 0, 0});
    for (LONG bar = 0; bar < kBarCount; bar++) {
      const LONG left = 40 + 52 * bar, height = 30 + 20 * ((3 * bar + frame) % kBarCount);
      clear(levels_, {75.0f + 25 * bar, 0, 0, 0}, {{left, 240 - height, left + 40, 240}});
    }
    ID3D11ShaderResourceView* none = nullptr;
    gpu_.context->OMSetRenderTargets(1, gpu_.backBuffer.targetView.GetAddressOf(), nullptr);
    gpu_.context->PSSetShaderResources(1, 1, levels_.shaderView.GetAddressOf());
    gpu_.context->Draw(3, 0);
    gpu_.context->PSSetShaderResources(1, 1, &none);
    gpu_.annotation->EndEvent();
  }

  // Several rects clear their union.
  void drawAxes() const {
    gpu_.annotation->BeginEvent(L"Axes");
    clear(gpu_.backBuffer, {1, 1, 1, 1}, {{26, 20, 28, 244}, {26, 242, 460, 244}});
    gpu_.annotation->EndEvent();
  }

  // Rects apply to every slice of the view.
  void drawBadges() const {
    gpu_.annotation->BeginEvent(L"Badges");
    clear(badges_, {1, 0.4f, 0.2f, 1});
    clear(badges_, {1, 1, 1, 1}, {{13, 6, 19, 26}, {6, 13, 26, 19}});
    for (UINT slice = 0; slice < kBadgeCount; slice++) {
      gpu_.context->CopySubresourceRegion(gpu_.backBuffer.resource.Get(), 0, 348 + 40 * slice, 16, 0,
                                          badges_.resource.Get(), slice, nullptr);
    }
    gpu_.annotation->EndEvent();
  }

  const Gpu11 gpu_;
  const Texture levels_ = gpu_.createTexture("Levels", gpu_.options.width, gpu_.options.height, DXGI_FORMAT_R8_UINT,
                                             D3D11_BIND_RENDER_TARGET | D3D11_BIND_SHADER_RESOURCE);
  const Texture badges_ =
      gpu_.createTexture("Badges", kBadgeSize, kBadgeSize, kColorFormat, D3D11_BIND_RENDER_TARGET, kBadgeCount);
  const ComPtr<ID3D11VertexShader> vertexShader_ = gpu_.createVertexShader(compileShader(kHlsl, "screenVS", "vs_5_0"));
  const ComPtr<ID3D11PixelShader> pixelShader_ = gpu_.createPixelShader(compileShader(kHlsl, "levelPS", "ps_5_0"));
};

}  // namespace

int main(int count, char** values) {
  Arguments arguments(count, values);
  const Options options(arguments);
  arguments.done();

  const ClearViewSample sample(options);
  for (UINT frame = 0; frame < options.frames; frame++) sample.renderFrame(frame);
}
