// A d3d12.dll for the methods that Wine lacks. It draws nothing: it makes objects, and checks that every object that
// it is given, however deeply nested, is one of its own and no wrapper.
#include "probe.h"

#include <d3d12.h>

#include <array>
#include <set>
#include <tuple>

namespace {

using Vtable = std::array<void*, 128>;
Vtable deviceTable, listTable, resourceTable, childTable;

struct Fake {
  void** vtable;
  ULONG references = 1;
};

std::set<const void*> fakes;

Fake* make(Vtable& table) {
  return const_cast<Fake*>(static_cast<const Fake*>(*fakes.insert(new Fake{table.data()}).first));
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
        *std::get<sizeof...(arguments) - 1>(std::tie(arguments...)) = make(Made);
        return S_OK;
      }),
   ...);
}

void setUpDevice() {
  using D = ID3D12Device11;
  creates<listTable>(&D::CreateCommandList1);
  creates<resourceTable>(&D::CreateCommittedResource1, &D::CreateCommittedResource2, &D::CreateCommittedResource3,
                         &D::CreatePlacedResource1, &D::CreatePlacedResource2, &D::CreateReservedResource1,
                         &D::CreateReservedResource2);
  creates<childTable>(&D::CreateHeap1, &D::CreateRootSignature, &D::CreateProtectedResourceSession,
                      &D::CreateMetaCommand, &D::CreateCommandQueue1);
  checked(deviceTable, &D::CreateSamplerFeedbackUnorderedAccessView);
  on(deviceTable, &D::CreatePipelineState, [](Fake*, auto* desc, auto&, void** out) {
    check(static_cast<ID3D12RootSignature**>(desc->pPipelineStateSubobjectStream)[1]);
    *out = make(childTable);
    return S_OK;
  });
  on(deviceTable, &D::CreateStateObject, [](Fake*, auto* desc, auto&, void** out) {
    check(*static_cast<ID3D12RootSignature* const*>(desc->pSubobjects[0].pDesc));
    auto* association = static_cast<const D3D12_SUBOBJECT_TO_EXPORTS_ASSOCIATION*>(desc->pSubobjects[1].pDesc);
    EXPECT(association->pSubobjectToAssociate == desc->pSubobjects);
    *out = make(childTable);
    return S_OK;
  });
  using Info = D3D12_RESOURCE_ALLOCATION_INFO;
  on(deviceTable,
     static_cast<Info* (D::*)(Info*, UINT, UINT, const D3D12_RESOURCE_DESC*)>(&D::GetResourceAllocationInfo),
     [](Fake*, Info* info, UINT, UINT, auto* desc) {
       return &(*info = {desc->Width * 2, 1});
     });
  using Desc = D3D12_RESOURCE_DESC;
  on(resourceTable, static_cast<Desc* (ID3D12Resource::*)(Desc*)>(&ID3D12Resource::GetDesc), [](Fake*, Desc* desc) {
    return &(*desc = {D3D12_RESOURCE_DIMENSION_BUFFER, 0, 4096});
  });
  on(resourceTable, &ID3D12Resource::GetGPUVirtualAddress, [](Fake* self) { return UINT64(self) << 12; });
  on(resourceTable, &ID3D12Resource::GetHeapProperties, [](Fake*, auto*, auto*) { return E_INVALIDARG; });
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
}

HRESULT succeed() { return S_OK; }

}  // namespace

extern "C" __declspec(dllexport) HRESULT WINAPI D3D12CreateDevice(IUnknown*, D3D_FEATURE_LEVEL, REFIID, void** out) {
  for (Vtable* table : {&deviceTable, &listTable, &resourceTable, &childTable}) {
    table->fill(reinterpret_cast<void*>(succeed));
    // Like a newer runtime than ours, it has interfaces that we have never heard of.
    (*table)[0] =
        reinterpret_cast<void*>(+[](Fake* self, REFIID, Fake** out) { return (*out = self)->references++, S_OK; });
    on(*table, &IUnknown::AddRef, [](Fake* self) { return ++self->references; });
    on(*table, &IUnknown::Release, [](Fake* self) { return --self->references; });
  }
  setUpDevice();
  setUpList();
  *out = make(deviceTable);
  return S_OK;
}
