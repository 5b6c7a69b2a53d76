#include "contexts.h"

#include "../d3d11/resources.h"
#include "../trace/record.h"
#include "../trace/spool.h"
#include "d3d11_loader.h"

namespace {

struct QueryTrait : Trait {
  // Whether a deferred context's End has been executed is not followed.
  enum { begun, ended, perhapsEnded } phase;
  bool wasBegun = false;
};

struct ImmediateTrait : Trait {
  // Those that have been swapped in, which keep bindings of their own.
  std::vector<std::weak_ptr<Past>> states;
};

bool isDeferred(const Facet* context) { return context->object->past->recording != nullptr; }

// The wrapped immediate context of a real device. The call that gives it is recorded, in case the program made none.
Ref<ID3D11DeviceContext> immediateContextOf(ID3D11Device* device) {
  Ref<ID3D11DeviceContext> context;
  wrapped<ID3D11Device>(device)->GetImmediateContext(context.out());
  return context;
}

void recordQueryCall(ID3D11DeviceContext* context, int method, uint32_t query) {
  Record record(idOf(context), method);
  record.encoder.number(field::ID3D11DeviceContext_Begin::pAsync, query);
}

void recordQuery(uint32_t id, const QueryTrait& trait, ID3D11Asynchronous* query) {
  Immediate gpu(query);
  auto context = immediateContextOf(gpu.device);
  if (trait.wasBegun) recordQueryCall(context, field::Call::ID3D11DeviceContext_Begin, id);
  if (trait.phase == QueryTrait::begun) return recordMissing({id}, "the query was running");
  recordQueryCall(context, field::Call::ID3D11DeviceContext_End, id);
  if (trait.phase == QueryTrait::perhapsEnded) return recordMissing({id}, "a command list ends the query");
  D3D11_QUERY_DESC desc{};
  if (auto described = ::query<ID3D11Query>(query)) described->GetDesc(&desc);
  if (desc.MiscFlags & D3D11_QUERY_MISC_PREDICATEHINT) return recordMissing({id}, "the predicate is only a hint");
  std::string result(query->GetDataSize(), '\0');
  if (!gpu.awaitResult(query, result.data())) return recordMissing({id}, "the query gave no result");
  recordBytes({id}, {result.data(), result.size()});
}

// The state that a context starts with has no creation of its own.
void recordStateCreation(ID3D11Device* device, const Past& state) {
  if (state.creation) return;
  Record record(idOf(wrapped<ID3D11Device>(device)), field::Call::ID3D11Device1_CreateDeviceContextState);
  record.encoder.number(field::ID3D11Device1_CreateDeviceContextState::ppContextState, state.id);
}

// Swaps each state in to see what it holds, and last the one that was current.
void keepStates(ID3D11Device* device, ID3D11DeviceContext1* context, ImmediateTrait known, Log& log) {
  std::vector<Ref<ID3DDeviceContextState>> states;
  for (auto& weak : known.states) {
    auto past = weak.lock();
    auto* real = past ? realAs<ID3DDeviceContextState>(*past) : nullptr;
    if (real) states.push_back(wrapped<ID3DDeviceContextState>(real));
  }
  if (states.empty()) return keepBindings(context, log);
  Ref<ID3DDeviceContextState> current;
  unwrap(context)->SwapDeviceContextState(unwrap(static_cast<ID3DDeviceContextState*>(states[0])), current.out());
  states.push_back(wrapped<ID3DDeviceContextState>(current));
  for (auto& state : states) {
    if (idOf(state) == idOf(states.back()) && &state != &states.back()) continue;
    recordStateCreation(device, *pastOf(state));
    if (Diversion diversion(log); true) context->SwapDeviceContextState(state, nullptr);
    keepBindings(context, log);
  }
}

void recordBindings(ID3D11Device* device) {
  auto context = immediateContextOf(device);
  Log log;
  auto* swapped = traitOf<ImmediateTrait>(pastOf(context));
  swapped ? keepStates(device, query<ID3D11DeviceContext1>(context), *swapped, log) : keepBindings(context, log);
  log.write();
}

// So that the program's Unmap has its Map.
void recordMaps(uint32_t id, const UseTrait& use, ID3D11Resource* resource) {
  namespace map = field::ID3D11DeviceContext_Map;
  auto context = immediateContextOf(Immediate(resource).device);
  for (const UseTrait::OpenMap& mapping : use.mappings) {
    Record record(idOf(context), field::Call::ID3D11DeviceContext_Map);
    record.encoder.number(map::pResource, id);
    record.encoder.number(map::Subresource, mapping.subresource);
    record.encoder.number(map::MapType, mapping.type);
  }
}

void recordMinLod(ID3D11Resource* resource) {
  Immediate gpu(resource);
  if (float lod = gpu.context->GetResourceMinLOD(resource)) {
    immediateContextOf(gpu.device)->SetResourceMinLOD(wrapped<ID3D11Resource>(resource), lod);
  }
}

}  // namespace

void trackUse(Past& resource, UINT miscFlags) {
  auto& use = giveTrait<UseTrait>(resource);
  use.isTiled = miscFlags & D3D11_RESOURCE_MISC_TILED;
  use.isTilePool = miscFlags & D3D11_RESOURCE_MISC_TILE_POOL;
  use.isClamped = miscFlags & D3D11_RESOURCE_MISC_RESOURCE_CLAMP;
  if (use.isTiled) trackTiles(resource);
}

