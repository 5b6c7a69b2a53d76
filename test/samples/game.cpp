// A frame shaped like a game's, for the benchmarks: 600 objects drawn into a shadow map and a G-buffer, deferred
// lighting with PCF and 16 lights, a compute blur, and tone mapping. It needs test/wine/with-compilers.
//   --offscreen  presents nothing, so that a window system's time is not counted as the driver's
#include "game/materials.h"
#include "game/pipelines.h"

#include <random>

namespace {

constexpr UINT kObjectCount = 600, kMaterialCount = 20, kSolidMaterials = 18, kShadowSize = 2048;
constexpr float kNear = 0.5f, kFar = 120, kFieldOfView = 1;
constexpr auto kReadable = D3D12_RESOURCE_STATES(int(D3D12_RESOURCE_STATE_PIXEL_SHADER_RESOURCE) |
                                                 int(D3D12_RESOURCE_STATE_NON_PIXEL_SHADER_RESOURCE));

struct Object {
  Shape shape;
  ObjectConstants constants;
  UINT material;
};

// They are in the order of their materials, and so in no order of depth.
std::vector<Object> scatter(Geometry& geometry) {
  const Shape shapes[] = {geometry.box(), geometry.sphere(32), geometry.torus(32, 12, 0.35f), geometry.cylinder(24)};
  std::minstd_rand seeded;
  const auto between = [&](float low, float high) { return low + (high - low) * (seeded() % 10000) / 10000; };
  std::vector<Object> objects{{shapes[0], {place({0, -1, 0}, {45, 1, 45}), {0.6f, 0.65f, 0.55f, 16}}, 0}};
  while (objects.size() < kObjectCount) {
    const float width = between(0.4f, 1.1f), height = between(0.5f, 2.4f);
    const Vec3 at{between(-26, 26), height * between(0.6f, 1.6f), between(-26, 26)};
    const Matrix world = place(at, {width, height, width}) * rotateY(between(0, kPi));
    const Vec4 tint{between(0.3f, 1), between(0.3f, 1), between(0.3f, 1), 2};
    objects.push_back(
        {shapes[objects.size() % 4], {world, tint}, UINT(objects.size() * kMaterialCount / kObjectCount)});
  }
  return objects;
}

FrameConstants constantsOf(UINT frame, float aspect) {
  const Vec3 eye = around(0.3f + 0.01f * frame, 31, 8), toSun = normalize({0.5f, 0.7f, -0.4f});
  const Matrix view = lookAt(eye, {8, 0, 2}), projection = perspective(kFieldOfView, aspect, kNear, kFar);
  const auto axis = [&](int row) { return Vec3{view.m[row][0], view.m[row][1], view.m[row][2]}; };
  FrameConstants constants{projection * view,
                           orthographic(38, 1, 130) * lookAt(toSun * 65, {}),
                           extend(eye, 1),
                           extend(axis(2), projection.m[2][3]),
                           extend(axis(0) * (1 / projection.m[0][0]), 0),
                           extend(axis(1) * (1 / projection.m[1][1]), projection.m[2][2]),
                           extend(toSun, 0),
                           {}};
  for (int i = 0; i < kLightCount; i++) {
    constants.lights[i] = {extend(around(2.4f * i + 0.02f * frame, 6 + 1.3f * i, 3), 14),
                           {0.3f + i % 2, 0.3f + 0.5f * (i % 3), 0.3f + 0.3f * (i % 5), 1}};
  }
  return constants;
}

class Game {
 public:
  Game(const Options& options, bool offscreen) : gpu_("game", options, offscreen) {
    for (UINT i = 0; i < kMaterialCount; i++) {
      const std::string number = std::to_string(i);
      materials_.push_back(gpu_.createBc1Texture("Albedo" + number, kTextureSize, albedoOf(i, i >= kSolidMaterials)));
      gpu_.createBc1Texture("Bumps" + number, kTextureSize, bumpsOf(i));
    }
  }

