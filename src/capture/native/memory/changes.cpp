#include "changes.h"

#include <emmintrin.h>

Pages::Pages(size_t size, Kind kind) : size_(size) {
  DWORD flags = MEM_RESERVE | MEM_COMMIT | (kind == watched ? MEM_WRITE_WATCH : 0);
  data_ = static_cast<uint8_t*>(VirtualAlloc(nullptr, size, flags, PAGE_READWRITE));
}

Pages::~Pages() {
  if (data_) VirtualFree(data_, 0, MEM_RELEASE);
}

std::vector<Span> Pages::takeWritten() {
  constexpr size_t kBatch = 2048;
  void* pages[kBatch];
  std::vector<Span> runs;
  for (size_t from = 0; from < size_;) {
    ULONG_PTR count = kBatch;
    DWORD pageSize;
    if (GetWriteWatch(WRITE_WATCH_FLAG_RESET, data_ + from, size_ - from, pages, &count, &pageSize))
      return {{0, size_}};
    for (size_t i = 0; i < count; i++) {
      size_t begin = static_cast<uint8_t*>(pages[i]) - data_;
      if (runs.empty() || runs.back().end != begin) runs.push_back({begin, begin});
      runs.back().end = std::min(begin + pageSize, size_);
    }
    if (count < kBatch) break;
    from = runs.back().end;
  }
  return runs;
}

std::vector<Span> differences(const uint8_t* now, const uint8_t* before, Span span, size_t gap) {
  std::vector<Span> runs;
  auto add = [&](size_t begin, size_t end) {
    if (runs.empty() || begin - runs.back().end > gap) runs.push_back({begin, begin});
    runs.back().end = end;
  };
  auto load = [](const uint8_t* at) { return _mm_loadu_si128(reinterpret_cast<const __m128i*>(at)); };
  size_t at = span.begin;
  for (; at + 16 <= span.end; at += 16) {
    uint32_t differing = _mm_movemask_epi8(_mm_cmpeq_epi8(load(now + at), load(before + at))) ^ 0xffff;
    if (differing && gap >= 16) {
      add(at, at + 16);
      continue;
    }
    for (; differing; differing &= differing - 1) add(at + __builtin_ctz(differing), at + __builtin_ctz(differing) + 1);
  }
  for (; at < span.end; at++) {
    if (now[at] != before[at]) add(at, at + 1);
  }
  return runs;
}
