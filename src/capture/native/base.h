// Small pieces that the whole layer shares.
#pragma once

#include <windows.h>

#include <cstddef>
#include <cstdint>

struct Bytes {
  const void* data = nullptr;
  size_t size = 0;
};

// No lock of ours is held over a call that can destroy a Direct3D object: the runtime calls back with its own held.
class Lock {
 public:
  explicit Lock(SRWLOCK& lock) : lock_(lock) { AcquireSRWLockExclusive(&lock_); }
  Lock(const Lock&) = delete;
  ~Lock() { ReleaseSRWLockExclusive(&lock_); }

 private:
  SRWLOCK& lock_;
};

class SharedLock {
 public:
  explicit SharedLock(SRWLOCK& lock) : lock_(lock) { AcquireSRWLockShared(&lock_); }
  SharedLock(const SharedLock&) = delete;
  ~SharedLock() { ReleaseSRWLockShared(&lock_); }

 private:
  SRWLOCK& lock_;
};

// For globals. They are never destroyed, since other DLLs may still release objects after ours has been detached.
template <class T>
T& immortal() {
  return *new T();
}

// Owns one reference to a real object.
template <class T>
class Ref {
 public:
  Ref() = default;
  Ref(Ref&& other) : pointer_(other.pointer_) { other.pointer_ = nullptr; }
  ~Ref() {
    if (pointer_) pointer_->Release();
  }

  T* operator->() const { return pointer_; }
  operator T*() const { return pointer_; }
  T** out() { return &pointer_; }
  void** outVoid() { return reinterpret_cast<void**>(&pointer_); }
  void leak() { pointer_ = nullptr; }

 private:
  T* pointer_ = nullptr;
};
