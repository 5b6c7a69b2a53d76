// A frame in which every object has a pipeline of its own, for the benchmarks.
//   --pipelines N     how many, up to 512
//   --shaders FOLDER  where compiled shaders are kept. One that is missing needs test/wine/with-compilers
//   --offscreen       presents nothing, so that a window system's time is not counted as the driver's
#include "common/dxc.h"
#include "common/gpu12.h"
#include "common/shapes.h"
#include "game/materials.h"
#include "materials/shaders.h"

namespace {

enum RootParameter : UINT { kObjectRoot, kFrameRoot, kTexturesRoot };

constexpr UINT kColumns = 30;

// `features` has a bit for each of kFeatures.
std::string shaderOf(const std::string& folder, const Options& options, const std::string& stage, UINT features) {
  const std::string profile = stage + (options.dxil ? "_6_0" : "_5_0");
  std::string source;
  for (UINT i = 0; i < std::size(kFeatures); i++) {
    source += std::string("#define ") + kFeatures[i] + (features >> i & 1 ? " 1\n" : " 0\n");
  }
  source += kMaterialHlsl;
  const std::string path = folder + "/" + std::to_string(std::hash<std::string>{}(source)) + "." + profile;
  std::string code(std::istreambuf_iterator<char>(std::ifstream(path, std::ios::binary).rdbuf()), {});
  if (!code.empty()) return code;
  const auto blob = compileWithHlslc(source, stage == "vs" ? "materialVS" : "materialPS", profile);
  code.assign(static_cast<const char*>(blob->GetBufferPointer()), blob->GetBufferSize());
  std::ofstream(path, std::ios::binary) << code;
  return code;
}

ComPtr<ID3D12RootSignature> createRootSignature(ID3D12Device* device) {
  const D3D12_DESCRIPTOR_RANGE textures{D3D12_DESCRIPTOR_RANGE_TYPE_SRV, 4, 0, 0, 0};
  D3D12_ROOT_PARAMETER parameters[3]{};
  parameters[kObjectRoot].ParameterType = D3D12_ROOT_PARAMETER_TYPE_32BIT_CONSTANTS;
  parameters[kObjectRoot].Constants = {0, 0, sizeof(ObjectConstants) / 4};
  parameters[kFrameRoot].ParameterType = D3D12_ROOT_PARAMETER_TYPE_CBV;
  parameters[kFrameRoot].Descriptor = {1, 0};
  parameters[kTexturesRoot].DescriptorTable = {1, &textures};
  D3D12_STATIC_SAMPLER_DESC sampler{};
  sampler.Filter = D3D12_FILTER_MIN_MAG_MIP_LINEAR;
  sampler.AddressU = sampler.AddressV = sampler.AddressW = D3D12_TEXTURE_ADDRESS_MODE_WRAP;
  sampler.MaxLOD = D3D12_FLOAT32_MAX;
  const D3D12_ROOT_SIGNATURE_DESC desc{std::size(parameters), parameters, 1, &sampler,
                                       D3D12_ROOT_SIGNATURE_FLAG_ALLOW_INPUT_ASSEMBLER_INPUT_LAYOUT};
  return rootSignatureOf(device, desc);
}

ComPtr<ID3D12PipelineState> createPipeline(ID3D12Device* device, ID3D12RootSignature* root, const std::string& vertex,
                                           const std::string& pixel) {
  const D3D12_INPUT_ELEMENT_DESC layout[] = {
      {"POSITION", 0, DXGI_FORMAT_R32G32B32_FLOAT, 0, offsetof(Vertex, position), {}, 0},
      {"NORMAL", 0, DXGI_FORMAT_R32G32B32_FLOAT, 0, offsetof(Vertex, normal), {}, 0},
      {"TEXCOORD", 0, DXGI_FORMAT_R32G32_FLOAT, 0, offsetof(Vertex, u), {}, 0}};
  D3D12_GRAPHICS_PIPELINE_STATE_DESC desc{};
  desc.pRootSignature = root;
  desc.VS = {vertex.data(), vertex.size()};
  desc.PS = {pixel.data(), pixel.size()};
  desc.InputLayout = {layout, std::size(layout)};
  desc.BlendState.RenderTarget[0].RenderTargetWriteMask = D3D12_COLOR_WRITE_ENABLE_ALL;
  desc.SampleMask = UINT_MAX;
  desc.RasterizerState.FillMode = D3D12_FILL_MODE_SOLID;
  desc.RasterizerState.CullMode = D3D12_CULL_MODE_BACK;
  desc.RasterizerState.DepthClipEnable = TRUE;
  desc.DepthStencilState.DepthEnable = TRUE;
  desc.DepthStencilState.DepthWriteMask = D3D12_DEPTH_WRITE_MASK_ALL;
  desc.DepthStencilState.DepthFunc = D3D12_COMPARISON_FUNC_LESS;
  desc.PrimitiveTopologyType = D3D12_PRIMITIVE_TOPOLOGY_TYPE_TRIANGLE;
  desc.NumRenderTargets = 1;
  desc.RTVFormats[0] = kColorFormat;
  desc.DSVFormat = DXGI_FORMAT_D32_FLOAT;
  desc.SampleDesc.Count = 1;
  ComPtr<ID3D12PipelineState> pipeline;
  CHECK(device->CreateGraphicsPipelineState(&desc, IID_PPV_ARGS(&pipeline)));
  return pipeline;
}

FrameConstants constantsOf(float aspect) {
  const Vec3 eye{0, 0, -17};
  FrameConstants constants{perspective(1, aspect, 1, 40) * lookAt(eye, {}),
                           extend(eye, 1),
                           extend(normalize({0.4f, 0.6f, -0.7f}), 0),
                           {0.5f, 0.6f, 0.7f, 0.02f},
                           {{0.3f, 0.3f, 0.4f, 0}, {0.1f, 0, 0, 0}, {0.1f, 0.1f, 0.2f, 0}, {0, -0.1f, 0, 0}},
                           {},
                           4};
  for (UINT i = 0; i < constants.lightCount; i++) {
    constants.lights[i] = {{8.0f * i - 12, 4.0f * (i % 2) - 2, -3, 14}, {4.0f + 4 * (i % 2), 6, 3.0f * i, 1}};
  }
  return constants;
}

}  // namespace

