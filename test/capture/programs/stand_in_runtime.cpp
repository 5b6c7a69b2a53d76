// A d3d12.dll for the methods that Wine lacks. It draws nothing: it makes objects, and checks that every object that
// it is given, however deeply nested, is one of its own and no wrapper. Where the debug layer would report
// an error, it ends the program. Under other names it plays d3d11.dll, D3D12Core.dll, an overlay, DirectComposition,
// AGS and AMD's driver.
#include "stand_in.h"

#include <d3d11.h>

#include <algorithm>
#include <array>
#include <set>
#include <tuple>
#include <vector>

namespace {

struct Vtable : std::array<void*, 128> {
  std::vector<GUID> iids;
};
Vtable deviceTable, listTable, resourceTable, reservedTable, heapTable, childTable, configurationTable, factoryTable,
    vendorTable;

Vtable uploadTable, queueTable, mediaTable, videoTable, device11Table, context11Table, buffer11Table;

// What every Map gives.
char* driverMemory;

struct Fake {
  Vtable* vtable;
  // The one that it was made with.
  GUID iid;
  ULONG references = 1;
  // For the second interface of an object.
  Fake* outer;
  size_t number;
};

std::set<const void*> fakes;

HRESULT make(Vtable& table, REFIID iid, void** out) {
  fakes.insert(*out = new Fake{&table, iid});
  return S_OK;
}

HRESULT queryInterface(Fake* self, REFIID iid, void** out) {
  if (self->outer) self = self->outer;
  *out = nullptr;
  if (iid == kVendorExtension || iid == kDestructionNotifier || iid == __uuidof(ID3D12DeviceRemovedExtendedData2) ||
      iid == __uuidof(ID3D12DeviceConfiguration) || iid == kVideoEncodeList4 || iid == kCompositionSupport ||
      iid == kDriverSupport || iid == __uuidof(IDXGIFactoryMedia)) {
    make(iid == __uuidof(IDXGIFactoryMedia) ? mediaTable : vendorTable, iid, out);
    static_cast<Fake*>(*out)->outer = self;
    return S_OK;
  }
  bool isKnown =
      iid == IID_IUnknown || iid == kPrivateClass || iid == self->iid || std::ranges::count(self->vtable->iids, iid);
  if (!isKnown) return E_NOINTERFACE;
  self->references++;
  *out = self;
  return S_OK;
}

template <class... Interfaces>
std::vector<GUID> iidsOf(const auto& newer) {
  std::vector<GUID> iids{__uuidof(Interfaces)...};
  iids.insert(iids.end(), std::begin(newer), std::end(newer));
  return iids;
}

template <class T>
void check(const T& argument) {
  if constexpr (std::is_convertible_v<T, const IUnknown*>) EXPECT(!argument || fakes.contains(argument));
}

// GCC's pointer to a virtual method holds its offset in the vtable, plus one.
template <class Method>
void*& slotOf(Vtable& table, Method method) {
  return table[reinterpret_cast<uintptr_t&>(method) / 8];
}

template <class Result, class Interface, class... Arguments>
void on(Vtable& table, Result (Interface::*method)(Arguments...),
        std::type_identity_t<Result (*)(Fake*, Arguments...)> body) {
  slotOf(table, method) = reinterpret_cast<void*>(body);
}

template <class... Methods>
void checked(Vtable& table, Methods... methods) {
  (on(table, methods, [](Fake*, auto... arguments) { (check(arguments), ...); }), ...);
}

template <Vtable& Made, class... Methods>
void creates(Methods... methods) {
  (on(deviceTable, methods,
      [](Fake*, auto... arguments) {
        (check(arguments), ...);
        auto all = std::tie(arguments...);
        return make(Made, std::get<sizeof...(arguments) - 2>(all), std::get<sizeof...(arguments) - 1>(all));
      }),
   ...);
}

void setUpDevice() {
  using D = ID3D12Device11;
  creates<listTable>(&D::CreateCommandList1);
  creates<resourceTable>(&D::CreateCommittedResource1, &D::CreateCommittedResource2, &D::CreateCommittedResource3,
                         &D::CreatePlacedResource1, &D::CreatePlacedResource2);
  creates<reservedTable>(&D::CreateReservedResource, &D::CreateReservedResource1, &D::CreateReservedResource2);
  creates<childTable>(&D::CreateHeap1, &D::CreateRootSignature, &D::CreateProtectedResourceSession,
                      &D::CreateMetaCommand, &D::CreateCommandSignature);
  creates<queueTable>(&D::CreateCommandQueue1);
  queueTable.iids = {kQueue1};
  checked(deviceTable, &D::CreateSamplerFeedbackUnorderedAccessView, &D::CreateRenderTargetView);
  on(deviceTable, &D::CreatePipelineState, [](Fake*, auto* desc, auto& iid, void** out) {
    // The probes put the root signature last.
    check(static_cast<ID3D12RootSignature**>(desc->pPipelineStateSubobjectStream)[desc->SizeInBytes / 8 - 1]);
    return make(childTable, iid, out);
  });
  on(deviceTable, &D::CreateStateObject, [](Fake*, auto* desc, auto& iid, void** out) {
    check(*static_cast<ID3D12RootSignature* const*>(desc->pSubobjects[0].pDesc));
    auto* association = static_cast<const D3D12_SUBOBJECT_TO_EXPORTS_ASSOCIATION*>(desc->pSubobjects[1].pDesc);
    EXPECT(association->pSubobjectToAssociate == desc->pSubobjects);
    // The fifth word of a generic program points to the subobjects that it uses.
    auto* program = static_cast<const D3D12_STATE_SUBOBJECT* const* const*>(desc->pSubobjects[2].pDesc);
    EXPECT(program[4][0] == desc->pSubobjects);
    return make(childTable, iid, out);
  });
  using Info = D3D12_RESOURCE_ALLOCATION_INFO;
  on(deviceTable,
     static_cast<Info* (D::*)(Info*, UINT, UINT, const D3D12_RESOURCE_DESC*)>(&D::GetResourceAllocationInfo),
     [](Fake*, Info* info, UINT, UINT, auto* desc) {
       return &(*info = {desc->Width * 2, 1});
     });
  on(deviceTable,
     static_cast<Info* (D::*)(Info*, UINT, UINT, const D3D12_RESOURCE_DESC1*, D3D12_RESOURCE_ALLOCATION_INFO1*)>(
         &D::GetResourceAllocationInfo2),
     [](Fake*, Info* info, UINT, UINT, auto* desc, auto*) {
       // Such a resource is valid only with its list of castable formats.
       EXPECT(desc->Format != DXGI_FORMAT_BC1_UNORM);
       return &(*info = {desc->Width * 2, 1});
     });
  deviceTable[kGetResourceAllocationInfo3] =
      reinterpret_cast<void*>(+[](Fake*, Info* info, UINT, UINT, void*, UINT* counts, DXGI_FORMAT** formats) {
        return &(*info = {counts[0] * UINT64{1000} + formats[0][0], 1});
      });
  deviceTable[kTryCreateRenderTargetView] =
      reinterpret_cast<void*>(+[](Fake*, IUnknown* resource) { return check(resource), S_OK; });
  on(deviceTable, &D::CheckFeatureSupport, [](Fake*, auto feature, void* data, UINT) {
    if (feature != D3D12_FEATURE_D3D12_OPTIONS1) return E_INVALIDARG;
    *static_cast<D3D12_FEATURE_DATA_D3D12_OPTIONS1*>(data) = {TRUE, 32, 64};
    return S_OK;
  });
  deviceTable.iids = iidsOf<ID3D12Device, ID3D12Device8, D>(kDevice12To15);
}

// As with one driver, a heap's handles are its number plus a multiple of the stride.
void setUpDescriptorHeaps() {
  using H = ID3D12DescriptorHeap;
  using Desc = D3D12_DESCRIPTOR_HEAP_DESC;
  using Handle = D3D12_CPU_DESCRIPTOR_HANDLE;
  on(deviceTable, &ID3D12Device::CreateDescriptorHeap, [](Fake*, auto*, auto& iid, void** out) {
    static size_t count;
    make(heapTable, iid, out);
    static_cast<Fake*>(*out)->number = ++count;
    return S_OK;
  });
  on(deviceTable, &ID3D12Device::GetDescriptorHandleIncrementSize, [](Fake*, auto) { return 32u; });
  on(heapTable, static_cast<Desc* (H::*)(Desc*)>(&H::GetDesc), [](Fake*, Desc* desc) {
    return &(*desc = {D3D12_DESCRIPTOR_HEAP_TYPE_RTV, 8});
  });
  on(heapTable, static_cast<Handle* (H::*)(Handle*)>(&H::GetCPUDescriptorHandleForHeapStart),
     [](Fake* self, Handle* handle) { return &(*handle = {self->number}); });
}

void setUpResources() {
  using Desc = D3D12_RESOURCE_DESC;
  on(resourceTable, static_cast<Desc* (ID3D12Resource::*)(Desc*)>(&ID3D12Resource::GetDesc), [](Fake*, Desc* desc) {
    return &(*desc = {D3D12_RESOURCE_DIMENSION_BUFFER, 0, 4096});
  });
  on(resourceTable, &ID3D12Resource::GetGPUVirtualAddress, [](Fake* self) { return UINT64(self) << 12; });
  on(resourceTable, &ID3D12Resource::GetHeapProperties, [](Fake*, auto*, auto*) { return E_INVALIDARG; });
  resourceTable.iids = {__uuidof(ID3D12Resource)};
  reservedTable = resourceTable;
  on(reservedTable, &ID3D12Resource::GetHeapProperties, [](Fake*, auto*, auto*) -> HRESULT { ExitProcess(901 % 256); });
}

void setUpList() {
  using L = ID3D12GraphicsCommandList8;
  checked(listTable, &L::ExecuteBundle, &L::ClearState, &L::SetProtectedResourceSession, &L::InitializeMetaCommand,
          &L::ExecuteMetaCommand, &L::SetPipelineState1, &L::RSSetShadingRateImage);
  on(listTable, &L::BeginRenderPass, [](Fake*, UINT, auto* targets, auto*, auto) {
    check(targets[1].EndingAccess.Resolve.pSrcResource);
    check(targets[1].EndingAccess.Resolve.pDstResource);
  });
  on(listTable, &L::Barrier, [](Fake*, UINT32, auto* groups) {
    check(groups[1].pTextureBarriers[0].pResource);
    check(groups[2].pBufferBarriers[1].pResource);
  });
  listTable[kFutureMethod] = vendorTable[kVendorMethod] =
      reinterpret_cast<void*>(+[](IUnknown* self, float scale, IUnknown* early, int, int number, IUnknown* late) {
        for (IUnknown* object : {self, early, late}) check(object);
        return scale * number;
      });
  listTable.iids =
      iidsOf<ID3D12CommandList, ID3D12GraphicsCommandList, ID3D12GraphicsCommandList1, ID3D12GraphicsCommandList2,
             ID3D12GraphicsCommandList3, ID3D12GraphicsCommandList4, ID3D12GraphicsCommandList5,
             ID3D12GraphicsCommandList6, ID3D12GraphicsCommandList7, L>(kList9And10);
  listTable.iids.push_back(kFutureList);
}

void setUpVideo() {
  creates<videoTable>(&ID3D12Device::CreateCommandList);
  on(videoTable, &ID3D12VideoProcessCommandList::ProcessFrames, [](Fake*, auto*, auto* output, UINT, auto* inputs) {
    check(output->OutputStream[1].pTexture2D);
    check(inputs[1].InputStream[1].ReferenceSet.ppFutureFrames[1]);
  });
}

void setUpFactories() {
  on(mediaTable, &IDXGIFactoryMedia::CreateSwapChainForCompositionSurfaceHandle,
     [](Fake*, IUnknown* queue, auto...) { return check(queue), DXGI_ERROR_UNSUPPORTED; });
  vendorTable[kVendorCreation] = reinterpret_cast<void*>(+[](Fake*, IUnknown* owner, void** out) {
    return check(owner), make(resourceTable, __uuidof(ID3D12Resource), out);
  });
  on(configurationTable, &ID3D12SDKConfiguration1::CreateDeviceFactory,
     [](Fake*, UINT, auto, auto& iid, void** out) { return make(factoryTable, iid, out); });
  on(factoryTable, &ID3D12DeviceFactory::CreateDevice, [](Fake*, IUnknown* adapter, auto, auto& iid, void** out) {
    EXPECT(implementerOf(adapter) == GetModuleHandleA("dxgi.dll"));
    return make(deviceTable, iid, out);
  });
}

void setUpMapping() {
  driverMemory = static_cast<char*>(VirtualAlloc(nullptr, kMappedBytes, MEM_RESERVE | MEM_COMMIT, PAGE_READWRITE));
  uploadTable = resourceTable;
  creates<uploadTable>(&ID3D12Device::CreatePlacedResource);
  on(uploadTable, &ID3D12Resource::GetHeapProperties,
     [](Fake*, auto* heap, auto*) { return heap->Type = D3D12_HEAP_TYPE_UPLOAD, S_OK; });
  on(uploadTable, &ID3D12Resource::Map, [](Fake*, UINT, auto*, void** data) { return *data = driverMemory, S_OK; });

  on(device11Table, &ID3D11Device::CreateBuffer, [](Fake*, auto*, auto* data, auto** out) {
    std::memcpy(driverMemory, data->pSysMem, kMappedBytes);
    return make(buffer11Table, __uuidof(ID3D11Buffer), reinterpret_cast<void**>(out));
  });
  on(buffer11Table, &ID3D11Buffer::GetType, [](Fake*, auto* type) { *type = D3D11_RESOURCE_DIMENSION_BUFFER; });
  on(buffer11Table, &ID3D11Buffer::GetDesc, [](Fake*, auto* desc) { *desc = {kMappedBytes}; });
  on(context11Table, &ID3D11DeviceContext::Map, [](Fake*, auto*, UINT, auto, UINT, auto* mapped) {
    *mapped = {driverMemory, kMappedBytes, kMappedBytes};
    return S_OK;
  });
}

HRESULT succeed() { return S_OK; }

void setUp() {
  for (Vtable* table :
       {&deviceTable, &listTable, &resourceTable, &heapTable, &childTable, &configurationTable, &factoryTable,
        &vendorTable, &queueTable, &mediaTable, &videoTable, &device11Table, &context11Table, &buffer11Table}) {
    table->fill(reinterpret_cast<void*>(succeed));
    (*table)[0] = reinterpret_cast<void*>(queryInterface);
    on(*table, &IUnknown::AddRef, [](Fake* self) { return ++self->references; });
    on(*table, &IUnknown::Release, [](Fake* self) { return --self->references; });
  }
  setUpDevice();
  setUpDescriptorHeaps();
  setUpResources();
  setUpList();
  setUpVideo();
  setUpFactories();
  setUpMapping();
}

}  // namespace

