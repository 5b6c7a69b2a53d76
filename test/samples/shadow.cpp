// D3D12: a shadow-mapped scene, whose draws are recorded on several threads.
//   --shadow-clear D  clears the shadow map to D instead of 1, which is the bug in shadow-bad.cctrace
//   --bad-frame N     does so in frame N alone
//   --offscreen       presents nothing
#include "common/renderer12.h"

namespace {

constexpr UINT kWorkerCount = 3, kShadowMapSize = 512;
constexpr float kSky[] = {0.10f, 0.14f, 0.22f, 1};

const std::string kHlsl = kSceneHlsl + "#define SHADOW_MAP_SIZE " + std::to_string(kShadowMapSize) + R"(
Texture2D shadowMap : register(t1);
SamplerState pointClamp : register(s1);

float4 depthVS(float3 position : POSITION) : SV_Position {
  float4 local = float4(position, 1);
  float4 placed = TRANSFORM(world, local);
  return TRANSFORM(viewProjection, placed);
}

#define DEPTH_AT(x, y) shadowMap.Sample(pointClamp, (corner + float2(x, y)) / SHADOW_MAP_SIZE).r

// Compares with the four nearest texels of the shadow map, and blends the results.
float4 shadowedPS(Surface surface) : SV_Target {
  float3 normal = normalize(surface.normal);
  float4 position = float4(surface.position + 0.04 * normal, 1);
  float3 projected = TRANSFORM(shadowProjection, position).xyz;
  float2 texel = (projected.xy * float2(0.5, -0.5) + 0.5) * SHADOW_MAP_SIZE - 0.5;
  float2 corner = floor(texel);
  float4 depths = float4(DEPTH_AT(0.5, 0.5), DEPTH_AT(1.5, 0.5), DEPTH_AT(0.5, 1.5), DEPTH_AT(1.5, 1.5));
  float4 lit = saturate((depths - projected.z) * 200 + 1.3);
  float2 columns = lerp(lit.xy, lit.zw, texel.y - corner.y);
  float sunlight = lerp(columns.x, columns.y, texel.x - corner.x);
  RETURN_SHADED(surface, normal, sunlight);
}
)";

enum Texture : unsigned { kTiles, kFlutes, kBands };

// A ring of columns on a round terrace, with an ornament in the middle.
std::vector<Object> buildTemple(Geometry& geometry) {
  const Shape box = geometry.box(), sphere = geometry.sphere(24), cylinder = geometry.cylinder(40);
  const Shape ring = geometry.torus(36, 10, 0.14f);
  const Vec4 stone{0.96f, 0.94f, 0.9f, 1};
  std::vector<Object> objects = {
      {cylinder, {place({0, -0.15f, 0}, {5, 0.15f, 5}), stone}, kTiles},
      {cylinder, {place({0, -0.45f, 0}, {5.5f, 0.15f, 5.5f}), {0.62f, 0.64f, 0.68f, 1}}, kFlutes},
      {cylinder, {place({0, 0.15f, 0}, {0.9f, 0.15f, 0.9f}), stone}, kFlutes},
      {sphere, {place({0, 1.45f, 0}, {0.68f, 0.68f, 0.68f}), {1, 0.38f, 0.26f, 1}}, kBands},
      {ring, {place({0, 1.45f, 0}, {1.1f, 1.1f, 1.1f}) * rotateY(0.9f) * rotateX(-0.6f), {1, 0.8f, 0.3f, 1}}, kFlutes},
      {box, {place({2.2f, 0.4f, -2.1f}, {0.4f, 0.4f, 0.4f}) * rotateY(0.5f), {0.25f, 0.78f, 0.72f, 1}}, kBands},
      {sphere, {place({-1.5f, 0.42f, -2.9f}, {0.42f, 0.42f, 0.42f}), {0.4f, 0.58f, 1, 1}}, kBands},
  };
  for (int i = 0; i < 7; i++) {
    const float angle = (i - 0.2f) * kPi / 5.4f, height = i % 6 ? 1.2f : 0.7f;
    const auto slab = [&](float y) { return place(around(angle, 4.1f, y), {0.4f, 0.08f, 0.4f}) * rotateY(-angle); };
    objects.push_back({box, {slab(0.08f), stone}, kFlutes});
    objects.push_back({cylinder, {place(around(angle, 4.1f, height), {0.27f, height, 0.27f}), stone}, kFlutes});
    objects.push_back({box, {slab(2 * height), stone}, kFlutes});
  }
  return objects;
}