void tilePoolResized(HRESULT result, ID3D11Buffer* pool, uint64_t bytes) {
  if (auto* use = SUCCEEDED(result) ? traitOf<UseTrait>(pastOf(pool)) : nullptr) use->poolBytes = bytes;
}

void deferredContextCreated(Past* context) {
  if (context) context->recording = std::make_shared<Recording>(Recording::deferredContext);
}

void commandListFinished(Facet* context, Past* list, BOOL keepsBindings) {
  Past* past = pastOf(context);
  if (!past || !past->recording) return;
  auto finished = std::exchange(past->recording, std::make_shared<Recording>(Recording::deferredContext));
  if (list) {
    finished->kind = Recording::d3d11List;
    finished->closed = true;
    finished->stamp();
    finished->hold(context->object->past);
    list->recording = std::move(finished);
    giveTrait<CommandListTrait>(*list).context = past->id;
  }
  // So that no list depends on the one before it.
  if (keepsBindings) keepBindings(reinterpret_cast<ID3D11DeviceContext*>(context), *past->recording);
}

void contextStateSwapped(Facet* context, ID3DDeviceContextState* state) {
  if (!pastOf(state) || isDeferred(context)) return;
  auto& states = giveTrait<ImmediateTrait>(*context->object->past).states;
  std::erase_if(states, [&](auto& other) { return other.expired() || other.lock().get() == pastOf(state); });
  states.push_back(facetOf(state)->object->past);
}

void queryMarked(Facet* context, ID3D11Asynchronous* query, bool begins) {
  Past* past = pastOf(query);
  if (!past) return;
  Lock lock(pastsLock);
  auto& trait = giveTrait<QueryTrait>(*past);
  trait.phase = isDeferred(context) ? QueryTrait::perhapsEnded : begins ? QueryTrait::begun : QueryTrait::ended;
  trait.wasBegun |= begins;
}

void streamTargetsSet(UINT count, ID3D11Buffer* const* buffers) {
  for (ID3D11Buffer* buffer : std::span(buffers, buffers ? count : 0)) {
    if (auto* use = traitOf<UseTrait>(pastOf(buffer))) use->streamedTo = true;
  }
}

void mappingOpened(Facet* context, HRESULT result, ID3D11Resource* resource, UINT subresource, D3D11_MAP type,
                   const D3D11_MAPPED_SUBRESOURCE* memory) {
  auto* use = traitOf<UseTrait>(pastOf(resource));
  if (!use || FAILED(result) || isDeferred(context)) return;
  use->mappings.push_back({subresource, type, memory ? *memory : D3D11_MAPPED_SUBRESOURCE{}, spool::number()});
}

void mappingClosing(Facet* context, ID3D11Resource* resource, UINT subresource) {
  auto* use = traitOf<UseTrait>(pastOf(resource));
  if (!use || isDeferred(context)) return;
  std::erase_if(use->mappings, [&](const UseTrait::OpenMap& mapping) {
    if (mapping.subresource != subresource) return false;
    auto [data, rowPitch, depthPitch] = mapping.memory;
    if (spool::isRecording() && mapping.capture != spool::number() && mapping.type != D3D11_MAP_READ && data) {
      recordUpload({context->object->id, idOf(resource), subresource, rowPitch, depthPitch}, 0,
                   {data, extentOf(resource, subresource).byteSize(rowPitch, depthPitch)});
    }
    return true;
  });
}

std::vector<Ref<IUnknown>> holdD3D11Objects() {
  for (auto& past : livePasts()) {
    Ref<ID3D11DeviceContext> context;
    if (auto* device = realAs<ID3D11Device>(*past)) device->GetImmediateContext(context.out());
    if (context) context->Flush();
  }
  std::vector<Ref<IUnknown>> held;
  for (auto& past : livePasts()) {
    for (auto& iid : {iidOf<ID3D11Resource>, iidOf<ID3D11UnorderedAccessView>, iidOf<ID3D11Asynchronous>}) {
      if (IUnknown* real = realAs(*past, iid)) (*held.emplace_back().out() = real)->AddRef();
    }
  }
  return held;
}

void recordPoolSize(uint32_t id, ID3D11Resource* pool, uint64_t bytes) {
  namespace resize = field::ID3D11DeviceContext2_ResizeTilePool;
  Record record(idOf(immediateContextOf(Immediate(pool).device)), field::Call::ID3D11DeviceContext2_ResizeTilePool);
  record.encoder.number(resize::pTilePool, id);
  record.encoder.number(resize::NewSizeInBytes, bytes);
}

void recordContexts(Pasts live) {
  for (auto& past : live) {
    auto* query = traitOf<QueryTrait>(past.get());
    if (auto* real = query ? realAs<ID3D11Asynchronous>(*past) : nullptr) recordQuery(past->id, *query, real);
    auto* use = traitOf<UseTrait>(past.get());
    auto* resource = use ? realAs<ID3D11Resource>(*past) : nullptr;
    if (resource && use->isClamped) recordMinLod(resource);
    if (resource && !use->mappings.empty()) recordMaps(past->id, *use, resource);
  }
  for (auto& past : live) {
    if (auto* device = realAs<ID3D11Device>(*past)) recordBindings(device);
  }
}
