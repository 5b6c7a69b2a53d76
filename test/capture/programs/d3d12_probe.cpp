#include "probe.h"

#define WIDL_EXPLICIT_AGGREGATE_RETURNS
#include <d3d12.h>
#include <dxgi1_4.h>

#include <vector>

namespace {

constexpr D3D12_COMMAND_LIST_TYPE kDirect = D3D12_COMMAND_LIST_TYPE_DIRECT;
constexpr D3D12_RANGE kNothing{0, 0};

ComPtr<ID3D12Device> device;
ComPtr<ID3D12CommandQueue> queue;

struct List {
  List() {
    OK(device->CreateCommandAllocator(kDirect, IID_PPV_ARGS(&allocator)));
    OK(device->CreateCommandList(0, kDirect, allocator.Get(), nullptr, IID_PPV_ARGS(&list)));
  }

  ID3D12GraphicsCommandList* operator->() const { return list.Get(); }

  void submit() const {
    OK(list->Close());
    ID3D12CommandList* lists[] = {list.Get()};
    queue->ExecuteCommandLists(1, lists);
  }

  ComPtr<ID3D12CommandAllocator> allocator;
  ComPtr<ID3D12GraphicsCommandList> list;
};

// Waits on the event alone, so that no Direct3D call comes between the end of the work and what the program does next.
void waitForGpu() {
  ID3D12Fence* fence;
  OK(device->CreateFence(0, D3D12_FENCE_FLAG_NONE, IID_PPV_ARGS(&fence)));
  HANDLE event = CreateEventA(nullptr, FALSE, FALSE, nullptr);
  OK(fence->SetEventOnCompletion(1, event));
  OK(queue->Signal(fence, 1));
  WaitForSingleObject(event, INFINITE);
}

D3D12_RESOURCE_DESC bufferDesc(UINT64 size) {
  return {D3D12_RESOURCE_DIMENSION_BUFFER, 0, size, 1, 1, 1, DXGI_FORMAT_UNKNOWN, {1, 0},
          D3D12_TEXTURE_LAYOUT_ROW_MAJOR};
}

// Stays mapped.
struct Buffer {
  Buffer(const wchar_t* name, D3D12_HEAP_PROPERTIES heap, UINT64 size) {
    auto desc = bufferDesc(size);
    auto state =
        heap.Type == D3D12_HEAP_TYPE_UPLOAD ? D3D12_RESOURCE_STATE_GENERIC_READ : D3D12_RESOURCE_STATE_COPY_DEST;
    OK(device->CreateCommittedResource(&heap, D3D12_HEAP_FLAG_NONE, &desc, state, nullptr, IID_PPV_ARGS(&resource)));
    resource->SetName(name);
    OK(resource->Map(0, &kNothing, reinterpret_cast<void**>(&bytes)));
  }

