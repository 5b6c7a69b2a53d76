// The one root signature of the game-like frame, and its pipelines.
#pragma once
#include "../common/dxc.h"
#include "../common/gpu12.h"
#include "../common/shapes.h"
#include "shaders.h"

// The first table is t0 and t1, and the second is t2 and t3.
enum RootParameter : UINT { kObjectRoot, kFrameRoot, kPairRoot, kDepthsRoot, kUnorderedRoot };

constexpr DXGI_FORMAT kNormalFormat = DXGI_FORMAT_R10G10B10A2_UNORM, kLightFormat = DXGI_FORMAT_R16G16B16A16_FLOAT;

class Pipelines {
  using Pipeline = ComPtr<ID3D12PipelineState>;
  const Gpu12& gpu_;

 public:
  explicit Pipelines(const Gpu12& gpu) : gpu_(gpu) {}

  const ComPtr<ID3D12RootSignature> rootSignature = createRootSignature();
  const Pipeline shadow = graphics("shadowVS", nullptr, {}, true);
  const Pipeline solid = graphics("surfaceVS", "solidPS", {kColorFormat, kNormalFormat}, true);
  const Pipeline cutout = graphics("surfaceVS", "cutoutPS", {kColorFormat, kNormalFormat}, true);
  const Pipeline lighting = graphics("screenVS", "lightingPS", {kLightFormat}, false);
  const Pipeline blurAcross = compute("blurAcrossCS"), blurDown = compute("blurDownCS");
  const Pipeline toneMap = graphics("screenVS", "toneMapPS", {kColorFormat}, false);

 private:
  ComPtr<ID3DBlob> compile(const char* entry, const std::string& stage) const {
    return compileWithHlslc(stage == "cs" ? kBlurHlsl : kGameHlsl, entry,
                            stage + (gpu_.options.dxil ? "_6_0" : "_5_0"));
  }

  Pipeline graphics(const char* vertexEntry, const char* pixelEntry, const std::vector<DXGI_FORMAT>& targets,
                    bool drawsMeshes) const {
    const D3D12_INPUT_ELEMENT_DESC layout[] = {
        {"POSITION", 0, DXGI_FORMAT_R32G32B32_FLOAT, 0, offsetof(Vertex, position), {}, 0},
        {"NORMAL", 0, DXGI_FORMAT_R32G32B32_FLOAT, 0, offsetof(Vertex, normal), {}, 0},
        {"TEXCOORD", 0, DXGI_FORMAT_R32G32_FLOAT, 0, offsetof(Vertex, u), {}, 0}};
    const auto vertex = compile(vertexEntry, "vs"), pixel = pixelEntry ? compile(pixelEntry, "ps") : nullptr;
    D3D12_GRAPHICS_PIPELINE_STATE_DESC desc{};
    desc.pRootSignature = rootSignature.Get();
    desc.VS = {vertex->GetBufferPointer(), vertex->GetBufferSize()};
    if (pixel) desc.PS = {pixel->GetBufferPointer(), pixel->GetBufferSize()};
    desc.BlendState.RenderTarget[0].RenderTargetWriteMask = D3D12_COLOR_WRITE_ENABLE_ALL;
    desc.SampleMask = UINT_MAX;
    desc.RasterizerState.FillMode = D3D12_FILL_MODE_SOLID;
    desc.RasterizerState.CullMode = D3D12_CULL_MODE_BACK;
    desc.RasterizerState.DepthClipEnable = TRUE;
    desc.PrimitiveTopologyType = D3D12_PRIMITIVE_TOPOLOGY_TYPE_TRIANGLE;
    desc.SampleDesc.Count = 1;
    desc.NumRenderTargets = targets.size();
    std::ranges::copy(targets, desc.RTVFormats);
    if (drawsMeshes) {
      desc.InputLayout = {layout, std::size(layout)};
      desc.DepthStencilState.DepthEnable = TRUE;
      desc.DepthStencilState.DepthWriteMask = D3D12_DEPTH_WRITE_MASK_ALL;
      desc.DepthStencilState.DepthFunc = D3D12_COMPARISON_FUNC_LESS;
      desc.DSVFormat = DXGI_FORMAT_D32_FLOAT;
    }
    Pipeline pipeline;
    CHECK(gpu_.device->CreateGraphicsPipelineState(&desc, IID_PPV_ARGS(&pipeline)));
    setName(pipeline.Get(), pixelEntry ? pixelEntry : vertexEntry);
    return pipeline;
  }

  Pipeline compute(const char* entry) const {
    const auto code = compile(entry, "cs");
    D3D12_COMPUTE_PIPELINE_STATE_DESC desc{};
    desc.pRootSignature = rootSignature.Get();
    desc.CS = {code->GetBufferPointer(), code->GetBufferSize()};
    Pipeline pipeline;
    CHECK(gpu_.device->CreateComputePipelineState(&desc, IID_PPV_ARGS(&pipeline)));
    setName(pipeline.Get(), entry);
    return pipeline;
  }

  static D3D12_STATIC_SAMPLER_DESC sampler(UINT slot, D3D12_FILTER filter, D3D12_TEXTURE_ADDRESS_MODE mode) {
    D3D12_STATIC_SAMPLER_DESC desc{};
    desc.Filter = filter;
    desc.AddressU = desc.AddressV = desc.AddressW = mode;
    desc.ComparisonFunc = D3D12_COMPARISON_FUNC_LESS_EQUAL;
    desc.MaxLOD = D3D12_FLOAT32_MAX;
    desc.ShaderRegister = slot;
    return desc;
  }

  ComPtr<ID3D12RootSignature> createRootSignature() const {
    const D3D12_DESCRIPTOR_RANGE pair{D3D12_DESCRIPTOR_RANGE_TYPE_SRV, 2, 0, 0, 0};
    const D3D12_DESCRIPTOR_RANGE depths{D3D12_DESCRIPTOR_RANGE_TYPE_SRV, 2, 2, 0, 0};
    const D3D12_DESCRIPTOR_RANGE unordered{D3D12_DESCRIPTOR_RANGE_TYPE_UAV, 1, 0, 0, 0};
    D3D12_ROOT_PARAMETER parameters[5]{};
    parameters[kObjectRoot].ParameterType = D3D12_ROOT_PARAMETER_TYPE_32BIT_CONSTANTS;
    parameters[kObjectRoot].Constants = {0, 0, sizeof(ObjectConstants) / 4};
    parameters[kFrameRoot].ParameterType = D3D12_ROOT_PARAMETER_TYPE_CBV;
    parameters[kFrameRoot].Descriptor = {1, 0};
    parameters[kPairRoot].DescriptorTable = {1, &pair};
    parameters[kDepthsRoot].DescriptorTable = {1, &depths};
    parameters[kUnorderedRoot].DescriptorTable = {1, &unordered};
    const D3D12_STATIC_SAMPLER_DESC samplers[] = {
        sampler(0, D3D12_FILTER_MIN_MAG_MIP_LINEAR, D3D12_TEXTURE_ADDRESS_MODE_WRAP),
        sampler(1, D3D12_FILTER_COMPARISON_MIN_MAG_LINEAR_MIP_POINT, D3D12_TEXTURE_ADDRESS_MODE_CLAMP)};
    const D3D12_ROOT_SIGNATURE_DESC desc{std::size(parameters), parameters, std::size(samplers), samplers,
                                         D3D12_ROOT_SIGNATURE_FLAG_ALLOW_INPUT_ASSEMBLER_INPUT_LAYOUT};
    return rootSignatureOf(gpu_.device.Get(), desc);
  }
};
