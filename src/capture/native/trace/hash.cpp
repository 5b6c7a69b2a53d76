#include "hash.h"

#include <array>
#include <bit>
#include <cstring>

namespace {

// Table k holds the CRC of a byte that k zero bytes follow, so that a step takes eight bytes.
constexpr auto kCrcTables = [] {
  std::array<std::array<uint32_t, 256>, 8> tables{};
  for (uint32_t byte = 0; byte < 256; byte++) {
    uint32_t crc = byte;
    for (auto& table : tables) {
      for (int bit = 0; bit < 8; bit++) crc = crc >> 1 ^ (crc & 1 ? 0xedb88320 : 0);
      table[byte] = crc;
    }
  }
  return tables;
}();

constexpr uint64_t kMurmur1 = 0x87c37b91114253d5, kMurmur2 = 0x4cf5ad432745937f;

uint64_t mixLow(uint64_t word) { return std::rotl(word * kMurmur1, 31) * kMurmur2; }
uint64_t mixHigh(uint64_t word) { return std::rotl(word * kMurmur2, 33) * kMurmur1; }

uint64_t avalanche(uint64_t value) {
  value = (value ^ value >> 33) * 0xff51afd7ed558ccd;
  value = (value ^ value >> 33) * 0xc4ceb9fe1a85ec53;
  return value ^ value >> 33;
}

}  // namespace

Hash hashOf(Bytes bytes) {
  auto* at = static_cast<const uint8_t*>(bytes.data);
  uint64_t low = 0, high = 0;
  for (size_t blocks = bytes.size / 16; blocks--; at += 16) {
    uint64_t block[2];
    memcpy(block, at, 16);
    low = (std::rotl(low ^ mixLow(block[0]), 27) + high) * 5 + 0x52dce729;
    high = (std::rotl(high ^ mixHigh(block[1]), 31) + low) * 5 + 0x38495ab5;
  }
  uint64_t tail[2] = {};
  memcpy(tail, at, bytes.size % 16);
  low ^= mixLow(tail[0]) ^ bytes.size;
  high ^= mixHigh(tail[1]) ^ bytes.size;
  low += high;
  high = avalanche(high + low);
  low = avalanche(low) + high;
  return {low, high + low};
}

uint32_t crc32(uint32_t crc, Bytes bytes) {
  auto* at = static_cast<const uint8_t*>(bytes.data);
  auto* end = at + bytes.size;
  crc = ~crc;
  for (; end - at >= 8; at += 8) {
    uint64_t word;
    memcpy(&word, at, 8);
    word ^= crc;
    crc = 0;
#pragma GCC unroll 8
    for (int i = 0; i < 8; i++) crc ^= kCrcTables[7 - i][word >> 8 * i & 0xff];
  }
  for (; at < end; at++) crc = crc >> 8 ^ kCrcTables[0][(crc ^ *at) & 0xff];
  return ~crc;
}
