// Calls the D3D12 methods that Wine lacks. It runs on stand_in_runtime.cpp.
#include "probe.h"

#include <d3d12.h>
#include <../dxguids/dxguids.h>

namespace {

ID3D12Device11* device;
ID3D12GraphicsCommandList8* list;
ID3D12Resource *first, *second;
ID3D12RootSignature* rootSignature;
ID3D12ProtectedResourceSession* session;

void createResources() {
  D3D12_PROTECTED_RESOURCE_SESSION_DESC sessionDesc{1};
  OK(device->CreateProtectedResourceSession(&sessionDesc, IID_PPV_ARGS(&session)));
  D3D12_HEAP_DESC heapDesc{1 << 20, {D3D12_HEAP_TYPE_DEFAULT}};
  ID3D12Heap1* heap;
  OK(device->CreateHeap1(&heapDesc, session, IID_PPV_ARGS(&heap)));
  D3D12_RESOURCE_DESC desc{D3D12_RESOURCE_DIMENSION_BUFFER, 0, 4096};
  D3D12_RESOURCE_DESC1 desc1{D3D12_RESOURCE_DIMENSION_BUFFER, 0, 4096};
  desc1.SamplerFeedbackMipRegion = {4, 8, 1};
  DXGI_FORMAT casts[] = {DXGI_FORMAT_R32_UINT, DXGI_FORMAT_R32_FLOAT};
  auto* properties = &heapDesc.Properties;
  constexpr auto kState = D3D12_RESOURCE_STATE_COPY_DEST;
  constexpr auto kLayout = D3D12_BARRIER_LAYOUT_UNDEFINED;
  OK(device->CreateCommittedResource1(properties, {}, &desc, kState, nullptr, session, IID_PPV_ARGS(&first)));
  OK(device->CreateCommittedResource2(properties, {}, &desc1, kState, nullptr, session, IID_PPV_ARGS(&first)));
  OK(device->CreateReservedResource1(&desc, kState, nullptr, session, IID_PPV_ARGS(&first)));
  OK(device->CreateReservedResource2(&desc, kLayout, nullptr, session, 2, casts, IID_PPV_ARGS(&first)));
  OK(device->CreatePlacedResource1(heap, 0, &desc1, kState, nullptr, IID_PPV_ARGS(&first)));
  OK(device->CreateCommittedResource3(properties, {}, &desc1, kLayout, nullptr, session, 2, casts,
                                      IID_PPV_ARGS(&first)));
  OK(device->CreatePlacedResource2(heap, 65536, &desc1, kLayout, nullptr, 0, nullptr, IID_PPV_ARGS(&second)));
  device->CreateSamplerFeedbackUnorderedAccessView(first, second, {77});

  // The struct comes back through a hidden pointer.
  D3D12_RESOURCE_ALLOCATION_INFO info;
  EXPECT(device->GetResourceAllocationInfo(&info, 0, 1, &desc) == &info && info.SizeInBytes == 8192);
}

template <D3D12_PIPELINE_STATE_SUBOBJECT_TYPE Type, class Value>
struct alignas(8) Subobject {
  D3D12_PIPELINE_STATE_SUBOBJECT_TYPE type = Type;
  Value value{};
};

void createPipelines() {
  OK(device->CreateRootSignature(0, "blob", 4, IID_PPV_ARGS(&rootSignature)));
  struct {
    Subobject<D3D12_PIPELINE_STATE_SUBOBJECT_TYPE_ROOT_SIGNATURE, ID3D12RootSignature*> signature{.value =
                                                                                                      rootSignature};
    Subobject<D3D12_PIPELINE_STATE_SUBOBJECT_TYPE_SAMPLE_MASK, UINT> mask;
    Subobject<D3D12_PIPELINE_STATE_SUBOBJECT_TYPE_SAMPLE_DESC, DXGI_SAMPLE_DESC> samples{.value = {4, 1}};
    Subobject<D3D12_PIPELINE_STATE_SUBOBJECT_TYPE_MS, D3D12_SHADER_BYTECODE> shader{.value = {"mesh", 4}};
  } stream;
  D3D12_PIPELINE_STATE_STREAM_DESC streamDesc{sizeof stream, &stream};
  ID3D12PipelineState* pipeline;
  OK(device->CreatePipelineState(&streamDesc, IID_PPV_ARGS(&pipeline)));
  EXPECT(stream.signature.value == rootSignature);
  list->ClearState(pipeline);

  D3D12_STATE_SUBOBJECT subobjects[2];
  D3D12_SUBOBJECT_TO_EXPORTS_ASSOCIATION association{subobjects};
  subobjects[0] = {D3D12_STATE_SUBOBJECT_TYPE_LOCAL_ROOT_SIGNATURE, &rootSignature};
  subobjects[1] = {D3D12_STATE_SUBOBJECT_TYPE_SUBOBJECT_TO_EXPORTS_ASSOCIATION, &association};
  D3D12_STATE_OBJECT_DESC desc{D3D12_STATE_OBJECT_TYPE_RAYTRACING_PIPELINE, 2, subobjects};
  ID3D12StateObject* stateObject;
  OK(device->CreateStateObject(&desc, IID_PPV_ARGS(&stateObject)));
  list->SetPipelineState1(stateObject);
}

void renderPassAndBarriers() {
  D3D12_RENDER_PASS_ENDING_ACCESS_RESOLVE_SUBRESOURCE_PARAMETERS region{1, 2, 3, 4, {-5, 6, 7, 8}};
  D3D12_RENDER_PASS_RENDER_TARGET_DESC targets[2]{};
  targets[0].BeginningAccess = {D3D12_RENDER_PASS_BEGINNING_ACCESS_TYPE_CLEAR, {{{DXGI_FORMAT_R32_FLOAT}}}};
  const UINT signallingNan = 0x7fa00001;
  std::memcpy(targets[0].BeginningAccess.Clear.ClearValue.Color, &signallingNan, 4);
  // The members of a union that is not in use may hold anything.
  std::memset(&targets[0].EndingAccess.Resolve, 0xcc, sizeof targets[0].EndingAccess.Resolve);
  targets[1].EndingAccess = {D3D12_RENDER_PASS_ENDING_ACCESS_TYPE_RESOLVE, {{first, second, 1, &region}}};
  list->BeginRenderPass(2, targets, nullptr, D3D12_RENDER_PASS_FLAG_ALLOW_UAV_WRITES);
  list->EndRenderPass();
  EXPECT(targets[1].EndingAccess.Resolve.pSrcResource == first);

  D3D12_GLOBAL_BARRIER global{.AccessBefore = D3D12_BARRIER_ACCESS_NO_ACCESS};
  D3D12_TEXTURE_BARRIER texture{.LayoutBefore = D3D12_BARRIER_LAYOUT_UNDEFINED, .pResource = first};
  D3D12_BUFFER_BARRIER buffers[] = {{.pResource = first}, {.pResource = second, .Size = UINT64_MAX}};
  D3D12_BARRIER_GROUP groups[] = {{.Type = D3D12_BARRIER_TYPE_GLOBAL, .NumBarriers = 1, .pGlobalBarriers = &global},
                                  {.Type = D3D12_BARRIER_TYPE_TEXTURE, .NumBarriers = 1, .pTextureBarriers = &texture},
                                  {.Type = D3D12_BARRIER_TYPE_BUFFER, .NumBarriers = 2, .pBufferBarriers = buffers}};
  list->Barrier(3, groups);
}

void otherCommands() {
  D3D12_GPU_VIRTUAL_ADDRESS address = second->GetGPUVirtualAddress();
  D3D12_RAYTRACING_GEOMETRY_DESC geometry{.Triangles = {.VertexCount = 3, .VertexBuffer = {address + 64, 12}}};
  const D3D12_RAYTRACING_GEOMETRY_DESC* geometries[] = {&geometry};
  D3D12_BUILD_RAYTRACING_ACCELERATION_STRUCTURE_DESC build{address};
  build.Inputs = {.Type = D3D12_RAYTRACING_ACCELERATION_STRUCTURE_TYPE_BOTTOM_LEVEL,
                  .NumDescs = 1,
                  .DescsLayout = D3D12_ELEMENTS_LAYOUT_ARRAY_OF_POINTERS,
                  .ppGeometryDescs = geometries};
  list->BuildRaytracingAccelerationStructure(&build, 0, nullptr);
  D3D12_RAYTRACING_ACCELERATION_STRUCTURE_POSTBUILD_INFO_DESC postbuild{address};
  list->EmitRaytracingAccelerationStructurePostbuildInfo(&postbuild, 1, &address);
  list->CopyRaytracingAccelerationStructure(address + 256, 12345,
                                            D3D12_RAYTRACING_ACCELERATION_STRUCTURE_COPY_MODE_COMPACT);
  D3D12_DISPATCH_RAYS_DESC rays{.Width = 9};
  list->DispatchRays(&rays);
  ID3D12MetaCommand* meta;
  OK(device->CreateMetaCommand(GUID{0x01020304, 5, 6, {7, 8, 9, 10, 11, 12, 13, 14}}, 0, "make", 4,
                               IID_PPV_ARGS(&meta)));
  list->InitializeMetaCommand(meta, "init", 4);
  list->ExecuteMetaCommand(meta, "run", 3);
  list->SetProtectedResourceSession(session);
  D3D12_SHADING_RATE_COMBINER combiners[] = {D3D12_SHADING_RATE_COMBINER_MIN, D3D12_SHADING_RATE_COMBINER_SUM};
  list->RSSetShadingRate(D3D12_SHADING_RATE_2X2, combiners);
  list->RSSetShadingRateImage(first);
  list->DispatchMesh(1, 2, 3);
  list->OMSetFrontAndBackStencilRef(4, 5);
  list->ExecuteBundle(list);
}

}  // namespace

int main() {
  OK(D3D12CreateDevice(nullptr, D3D_FEATURE_LEVEL_12_0, IID_PPV_ARGS(&device)));
  OK(device->CreateCommandList1(0, D3D12_COMMAND_LIST_TYPE_DIRECT, {}, IID_PPV_ARGS(&list)));
  createResources();
  createPipelines();
  renderPassAndBarriers();
  otherCommands();
  void* future;
  for (int i = 0; i < 2; i++) EXPECT(device->QueryInterface(GUID{0xf00d}, &future) == E_NOINTERFACE && !future);
  EXPECT(referencesOf(device) == 1);
}