class ShadowSample {
 public:
  ShadowSample(const Options& options, bool offscreen) : gpu_("shadow", options, offscreen) {
    for (UINT i = 0; i < kWorkerCount; i++) {
      const std::string name = "Worker " + std::to_string(i);
      workers_.push_back(
          {this, i, {gpu_.device.Get(), name + " shadow list"}, {gpu_.device.Get(), name + " scene list"}});
    }
  }

  void renderFrame(UINT frame, float shadowClear) {
    updateConstants(frame);
    HANDLE threads[kWorkerCount];
    for (Worker& worker : workers_) threads[worker.index] = CreateThread(nullptr, 0, Worker::run, &worker, 0, nullptr);
    recordMainLists(shadowClear);
    WaitForMultipleObjects(kWorkerCount, threads, TRUE, INFINITE);
    for (const HANDLE thread : threads) CloseHandle(thread);

    std::vector<ID3D12CommandList*> shadowPass{begin_.get()}, scenePass{middle_.get()};
    for (const Worker& worker : workers_) {
      shadowPass.push_back(worker.shadowList.get());
      scenePass.push_back(worker.sceneList.get());
    }
    scenePass.push_back(end_.get());
    gpu_.submit(shadowPass);
    gpu_.submit(scenePass);
    gpu_.endFrame();
  }

 private:
  struct Worker {
    static DWORD WINAPI run(void* self) {
      const Worker& worker = *static_cast<Worker*>(self);
      worker.sample->recordShadowCasters(worker.shadowList, worker.index);
      worker.sample->recordLitObjects(worker.sceneList, worker.index);
      return 0;
    }

    const ShadowSample* sample;
    UINT index;
    CommandList shadowList, sceneList;
  };

  void updateConstants(UINT frame) {
    const Vec3 sun = around(2.75f + 0.06f * frame, 8, 7);
    PassConstants light{}, camera = cameraPass({0.6f, 6.2f, -12.4f}, {0, 0.1f, -0.3f}, gpu_.options.aspect(), sun);
    light.viewProjection = camera.shadowProjection = orthographic(6, 4, 17) * lookAt(sun, {0, 0, 0});
    std::memcpy(lightConstants_.bytes, &light, sizeof light);
    std::memcpy(cameraConstants_.bytes, &camera, sizeof camera);
  }

  void recordMainLists(float shadowClear) const {
    const Target& backBuffer = gpu_.backBuffer();
    begin_.reset();
    begin_.beginEvent("Shadow pass");
    begin_->ClearDepthStencilView(shadowMap_.view, D3D12_CLEAR_FLAG_DEPTH, shadowClear, 0, 0, nullptr);
    begin_->EndEvent();
    begin_.close();

    middle_.reset();
    middle_.beginEvent("Scene pass");
    middle_.transition(shadowMap_.resource, D3D12_RESOURCE_STATE_DEPTH_WRITE,
                       D3D12_RESOURCE_STATE_PIXEL_SHADER_RESOURCE);
    middle_.transition(backBuffer.resource, D3D12_RESOURCE_STATE_PRESENT, D3D12_RESOURCE_STATE_RENDER_TARGET);
    middle_->ClearRenderTargetView(backBuffer.view, kSky, 0, nullptr);
    middle_->ClearDepthStencilView(sceneDepth_.view, D3D12_CLEAR_FLAG_DEPTH, 1, 0, 0, nullptr);
    middle_->EndEvent();
    middle_.close();

    end_.reset();
    end_.transition(shadowMap_.resource, D3D12_RESOURCE_STATE_PIXEL_SHADER_RESOURCE, D3D12_RESOURCE_STATE_DEPTH_WRITE);
    end_.transition(backBuffer.resource, D3D12_RESOURCE_STATE_RENDER_TARGET, D3D12_RESOURCE_STATE_PRESENT);
    end_.close();
  }

