// D3D12 workloads for the benchmarks: --scene overdraw, triangles, draws, clears or streaming.
//   --offscreen  presents nothing, so that a window system's time is not counted as the driver's
#include "common/renderer12.h"

#include <map>

namespace {

constexpr float kBackground[] = {0.1f, 0.14f, 0.22f, 1};

// Objects are placed straight in clip space.
struct Scene {
  Geometry geometry;
  std::vector<Object> objects;
  const char* pixelShader = "texturePS";
  bool postPass = false;
  UINT extraClears = 0;
  bool streamsNoise = false;
};

Shape addQuad(Geometry& geometry, float repeats) {
  return geometry.grid(1, 1, [=](float u, float v) {
    return Vertex{{2 * u - 1, 1 - 2 * v, 0}, {0, 0, -1}, repeats * u, repeats * v};
  });
}

// Six whole-target layers from back to front, so that all pass the depth test, then a full-screen pass.
Scene overdraw() {
  Scene scene;
  const Shape quad = addQuad(scene.geometry, 3);
  for (int layer = 0; layer < 6; layer++) {
    const float size = 1 + 0.1f * layer;
    scene.objects.push_back(
        {quad, {place({0, 0, 0.9f - 0.1f * layer}, {size, size, 1}), {1, 0.5f + 0.1f * layer, 0.6f, 1}}, 0});
  }
  scene.postPass = true;
  return scene;
}

// A lit, rippled sheet of 200,000 triangles in one draw.
Scene triangles() {
  Scene scene;
  const Shape sheet = scene.geometry.grid(400, 250, [](float u, float v) {
    const float wave = std::sin(40 * u) * std::sin(25 * v);
    return Vertex{
        {1.9f * u - 0.95f, 0.95f - 1.9f * v + 0.01f * wave, 0.5f + 0.1f * wave}, normalize({wave, 0.4f, -1}), u, v};
  });
  scene.objects.push_back({sheet, {place({0, 0, 0}), {0.4f, 0.6f, 0.75f, 1}}, 0});
  scene.pixelShader = "litPS";
  return scene;
}

// 5,000 small quads, each with constants of its own: 10,000 calls a frame.
Scene draws() {
  Scene scene;
  const Shape quad = addQuad(scene.geometry, 0.0625f);
  for (int i = 0; i < 5000; i++) {
    const float x = (i % 100 + 0.5f) / 100, y = (i / 100 + 0.5f) / 50;
    scene.objects.push_back({quad, {place({2 * x - 1, 2 * y - 1, 0.5f}, {0.008f, 0.015f, 1}), {x, y, 1 - x, 1}}, 0});
  }
  return scene;
}

// 100 whole-target clears a frame.
Scene clears() {
  Scene scene;
  addQuad(scene.geometry, 1);
  scene.extraClears = 99;
  return scene;
}

// A whole target of fresh noise each frame, which no trace can compress.
Scene streaming() {
  Scene scene;
  addQuad(scene.geometry, 1);
  scene.streamsNoise = true;
  return scene;
}

class Benchmark {
 public:
  Benchmark(const Options& options, bool offscreen, const Scene& scene)
      : gpu_("scenes", options, offscreen), scene_(scene) {
    if (scene.streamsNoise) noise_ = gpu_.createUploadBuffer("Noise", options.width * options.height * 4);
  }

  void renderFrame(UINT frame) {
    const PassConstants pass{
        place({0.001f * (frame % 8), 0, 0}), {}, extend(normalize({0.3f, 0.5f, -1}), 0), {0, 0, -3, 1}};
    std::memcpy(passConstants_.bytes, &pass, sizeof pass);
    const Target& backBuffer = gpu_.backBuffer();
    list_.reset(scenePipeline_.Get());
    if (scene_.streamsNoise) streamNoise(backBuffer);
    list_.transition(backBuffer.resource, D3D12_RESOURCE_STATE_PRESENT, D3D12_RESOURCE_STATE_RENDER_TARGET);
    if (!scene_.streamsNoise) drawScene(scene_.postPass ? sceneColor_ : backBuffer);
    if (scene_.postPass) drawPostPass(backBuffer);
    list_.transition(backBuffer.resource, D3D12_RESOURCE_STATE_RENDER_TARGET, D3D12_RESOURCE_STATE_PRESENT);
    list_.close();
    gpu_.submit({list_.get()});
    gpu_.endFrame();
  }