extern "C" {

__declspec(dllexport) HRESULT WINAPI D3D12CreateDevice(IUnknown*, D3D_FEATURE_LEVEL, REFIID iid, void** out) {
  setUp();
  return make(deviceTable, iid, out);
}

__declspec(dllexport) HRESULT WINAPI D3D12GetInterface(REFCLSID, REFIID iid, void** out) {
  setUp();
  return make(configurationTable, iid, out);
}

__declspec(dllexport) HRESULT WINAPI
    D3D11CreateDevice(IDXGIAdapter*, D3D_DRIVER_TYPE, HMODULE, UINT, const D3D_FEATURE_LEVEL*, UINT, UINT,
                      ID3D11Device** device, D3D_FEATURE_LEVEL*, ID3D11DeviceContext** context) {
  setUp();
  make(context11Table, __uuidof(ID3D11DeviceContext), reinterpret_cast<void**>(context));
  return make(device11Table, __uuidof(ID3D11Device), reinterpret_cast<void**>(device));
}

__declspec(dllexport) char* mappedMemory() { return driverMemory; }

__declspec(dllexport) UINT64 calendar() {
  UINT64 time;
  GetSystemTimeAsFileTime(reinterpret_cast<FILETIME*>(&time));
  return time;
}

// As a library beside the runtime does, when the program gives it an object.
__declspec(dllexport) bool findsOwnClass(IUnknown* object) {
  void* own;
  return SUCCEEDED(object->QueryInterface(kPrivateClass, &own)) && fakes.contains(own);
}

__declspec(dllexport) bool getsRealFactory() {
  void* factory;
  return SUCCEEDED(CreateDXGIFactory1(__uuidof(IDXGIFactory1), &factory)) &&
         implementerOf(factory) == GetModuleHandleA("dxgi.dll");
}

// As DirectComposition does, it uses a private interface of the device to take a resource and to give a surface.
__declspec(dllexport) ID3D12Resource* compose(IUnknown* device, IUnknown* content) {
  IUnknown* support;
  ID3D12Resource* surface;
  OK(device->QueryInterface(kCompositionSupport, reinterpret_cast<void**>(&support)));
  OK(callSlot<HRESULT>(support, kVendorCreation, device, &surface, 0ll));
  EXPECT(callSlot<float>(support, kVendorMethod, 2.0f, content, 0, 3, content) == 6);
  return surface;
}

__declspec(dllexport) HRESULT AmdExtD3DCreateInterface(IUnknown* device, REFIID, void** extension) {
  return device->QueryInterface(kDriverSupport, extension);
}

// As AGS does, it makes the device for the program, and hands it to the driver.
__declspec(dllexport) IUnknown* agsCreateDevice(void** extension) {
  IUnknown* device;
  OK(exported<decltype(D3D12CreateDevice)>("d3d12.dll", "D3D12CreateDevice")(
      nullptr, D3D_FEATURE_LEVEL_12_0, __uuidof(ID3D12Device), reinterpret_cast<void**>(&device)));
  OK(exported<decltype(AmdExtD3DCreateInterface)>("amdxc64.dll", "AmdExtD3DCreateInterface")(device, {}, extension));
  return device;
}

__declspec(dllexport) void* nvapi_QueryInterface(UINT) { return nullptr; }
}
