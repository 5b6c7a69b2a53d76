#include "spool.h"

#include <algorithm>
#include <initializer_list>
#include <unordered_set>

#include "../settings.h"
#include "encoder.h"
#include "schema.h"

namespace spool {
namespace {

constexpr size_t kChunkSize = 1 << 20;
constexpr size_t kSealSize = 5;

struct HashLow {
  size_t operator()(const Hash& hash) const { return hash.low; }
};

struct File {
  SRWLOCK lock = SRWLOCK_INIT;
  HANDLE handle = INVALID_HANDLE_VALUE;
  std::wstring statusPath;
  Encoder packets;
  Encoder blobs;
  // The Chunk.blobs fields that go with `blobs`.
  Encoder blobHashes;
  std::unordered_set<Hash, HashLow> stored;
};
File& file = immortal<File>();

bool isOpen() { return file.handle != INVALID_HANDLE_VALUE; }

void close() {
  CloseHandle(file.handle);
  file.handle = INVALID_HANDLE_VALUE;
}

void write(Bytes bytes) {
  auto* at = static_cast<const uint8_t*>(bytes.data);
  for (size_t left = bytes.size; left && isOpen();) {
    DWORD written = 0;
    if (!WriteFile(file.handle, at, std::min<size_t>(left, 1 << 30), &written, nullptr) || !written) {
      reportStep(file.statusPath, "write", GetLastError());
      close();
    }
    at += written;
    left -= written;
  }
}

// Writes a packet whose content is the parts and then their seal.
void writeSealed(int content, int sealField, std::initializer_list<Bytes> parts) {
  size_t size = kSealSize;
  for (Bytes part : parts) size += part.size;
  Encoder frame;
  frame.header(field::Trace::packet, Encoder::fieldSize(size));
  frame.header(content, size);
  uint32_t crc = crc32(0, frame.from(0));
  write(frame.from(0));
  for (Bytes part : parts) {
    crc = crc32(crc, part);
    write(part);
  }
  frame.truncate(0);
  frame.fixed32Tag(sealField);
  frame.fixed32(crc32(crc, frame.from(0)));
  write(frame.from(0));
}

// The chunk's body is `body` and then `tail`.
void writeChunk(Bytes hashFields, Encoder& body, Bytes tail = {}) {
  size_t size = body.size() + tail.size;
  if (!size) return;
  Encoder fields;
  fields.number(field::Chunk::size, size);
  fields.raw(hashFields);
  fields.header(field::Chunk::stored, size);
  writeSealed(field::Packet::chunk, field::Chunk::crc32, {fields.from(0), body.from(0), tail});
  body.truncate(0);
}

void writeBlobs(Bytes tail = {}) {
  writeChunk(file.blobHashes.from(0), file.blobs, tail);
  file.blobHashes.truncate(0);
}

// Blobs go before the calls that name them.
void writeAll() {
  writeBlobs();
  writeChunk({}, file.packets);
}

}  // namespace

bool open(const std::wstring& path, const std::wstring& statusPath) {
  file.statusPath = statusPath;
  // A program that is being killed may still have the file open when the launcher removes it.
  constexpr DWORD kSharing = FILE_SHARE_READ | FILE_SHARE_DELETE;
  file.handle = CreateFileW(path.c_str(), FILE_APPEND_DATA, kSharing, nullptr, OPEN_EXISTING, 0, nullptr);
  if (!isOpen()) reportStep(statusPath, "write", GetLastError());
  return isOpen();
}

void addPacket(Bytes packet) {
  Lock lock(file.lock);
  if (!isOpen()) return;
  file.packets.raw(packet);
  if (file.packets.size() >= kChunkSize) writeAll();
}

Hash addBlob(Bytes bytes) {
  Hash hash = hashOf(bytes);
  Lock lock(file.lock);
  if (!isOpen() || !file.stored.insert(hash).second) return hash;
  size_t size = Encoder::fieldSize(sizeof hash) + Encoder::fieldSize(bytes.size);
  file.blobHashes.bytes(field::Chunk::blobs, {&hash, sizeof hash});
  file.blobs.header(field::Trace::packet, Encoder::fieldSize(size));
  file.blobs.header(field::Packet::blob, size);
  file.blobs.bytes(field::Blob::hash, {&hash, sizeof hash});
  file.blobs.header(field::Blob::data, bytes.size);
  if (file.blobs.size() + bytes.size >= kChunkSize) {
    writeBlobs(bytes);
  } else {
    file.blobs.raw(bytes);
  }
  return hash;
}

void flush() {
  Lock lock(file.lock);
  writeAll();
}

void flushIfFree() {
  if (!TryAcquireSRWLockExclusive(&file.lock)) return;
  writeAll();
  ReleaseSRWLockExclusive(&file.lock);
}

void finish(bool waitForLock) {
  if (waitForLock) {
    AcquireSRWLockExclusive(&file.lock);
  } else if (!TryAcquireSRWLockExclusive(&file.lock)) {
    return;
  }
  writeAll();
  writeSealed(field::Packet::end, field::End::crc32, {});
  if (isOpen()) close();
  ReleaseSRWLockExclusive(&file.lock);
}

}  // namespace spool
