#include "store/chunker.hpp"

#include <algorithm>
#include <array>
#include <cstdint>

namespace causal::detail {

namespace {

/// The rolling hash is Gear: each byte doubles it, and adds a random number. So
/// it depends on only this many of the latest bytes.
constexpr size_t gear_window = 64;

/// One place in 32 KiB has a hash below this, and is a cut.
constexpr uint64_t cut_threshold = UINT64_MAX >> 15U;

/// The numbers come from SplitMix64. A run of one byte hashes to the negative
/// of its number, and since these are small, that is far from a cut.
constexpr auto gear_numbers = [] {
  std::array<uint64_t, 256> result{};
  uint64_t state = 0;
  for (auto& x : result) {
    x = state += 0x9E37'79B9'7F4A'7C15;
    x = (x ^ (x >> 30U)) * 0xBF58'476D'1CE4'E5B9;
    x = (x ^ (x >> 27U)) * 0x94D0'49BB'1331'11EB;
    x = (x ^ (x >> 31U)) >> 8U;
  }
  return result;
}();

uint64_t gear_of(char x) noexcept {
  return gear_numbers[static_cast<uint8_t>(x)];
}

} // namespace

std::string_view first_chunk(std::string_view bytes) noexcept {
  if (bytes.size() <= min_chunk_size)
    return bytes;
  auto end = std::min(bytes.size(), max_chunk_size);
  uint64_t hash = 0;
  auto at = min_chunk_size - gear_window;
  for (; at < min_chunk_size; ++at)
    hash = 2 * hash + gear_of(bytes[at]);
  // Bytes that repeat may have no hash below the threshold. They are cut at the
  // last of their lowest hashes, which moves with them as a fixed size would
  // not.
  auto lowest = UINT64_MAX;
  auto cut = end;
  while (at < end) {
    hash = 2 * hash + gear_of(bytes[at++]);
    if (__builtin_expect(static_cast<long>(hash > lowest), 1) != 0)
      continue;
    if (hash < cut_threshold)
      return bytes.substr(0, at);
    lowest = hash;
    cut = at;
  }
  return end == bytes.size() ? bytes : bytes.substr(0, cut);
}

} // namespace causal::detail