  void recordShadowCasters(const CommandList& list, UINT worker) const {
    list.reset(shadowPipeline_.Get());
    list.beginEvent("Shadow pass");
    list.beginEvent("Casters " + std::to_string(worker));
    renderer_.bind(list, lightConstants_);
    list.setViewport(kShadowMapSize, kShadowMapSize);
    list->OMSetRenderTargets(0, nullptr, FALSE, &shadowMap_.view);
    for (size_t i = worker; i < objects_.size(); i += kWorkerCount) Renderer12::draw(list, objects_[i]);
    list->EndEvent();
    list->EndEvent();
    list.close();
  }

  void recordLitObjects(const CommandList& list, UINT worker) const {
    list.reset(scenePipeline_.Get());
    list.beginEvent("Scene pass");
    list.beginEvent("Objects " + std::to_string(worker));
    renderer_.bind(list, cameraConstants_);
    list.setViewport(gpu_.options.width, gpu_.options.height);
    list->OMSetRenderTargets(1, &gpu_.backBuffer().view, FALSE, &sceneDepth_.view);
    list->SetGraphicsRootDescriptorTable(kShadowMapRoot, shadowMapView_);
    for (size_t i = worker; i < objects_.size(); i += kWorkerCount) {
      list->SetGraphicsRootDescriptorTable(kAlbedoRoot, textures_[objects_[i].texture]);
      Renderer12::draw(list, objects_[i]);
    }
    list->EndEvent();
    list->EndEvent();
    list.close();
  }

  Gpu12 gpu_;
  Geometry geometry_;
  const std::vector<Object> objects_ = buildTemple(geometry_);
  const Renderer12 renderer_{gpu_, geometry_};
  const D3D12_GPU_DESCRIPTOR_HANDLE textures_[3] = {gpu_.createTexture("Tiles", tiles(128, 12)),
                                                    gpu_.createTexture("Flutes", flutes()),
                                                    gpu_.createTexture("Bands", bands())};
  const Target shadowMap_ = gpu_.createDepthTarget("ShadowMap", kShadowMapSize, kShadowMapSize);
  const D3D12_GPU_DESCRIPTOR_HANDLE shadowMapView_ = gpu_.createShaderView(shadowMap_.resource, DXGI_FORMAT_R32_FLOAT);
  const Target sceneDepth_ = gpu_.createDepthTarget("SceneDepth", gpu_.options.width, gpu_.options.height);
  const MappedBuffer lightConstants_ = gpu_.createUploadBuffer("LightConstants", 256);
  const MappedBuffer cameraConstants_ = gpu_.createUploadBuffer("CameraConstants", 256);
  const ComPtr<ID3D12PipelineState> shadowPipeline_ =
      renderer_.createPipeline("Shadow pipeline", Output::kDepthOnly, kHlsl, "depthVS", nullptr);
  const ComPtr<ID3D12PipelineState> scenePipeline_ =
      renderer_.createPipeline("Scene pipeline", Output::kColorAndDepth, kHlsl, "surfaceVS", "shadowedPS");
  const CommandList begin_{gpu_.device.Get(), "Begin list"};
  const CommandList middle_{gpu_.device.Get(), "Middle list"};
  const CommandList end_{gpu_.device.Get(), "End list"};
  std::vector<Worker> workers_;
};

}  // namespace

int main(int count, char** values) {
  Arguments arguments(count, values);
  const Options options(arguments);
  const float shadowClear = arguments.number("--shadow-clear", 1);
  const int badFrame = arguments.number("--bad-frame", -1);
  const bool offscreen = arguments.flag("--offscreen");
  arguments.done();

  ShadowSample sample(options, offscreen);
  for (UINT frame = 0; frame < options.frames; frame++) {
    sample.renderFrame(frame, badFrame < 0 || int(frame) == badFrame ? shadowClear : 1);
  }
}