 private:
  void drawScene(const Target& target) const {
    for (UINT i = 0; i < scene_.extraClears; i++) {
      const float color[] = {i / 100.0f, 0.25f, 0.75f, 1};
      list_->ClearRenderTargetView(target.view, color, 0, nullptr);
    }
    list_->ClearRenderTargetView(target.view, kBackground, 0, nullptr);
    if (scene_.objects.empty()) return;
    list_->ClearDepthStencilView(depth_.view, D3D12_CLEAR_FLAG_DEPTH, 1, 0, 0, nullptr);
    renderer_.bind(list_, passConstants_);
    list_.setViewport(gpu_.options.width, gpu_.options.height);
    list_->OMSetRenderTargets(1, &target.view, FALSE, &depth_.view);
    list_->SetGraphicsRootDescriptorTable(kAlbedoRoot, tiles_);
    for (const Object& object : scene_.objects) Renderer12::draw(list_, object);
  }

  void drawPostPass(const Target& target) const {
    list_.transition(sceneColor_.resource, D3D12_RESOURCE_STATE_RENDER_TARGET,
                     D3D12_RESOURCE_STATE_PIXEL_SHADER_RESOURCE);
    list_->SetPipelineState(postPipeline_.Get());
    list_->OMSetRenderTargets(1, &target.view, FALSE, nullptr);
    list_->SetGraphicsRootDescriptorTable(kAlbedoRoot, sceneColorView_);
    list_->DrawInstanced(3, 1, 0, 0);
    list_.transition(sceneColor_.resource, D3D12_RESOURCE_STATE_PIXEL_SHADER_RESOURCE,
                     D3D12_RESOURCE_STATE_RENDER_TARGET);
  }

  void streamNoise(const Target& target) {
    const UINT width = gpu_.options.width, height = gpu_.options.height;
    std::generate_n(reinterpret_cast<uint64_t*>(noise_.bytes), width * height / 2, [this] {
      seed_ ^= seed_ << 13;
      seed_ ^= seed_ >> 7;
      return seed_ ^= seed_ << 17;
    });
    list_.transition(target.resource, D3D12_RESOURCE_STATE_PRESENT, D3D12_RESOURCE_STATE_COPY_DEST);
    Gpu12::copyToTexture(list_, target.resource, noise_.resource, width, height);
    list_.transition(target.resource, D3D12_RESOURCE_STATE_COPY_DEST, D3D12_RESOURCE_STATE_PRESENT);
  }

  Gpu12 gpu_;
  const Scene& scene_;
  const Renderer12 renderer_{gpu_, scene_.geometry};
  const D3D12_GPU_DESCRIPTOR_HANDLE tiles_ = gpu_.createTexture("Tiles", tiles(512, 16));
  const Target sceneColor_ = gpu_.createColorTarget("SceneColor", D3D12_RESOURCE_STATE_RENDER_TARGET);
  const D3D12_GPU_DESCRIPTOR_HANDLE sceneColorView_ = gpu_.createShaderView(sceneColor_.resource, kColorFormat);
  const Target depth_ = gpu_.createDepthTarget("SceneDepth", gpu_.options.width, gpu_.options.height);
  const MappedBuffer passConstants_ = gpu_.createUploadBuffer("PassConstants", 256);
  const ComPtr<ID3D12PipelineState> scenePipeline_ =
      renderer_.createPipeline("Scene pipeline", Output::kColorAndDepth, kSceneHlsl, "surfaceVS", scene_.pixelShader);
  const ComPtr<ID3D12PipelineState> postPipeline_ =
      renderer_.createPipeline("Post pipeline", Output::kColorOnly, kSceneHlsl, "screenVS", "vignettePS");
  const CommandList list_{gpu_.device.Get(), "Frame list"};
  MappedBuffer noise_{};
  uint64_t seed_ = 1;
};

}  // namespace

int main(int count, char** values) {
  const std::map<std::string, Scene (*)()> scenes{
      {"overdraw", overdraw}, {"triangles", triangles}, {"draws", draws}, {"clears", clears}, {"streaming", streaming}};
  Arguments arguments(count, values);
  const Options options(arguments);
  const std::string name = arguments.text("--scene", "overdraw");
  const bool offscreen = arguments.flag("--offscreen");
  arguments.done();
  if (!scenes.count(name)) fail("unknown scene " + name);

  const Scene scene = scenes.at(name)();
  Benchmark benchmark(options, offscreen, scene);
  for (UINT frame = 0; frame < options.frames; frame++) benchmark.renderFrame(frame);
}