  ID3D12Resource* resource;
  char* bytes;
};

void copy(const Buffer& to, const Buffer& from, UINT64 offset, UINT64 size) {
  List list;
  list->CopyBufferRegion(to.resource, 0, from.resource, offset, size);
  list.submit();
  waitForGpu();
}

void mappedForEver() {
  Buffer upload(L"upload", {D3D12_HEAP_TYPE_UPLOAD}, 64 << 20), readback(L"readback", {D3D12_HEAP_TYPE_READBACK}, 16);
  std::strcpy(upload.bytes + 1024, "first");
  copy(readback, upload, 1024, 16);
  EXPECT(!std::strcmp(readback.bytes, "first"));

  // The kernel writes these.
  HANDLE reader, writer;
  DWORD count;
  CreatePipe(&reader, &writer, nullptr, 0);
  WriteFile(writer, "piped", 5, &count, nullptr);
  EXPECT(ReadFile(reader, upload.bytes + (48 << 20), 5, &count, nullptr));
  std::strcpy(upload.bytes + 1024, "first");
  copy(readback, upload, 48 << 20, 16);
  EXPECT(!std::strcmp(readback.bytes, "piped"));
}

void writtenBeforeSignal() {
  Buffer upload(L"upload", {D3D12_HEAP_TYPE_UPLOAD}, 16);
  ComPtr<ID3D12Fence> fence;
  OK(device->CreateFence(0, D3D12_FENCE_FLAG_NONE, IID_PPV_ARGS(&fence)));
  std::strcpy(upload.bytes, "late");
  OK(fence->Signal(1));
}

void writtenByBoth() {
  Buffer upload(L"upload", {D3D12_HEAP_TYPE_UPLOAD}, 16);
  Buffer shared(L"shared", {D3D12_HEAP_TYPE_CUSTOM, D3D12_CPU_PAGE_PROPERTY_WRITE_BACK, D3D12_MEMORY_POOL_L0}, 64);
  std::memset(shared.bytes, 0, 64);
  std::strcpy(shared.bytes + 32, "cpu");
  std::strcpy(upload.bytes, "gpu");
  copy(shared, upload, 0, 3);
  EXPECT(!std::strcmp(shared.bytes, "gpu"));
  shared.resource->Unmap(0, nullptr);
  OK(shared.resource->Map(0, &kNothing, reinterpret_cast<void**>(&shared.bytes)));
  std::strcpy(shared.bytes + 48, "again");
  shared.resource->Unmap(0, nullptr);
}

void aliased() {
  D3D12_HEAP_DESC heapDesc{1 << 17, {D3D12_HEAP_TYPE_UPLOAD}, 0, D3D12_HEAP_FLAG_ALLOW_ONLY_BUFFERS};
  ComPtr<ID3D12Heap> heap;
  OK(device->CreateHeap(&heapDesc, IID_PPV_ARGS(&heap)));
  auto desc = bufferDesc(256);
  for (bool isFirst : {true, false}) {
    ComPtr<ID3D12Resource> placed;
    OK(device->CreatePlacedResource(heap.Get(), 1 << 16, &desc, D3D12_RESOURCE_STATE_GENERIC_READ, nullptr,
                                    IID_PPV_ARGS(&placed)));
    placed->SetName(isFirst ? L"first" : L"second");
    char* bytes;
    OK(placed->Map(0, nullptr, reinterpret_cast<void**>(&bytes)));
    if (isFirst) std::strcpy(bytes + 16, "kept");
    EXPECT(!std::strcmp(bytes + 16, "kept"));
  }
}

void addresses() {
  Buffer vertices(L"vertices", {D3D12_HEAP_TYPE_UPLOAD}, 1024);
  D3D12_VERTEX_BUFFER_VIEW views[] = {{vertices.resource->GetGPUVirtualAddress() + 256, 16, 4}, {}};
  List()->IASetVertexBuffers(0, 2, views);
  D3D12_DESCRIPTOR_HEAP_DESC desc{D3D12_DESCRIPTOR_HEAP_TYPE_CBV_SRV_UAV, 8};
  ComPtr<ID3D12DescriptorHeap> heap;
  OK(device->CreateDescriptorHeap(&desc, IID_PPV_ARGS(&heap)));
  heap->SetName(L"h\u00e9ap \U0001F600");
  auto handle = heap->GetCPUDescriptorHandleForHeapStart();
  handle.ptr += 5 * device->GetDescriptorHandleIncrementSize(desc.Type);
  D3D12_CONSTANT_BUFFER_VIEW_DESC view{views[0].BufferLocation + 256, 256};
  device->CreateConstantBufferView(&view, handle);
}

void identity() {
  EXPECT(referencesOf(device.Get()) == 2);
  ComPtr<ID3D12Device> again;
  OK(queue->GetDevice(IID_PPV_ARGS(&again)));
  EXPECT(again.Get() == device.Get() && referencesOf(device.Get()) == 3);
  ComPtr<IUnknown> unknown;
  ComPtr<ID3D12Pageable> pageable;
  OK(queue.As(&unknown));
  OK(unknown.As(&pageable));
  EXPECT(unknown.Get() == queue.Get() && pageable.Get() == queue.Get() && referencesOf(queue.Get()) == 3);
  EXPECT(queue.As(&again) == E_NOINTERFACE);
}

DWORD WINAPI recordList(void* list) {
  for (UINT value = 0; value < 2000; value++) (*static_cast<List*>(list))->OMSetStencilRef(value);
  return 0;
}

void threads() {
  List lists[4];
  std::vector<HANDLE> workers;
  for (List& list : lists) workers.push_back(CreateThread(nullptr, 0, recordList, &list, 0, nullptr));
  WaitForMultipleObjects(workers.size(), workers.data(), TRUE, INFINITE);
  for (List& list : lists) list.submit();
  waitForGpu();
}

void crash() {
  SetUnhandledExceptionFilter([](EXCEPTION_POINTERS*) -> LONG { return TerminateProcess(GetCurrentProcess(), 5); });
  List list;
  list.submit();
  list->OMSetStencilRef(42);
  *static_cast<volatile int*>(nullptr) = 0;
}

void crashHandled() {
  SetUnhandledExceptionFilter(
      [](EXCEPTION_POINTERS* fault) -> LONG { ExitProcess(fault->ExceptionRecord->ExceptionCode); });
  List()->OMSetStencilRef(42);
  *static_cast<volatile int*>(nullptr) = 0;
}

void hang() {
  List list;
  list.submit();
  std::puts("waiting");
  std::fflush(stdout);
  Sleep(INFINITE);
}

// 48 MiB of different bytes.
void flood() {
  Buffer upload(L"upload", {D3D12_HEAP_TYPE_UPLOAD}, 1 << 20), readback(L"readback", {D3D12_HEAP_TYPE_READBACK}, 16);
  for (char round = 1; round <= 48; round++) {
    std::memset(upload.bytes, round, 1 << 20);
    copy(readback, upload, 0, 16);
    EXPECT(readback.bytes[0] == round);
  }
}

// Frame n is cleared to a red of n.
void presentForEver() {
  ComPtr<IDXGIFactory2> factory;
  ComPtr<IDXGISwapChain1> created;
  ComPtr<IDXGISwapChain3> swapChain;
  ComPtr<ID3D12DescriptorHeap> heap;
  OK(CreateDXGIFactory1(IID_PPV_ARGS(&factory)));
  DXGI_SWAP_CHAIN_DESC1 desc{48, 32, DXGI_FORMAT_R8G8B8A8_UNORM, FALSE, {1, 0}, DXGI_USAGE_RENDER_TARGET_OUTPUT, 2};
  desc.SwapEffect = DXGI_SWAP_EFFECT_FLIP_DISCARD;
  OK(factory->CreateSwapChainForHwnd(queue.Get(), openWindow(48, 32), &desc, nullptr, nullptr, &created));
  OK(created.As(&swapChain));
  D3D12_DESCRIPTOR_HEAP_DESC heapDesc{D3D12_DESCRIPTOR_HEAP_TYPE_RTV, 1};
  OK(device->CreateDescriptorHeap(&heapDesc, IID_PPV_ARGS(&heap)));
  for (int frame = 1;; frame++) {
    ComPtr<ID3D12Resource> buffer;
    OK(swapChain->GetBuffer(swapChain->GetCurrentBackBufferIndex(), IID_PPV_ARGS(&buffer)));
    device->CreateRenderTargetView(buffer.Get(), nullptr, heap->GetCPUDescriptorHandleForHeapStart());
    List list;
    D3D12_RESOURCE_BARRIER barrier{};
    barrier.Transition = {buffer.Get(), 0, D3D12_RESOURCE_STATE_PRESENT, D3D12_RESOURCE_STATE_RENDER_TARGET};
    list->ResourceBarrier(1, &barrier);
    float color[] = {frame / 255.f, 0, 0, 1};
    list->ClearRenderTargetView(heap->GetCPUDescriptorHandleForHeapStart(), color, 0, nullptr);
    std::swap(barrier.Transition.StateBefore, barrier.Transition.StateAfter);
    list->ResourceBarrier(1, &barrier);
    list.submit();
    OK(swapChain->Present(0, 0));
    waitForGpu();
  }
}

}  // namespace

int main(int, char** arguments) {
  OK(D3D12CreateDevice(nullptr, D3D_FEATURE_LEVEL_11_0, IID_PPV_ARGS(&device)));
  D3D12_COMMAND_QUEUE_DESC desc{};
  OK(device->CreateCommandQueue(&desc, IID_PPV_ARGS(&queue)));
  return runCase(arguments[1], {{"mappedForEver", mappedForEver},
                                {"writtenBeforeSignal", writtenBeforeSignal},
                                {"writtenByBoth", writtenByBoth},
                                {"aliased", aliased},
                                {"addresses", addresses},
                                {"identity", identity},
                                {"threads", threads},
                                {"crash", crash},
                                {"crashHandled", crashHandled},
                                {"hang", hang},
                                {"flood", flood},
                                {"presentForEver", presentForEver}});
}