int main(int count, char** values) {
  Arguments arguments(count, values);
  const Options options(arguments);
  const UINT pipelineCount = arguments.number("--pipelines", 500);
  const std::string folder = arguments.text("--shaders", ".");
  const bool offscreen = arguments.flag("--offscreen");
  arguments.done();

  Gpu12 gpu("materials", options, offscreen);
  const auto root = createRootSignature(gpu.device.Get());
  std::vector<ComPtr<ID3D12PipelineState>> pipelines;
  for (UINT i = 0; i < pipelineCount; i++) {
    // An odd factor gives each a different set of features, and even a few pipelines some of each.
    const UINT features = i * 173 % 512;
    pipelines.push_back(createPipeline(gpu.device.Get(), root.Get(), shaderOf(folder, options, "vs", features & 1),
                                       shaderOf(folder, options, "ps", features)));
  }
  const auto textures = gpu.createBc1Texture("Albedo", kTextureSize, albedoOf(0, false));
  gpu.createBc1Texture("Bumps", kTextureSize, bumpsOf(0));
  gpu.createBc1Texture("Detail", kTextureSize, albedoOf(1, false));
  gpu.createBc1Texture("Mask", kTextureSize, bumpsOf(1));
  Geometry geometry;
  const Shape ball = geometry.sphere(16);
  const D3D12_VERTEX_BUFFER_VIEW vertices{gpu.createBuffer("Vertices", geometry.vertices)->GetGPUVirtualAddress(),
                                          UINT(geometry.vertices.size() * sizeof(Vertex)), sizeof(Vertex)};
  const D3D12_INDEX_BUFFER_VIEW indices{gpu.createBuffer("Indices", geometry.indices)->GetGPUVirtualAddress(),
                                        UINT(geometry.indices.size() * 4), DXGI_FORMAT_R32_UINT};
  const Target depth = gpu.createDepthTarget("Depth", options.width, options.height);
  const MappedBuffer frameBuffer = gpu.createUploadBuffer("FrameConstants", 1024);
  const FrameConstants constants = constantsOf(options.aspect());
  std::memcpy(frameBuffer.bytes, &constants, sizeof constants);

  const CommandList list(gpu.device.Get(), "Frame list");
  for (UINT frame = 0; frame < options.frames; frame++) {
    constexpr float kBackground[]{0.1f, 0.1f, 0.12f, 1};
    const Target& target = gpu.backBuffer();
    ID3D12DescriptorHeap* heap = gpu.shaderHeap();
    list.reset();
    list.transition(target.resource, D3D12_RESOURCE_STATE_PRESENT, D3D12_RESOURCE_STATE_RENDER_TARGET);
    list->ClearRenderTargetView(target.view, kBackground, 0, nullptr);
    list->ClearDepthStencilView(depth.view, D3D12_CLEAR_FLAG_DEPTH, 1, 0, 0, nullptr);
    list->OMSetRenderTargets(1, &target.view, FALSE, &depth.view);
    list.setViewport(options.width, options.height);
    list->SetDescriptorHeaps(1, &heap);
    list->SetGraphicsRootSignature(root.Get());
    list->SetGraphicsRootConstantBufferView(kFrameRoot, frameBuffer.resource->GetGPUVirtualAddress());
    list->SetGraphicsRootDescriptorTable(kTexturesRoot, textures);
    list->IASetPrimitiveTopology(D3D_PRIMITIVE_TOPOLOGY_TRIANGLELIST);
    list->IASetVertexBuffers(0, 1, &vertices);
    list->IASetIndexBuffer(&indices);
    for (UINT i = 0; i < pipelineCount; i++) {
      const Vec3 at{i % kColumns - 14.5f, 8.0f - i / kColumns, 0};
      const ObjectConstants object{place(at, {0.48f, 0.48f, 0.48f}),
                                   {0.5f + 0.25f * (i % 3), 0.5f + 0.125f * (i % 5), 0.4f + 0.1f * (i % 7), 0.25f}};
      list->SetPipelineState(pipelines[i].Get());
      list->SetGraphicsRoot32BitConstants(kObjectRoot, sizeof object / 4, &object, 0);
      list->DrawIndexedInstanced(ball.indexCount, 1, ball.firstIndex, 0, 0);
    }
    list.transition(target.resource, D3D12_RESOURCE_STATE_RENDER_TARGET, D3D12_RESOURCE_STATE_PRESENT);
    list.close();
    gpu.submit({list.get()});
    gpu.endFrame();
  }
}