  void renderFrame(UINT frame) {
    const FrameConstants constants = constantsOf(frame, gpu_.options.aspect());
    std::memcpy(constants_.bytes, &constants, sizeof constants);
    list_.reset();
    bindShared();
    pass("Shadows", [&] { drawShadows(); });
    pass("Surfaces", [&] { drawSurfaces(); });
    pass("Lighting", [&] {
      list_->SetGraphicsRootDescriptorTable(kDepthsRoot, depthViews_);
      drawScreen(pipelines_.lighting, layerViews_, light_, kReadable);
    });
    pass("Blur", [&] {
      const UINT width = gpu_.options.width, height = gpu_.options.height;
      blur(pipelines_.blurAcross, acrossSource_, across_, acrossView_, (width + 63) / 64, height);
      blur(pipelines_.blurDown, downSource_, bloom_, bloomView_, width, (height + 63) / 64);
    });
    pass("Tone map",
         [&] { drawScreen(pipelines_.toneMap, finalViews_, gpu_.backBuffer(), D3D12_RESOURCE_STATE_PRESENT); });
    for (const Target& depth : {depth_, shadowMap_}) {
      list_.transition(depth.resource, kReadable, D3D12_RESOURCE_STATE_DEPTH_WRITE);
    }
    list_.close();
    gpu_.submit({list_.get()});
    gpu_.endFrame();
  }

 private:
  using Views = D3D12_GPU_DESCRIPTOR_HANDLE;
  using Pipeline = ComPtr<ID3D12PipelineState>;

  template <typename Record>
  void pass(const std::string& name, Record record) const {
    list_.beginEvent(name);
    record();
    list_->EndEvent();
  }

  void bindShared() const {
    ID3D12DescriptorHeap* heap = gpu_.shaderHeap();
    list_->SetDescriptorHeaps(1, &heap);
    list_->SetGraphicsRootSignature(pipelines_.rootSignature.Get());
    list_->SetComputeRootSignature(pipelines_.rootSignature.Get());
    list_->SetGraphicsRootConstantBufferView(kFrameRoot, constants_.resource->GetGPUVirtualAddress());
    list_->IASetPrimitiveTopology(D3D_PRIMITIVE_TOPOLOGY_TRIANGLELIST);
    list_->IASetVertexBuffers(0, 1, &vertices_);
    list_->IASetIndexBuffer(&indices_);
  }

  void draw(const Object& object) const {
    list_->SetGraphicsRoot32BitConstants(kObjectRoot, sizeof(ObjectConstants) / 4, &object.constants, 0);
    list_->DrawIndexedInstanced(object.shape.indexCount, 1, object.shape.firstIndex, 0, 0);
  }

  void drawShadows() const {
    list_->ClearDepthStencilView(shadowMap_.view, D3D12_CLEAR_FLAG_DEPTH, 1, 0, 0, nullptr);
    list_->OMSetRenderTargets(0, nullptr, FALSE, &shadowMap_.view);
    list_.setViewport(kShadowSize, kShadowSize);
    list_->SetPipelineState(pipelines_.shadow.Get());
    for (const Object& object : objects_) draw(object);
    list_.transition(shadowMap_.resource, D3D12_RESOURCE_STATE_DEPTH_WRITE, kReadable);
  }

  void drawSurfaces() const {
    constexpr float kBlack[4]{};
    const D3D12_CPU_DESCRIPTOR_HANDLE targets[] = {albedo_.view, normals_.view};
    for (const Target& layer : {albedo_, normals_}) {
      list_.transition(layer.resource, kReadable, D3D12_RESOURCE_STATE_RENDER_TARGET);
      list_->ClearRenderTargetView(layer.view, kBlack, 0, nullptr);
    }
    list_->ClearDepthStencilView(depth_.view, D3D12_CLEAR_FLAG_DEPTH, 1, 0, 0, nullptr);
    list_->OMSetRenderTargets(2, targets, FALSE, &depth_.view);
    list_.setViewport(gpu_.options.width, gpu_.options.height);
    UINT material = kMaterialCount;
    for (const Object& object : objects_) {
      if (object.material != material) {
        material = object.material;
        list_->SetPipelineState((material < kSolidMaterials ? pipelines_.solid : pipelines_.cutout).Get());
        list_->SetGraphicsRootDescriptorTable(kPairRoot, materials_[material]);
      }
      draw(object);
    }
    for (const Target& layer : {albedo_, normals_}) {
      list_.transition(layer.resource, D3D12_RESOURCE_STATE_RENDER_TARGET, kReadable);
    }
    list_.transition(depth_.resource, D3D12_RESOURCE_STATE_DEPTH_WRITE, kReadable);
  }

