#include "mappings.h"

#include <map>

#include "../memory/changes.h"
#include "../trace/record.h"
#include "../trace/spool.h"
#include "resources.h"

namespace {

// Up to here, recording everything costs less than a write watch.
constexpr size_t kLargestUnwatched = 2 * kPageSize;

// One subresource, as one context maps it.
//
// While all that it holds came through this mapping, the program gets a shadow, and the pages that it wrote are passed
// on whole. Otherwise it gets the driver's memory, which is compared with a copy: the GPU's bytes must not be uploads.
class SubresourceMapping {
 public:
  // `padded` takes in the last row's padding, which programs write to.
  void* beginShadowed(const Place& place, void* real, size_t size, size_t padded) {
    if (padded != shadowSize_) allocateShadow(padded);
    if (!shadow_) return beginDirect(place, real, size);
    place_ = place;
    real_ = static_cast<uint8_t*>(real);
    size_ = size;
    before_.clear();
    return shadow_;
  }

  void* beginDirect(const Place& place, void* real, size_t size) {
    place_ = place;
    real_ = static_cast<uint8_t*>(real);
    size_ = size;
    before_.assign(real_, real_ + size);
    return real;
  }

  void end() {
    if (!real_) return;
    if (before_.empty()) {
      for (Span written : watched_ ? watched_->takeWritten() : std::vector<Span>{{0, size_}}) {
        Span span = written.within({0, size_});
        if (span.empty()) continue;
        span.copy(real_, shadow_);
        recordUpload(place_, span.begin, span.of(shadow_));
      }
    } else {
      for (Span changed : differences(real_, before_.data(), {0, size_}, kExactGap)) {
        recordUpload(place_, changed.begin, changed.of(real_));
      }
      before_ = {};
    }
    real_ = nullptr;
  }

 private:
  struct alignas(64) Line {
    uint8_t bytes[64];
  };

  void allocateShadow(size_t size) {
    shadowSize_ = size;
    watched_.reset();
    if (size > kLargestUnwatched) {
      shadow_ = watched_.emplace(size, Pages::watched).data();
    } else {
      small_.assign(size / sizeof(Line) + 1, {});
      shadow_ = small_.front().bytes;
    }
  }

  Place place_;
  uint8_t* real_ = nullptr;
  size_t size_ = 0;
  uint8_t* shadow_ = nullptr;
  size_t shadowSize_ = 0;
  std::optional<Pages> watched_;
  std::vector<Line> small_;
  std::vector<uint8_t> before_;
};

struct ContextState : State {
  std::shared_ptr<bool> alive = std::make_shared<bool>(true);
};

struct MappableState : State {
  struct ContextMappings {
    std::weak_ptr<bool> contextAlive;
    std::map<UINT, SubresourceMapping> subresources;
  };

  SubresourceMapping& mappingOf(Facet* context, UINT subresource) {
    Object& object = *context->object;
    Lock lock(mapsLock);
    if (!contexts.contains(object.id)) {
      // Deferred contexts may come and go with each frame.
      std::erase_if(contexts, [](const auto& entry) { return entry.second.contextAlive.expired(); });
      if (!object.state) object.state = std::make_unique<ContextState>();
      contexts[object.id].contextAlive = stateOf<ContextState>(context)->alive;
    }
    return contexts[object.id].subresources[subresource];
  }

  SRWLOCK mapsLock = SRWLOCK_INIT;
  std::map<uint32_t, ContextMappings> contexts;
  bool holdsInitialData = false;
};

}  // namespace

void trackMappings(ID3D11Resource* resource, D3D11_USAGE usage, bool hasInitialData) {
  // Only this usage lets the GPU write through a view.
  if (usage == D3D11_USAGE_DEFAULT) markGpuWrites(resource);
  auto state = std::make_unique<MappableState>();
  state->holdsInitialData = hasInitialData;
  facetOf(resource)->object->state = std::move(state);
}

void subresourceMapped(Facet* context, HRESULT result, ID3D11Resource* resource, UINT subresource, D3D11_MAP type,
                       D3D11_MAPPED_SUBRESOURCE* mapped) {
  if (FAILED(result) || !mapped || !mapped->pData) return;
  auto* state = stateOf<MappableState>(resource);
  if (!state) {
    recordNote("The program mapped a resource that it did not create. That was not recorded.", Loss::affectsContents);
    return;
  }
  Object& object = *facetOf(resource)->object;
  Place place{context->object->id, object.id, subresource, mapped->RowPitch, mapped->DepthPitch};
  Extent extent = extentOf(resource, subresource);
  size_t size = extent.byteSize(mapped->RowPitch, mapped->DepthPitch);
  if (type == D3D11_MAP_READ || type == D3D11_MAP_READ_WRITE) {
    recordReadback(place, 0, {mapped->pData, size});
    spool::flush();
  }
  if (type == D3D11_MAP_READ) return;

  // To the immediate context, a command list's writes are the GPU's. A list's first Map always discards.
  bool deferred = realOf<ID3D11DeviceContext>(context)->GetType() == D3D11_DEVICE_CONTEXT_DEFERRED;
  if (deferred) object.gpuWrites = true;
  if (type == D3D11_MAP_WRITE_DISCARD && !deferred) state->holdsInitialData = false;
  SubresourceMapping& mapping = state->mappingOf(context, subresource);
  if (deferred || type == D3D11_MAP_WRITE_DISCARD || !(object.gpuWrites || state->holdsInitialData)) {
    bool isBuffer = extent.format == DXGI_FORMAT_UNKNOWN;
    size_t padded = isBuffer ? size : std::max(size + mapped->RowPitch, size_t{mapped->DepthPitch} * extent.depth);
    mapped->pData = mapping.beginShadowed(place, mapped->pData, size, padded);
  } else {
    mapping.beginDirect(place, mapped->pData, size);
  }
}

void subresourceUnmapping(Facet* context, ID3D11Resource* resource, UINT subresource) {
  if (auto* state = stateOf<MappableState>(resource)) state->mappingOf(context, subresource).end();
}
