// What D3D11 contexts carry from one frame to the next: recordings, bindings, queries and open mappings.
#pragma once

#include "bindings.h"
#include "contents.h"
#include "keeping.h"

// What the runtime cannot be asked about a resource.
struct UseTrait : Trait {
  struct OpenMap {
    UINT subresource;
    D3D11_MAP type;
    D3D11_MAPPED_SUBRESOURCE memory;
    // Which capture saw the Map, or 0.
    uint32_t capture;
  };

  // Those of the immediate context that are open.
  std::vector<OpenMap> mappings;
  bool streamedTo = false;
  bool isTiled = false;
  bool isTilePool = false;
  // The size of a tile pool that has been resized.
  std::optional<uint64_t> poolBytes;
  bool isClamped = false;
};

struct CommandListTrait : Trait {
  // The list's recording holds it.
  uint32_t context;
};

void trackUse(Past& resource, UINT miscFlags);
void tilePoolResized(HRESULT result, ID3D11Buffer* pool, uint64_t bytes);
void deferredContextCreated(Past* context);
void commandListFinished(Facet* context, Past* list, BOOL keepsBindings);
void contextStateSwapped(Facet* context, ID3DDeviceContextState* state);
void queryMarked(Facet* context, ID3D11Asynchronous* query, bool begins);
void streamTargetsSet(UINT count, ID3D11Buffer* const* buffers);

// A mapping is not followed while the layer waits. If a capture starts before it closes, all of it is recorded then.
void mappingOpened(Facet* context, HRESULT result, ID3D11Resource* resource, UINT subresource, D3D11_MAP type,
                   const D3D11_MAPPED_SUBRESOURCE* memory);
void mappingClosing(Facet* context, ID3D11Resource* resource, UINT subresource);

// D3D11 destroys objects late, perhaps within a call of ours. This has it do so now, and holds those that we will read.
std::vector<Ref<IUnknown>> holdD3D11Objects();

void recordPoolSize(uint32_t id, ID3D11Resource* pool, uint64_t bytes);

// Records the phases and results of queries, and then what each immediate context has bound.
void recordContexts(Pasts live);