  void drawScreen(const Pipeline& pipeline, Views sources, const Target& target, D3D12_RESOURCE_STATES rest) const {
    list_.transition(target.resource, rest, D3D12_RESOURCE_STATE_RENDER_TARGET);
    list_->SetPipelineState(pipeline.Get());
    list_->OMSetRenderTargets(1, &target.view, FALSE, nullptr);
    list_->SetGraphicsRootDescriptorTable(kPairRoot, sources);
    list_->DrawInstanced(3, 1, 0, 0);
    list_.transition(target.resource, D3D12_RESOURCE_STATE_RENDER_TARGET, rest);
  }

  void blur(const Pipeline& pipeline, Views source, ID3D12Resource* result, Views resultView, UINT x, UINT y) const {
    list_.transition(result, kReadable, D3D12_RESOURCE_STATE_UNORDERED_ACCESS);
    list_->SetPipelineState(pipeline.Get());
    list_->SetComputeRootDescriptorTable(kPairRoot, source);
    list_->SetComputeRootDescriptorTable(kUnorderedRoot, resultView);
    list_->Dispatch(x, y, 1);
    list_.transition(result, D3D12_RESOURCE_STATE_UNORDERED_ACCESS, kReadable);
  }

  Views pair(ID3D12Resource* first, DXGI_FORMAT firstFormat, ID3D12Resource* second, DXGI_FORMAT secondFormat) {
    const Views views = gpu_.createShaderView(first, firstFormat);
    gpu_.createShaderView(second, secondFormat);
    return views;
  }

  Gpu12 gpu_;
  const Pipelines pipelines_{gpu_};
  Geometry geometry_;
  const std::vector<Object> objects_ = scatter(geometry_);
  const D3D12_VERTEX_BUFFER_VIEW vertices_{gpu_.createBuffer("Vertices", geometry_.vertices)->GetGPUVirtualAddress(),
                                           UINT(geometry_.vertices.size() * sizeof(Vertex)), sizeof(Vertex)};
  const D3D12_INDEX_BUFFER_VIEW indices_{gpu_.createBuffer("Indices", geometry_.indices)->GetGPUVirtualAddress(),
                                         UINT(geometry_.indices.size() * 4), DXGI_FORMAT_R32_UINT};
  const Target shadowMap_ = gpu_.createDepthTarget("ShadowMap", kShadowSize, kShadowSize);
  const Target depth_ = gpu_.createDepthTarget("SceneDepth", gpu_.options.width, gpu_.options.height);
  const Target albedo_ = gpu_.createColorTarget("Albedo", kReadable);
  const Target normals_ = gpu_.createColorTarget("Normals", kReadable, kNormalFormat);
  const Target light_ = gpu_.createColorTarget("Light", kReadable, kLightFormat);
  ID3D12Resource* const across_ = gpu_.createUnorderedTexture("BlurredAcross", kReadable, kLightFormat);
  ID3D12Resource* const bloom_ = gpu_.createUnorderedTexture("Bloom", kReadable, kLightFormat);
  const Views layerViews_ = pair(albedo_.resource, kColorFormat, normals_.resource, kNormalFormat);
  const Views depthViews_ = pair(depth_.resource, DXGI_FORMAT_R32_FLOAT, shadowMap_.resource, DXGI_FORMAT_R32_FLOAT);
  const Views acrossSource_ = pair(light_.resource, kLightFormat, light_.resource, kLightFormat);
  const Views downSource_ = pair(across_, kLightFormat, across_, kLightFormat);
  const Views finalViews_ = pair(light_.resource, kLightFormat, bloom_, kLightFormat);
  const Views acrossView_ = gpu_.createUnorderedView(across_), bloomView_ = gpu_.createUnorderedView(bloom_);
  const MappedBuffer constants_ = gpu_.createUploadBuffer("FrameConstants", 1024);
  const CommandList list_{gpu_.device.Get(), "Frame list"};
  std::vector<Views> materials_;
};

}  // namespace

int main(int count, char** values) {
  Arguments arguments(count, values);
  const Options options(arguments);
  const bool offscreen = arguments.flag("--offscreen");
  arguments.done();

  Game game(options, offscreen);
  for (UINT frame = 0; frame < options.frames; frame++) game.renderFrame(frame);
}
