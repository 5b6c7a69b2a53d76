// What the layer remembers while it waits: for each live object, the encoded calls that would make it again.
//
// Calls are owned by their object, and hold on to the pasts of the objects that they name. So memory follows what is
// alive, and not how long the program has run.
#pragma once

#include <map>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "../com/objects.h"
#include "../trace/encoder.h"
#include "../trace/hash.h"
#include "gate.h"

struct Past;

struct KeptBlob;

// Some calls, with all that they name.
struct Log {
  Log() { restart(); }
  virtual ~Log() = default;

  // Empties it, and keeps its memory.
  void restart();
  // Moves it behind all other logs so far.
  void stamp();
  void hold(const std::shared_ptr<Past>& past);
  void holdBlob(const Hash& hash, Bytes bytes);
  // Adds the calls to the trace.
  void write() const;

  Encoder packets;
  std::vector<std::shared_ptr<Past>> objects;
  std::vector<std::shared_ptr<KeptBlob>> blobs;
  // Logs are written in this order. No two have the same.
  uint64_t order;
};

// What one part of the layer remembers about one kind of object.
struct Trait {
  virtual ~Trait() = default;
};

struct Recording;
struct TileMap;

struct Past {
  uint32_t id;
  // Null once it is destroyed.
  Object* object;
  // One call may make several objects.
  std::shared_ptr<Log> creation;
  // The last call that set each of its names and sizes.
  std::map<std::string, std::unique_ptr<Log>> attributes;
  // The markers that are open on a queue or an immediate context.
  std::vector<std::unique_ptr<Log>> markers;
  // For a command list or a deferred context.
  std::shared_ptr<Recording> recording;
  // For a reserved resource whose tiles we can number.
  std::shared_ptr<TileMap> tiles;
  std::unique_ptr<Trait> trait;
  // The order of the log that took hold of it last, which saves most searches.
  std::atomic<uint64_t> heldBy = 0;
};

// Guards `creation`, `attributes`, `markers`, `object` and the mappings in `tiles`.
extern SRWLOCK pastsLock;

// Whether a capture can start in mid-run. Otherwise no object has a past.
inline bool isKeeping() { return Pass::gateInUse; }

// An object has been given its id, and has lost it.
void remember(Object& object);
void forget(Object& object);

std::vector<std::shared_ptr<Past>> livePasts();
Object* liveObject(uint32_t id);

inline Past* pastOf(const void* wrapper) {
  Facet* facet = isKeeping() ? facetOf(wrapper) : nullptr;
  return facet ? facet->object->past.get() : nullptr;
}

inline std::shared_ptr<Past> heldPast(const void* wrapper) {
  return pastOf(wrapper) ? facetOf(wrapper)->object->past : nullptr;
}

// The past of the object that a call has made, if it made one.
template <class T>
Past* pastMade(HRESULT result, T** out) {
  return SUCCEEDED(result) && out ? pastOf(*out) : nullptr;
}

template <class T>
T* traitOf(const Past* past) {
  return past ? dynamic_cast<T*>(past->trait.get()) : nullptr;
}

template <class T>
T& giveTrait(Past& past) {
  if (!traitOf<T>(&past)) past.trait = std::make_unique<T>();
  return static_cast<T&>(*past.trait);
}

// The real object, if it is alive and the program has had it as a T. It does not ask the runtime.
IUnknown* realAs(const Past& past, const GUID& iid);

template <class T>
T* realAs(const Past& past) {
  return static_cast<T*>(realAs(past, iidOf<T>));
}

// A real object as the program would have it.
template <class T>
Ref<T> wrapped(IUnknown* real) {
  Ref<T> result = query<T>(real);
  HRESULT success = S_OK;
  wrapOut(success, result.out(), 0);
  return result;
}
