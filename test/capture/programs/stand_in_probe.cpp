// Calls the D3D12 methods that Wine lacks. It runs on stand_in_runtime.cpp. Its arguments name the steps to
// take, so that each can be tried alone. With none it takes them all.
#include "stand_in.h"

#include <d3d11.h>

#include <algorithm>
#include <array>
#include <vector>

namespace {

ID3D12Device11* device;
ID3D12GraphicsCommandList8* list;
ID3D12Resource *first, *second;
ID3D12Heap1* heap;
ID3D12RootSignature* rootSignature;
ID3D12ProtectedResourceSession* session;

void createObjects() {
  OK(device->CreateCommandList1(0, D3D12_COMMAND_LIST_TYPE_DIRECT, {}, IID_PPV_ARGS(&list)));
  OK(device->CreateRootSignature(0, "blob", 4, IID_PPV_ARGS(&rootSignature)));
  D3D12_PROTECTED_RESOURCE_SESSION_DESC sessionDesc{1};
  OK(device->CreateProtectedResourceSession(&sessionDesc, IID_PPV_ARGS(&session)));
  D3D12_HEAP_DESC heapDesc{1 << 20, {D3D12_HEAP_TYPE_DEFAULT}};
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
  OK(device->CreatePlacedResource1(heap, 0, &desc1, kState, nullptr, IID_PPV_ARGS(&first)));
  OK(device->CreateCommittedResource3(properties, {}, &desc1, kLayout, nullptr, session, 2, casts,
                                      IID_PPV_ARGS(&first)));
  OK(device->CreatePlacedResource2(heap, 65536, &desc1, kLayout, nullptr, 0, nullptr, IID_PPV_ARGS(&second)));
  device->CreateSamplerFeedbackUnorderedAccessView(first, second, {77});

  // The struct comes back through a hidden pointer.
  D3D12_RESOURCE_ALLOCATION_INFO info;
  EXPECT(device->GetResourceAllocationInfo(&info, 0, 1, &desc) == &info && info.SizeInBytes == 8192);
}

// The debug layer objects if these are asked for a heap.
void reservedBuffers() {
  D3D12_RESOURCE_DESC desc{D3D12_RESOURCE_DIMENSION_BUFFER, 0, 4096};
  ID3D12Resource* buffer;
  OK(device->CreateReservedResource1(&desc, {}, nullptr, session, IID_PPV_ARGS(&buffer)));
  OK(device->CreateReservedResource2(&desc, {}, nullptr, session, 0, nullptr, IID_PPV_ARGS(&buffer)));
}

// It also objects if the size of this one is asked for without its formats.
void castableResource() {
  D3D12_RESOURCE_DESC1 desc{
      .Dimension = D3D12_RESOURCE_DIMENSION_BUFFER, .Width = 4096, .Format = DXGI_FORMAT_BC1_UNORM};
  DXGI_FORMAT casts[] = {DXGI_FORMAT_R32_UINT, DXGI_FORMAT_R32_FLOAT};
  ID3D12Resource* cast;
  OK(device->CreatePlacedResource2(heap, 0, &desc, {}, nullptr, 2, casts, IID_PPV_ARGS(&cast)));
}

template <int Type, class Value>
struct alignas(8) Subobject {
  int type = Type;
  Value value{};
};

using RootSignatureSubobject = Subobject<D3D12_PIPELINE_STATE_SUBOBJECT_TYPE_ROOT_SIGNATURE, ID3D12RootSignature*>;

struct Rasterizer {
  UINT fill, cull, counterClockwise;
  float bias, clamp, slope;
  UINT clip, rest[4];
};

void createPipelines() {
  struct {
    Subobject<D3D12_PIPELINE_STATE_SUBOBJECT_TYPE_SAMPLE_MASK, UINT> mask;
    Subobject<D3D12_PIPELINE_STATE_SUBOBJECT_TYPE_SAMPLE_DESC, DXGI_SAMPLE_DESC> samples{.value = {4, 1}};
    Subobject<D3D12_PIPELINE_STATE_SUBOBJECT_TYPE_MS, D3D12_SHADER_BYTECODE> shader{.value = {"mesh", 4}};
    Subobject<27, Rasterizer> rasterizer1{.value = {3, 2, 0, 0.5f, 0, 0, 1, {0, 1, 4, 1}}};
    Subobject<29, D3D12_SHADER_BYTECODE> serialized{.value = {"root", 4}};
    Subobject<28, std::array<UINT, 10>> rasterizer2{.value = {3, 1, 0, 0, 0, 0, 1, 3, 8, 0}};
    RootSignatureSubobject signature{.value = rootSignature};
  } stream;
  D3D12_PIPELINE_STATE_STREAM_DESC streamDesc{sizeof stream, &stream};
  ID3D12PipelineState* pipeline;
  OK(device->CreatePipelineState(&streamDesc, IID_PPV_ARGS(&pipeline)));
  EXPECT(stream.signature.value == rootSignature);
  list->ClearState(pipeline);

  struct {
    Subobject<D3D12_PIPELINE_STATE_SUBOBJECT_TYPE_SAMPLE_MASK, UINT> mask{.value = 5};
    Subobject<200, std::array<UINT, 6>> future;
    RootSignatureSubobject signature{.value = rootSignature};
  } futureStream;
  streamDesc = {sizeof futureStream, &futureStream};
  OK(device->CreatePipelineState(&streamDesc, IID_PPV_ARGS(&pipeline)));

  D3D12_STATE_SUBOBJECT subobjects[3];
  D3D12_STATE_SUBOBJECT* used[] = {subobjects};
  UINT64 genericProgram[] = {0, 0, 0, 1, reinterpret_cast<UINT64>(used)};
  subobjects[2] = {D3D12_STATE_SUBOBJECT_TYPE(29), genericProgram};
  D3D12_SUBOBJECT_TO_EXPORTS_ASSOCIATION association{subobjects};
  subobjects[0] = {D3D12_STATE_SUBOBJECT_TYPE_LOCAL_ROOT_SIGNATURE, &rootSignature};
  subobjects[1] = {D3D12_STATE_SUBOBJECT_TYPE_SUBOBJECT_TO_EXPORTS_ASSOCIATION, &association};
  D3D12_STATE_OBJECT_DESC desc{D3D12_STATE_OBJECT_TYPE_RAYTRACING_PIPELINE, 3, subobjects};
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

template <class Interface = IUnknown>
Interface* ask(IUnknown* object, REFIID iid) {
  void* other;
  OK(object->QueryInterface(iid, &other));
  return static_cast<Interface*>(other);
}

void createThroughFactory() {
  IDXGIFactory1* dxgi;
  IDXGIAdapter* adapter;
  OK(CreateDXGIFactory1(IID_PPV_ARGS(&dxgi)));
  OK(dxgi->EnumAdapters(0, &adapter));
  auto getInterface = PFN_D3D12_GET_INTERFACE(GetProcAddress(LoadLibraryA("d3d12.dll"), "D3D12GetInterface"));
  ID3D12SDKConfiguration1* configuration;
  ID3D12DeviceFactory* factory;
  OK(getInterface(kSdkConfigurationClass, IID_PPV_ARGS(&configuration)));
  OK(configuration->CreateDeviceFactory(619, ".\\D3D12", IID_PPV_ARGS(&factory)));
  OK(factory->CreateDevice(adapter, D3D_FEATURE_LEVEL_12_0, IID_PPV_ARGS(&device)));
  EXPECT(implementerOf(configuration) == GetModuleHandleA("d3d12.dll") &&
         implementerOf(factory) == implementerOf(configuration));
  factory->Release();
  D3D12_FEATURE_DATA_D3D12_OPTIONS1 waves;
  for (int i = 0; i < 3; i++) OK(device->CheckFeatureSupport(D3D12_FEATURE_D3D12_OPTIONS1, &waves, sizeof waves));
}

void interleavedHeaps() {
  D3D12_DESCRIPTOR_HEAP_DESC desc{D3D12_DESCRIPTOR_HEAP_TYPE_RTV, 8};
  ID3D12DescriptorHeap* heap;
  for (int i = 0; i < 2; i++) OK(device->CreateDescriptorHeap(&desc, IID_PPV_ARGS(&heap)));
  for (size_t handle : {1, 2, 1 + 32 * 3, 2 + 32 * 7, 3}) device->CreateRenderTargetView(first, nullptr, {handle});
}

void currentDevice() {
  for (GUID iid : kDevice12To15) ask(device, iid)->Release();
  IUnknown* device15 = ask(device, kDevice12To15[3]);
  OK(callSlot<HRESULT>(device15, kTryCreateRenderTargetView, first, nullptr, size_t{1}));
  device15->Release();
}

ID3D12CommandQueue* createQueue() {
  D3D12_COMMAND_QUEUE_DESC desc{};
  ID3D12CommandQueue* queue;
  OK(device->CreateCommandQueue1(&desc, {}, IID_PPV_ARGS(&queue)));
  return queue;
}

void currentQueue() { OK(callSlot<HRESULT>(ask(createQueue(), kQueue1), kSetGlobalPriority, 0)); }

void factoryMedia() {
  DXGI_SWAP_CHAIN_DESC1 desc{64};
  IDXGISwapChain1* chain;
  EXPECT(ask<IDXGIFactoryMedia>(device, __uuidof(IDXGIFactoryMedia))
             ->CreateSwapChainForCompositionSurfaceHandle(createQueue(), nullptr, &desc, nullptr, &chain) ==
         DXGI_ERROR_UNSUPPORTED);
}

void currentList() {
  ask(list, kList9And10[0]);
  IUnknown* list10 = ask(list, kList9And10[1]);
  callSlot(list10, kRSSetDepthBias, 1.5f, 2.5f, 3.5f);
  callSlot(list10, kIASetIndexBufferStripCutValue, 2);
  UINT64 address = second->GetGPUVirtualAddress();
  UINT64 program[] = {5, 11, 12, 13, 14, 1, address + 8, 100, 0, 0, 0};
  callSlot(list10, kSetProgram, program);
  // Two inputs, which lie further apart than their size.
  UINT64 inputs[] = {7 | 2ull << 32, UINT64("abcdefgh"), 4, ~0ull, 9 | 1ull << 32, UINT64("xyz"), 3};
  UINT64 dispatch[] = {2, 2, UINT64(inputs), 32};
  callSlot(list10, kDispatchGraph, dispatch);

  D3D12_INDIRECT_ARGUMENT_DESC counter{.Type = D3D12_INDIRECT_ARGUMENT_TYPE(11), .Constant = {6, 2}};
  D3D12_COMMAND_SIGNATURE_DESC signatureDesc{16, 1, &counter};
  ID3D12CommandSignature* signature;
  OK(device->CreateCommandSignature(&signatureDesc, rootSignature, IID_PPV_ARGS(&signature)));
}

template <const GUID& Iid>
void callService() {
  OK(callSlot<HRESULT>(ask(device, Iid), Slot(4)));
}

void video() {
  ID3D12VideoProcessCommandList* videoList;
  OK(device->CreateCommandList(0, D3D12_COMMAND_LIST_TYPE_VIDEO_PROCESS, nullptr, nullptr, IID_PPV_ARGS(&videoList)));
  ID3D12Resource* frames[] = {first, second};
  D3D12_VIDEO_PROCESS_OUTPUT_STREAM_ARGUMENTS output{{{first}, {second}}};
  D3D12_VIDEO_PROCESS_INPUT_STREAM_ARGUMENTS inputs[2]{};
  inputs[1].InputStream[1].ReferenceSet = {.NumFutureFrames = 2, .ppFutureFrames = frames};
  videoList->ProcessFrames(nullptr, &output, 2, inputs);
  OK(videoList->Close());
}

void unknownInterfaces() {
  auto* future = ask<ID3D12GraphicsCommandList>(list, kFutureList);
  IUnknown* vendor = ask(device, kVendorExtension);
  OK(callSlot<HRESULT>(vendor, Slot(4), rootSignature, 0ll, 0ll));
  for (int i = 0; i < 2; i++) {
    EXPECT(callSlot<float>(future, kFutureMethod, 1.5f, first, 0, 4, second) == 6);
    EXPECT(callSlot<float>(vendor, kVendorMethod, 0.5f, first, 0, 4, second) == 2);
  }
  future->OMSetStencilRef(77);
  EXPECT(ask(vendor, IID_IUnknown) == device);
  device->Release();
  void* video;
  EXPECT(device->QueryInterface(kVideoEncodeList4, &video) == E_NOINTERFACE && !video);
}

size_t committedBytes() {
  size_t sum = 0;
  MEMORY_BASIC_INFORMATION region;
  for (char* at = nullptr; VirtualQuery(at, &region, sizeof region); at += region.RegionSize) {
    if (region.State == MEM_COMMIT) sum += region.RegionSize;
  }
  return sum;
}

void smallBufferInLargeHeap() {
  D3D12_HEAP_DESC heapDesc{1 << 30, {D3D12_HEAP_TYPE_UPLOAD}};
  D3D12_RESOURCE_DESC desc{D3D12_RESOURCE_DIMENSION_BUFFER, 0, 4096};
  ID3D12Heap* heap;
  ID3D12Resource* buffer;
  char* data;
  size_t before = committedBytes();
  OK(device->CreateHeap1(&heapDesc, nullptr, IID_PPV_ARGS(&heap)));
  OK(device->CreatePlacedResource(heap, 1 << 29, &desc, D3D12_RESOURCE_STATE_GENERIC_READ, nullptr,
                                  IID_PPV_ARGS(&buffer)));
  OK(buffer->Map(0, nullptr, reinterpret_cast<void**>(&data)));
  std::strcpy(data, "placed");
  buffer->Unmap(0, nullptr);
  EXPECT(!std::strcmp(exported<char*()>("d3d12.dll", "mappedMemory")(), "placed"));
  EXPECT(committedBytes() < before + (16 << 20));
}

// After the first Map, the pages that the program does not write cannot be touched.
void writeCombinedBuffer() {
  ID3D11Device* device;
  ID3D11DeviceContext* context;
  ID3D11Buffer* buffer;
  OK(D3D11CreateDevice(nullptr, D3D_DRIVER_TYPE_HARDWARE, nullptr, 0, nullptr, 0, 7, &device, nullptr, &context));
  std::string dots(kMappedBytes, '.');
  D3D11_BUFFER_DESC desc{kMappedBytes, D3D11_USAGE_DYNAMIC, D3D11_BIND_VERTEX_BUFFER, D3D11_CPU_ACCESS_WRITE};
  D3D11_SUBRESOURCE_DATA initial{dots.data()};
  OK(device->CreateBuffer(&desc, &initial, &buffer));
  char* real = exported<char*()>("d3d11.dll", "mappedMemory")();
  for (int i = 0; i < 3; i++) {
    D3D11_MAPPED_SUBRESOURCE mapped;
    OK(context->Map(buffer, 0, D3D11_MAP_WRITE_NO_OVERWRITE, 0, &mapped));
    static_cast<char*>(mapped.pData)[2 * i] = 'a' + i;
    context->Unmap(buffer, 0);
    DWORD protection;
    EXPECT(VirtualProtect(real + 4096, kMappedBytes - 4096, PAGE_NOACCESS, &protection));
  }
  EXPECT(std::string(real, 7) == "a.b.c..");
}

// This is how another process brings its DLL in. Such a DLL is no more the program's than one of Windows is.
void inject(const char* library) {
  auto load =
      reinterpret_cast<LPTHREAD_START_ROUTINE>(GetProcAddress(GetModuleHandleA("kernel32.dll"), "LoadLibraryA"));
  WaitForSingleObject(CreateThread(nullptr, 0, load, const_cast<char*>(library), 0, nullptr), INFINITE);
}

// With fixed time, only the program's own modules stand still.
void clocks() {
  auto advances = [](const char* library) {
    auto* calendar = exported<UINT64()>(library, "calendar");
    UINT64 before = calendar();
    Sleep(5);
    return calendar() > before;
  };
  EXPECT(advances("d3d12.dll") && !advances("engine.dll"));
}

void privateInterface() { EXPECT(exported<bool(IUnknown*)>("d3d12.dll", "findsOwnClass")(first)); }

bool getsRealFactory(const char* library) { return exported<bool()>(library, "getsRealFactory")(); }

void localRuntime() { EXPECT(getsRealFactory("D3D12Core.dll") && !getsRealFactory("engine.dll")); }

void overlays() {
  inject("injected.dll");
  EXPECT(getsRealFactory("GameOverlayRenderer64.dll") && getsRealFactory("injected.dll"));
}

void nvapi() { EXPECT(exported<void()>("engine.dll", "nvapi_QueryInterface")); }

void composition() {
  inject("dcomp.dll");
  list->RSSetShadingRateImage(exported<ID3D12Resource*(IUnknown*, IUnknown*)>("dcomp.dll", "compose")(device, first));
}

void ags() {
  void* extension;
  inject("amdxc64.dll");
  auto* made = ask<ID3D12Device>(exported<IUnknown*(void**)>("amd_ags_x64.dll", "agsCreateDevice")(&extension),
                                 __uuidof(ID3D12Device));
  OK(made->CreateRootSignature(0, "ags", 3, IID_PPV_ARGS(&rootSignature)));
  EXPECT(callSlot<float>(extension, kVendorMethod, 1.0f, list, 0, 2, list) == 2);
}

constexpr GUID kDred = __uuidof(ID3D12DeviceRemovedExtendedData2), kConfiguration = __uuidof(ID3D12DeviceConfiguration);

#define STEP(name) \
  { #name, name }
const std::vector<std::pair<std::string, void (*)()>> kSteps = {STEP(reservedBuffers),
                                                                STEP(castableResource),
                                                                STEP(createPipelines),
                                                                STEP(renderPassAndBarriers),
                                                                STEP(otherCommands),
                                                                STEP(interleavedHeaps),
                                                                STEP(currentDevice),
                                                                STEP(currentQueue),
                                                                STEP(currentList),
                                                                STEP(factoryMedia),
                                                                {"notifier", callService<kDestructionNotifier>},
                                                                {"dred", callService<kDred>},
                                                                {"configuration", callService<kConfiguration>},
                                                                STEP(video),
                                                                STEP(unknownInterfaces),
                                                                STEP(smallBufferInLargeHeap),
                                                                STEP(writeCombinedBuffer),
                                                                STEP(clocks),
                                                                STEP(privateInterface),
                                                                STEP(localRuntime),
                                                                STEP(overlays),
                                                                STEP(nvapi),
                                                                STEP(composition),
                                                                STEP(ags)};

}  // namespace

int main(int count, char** values) {
  auto isTaken = [&](const std::string& step) { return count == 1 || std::count(values + 1, values + count, step); };
  if (isTaken("createThroughFactory")) createThroughFactory();
  if (!device) OK(D3D12CreateDevice(nullptr, D3D_FEATURE_LEVEL_12_0, IID_PPV_ARGS(&device)));
  createObjects();
  for (auto& [name, step] : kSteps) {
    if (isTaken(name)) step();
  }
  EXPECT(referencesOf(device) == 1);
}
