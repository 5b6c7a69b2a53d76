// Draws the objects of scene.h with D3D12: one root signature, its pipelines, and the geometry on the GPU.
#pragma once
#include "dxc.h"
#include "gpu12.h"
#include "scene.h"

#include <cstddef>

enum RootParameter : UINT { kObjectRoot, kPassRoot, kAlbedoRoot, kShadowMapRoot };

enum class Output { kColorAndDepth, kDepthOnly, kColorOnly };

class Renderer12 {
 public:
  Renderer12(Gpu12& gpu, const Geometry& geometry)
      : gpu_(gpu),
        vertices_{gpu.createBuffer("Vertices", geometry.vertices)->GetGPUVirtualAddress(),
                  UINT(geometry.vertices.size() * sizeof(Vertex)), sizeof(Vertex)},
        indices_{gpu.createBuffer("Indices", geometry.indices)->GetGPUVirtualAddress(),
                 UINT(geometry.indices.size() * 4), DXGI_FORMAT_R32_UINT} {
    createRootSignature();
  }

  // The pixel shader is null for Output::kDepthOnly.
  ComPtr<ID3D12PipelineState> createPipeline(const std::string& name, Output output, const std::string& hlsl,
                                             const char* vertexEntry, const char* pixelEntry) const {
    const D3D12_INPUT_ELEMENT_DESC layout[] = {
        {"POSITION", 0, DXGI_FORMAT_R32G32B32_FLOAT, 0, offsetof(Vertex, position), {}, 0},
        {"NORMAL", 0, DXGI_FORMAT_R32G32B32_FLOAT, 0, offsetof(Vertex, normal), {}, 0},
        {"TEXCOORD", 0, DXGI_FORMAT_R32G32_FLOAT, 0, offsetof(Vertex, u), {}, 0}};
    const auto vertex = compile(hlsl, vertexEntry, "vs");
    const auto pixel = pixelEntry ? compile(hlsl, pixelEntry, "ps") : nullptr;
    D3D12_GRAPHICS_PIPELINE_STATE_DESC desc{};
    desc.pRootSignature = rootSignature_.Get();
    desc.VS = {vertex->GetBufferPointer(), vertex->GetBufferSize()};
    desc.BlendState.RenderTarget[0].RenderTargetWriteMask = D3D12_COLOR_WRITE_ENABLE_ALL;
    desc.SampleMask = UINT_MAX;
    desc.RasterizerState.FillMode = D3D12_FILL_MODE_SOLID;
    desc.RasterizerState.CullMode = D3D12_CULL_MODE_BACK;
    desc.RasterizerState.DepthClipEnable = TRUE;
    desc.PrimitiveTopologyType = D3D12_PRIMITIVE_TOPOLOGY_TYPE_TRIANGLE;
    desc.SampleDesc.Count = 1;
    if (output != Output::kDepthOnly) {
      desc.PS = {pixel->GetBufferPointer(), pixel->GetBufferSize()};
      desc.NumRenderTargets = 1;
      desc.RTVFormats[0] = kColorFormat;
    }
    if (output != Output::kColorOnly) {
      desc.InputLayout = {layout, std::size(layout)};
      desc.DepthStencilState.DepthEnable = TRUE;
      desc.DepthStencilState.DepthWriteMask = D3D12_DEPTH_WRITE_MASK_ALL;
      desc.DepthStencilState.DepthFunc = D3D12_COMPARISON_FUNC_LESS;
      desc.DSVFormat = DXGI_FORMAT_D32_FLOAT;
    }
    ComPtr<ID3D12PipelineState> pipeline;
    CHECK(gpu_.device->CreateGraphicsPipelineState(&desc, IID_PPV_ARGS(&pipeline)));
    setName(pipeline.Get(), name);
    return pipeline;
  }

  // Sets the state that all draws share. It is also valid in a bundle.
  void bind(const CommandList& list, const MappedBuffer& passConstants) const {
    ID3D12DescriptorHeap* heap = gpu_.shaderHeap();
    list->SetDescriptorHeaps(1, &heap);
    list->SetGraphicsRootSignature(rootSignature_.Get());
    list->SetGraphicsRootConstantBufferView(kPassRoot, passConstants.resource->GetGPUVirtualAddress());
    list->IASetPrimitiveTopology(D3D_PRIMITIVE_TOPOLOGY_TRIANGLELIST);
    list->IASetVertexBuffers(0, 1, &vertices_);
    list->IASetIndexBuffer(&indices_);
  }

  static void draw(const CommandList& list, const Object& object) {
    list->SetGraphicsRoot32BitConstants(kObjectRoot, sizeof(ObjectConstants) / 4, &object.constants, 0);
    list->DrawIndexedInstanced(object.shape.indexCount, 1, object.shape.firstIndex, 0, 0);
  }

 private:
  ComPtr<ID3DBlob> compile(const std::string& hlsl, const char* entry, const std::string& stage) const {
    return gpu_.options.dxil ? compileWithHlslc(hlsl, entry, stage + "_6_0")
                             : compileShader(hlsl, entry, (stage + "_5_0").c_str());
  }

  static D3D12_STATIC_SAMPLER_DESC sampler(UINT slot, D3D12_FILTER filter, D3D12_TEXTURE_ADDRESS_MODE mode) {
    return {filter,
            mode,
            mode,
            mode,
            0,
            1,
            D3D12_COMPARISON_FUNC_NEVER,
            {},
            0,
            D3D12_FLOAT32_MAX,
            slot,
            0,
            D3D12_SHADER_VISIBILITY_PIXEL};
  }

  void createRootSignature() {
    const D3D12_DESCRIPTOR_RANGE albedo{D3D12_DESCRIPTOR_RANGE_TYPE_SRV, 1, 0, 0, 0};
    const D3D12_DESCRIPTOR_RANGE shadowMap{D3D12_DESCRIPTOR_RANGE_TYPE_SRV, 1, 1, 0, 0};
    D3D12_ROOT_PARAMETER parameters[4]{};
    parameters[kObjectRoot].ParameterType = D3D12_ROOT_PARAMETER_TYPE_32BIT_CONSTANTS;
    parameters[kObjectRoot].Constants = {0, 0, sizeof(ObjectConstants) / 4};
    parameters[kPassRoot].ParameterType = D3D12_ROOT_PARAMETER_TYPE_CBV;
    parameters[kPassRoot].Descriptor = {1, 0};
    parameters[kAlbedoRoot].DescriptorTable = {1, &albedo};
    parameters[kShadowMapRoot].DescriptorTable = {1, &shadowMap};
    const D3D12_STATIC_SAMPLER_DESC samplers[] = {
        sampler(0, D3D12_FILTER_MIN_MAG_MIP_LINEAR, D3D12_TEXTURE_ADDRESS_MODE_WRAP),
        sampler(1, D3D12_FILTER_MIN_MAG_MIP_POINT, D3D12_TEXTURE_ADDRESS_MODE_CLAMP)};
    const D3D12_ROOT_SIGNATURE_DESC desc{std::size(parameters), parameters, std::size(samplers), samplers,
                                         D3D12_ROOT_SIGNATURE_FLAG_ALLOW_INPUT_ASSEMBLER_INPUT_LAYOUT};
    rootSignature_ = rootSignatureOf(gpu_.device.Get(), desc);
  }

  Gpu12& gpu_;
  const D3D12_VERTEX_BUFFER_VIEW vertices_;
  const D3D12_INDEX_BUFFER_VIEW indices_;
  ComPtr<ID3D12RootSignature> rootSignature_;
};
