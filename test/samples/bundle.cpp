// D3D12: a town whose draws are recorded once, into a bundle, that every frame executes.
//   --no-bundle  records the same draws into each frame's list instead
#include "common/renderer12.h"

namespace {

constexpr int kBlocks = 6;
constexpr float kSky[] = {0.55f, 0.72f, 0.88f, 1};

std::vector<Object> buildTown(Shape box) {
  const Vec4 paints[] = {{1, 0.9f, 0.76f, 1}, {0.95f, 0.56f, 0.45f, 1}, {0.62f, 0.8f, 0.86f, 1}, {1, 0.8f, 0.45f, 1}};
  std::vector<Object> houses;
  for (int i = 0; i < kBlocks * kBlocks; i++) {
    const float x = 1.4f * (i % kBlocks) - 3.5f, z = 1.4f * (i / kBlocks) - 3.5f;
    const float height = 0.25f + (0.5f + 0.22f * (i * 7 % 5)) * std::exp(-(x * x + z * z) / 9);
    houses.push_back({box, {place({x, height, z}, {0.42f, height, 0.42f}), paints[i * 5 % 7 % 4]}, 0});
  }
  return houses;
}

class BundleSample {
 public:
  BundleSample(const Options& options, bool useBundle) : gpu_("bundle", options, false), useBundle_(useBundle) {
    if (!useBundle) return;
    bundle_.reset();
    recordTown(bundle_);
    bundle_.close();
  }

  void renderFrame(UINT frame) {
    const auto camera =
        cameraPass(around(-1.05f + 0.08f * frame, 14, 8), {0, -0.7f, 0}, gpu_.options.aspect(), {-0.3f, 0.8f, -0.7f});
    std::memcpy(cameraConstants_.bytes, &camera, sizeof camera);

    const Target& backBuffer = gpu_.backBuffer();
    list_.reset();
    list_.beginEvent("Town");
    renderer_.bind(list_, cameraConstants_);
    list_.setViewport(gpu_.options.width, gpu_.options.height);
    list_.transition(backBuffer.resource, D3D12_RESOURCE_STATE_PRESENT, D3D12_RESOURCE_STATE_RENDER_TARGET);
    list_->OMSetRenderTargets(1, &backBuffer.view, FALSE, &depth_.view);
    list_->ClearRenderTargetView(backBuffer.view, kSky, 0, nullptr);
    list_->ClearDepthStencilView(depth_.view, D3D12_CLEAR_FLAG_DEPTH, 1, 0, 0, nullptr);
    if (useBundle_) {
      list_->ExecuteBundle(bundle_.get());
    } else {
      recordTown(list_);
    }
    list_.transition(backBuffer.resource, D3D12_RESOURCE_STATE_RENDER_TARGET, D3D12_RESOURCE_STATE_PRESENT);
    list_->EndEvent();
    list_.close();
    gpu_.submit({list_.get()});
    gpu_.endFrame();
  }

 private:
  // A bundle inherits the targets, the viewport and the scissor rect, but no pipeline or topology.
  void recordTown(const CommandList& list) const {
    renderer_.bind(list, cameraConstants_);
    list->SetPipelineState(groundPipeline_.Get());
    list->SetGraphicsRootDescriptorTable(kAlbedoRoot, tiles_);
    Renderer12::draw(list, {box_, {place({0, -0.1f, 0}, {4.4f, 0.1f, 4.4f}), {0.42f, 0.56f, 0.4f, 1}}, 0});
    list->SetPipelineState(housePipeline_.Get());
    list->SetGraphicsRootDescriptorTable(kAlbedoRoot, windows_);
    for (const Object& house : buildTown(box_)) Renderer12::draw(list, house);
  }

  Gpu12 gpu_;
  const bool useBundle_;
  Geometry geometry_;
  const Shape box_ = geometry_.box();
  const Renderer12 renderer_{gpu_, geometry_};
  const D3D12_GPU_DESCRIPTOR_HANDLE tiles_ = gpu_.createTexture("Tiles", tiles(64, 6));
  const D3D12_GPU_DESCRIPTOR_HANDLE windows_ = gpu_.createTexture("Windows", windows());
  const Target depth_ = gpu_.createDepthTarget("SceneDepth", gpu_.options.width, gpu_.options.height);
  const MappedBuffer cameraConstants_ = gpu_.createUploadBuffer("CameraConstants", 256);
  const ComPtr<ID3D12PipelineState> groundPipeline_ =
      renderer_.createPipeline("Ground pipeline", Output::kColorAndDepth, kSceneHlsl, "surfaceVS", "texturePS");
  const ComPtr<ID3D12PipelineState> housePipeline_ =
      renderer_.createPipeline("House pipeline", Output::kColorAndDepth, kSceneHlsl, "surfaceVS", "litPS");
  const CommandList list_{gpu_.device.Get(), "Frame list"};
  const CommandList bundle_{gpu_.device.Get(), "Town bundle", D3D12_COMMAND_LIST_TYPE_BUNDLE};
};

}  // namespace

int main(int count, char** values) {
  Arguments arguments(count, values);
  const Options options(arguments);
  const bool useBundle = !arguments.flag("--no-bundle");
  arguments.done();

  BundleSample sample(options, useBundle);
  for (UINT frame = 0; frame < options.frames; frame++) sample.renderFrame(frame);
}
